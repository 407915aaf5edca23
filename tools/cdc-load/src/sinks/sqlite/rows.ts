// Writes a part row by row. No value is ever part of a statement.
import { doubleQuoted } from "../../table/catalog.ts";
import type { Column } from "../../table/schema.ts";
import { type BoundPart, unlisted } from "../sql/database.ts";
import { namesOf } from "../sql/statements.ts";
import type { Connection } from "./connection.ts";
import type { SqliteTable } from "./describe.ts";
import type { Parameter } from "./parameters.ts";

/** Gives the function that applies one row, whose values are in the order of the part's columns. */
export function rowWriter(connection: Connection, bound: BoundPart): (row: readonly Parameter[]) => void {
  const { part, columns, key, isUnique } = bound;
  const { quoted, resolvesConflicts }: SqliteTable = bound.table;
  // OR ABORT also overrides the statements of triggers, so it is only for the tables that need it.
  const orAbort = resolvesConflicts ? "OR ABORT" : "";
  const parameter = (column: Column): string => `?${columns.indexOf(column) + 1}`;
  const assign = (these: readonly Column[], value: (column: Column) => string): string =>
    these.map((column) => `${doubleQuoted(column.name)} = ${value(column)}`).join(", ");
  const keyIndexes = key.map((column) => columns.indexOf(column));
  const keyIn = (row: readonly Parameter[]): Parameter[] => keyIndexes.map((at) => row[at]);
  // Without its table, the quoted name of a column that was dropped would be read as a string.
  const sameKey = (value: (column: Column) => string): string =>
    key.map((column) => `${quoted}.${doubleQuoted(column.name)} IS ${value(column)}`).join(" AND ");
  // Under a collation such as NOCASE, the same key may come in a new spelling.
  const changed = columns.filter((column) => !key.includes(column) || column.type.kind === "text");

  const insert = `INSERT ${orAbort} INTO ${quoted} (${namesOf(columns)}) VALUES (${columns.map(parameter)})`;
  const remove = `DELETE FROM ${quoted} WHERE ${sameKey(() => "?")}`;
  // Where a row has nothing but its key, this sets the key to itself, and so counts the rows that have it.
  const update = `UPDATE ${orAbort} ${quoted} SET ${assign(changed.length > 0 ? changed : key, parameter)} WHERE ${sameKey(parameter)}`;
  // INSERT OR REPLACE would also delete the rows that collide on any other unique index.
  const replaced = assign([...changed, ...unlisted(bound)], ({ name }) => `excluded.${doubleQuoted(name)}`);
  const upsert = `${insert} ON CONFLICT (${namesOf(key)}) DO ${replaced === "" ? "NOTHING" : `UPDATE SET ${replaced}`}`;

  return (row) => {
    if (part.action === "append") connection.run(insert, row);
    else if (part.action === "delete") connection.run(remove, keyIn(row));
    else if (part.action === "upsert") {
      // A null conflicts with nothing.
      const conflicts = isUnique && keyIndexes.every((at) => row[at] !== null);
      if (!conflicts) connection.run(remove, keyIn(row));
      connection.run(conflicts ? upsert : insert, row);
    } else if (connection.run(update, row) === 0 && part.action === "partial") connection.run(insert, row);
  };
}
