// The two kinds of SQL source. Their readers are loaded late, so that other sources do not pay for them at start-up.
import { type Database, selectAll } from "@cdc/sql";
import type { AcknowledgesCommits, ReadContext, ReportsLag, Source } from "../sources/source.ts";
import type { BatchOptions } from "./batch.ts";
import type { CaptureOptions } from "./capture.ts";
import type { Log } from "./log.ts";

/** A query's result, a whole table, or a table's rows in the order of a cursor column. */
export type BatchInput = { readonly query: string } | { readonly table: string; readonly cursor?: string };

/** `noTable` is the error to throw if no table is chosen. */
export type OpenLog = (reading: ReadContext, noTable: Error) => Promise<Log>;

/** Reads without the server's log, and ends. */
export function batchSource(database: Database, input: BatchInput, options: BatchOptions): Source {
  return {
    async read(reading) {
      const { BatchReader } = await import("./batch.ts");
      const reader = new BatchReader(database, options, reading);
      if ("query" in input) return reader.query(input.query);
      const table = await reader.describe(input.table);
      if (input.cursor !== undefined) return reader.cursor(table, input.cursor);
      const order = table.columns.flatMap(({ name, quoted }) => (table.unique.includes(name) ? [quoted] : []));
      return reader.query(selectAll(table) + (order.length > 0 ? ` ORDER BY ${order}` : ""), table);
    },
    close: async () => database.disconnect(),
  };
}

/** Takes a snapshot of the tables, and follows the server's log. */
export function captureSource(
  database: Database,
  openLog: OpenLog,
  options: CaptureOptions,
): Source & AcknowledgesCommits & ReportsLag {
  let log: Log | undefined;
  let capture: { readonly lagSeconds: number; run(): Promise<void> } | undefined;
  return {
    async read(reading) {
      const { Capture } = await import("./capture.ts");
      log = await openLog(reading, options.noTable);
      capture = new Capture(database, log, options, reading);
      await capture.run();
    },
    lag: () => ({ lagSeconds: capture?.lagSeconds }),
    acknowledge: async (positions) => log?.acknowledge?.(positions),
    async close() {
      await log?.close?.();
      log?.disconnect();
      database.disconnect();
    },
  };
}
