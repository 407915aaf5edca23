import { quote, UsageError } from "@cdc/base";
import { canonical, type Json, type JsonObject } from "@cdc/values";
import type { Column } from "./database.ts";

/** The table that rows are looked up in. Its methods throw an Unreachable for a failure that may be temporary. */
export interface LookupTable {
  /** Checks that the table exists, and returns the names of its columns. */
  open(): Promise<string[]>;
  /** For each key, the rows that have it. No key holds a null. */
  find(keys: readonly Json[][]): Promise<JsonObject[][]>;
  /** Adds a row for each key, and leaves the other columns to the database. */
  insert?(keys: readonly Json[][]): Promise<void>;
  close(): void;
}

export interface TableLayout {
  readonly columns: readonly Column[];
  /** The primary key; empty if there is none. */
  readonly key: readonly string[];
}

export interface DatabaseTable extends LookupTable {
  layout(): Promise<TableLayout>;
  /** All rows, or those for which the SQL is true, at the pace at which they are taken. */
  scan(where: string | undefined): AsyncIterable<JsonObject[]>;
}

/** Equal for a number and its text, since a CSV file has only text. */
export function looseKey(values: readonly Json[]): string {
  return JSON.stringify(values.map((value) => (typeof value === "string" ? value : canonical(value))));
}

export function assertColumns(wanted: readonly string[], columns: readonly string[], table: string): void {
  const absent = wanted.find((name) => !columns.includes(name));
  if (absent !== undefined)
    throw new UsageError(`${table} has no column ${quote(absent)}, only ${quote(columns.join(", "))}`);
}

/** Groups rows, each of which comes with the index of its key, into one list for each key. */
export function groupByKeyIndex(
  count: number,
  rows: Iterable<readonly [index: number, row: JsonObject]>,
): JsonObject[][] {
  const lists = Array.from({ length: count }, (): JsonObject[] => []);
  for (const [index, row] of rows) lists[index].push(row);
  return lists;
}
