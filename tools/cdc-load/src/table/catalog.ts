import type { ColumnType } from "@cdc/schema";
import { splitTableName } from "@cdc/values";
import type { Column, TableSchema } from "./schema.ts";

/** How a sink wants its rows. */
export interface Dialect {
  readonly format: "json" | "text";
  /** A JSON column's value is sent as a string of its text, so that the server's reader cannot round a number in it. */
  readonly jsonAsText: boolean;
  /**
   * Set for a server that applies all rows by the table's own key, and by no other. Its deletes travel among the
   * upserts, with fillers for NOT NULL columns; this member is 1 in those and 0 in the others.
   */
  readonly deleteField?: string;
}

/** A change to a table. It must be safe to run twice. */
export interface Ddl {
  /** What a dry run shows. */
  readonly text: string;
  run(): Promise<void>;
}

/** The tables of a database. Rows are checked against them before they are spooled. */
export interface Catalog {
  readonly dialect: Dialect;
  /** Undefined if the table is missing. */
  describe(table: string): Promise<TableSchema | undefined>;
  /** Says that it is missing. */
  lacks(table: string): string;
  /** The server's nearest type that holds every value of this one. */
  typeFor(type: ColumnType, isKey: boolean): Pick<Column, "type" | "typeName">;
  create(table: string, schema: TableSchema): Ddl;
  add(table: string, columns: readonly Column[]): Ddl;
}

export function ddlOf(statements: readonly string[], execute: (sql: string) => Promise<unknown>): Ddl {
  return {
    text: statements.map((statement) => `${statement};\n`).join(""),
    async run() {
      for (const statement of statements) await execute(statement);
    },
  };
}

/** The columns of a CREATE TABLE, one to a line, with `more` after them. */
export function columnList(columns: readonly Column[], quoted: (name: string) => string, ...more: string[]): string {
  const lines = columns.map(
    ({ name, typeName, nullable }) => `${quoted(name)} ${typeName}${nullable ? "" : " NOT NULL"}`,
  );
  return `(\n  ${[...lines, ...more].join(",\n  ")}\n)`;
}

export function primaryKey(key: readonly string[], quoted: (name: string) => string): string[] {
  return key.length === 0 ? [] : [`PRIMARY KEY (${key.map(quoted).join(", ")})`];
}

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function backquoted(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** `table` or `schema.table`, as `joinTableName` spells them. Further dots belong to the table's name. */
export function splitName(table: string): [schema: string | undefined, name: string] {
  const [first, ...rest] = splitTableName(table);
  return rest.length === 0 ? [undefined, first] : [first, rest.join(".")];
}
