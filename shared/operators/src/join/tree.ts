// Which tables are joined to which, from conditions such as `jobs.id=activity.job_id`.
import { quote, UsageError } from "@cdc/base";

export interface JoinedTable {
  /** The name as the user wrote it. */
  readonly name: string;
  /** Starts the names of its columns in the output. */
  readonly prefix: string;
  /** Undefined for the first table. */
  readonly link: Link | undefined;
  readonly children: JoinedTable[];
}

export interface Link {
  readonly parent: JoinedTable;
  readonly isInner: boolean;
  /** Pairs of the parent's column and the child's. */
  readonly on: readonly (readonly [string, string])[];
}

export const JOIN_USAGE =
  "name the first table, and join others to it, as in cdc-join tables orders --left 'users.id=orders.user_id'";

type Side = readonly [table: string, column: string];

function parseCondition(text: string): Side[][] {
  const pairs = text.split(",").map((item) => item.split("=").map((side) => /^(.+)\.([^.]+)$/s.exec(side.trim())));
  if (pairs.some((pair) => pair.length !== 2 || pair.includes(null)))
    throw new UsageError(
      `write a condition as TABLE.COLUMN=TABLE.COLUMN, with commas between several, not ${quote(text)}`,
    );
  return pairs.map((pair) => pair.map((side) => [side?.[1] ?? "", side?.[2] ?? ""]));
}

/** All tables, each after the one that it is joined to. */
export function treeFrom(
  first: string,
  conditions: Readonly<Record<"inner" | "left", readonly string[]>>,
): JoinedTable[] {
  const open = (["inner", "left"] as const).flatMap((flag) =>
    conditions[flag].map((text) => ({ text, isInner: flag === "inner", pairs: parseCondition(text) })),
  );
  if (open.length === 0) throw new UsageError(JOIN_USAGE);
  const tables: JoinedTable[] = [{ name: first, prefix: "", link: undefined, children: [] }];
  const known = (name: string): JoinedTable | undefined => tables.find((table) => table.name === name);
  while (open.length > 0) {
    const at = open.findIndex(({ pairs }) => pairs[0].filter(([table]) => known(table)).length === 1);
    const [{ text, isInner, pairs }] = open.splice(Math.max(at, 0), 1);
    const ordered = pairs.map(([one, other]) => (known(one[0]) ? [one, other] : [other, one]));
    const [[[parentName], [name]]] = ordered;
    const parent = known(parentName);
    if (at < 0 || parent === undefined || ordered.some(([[one], [other]]) => one !== parentName || other !== name))
      throw new UsageError(
        `${quote(text)} must join one new table to one other, which is ${quote(first)} or is joined to it`,
      );
    const prefix = `${name.replace(/.*\./, "")}_`;
    if (tables.some((table) => table.prefix === prefix))
      throw new UsageError(`two tables would have the prefix ${prefix}; rename one with cdc-map's set_table`);
    const table = {
      name,
      prefix,
      link: { parent, isInner, on: ordered.map(([[, one], [, other]]) => [one, other] as const) },
      children: [],
    };
    parent.children.push(table);
    tables.push(table);
  }
  return tables;
}

/** `source` is a row's `_cdc.table`, which may have a schema before it. */
export function tableNamed(tables: readonly JoinedTable[], source: string): JoinedTable | undefined {
  return tables.find(({ name }) => source === name || source.endsWith(`.${name}`));
}
