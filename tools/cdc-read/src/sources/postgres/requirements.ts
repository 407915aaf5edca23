// What a table must be like for the log to give its changes correctly. Any other table is refused.
import { quote } from "@cdc/base";
import { type Catalog, type CatalogTable, GENERATED_VERSION, quotedName } from "@cdc/postgres";
import { fullName } from "@cdc/sql";

const KINDS: Readonly<Record<string, string>> = { v: "a view", m: "a materialized view", f: "a foreign table" };
const OR_LEAVE_OUT = "or leave it out of --tables";

export function isSameSet(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && one.every((name) => other.includes(name));
}

/** Why the log can hold none of its changes, if so. */
export function unloggedKind(table: CatalogTable): string | undefined {
  if (table.kind !== "r" && table.kind !== "p") return KINDS[table.kind] ?? "no table";
  return table.isLogged ? undefined : "an unlogged table";
}

/**
 * The key of a partitioned table; undefined if its changes name rows by columns that are no key of the whole table. The
 * log has each partition's own replica identity, whatever the parent's is. `givenKey` is the key that `--key` names.
 */
export function partitionedKey(
  table: CatalogTable,
  catalog: Catalog,
  givenKey: readonly string[],
): readonly string[] | undefined {
  const leaves = catalog.leavesOf(table);
  const keyed = leaves.filter(({ identity }) => identity === "d" || identity === "i");
  if (keyed.every(({ key }) => isSameSet(key, table.key))) return table.key;
  const [{ key }] = keyed;
  if (!leaves.every((leaf) => isSameSet(leaf.key, key))) return undefined;
  const partitionKey = [table, ...catalog.descendantsOf(table)].flatMap((level) => level.partitionKey);
  return partitionKey.every((name) => name !== null && key.includes(name)) || isSameSet(givenKey, key)
    ? key
    : undefined;
}

function identityProblem(table: CatalogTable, leaf: CatalogTable, catalog: Catalog): string | undefined {
  const refused = `${fullName(table)} cannot be captured`;
  const subject = leaf === table ? "it" : `its partition ${fullName(leaf)}`;
  const makeFull = `ALTER TABLE ${quotedName(leaf)} REPLICA IDENTITY FULL`;
  // Once such a table is published, the server refuses the application's updates. So one that is has only inserts.
  if (leaf.identity === "n" && !table.isPublished) {
    if (leaf.hasDeferrableKey)
      return `${refused}, as the log cannot name rows by a deferrable key; run ${makeFull}, ${OR_LEAVE_OUT}`;
    if (leaf.key.length > 0)
      return `${refused}, as ${subject} has no replica identity; run ${makeFull}, ${OR_LEAVE_OUT}`;
    return `${refused} without a primary key; give ${subject} one, run ${makeFull}, ${OR_LEAVE_OUT}`;
  }
  if (leaf.identity === "f" && leaf.virtualColumns.length > 0 && !table.isPublished)
    return `${refused}, as the server would refuse updates to a virtual column's table with REPLICA IDENTITY FULL; use its primary key, ${OR_LEAVE_OUT}`;
  if (leaf.identity === "f" || leaf.identity === "n") return undefined;
  const isSent = (name: string): boolean =>
    catalog.version >= GENERATED_VERSION &&
    (table.columnList?.includes(name) ?? catalog.publication?.hasStoredColumns === true);
  const absent = leaf.key.find((name) => leaf.storedColumns.includes(name) && !isSent(name));
  if (absent === undefined) return undefined;
  const wayOut =
    catalog.version >= GENERATED_VERSION ? "set the publication's publish_generated_columns" : `run ${makeFull}`;
  return `${refused}, as the log lacks the generated column ${quote(absent)} of its key; ${wayOut}, ${OR_LEAVE_OUT}`;
}

/** Why a plain or partitioned table cannot be captured, with the way out. */
export function problemOf(table: CatalogTable, catalog: Catalog, givenKey: readonly string[]): string | undefined {
  const leaves = catalog.leavesOf(table);
  for (const leaf of leaves) {
    const kind = unloggedKind(leaf);
    const problem =
      kind === undefined
        ? identityProblem(table, leaf, catalog)
        : `${fullName(table)} cannot be captured, as its partition ${fullName(leaf)} is ${kind}, whose changes the log lacks; make that an ordinary table, ${OR_LEAVE_OUT}`;
    if (problem !== undefined) return problem;
  }
  if (table.kind !== "p" || partitionedKey(table, catalog, givenKey) !== undefined) return undefined;
  const [{ key }] = leaves;
  const makeFull = "set REPLICA IDENTITY FULL on each partition";
  if (leaves.every((leaf) => isSameSet(leaf.key, key)))
    return `${fullName(table)} cannot be captured, as its key (${key.join(", ")}) is unique only within each partition; pass --key ${key.join()} if no two partitions share a value, ${makeFull}, ${OR_LEAVE_OUT}`;
  return `${fullName(table)} cannot be captured, as its partitions do not all have one key as their replica identity; give them the same, ${makeFull}, ${OR_LEAVE_OUT}`;
}
