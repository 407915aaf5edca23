// A batch keeps each key's last state, and not the order of the changes. This finds one that constraints allow.
import type { Part } from "../batch/part.ts";
import { splitName } from "./catalog.ts";
import type { TableRules } from "./rules.ts";
import { sameNames } from "./schema.ts";

interface Sealed {
  readonly rules: TableRules;
  readonly parts: readonly Part[];
}

function pointsTo(child: Sealed, parent: Sealed): boolean {
  const name = splitName(parent.rules.table)[1].toLowerCase();
  return child.rules.schema.parents?.some((other) => other.toLowerCase() === name) ?? false;
}

function parentsFirst(tables: readonly Sealed[]): Sealed[] {
  const seen = new Set<Sealed>();
  const withParents = (table: Sealed): Sealed[] => {
    if (seen.has(table)) return [];
    seen.add(table);
    return [...tables.filter((parent) => pointsTo(table, parent)).flatMap(withParents), table];
  };
  return tables.flatMap(withParents);
}

function writesOf({ parts }: Sealed): Part[] {
  return parts.filter(({ action }) => action !== "truncate" && action !== "delete");
}

/** Whether a row that is written may need a unique value of one that is deleted. */
function mayReuse(table: Sealed): boolean {
  const { key, uniques = [] } = table.rules.schema;
  return writesOf(table).length > 0 && uniques.some((names) => !sameNames(names, key));
}

/** Children are deleted before their parents, and written after them. A parent waits for children that may leave it. */
export function inSafeOrder(tables: readonly Sealed[]): Part[] {
  const ordered = parentsFirst(tables);
  const late = new Set<Sealed>();
  const before: Part[] = [];
  const after: Part[] = [];
  for (const table of ordered.toReversed()) {
    const waits = tables.some((child) => pointsTo(child, table) && (late.has(child) || writesOf(child).length > 0));
    if (waits && !mayReuse(table)) late.add(table);
    before.push(...table.parts.filter(({ action }) => action === "truncate"));
    (late.has(table) ? after : before).push(...table.parts.filter(({ action }) => action === "delete"));
  }
  return [...before, ...ordered.flatMap(writesOf), ...after];
}
