// What the logs of all SQL servers have in common.
import type { Row, Table } from "./database.ts";

/** An insert has no `before`, and a delete no `after`. An update's `before` holds at least the key. */
export interface Change {
  readonly table: Table;
  readonly before: Row | undefined;
  readonly after: Row | undefined;
  readonly ts: number;
}

/** A position in a server's log. It is valid for one connection only, since the next may reach another server. */
export type LogPosition = bigint;
