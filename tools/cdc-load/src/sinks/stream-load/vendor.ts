import type { ColumnType } from "@cdc/schema";
import type { Part } from "../../batch/part.ts";
import type { Catalog, Dialect } from "../../table/catalog.ts";
import type { TableSchema } from "../../table/schema.ts";
import type { Frontends } from "./http.ts";

export type Row = Readonly<Record<string, string | number | null | undefined>>;

/** An open connection, for questions about one table that exists. */
export interface TableQueries {
  /** With its database, and quoted. */
  readonly table: string;
  /** Its rows in `information_schema.COLUMNS`. */
  readonly columns: readonly Row[];
  /** The query for its rows in another view there. */
  about(view: string): string;
  query(sql: string): Promise<Row[]>;
  /** Gives no rows where the server lacks the version or the user the privilege. */
  optional(sql: string): Promise<Row[]>;
}

/** Where StarRocks and Doris differ. */
export interface Vendor extends Pick<Catalog, "typeFor"> {
  readonly server: string;
  readonly dialect: Dialect;
  describe(queries: TableQueries): Promise<TableSchema>;
  /** What a key column of this type is made as. Undefined if no type that a key may have holds its values. */
  keyType(type: ColumnType): ColumnType | undefined;
  /** What follows the columns in the CREATE TABLE of a table with this key. */
  keyed(key: readonly string[]): { model: string; properties: readonly string[] };
  /** The same for a table that is appended to, and sorted by its first column. */
  unkeyed(first: string): string;
  /** The load's headers, beside or in the place of those that both take. */
  headers(part: Part, schema: TableSchema): Record<string, string>;
  /** Leaves the label behind, as that of a transaction that was aborted. */
  rollBackEmpty(frontends: Frontends, load: { label: string; database: string; table: string }): Promise<void>;
}
