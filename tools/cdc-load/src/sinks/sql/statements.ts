// Statements that apply a whole part at once, in the SQL that PostgreSQL and DuckDB share.
import { doubleQuoted } from "../../table/catalog.ts";
import type { Column } from "../../table/schema.ts";
import { type BoundPart, unlisted } from "./database.ts";

export function namesOf(columns: readonly Column[]): string {
  return columns.map(({ name }) => doubleQuoted(name)).join(", ");
}

/** A condition on the rows `stored` and `given`. */
export function sameKeyOf(key: readonly Column[]): string {
  return key
    .map(({ name, nullable }) =>
      ["stored", "given"]
        .map((row) => `${row}.${doubleQuoted(name)}`)
        .join(nullable ? " IS NOT DISTINCT FROM " : " = "),
    )
    .join(" AND ");
}

export interface Abilities {
  /** Whether to replace rows by ON CONFLICT where the key is unique. */
  readonly usesConflicts: boolean;
  /** What lets an INSERT give a value for an identity column. */
  readonly overriding: string;
}

/** `given` is a relation of that name, which holds the part's rows. */
export function statementsFor(bound: BoundPart, given: string, { usesConflicts, overriding }: Abilities): string[] {
  const { part, table, columns, key, isUnique } = bound;
  const names = namesOf(columns);
  const insert = `INSERT INTO ${table.quoted} (${names}) ${overriding} SELECT ${names} FROM ${given}`;
  const sameKey = sameKeyOf(key);
  const remove = `DELETE FROM ${table.quoted} AS stored USING ${given} WHERE ${sameKey}`;
  const changed = columns.filter((column) => !key.includes(column));
  const assignments = (from: string, these: readonly Column[]): string[] =>
    these.map(({ name }) => `${doubleQuoted(name)} = ${from}.${doubleQuoted(name)}`);
  const update = `UPDATE ${table.quoted} AS stored SET ${assignments("given", changed)} FROM ${given} WHERE ${sameKey}`;
  const updates = changed.length > 0 ? [update] : [];
  switch (part.action) {
    case "append":
      return [insert];
    case "upsert": {
      if (!(usesConflicts && isUnique)) return [remove, insert];
      const all = assignments("excluded", [...changed, ...unlisted(bound)]);
      return [`${insert} ON CONFLICT (${namesOf(key)}) DO ${all.length > 0 ? `UPDATE SET ${all}` : "NOTHING"}`];
    }
    case "partial":
      // ON CONFLICT would refuse a row that lacks a required column, even where that row is there.
      return [...updates, `${insert} WHERE NOT EXISTS (SELECT 1 FROM ${table.quoted} AS stored WHERE ${sameKey})`];
    case "update":
      return updates;
    case "delete":
      return [remove];
    case "truncate":
      return [`DELETE FROM ${table.quoted}`];
  }
}
