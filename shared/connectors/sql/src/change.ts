// What the logs of all SQL servers have in common.
import type { Row, Table } from "./database.ts";

/** An insert has no `before`, and a delete no `after`. An update's `before` holds at least the key. */
export interface Change {
  readonly table: Table;
  readonly before: Row | undefined;
  readonly after: Row | undefined;
  readonly ts: number;
}

/** A place in the log. It holds for one connection, since the next may reach another server. */
export type LogPosition = bigint;
