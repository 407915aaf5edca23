// What the binlog does not say of a table. A job stores it as JSON, and keeps it in step with the log's DDL.

import { nameOfType } from "@cdc/schema";
import { mysqlType } from "./column-types.ts";

export interface ColumnDefinition {
  readonly name: string;
  /** The type's first word, as `information_schema` has it. MariaDB's JSON counts as `json`. */
  readonly base: string;
  readonly unsigned?: boolean;
  /** The character set, which only text columns have. */
  readonly charset?: string;
  /** The values that an ENUM or a SET allows. */
  readonly choices?: readonly string[];
  /** The indexes of the choices whose question marks are known to be their own. */
  readonly checked?: readonly number[];
  /** Set for the column of a system-versioned table that says until when a row was current. */
  readonly isRowEnd?: true;
}

export interface Definition {
  readonly columns: readonly ColumnDefinition[];
  /** The primary key. */
  readonly key: readonly string[];
  /** The table's default character set, which new columns get. */
  readonly charset: string;
  /** Set if MariaDB keeps the rows' history in the table. Without an `isRowEnd` column, two hidden ones hold the period. */
  readonly isVersioned?: true;
  /** How many hidden columns MariaDB has added for long unique indexes. Only the server's own description says it. */
  readonly hashes?: number;
}

export const TEXT_TYPES = /^((var)?char|\w*text|enum|set)$/;
export const GEOMETRY_TYPES = /^(geom\w+|(multi)?(point|linestring|polygon))$/;

/** The name in `_cdc.types`. `size` is what stands in the type's brackets. */
export function typeNameOf({ base, unsigned }: ColumnDefinition, size: string | undefined): string {
  if (base === "bit" && size === "1") return "boolean";
  if (GEOMETRY_TYPES.test(base)) return "json";
  const isSized = size !== undefined && /^(decimal|bit|datetime|timestamp)$/.test(base);
  const type = /^(enum|set)$/.test(base) ? "text" : base === "vector" ? "blob" : base;
  return nameOfType(mysqlType(`${type}${isSized ? `(${size})` : ""}${unsigned ? " unsigned" : ""}`));
}
