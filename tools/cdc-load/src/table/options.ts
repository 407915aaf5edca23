import type { ColumnType } from "@cdc/schema";
import type { Zone } from "@cdc/values";
import type { RemovalOptions } from "../input/removals.ts";
import type { Dialect } from "./catalog.ts";

/** What the user can choose about tables. Every switch is off by default. */
export interface TableOptions extends RemovalOptions {
  /** The zone of wall-clock times. */
  readonly zone: Zone;
  /** By default a table with a key takes upserts, and any other table is appended to. */
  readonly mode?: "append" | "upsert" | "partial";
  /** The columns that identify a row. The default is the table's primary key. */
  readonly key?: readonly string[];
  /** Every change is appended, with its op in this column. */
  readonly opColumn?: string;
  /** A deleted row is kept, and flagged in this column. */
  readonly softDelete?: string;
  /** Whether a missing table is created. */
  readonly creates?: boolean;
  /** Whether a column is added for each new field. */
  readonly evolves?: boolean;
  /** A new table gets no column for a field that was always null, as one can be added once its type is known. */
  readonly awaitsTypes?: boolean;
  /** Whether fields that have no column are dropped. */
  readonly ignoresExtra?: boolean;
  /** The types of new columns. By default they come from the source, or are inferred from the rows. */
  readonly types?: ReadonlyMap<string, ColumnType>;
}

/** The user's options together with what the sink adds. */
export interface RuleOptions extends TableOptions, Dialect {
  /** Fields that are stored elsewhere than in columns. */
  readonly omits?: ReadonlySet<string>;
  /** Whether parts keep their `origins`. */
  readonly keepsOrigins?: boolean;
}
