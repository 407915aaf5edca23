import { CdcError } from "@cdc/base";
import { doubleQuoted, splitName } from "../../table/catalog.ts";
import type { Column } from "../../table/schema.ts";
import type { DescribedTable } from "../sql/database.ts";
import type { Connection, Row } from "./connection.ts";
import { typeNamed } from "./types.ts";

export interface SqliteTable extends DescribedTable {
  readonly isStrict?: boolean;
  /** Set if a constraint may have an ON CONFLICT clause, by which SQLite would drop or replace a row without an error. */
  readonly resolvesConflicts?: boolean;
}

const CONSTANT = /^(?:'((?:[^']|'')*)'|(-?\d+))$/s;

export function nameOf(table: string): string {
  const [schema = "main", name] = splitName(table);
  if (schema !== "main")
    throw new CdcError(`SQLite has no schemas, so ${table} cannot name a table; leave the schema out of --table`);
  return name;
}

function defaultOf(expression: unknown): Column["default"] {
  if (expression === null || /^null$/i.test(String(expression))) return undefined;
  const match = CONSTANT.exec(String(expression));
  return match === null ? { kind: "server" } : { kind: "text", text: match[2] ?? match[1].replaceAll("''", "'") };
}

function columnOf(row: Row, isRowid: boolean): Column {
  return {
    name: String(row.name),
    typeName: String(row.type) || "without a type",
    type: typeNamed(String(row.type)),
    // SQLite would let a primary key hold null, and then take any number of such rows.
    nullable: row.notnull === 0 && row.pk === 0,
    default: isRowid ? { kind: "server" } : defaultOf(row.dflt_value),
    generated: row.hidden !== 0,
    serial: isRowid,
  };
}

export function describeTable(connection: Connection, table: string): SqliteTable | undefined {
  const [found] = connection.query(
    "SELECT name, sql FROM sqlite_schema WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE",
    nameOf(table),
  );
  if (found === undefined) return undefined;
  const name = String(found.name);
  const [{ type, strict }] = connection.query("SELECT type, strict FROM pragma_table_list(?)", name);
  if (type !== "table") throw new CdcError(`${table} is not an ordinary table (its type is ${type}); check --table`);
  const namesIn = (sql: string, argument: string): string[] =>
    connection.query(sql, argument).map((row) => String(row.name));
  const indexes = connection.query(
    'SELECT name, origin FROM pragma_index_list(?) WHERE "unique" AND NOT partial',
    name,
  );
  // The one primary key that has no index is the rowid.
  const isKeyRowid = !indexes.some(({ origin }) => origin === "pk");
  return {
    quoted: doubleQuoted(name),
    identity: name,
    columns: connection
      .query("SELECT * FROM pragma_table_xinfo(?) ORDER BY cid", name)
      .map((row) => columnOf(row, isKeyRowid && row.pk !== 0)),
    key: namesIn("SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk", name),
    uniques: indexes
      .map((index) => connection.query("SELECT name FROM pragma_index_info(?)", String(index.name)))
      // A term that is an expression has no name.
      .filter((terms) => terms.every((term) => term.name !== null))
      .map((terms) => terms.map((term) => String(term.name))),
    parents: namesIn('SELECT DISTINCT "table" AS name FROM pragma_foreign_key_list(?)', name),
    isStrict: strict === 1,
    resolvesConflicts: /\bCONFLICT\b/i.test(String(found.sql)),
  };
}
