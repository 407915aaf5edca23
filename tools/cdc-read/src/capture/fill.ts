import { type Database, type Described, type Row, selectAll, type Table } from "@cdc/sql";
import { KeyOrder } from "./keys.ts";
import { placesOf } from "./lines.ts";

/** Gives rows of the log's `table` the values that they lack, from the rows that have their keys `now`. */
export async function fillRows(database: Database, now: Described, table: Table, rows: readonly Row[]): Promise<void> {
  const keyPlaces = placesOf(table, table.key);
  const nowKeyPlaces = placesOf(now, table.key);
  const keyed = rows.filter((row) => keyPlaces.every((at) => row[at] !== undefined));
  if (keyed.length === 0 || keyPlaces.length === 0 || nowKeyPlaces.includes(-1)) return;
  const places = placesOf(
    now,
    table.columns.map(({ name }) => name),
  );
  const fill = (row: Row, found: Row): void => {
    for (const [at, place] of places.entries()) row[at] ??= found[place];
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
    const key = keyPlaces.map((at) => row[at]).join();
    byKey.set(key, [...(byKey.get(key) ?? []), row]);
  }
  for await (const batch of database.select(selectAll(now), now))
    for (const found of batch.rows)
      for (const row of byKey.get(nowKeyPlaces.map((at) => found[at]).join()) ?? []) fill(row, found);
}
