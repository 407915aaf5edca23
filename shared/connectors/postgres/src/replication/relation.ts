// How to read a table's changes, from the log's description of it and from the catalog.
import { quote } from "@cdc/base";
import { fullName } from "@cdc/sql";
import type { Postgres } from "../database.ts";
import type { Catalog } from "./catalog.ts";
import type { Relation, RelationMessage } from "./pgoutput.ts";

export async function relationOf(message: RelationMessage, database: Postgres, catalog: Catalog): Promise<Relation> {
  const name = fullName(message);
  const table = catalog.get(String(message.oid));
  // It may have been renamed since.
  const described = await database.describe(table ?? message);
  const sent = message.columns.filter((column) => !described?.omitted.includes(column.name));
  const columns: Relation["columns"][number][] = [];
  for (const { name, oid, modifier } of sent) columns.push({ ...(await database.typeOf(oid, modifier)), name });
  const names = sent.map((column) => column.name);
  const flagged = sent.flatMap((column) => (column.isFlagged ? [column.name] : []));
  const isPartitioned = table?.kind === "p";

  // Only the catalog has the key's order, or the key at all if every column or none is flagged.
  const now = described?.key ?? [];
  const flagsKey = !message.isFull && flagged.length > 0;
  const isCurrent =
    flagsKey && !isPartitioned
      ? now.length === flagged.length && now.every((column) => flagged.includes(column))
      : now.every((column) => names.includes(column));
  const key = isCurrent ? now : flagsKey ? flagged : [];
  const leafKey = isPartitioned ? (catalog.leavesOf(table).find((leaf) => leaf.key.length > 0)?.key ?? []) : [];
  const identity = key.length > 0 ? key : leafKey;

  // The table may have been fixed since the change was logged.
  const absent = table?.key.find((column) => table.storedColumns.includes(column) && !names.includes(column));
  const isKeyCut =
    absent !== undefined && flagsKey && !isPartitioned && flagged.every((one) => table?.key.includes(one));
  return {
    name,
    columns,
    key,
    indexes: message.columns.map((column) => sent.indexOf(column)),
    identity: names.map((column) => identity.includes(column)),
    isPartitioned,
    problem: isKeyCut ? `was logged without the generated column ${quote(absent)} of its key` : undefined,
  };
}
