import type { Settings, Usage } from "@cdc/cli";
import type { TableSchema } from "./table/schema.ts";

/** Rows for one table that all have the same columns. No key occurs twice in a batch. */
export interface Part {
  readonly table: string;
  /**
   * - `append`: add the rows.
   * - `upsert`: replace or delete the row with each key; columns not listed take their defaults.
   * - `partial`: set the listed columns of the row with each key, or add it.
   * - `truncate`: empty the table. It has no rows, and comes before the table's other parts.
   */
  readonly action: "append" | "upsert" | "partial" | "truncate";
  readonly columns: readonly string[];
  /** The table's key; empty if it has none. */
  readonly key: readonly string[];
  /** Lines in `body`, deletes included. */
  readonly rows: number;
  /**
   * NDJSON, checked against the table: each line is an object with the listed columns. In an `upsert` part each
   * also has the dialect's `deleteField`, and a delete holds only its key and fillers for NOT NULL columns.
   */
  readonly body: Buffer;
}

/** What a sink commits whole or not at all. */
export interface Load {
  /** Letters, digits and `_`, starting with a letter, at most 100 long. No other load of any job has it. */
  readonly id: string;
  /** Shared by the loads of one job, whose batches arrive in rising order. Undefined outside a job. */
  readonly jobId: string | undefined;
  readonly batch: number;
  /** The whole batch if the sink is `atomic`, else one part. */
  readonly parts: readonly Part[];
  /** What `Sink.witness` gave before the batch was spooled. */
  readonly witness: string | undefined;
  /** `never`: for certain no attempt came before. `this-run`, `earlier-run`: one may have, and may have landed. */
  readonly sent: "never" | "this-run" | "earlier-run";
}

export type Delivery =
  /** The rows are in, by this attempt or an earlier one. */
  | { readonly status: "committed" }
  /** No attempt landed or still can, and another would fail too. Only this allows a rollback. */
  | { readonly status: "refused"; readonly reason: string }
  /** Worth another attempt after a pause. The rows may have landed. */
  | { readonly status: "unsure"; readonly reason: string }
  /** The server can no longer tell whether an earlier attempt landed, and a repeat would do harm. */
  | { readonly status: "forgotten"; readonly reason: string };

/** How a sink wants checked values spelled. */
export interface Dialect {
  /** The member that is 1 in a delete and 0 in an upsert. */
  readonly deleteField: string;
  /** Whether a field finds its column whatever the case of its letters. */
  readonly foldsCase: boolean;
  /** A JSON column's value is sent as a string of its text, so that the server's reader cannot round a number in it. */
  readonly jsonAsText: boolean;
}

/** The tables of a database. Rows are checked against them before they are spooled. */
export interface Catalog {
  readonly dialect: Dialect;
  /** The table to write, from the settings. `{table}` in it stands for the last part of each row's `_cdc.table`. */
  readonly table: string;
  /** Undefined only if the table is missing and `create` can make it; else a missing table is a CdcError. */
  describe(table: string): Promise<TableSchema | undefined>;
  create?(table: string, schema: TableSchema): Promise<void>;
  /** The key that the user asked for, for `create`. */
  readonly key?: readonly string[];
}

/**
 * A sink only talks to its destination. Batching, spooling, waiting and recovery are the loader's: where a method here
 * or in the catalog throws an Unreachable, it waits and calls again.
 */
export interface Sink {
  /** Names the destination, without secrets or addresses that may change. A job stays with its first one. */
  readonly destination: string;
  /** Whether all parts of a batch can commit together. */
  readonly atomic: boolean;
  /** Absent in a sink that stores change lines as they are. */
  readonly catalog?: Catalog;
  /** Runs before the job is claimed, so that wrong settings disturb no running copy. */
  open(): Promise<void>;
  /**
   * Runs before each batch is spooled. What it gives is stored with the batch, to tell later whether the
   * server never saw a load or has forgotten it.
   */
  witness?(parts: readonly Part[], lastLoad: string | undefined): Promise<string | undefined>;
  /** One attempt, within a bounded time. A `load.id` that has landed must change nothing. */
  deliver(load: Load): Promise<Delivery>;
  close(): Promise<void>;
}

export interface SinkContext {
  readonly settings: Settings;
  /** One line for people, on stderr. */
  readonly warn: (message: string) => void;
}

export interface SinkKind extends Usage {
  /** Checks the settings and loads the driver, without touching the destination. */
  create(context: SinkContext): Promise<Sink>;
}
