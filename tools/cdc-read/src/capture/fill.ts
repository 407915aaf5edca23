import { type Database, type DescribedTable, type Row, selectAll, type Table } from "@cdc/sql";
import { KeyOrder } from "./keys.ts";
import { indexesOf } from "./lines.ts";

/** Returns rows of the log's `table` the values that they lack, from the rows that have their keys `now`. */
export async function fillRows(
  database: Database,
  now: DescribedTable,
  table: Table,
  rows: readonly Row[],
): Promise<void> {
  const keyIndexes = indexesOf(table, table.key);
  const nowKeyIndexes = indexesOf(now, table.key);
  const keyed = rows.filter((row) => keyIndexes.every((at) => row[at] !== undefined));
  if (keyed.length === 0 || keyIndexes.length === 0 || nowKeyIndexes.includes(-1)) return;
  const indexes = indexesOf(
    now,
    table.columns.map(({ name }) => name),
  );
  const fill = (row: Row, found: Row): void => {
    for (const [at, index] of indexes.entries()) row[at] ??= found[index];
  };
  const order = KeyOrder.of(database, now, table.key);
  if (order !== undefined) {
    for (const row of keyed)
      for await (const batch of database.select(order.selectAt(order.keyOf(table, row)), now))
        for (const found of batch.rows) fill(row, found);
    return;
  }
  // A key of floats, bits or arrays has no literal, so the whole table is searched, once for all the rows.
  const byKey = new Map<string, Row[]>();
  for (const row of keyed) {
    const key = keyIndexes.map((at) => row[at]).join();
    byKey.set(key, [...(byKey.get(key) ?? []), row]);
  }
  for await (const batch of database.select(selectAll(now), now))
    for (const found of batch.rows)
      for (const row of byKey.get(nowKeyIndexes.map((at) => found[at]).join()) ?? []) fill(row, found);
}
