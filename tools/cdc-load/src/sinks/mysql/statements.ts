// The statements that apply a part. They need a session in which a backslash escapes, and whose zone is UTC.
import { messageOf } from "@cdc/base";
import { errnoOf } from "@cdc/mysql";
import { backquoted } from "../../table/catalog.ts";
import { rowsIn } from "../../table/format.ts";
import type { Column } from "../../table/schema.ts";
import { type BoundPart, lacksRequired, unlisted } from "../sql/database.ts";

export interface Statement {
  readonly sql: string;
  /** Set if it must find this many rows. */
  readonly mustMatch?: number;
}

/** Well below any server's `max_allowed_packet`. */
const STATEMENT_LENGTH = 256 * 1024;
/** An UPDATE looks each row up in a list of all its keys. */
const ROWS_PER_UPDATE = 200;
const LARGEST_INTEGER = "18446744073709551615";
const OUT_OF_RANGE = 1690;

function speller({ type }: Column): (value: string) => string {
  if (/^(boolean|integer|decimal|float)$/.test(type.kind)) return (value) => value;
  if (type.kind === "bytes") return (value) => `X'${value.slice(2)}'`;
  if (type.kind === "instant") return (value) => `'${value.slice(0, -1)}'`;
  return (value) => `'${value.replace(/['\\]/g, "\\$&")}'`;
}

function* inGroups(rows: readonly string[][], maxRows = Infinity): Generator<string[][]> {
  for (let start = 0, end = 0; start < rows.length; start = end) {
    for (let length = 0; end < rows.length && end - start < maxRows; end++) {
      length += rows[end].reduce((sum, value) => sum + value.length + 1, 0);
      if (length > STATEMENT_LENGTH && end > start) break;
    }
    yield rows.slice(start, end);
  }
}

function isCollated({ type, typeName }: Column): boolean {
  return type.kind === "text" && /char|text/.test(typeName);
}

/** A collation may take `a` for `A` or for `a `; to the source those are three keys. */
function exactly(column: Column, value: string): string {
  return isCollated(column) ? `CAST(CONVERT(${value} USING utf8mb4) AS BINARY)` : value;
}

/** A FLOAT is compared as a double, so the 0.1 that it was given does not find it. */
function comparable({ type }: Column, value: string): string {
  const isSingle = type.kind === "float" && type.bits === 32 && value !== "NULL";
  return isSingle ? Math.fround(Number(value)).toExponential() : value;
}

/** A condition that holds for the rows with these keys, and can use the key's index. */
function hasKeyIn(key: readonly Column[], values: readonly string[][]): string {
  const names = key.map(({ name }) => backquoted(name));
  const test = (spell: (column: Column, value: string) => string): string => {
    const spelled = (row: readonly string[]): string[] => row.map((value, at) => spell(key[at], value));
    if (!key.some(({ nullable }) => nullable))
      return `(${spelled(names)}) IN (${values.map((row) => `(${spelled(row)})`)})`;
    return `(${values
      .map((row) =>
        spelled(row)
          .map((value, at) => `${spelled(names)[at]} <=> ${value}`)
          .join(" AND "),
      )
      .join(" OR ")})`;
  };
  return [test((_, value) => value), ...(key.some(isCollated) ? [test(exactly)] : [])].join(" AND ");
}

/**
 * ON DUPLICATE KEY also fires for another unique index, for a key's prefix, and for a key that only the collation finds
 * equal. It would then overwrite a row that is not this one's, so this assignment fails there, by an overflow, which no
 * column's type and no trigger can absorb. Every table gets it, since an index may be added while a job runs.
 */
function guardOf(key: readonly Column[]): string {
  const same = key.map((column) =>
    [backquoted(column.name), `VALUES(${backquoted(column.name)})`]
      .map((value) => exactly(column, value))
      .join(" <=> "),
  );
  const first = backquoted(key[0].name);
  return `${first} = IF(${LARGEST_INTEGER} + (NOT (${same.join(" AND ")})), ${first}, ${first})`;
}

/** Whether it is the failure of `guardOf`'s assignment. */
export function isClash(thrown: unknown): boolean {
  return errnoOf(thrown) === OUT_OF_RANGE && messageOf(thrown).includes(`${LARGEST_INTEGER} + `);
}

export function* statementsFor(bound: BoundPart): Generator<Statement> {
  const { part, table, columns, key, isUnique } = bound;
  const { action } = part;
  if (action === "truncate") return yield { sql: `DELETE FROM ${table.quoted}` };
  const spellers = columns.map(speller);
  const rows = rowsIn(part.body).map((row) => row.map((value, at) => (value === null ? "NULL" : spellers[at](value))));
  const keyOf = (row: readonly string[]): string[] =>
    key.map((column) => comparable(column, row[columns.indexOf(column)]));
  const where = (group: readonly string[][]): string => `WHERE ${hasKeyIn(key, group.map(keyOf))}`;
  const names = columns.map(({ name }) => backquoted(name));
  const changed = columns.filter((column) => !key.includes(column));
  const updates = action === "update" || (action === "partial" && (lacksRequired(bound) || !isUnique));
  for (const group of inGroups(rows, updates ? ROWS_PER_UPDATE : Infinity)) {
    const insert = `INSERT INTO ${table.quoted} (${names}) VALUES ${group.map((row) => `(${row})`)}`;
    if (updates) {
      const tests = group.map((row) => hasKeyIn(key, [keyOf(row)]));
      const cases = (changed.length > 0 ? changed : key.slice(0, 1)).map((column) => {
        const at = columns.indexOf(column);
        return `${names[at]} = CASE ${group.map((row, index) => `WHEN ${tests[index]} THEN ${row[at]}`).join(" ")} END`;
      });
      const isRequired = action === "partial" && lacksRequired(bound);
      yield {
        sql: `UPDATE ${table.quoted} SET ${cases} ${where(group)}`,
        mustMatch: isRequired ? group.length : undefined,
      };
      if (action === "update" || isRequired) continue;
      const absent = group.map(
        (row, at) => `SELECT ${row} FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM ${table.quoted} WHERE ${tests[at]})`,
      );
      yield { sql: `INSERT INTO ${table.quoted} (${names}) ${absent.join(" UNION ALL ")}` };
    } else if (action === "append") yield { sql: insert };
    else if (action === "delete" || !isUnique) {
      yield { sql: `DELETE FROM ${table.quoted} ${where(group)}` };
      if (action === "upsert") yield { sql: insert };
    } else {
      const set = [...changed, ...(action === "upsert" ? unlisted(bound) : [])].map(({ name }) => backquoted(name));
      const all = [guardOf(key), ...set.map((name) => `${name} = VALUES(${name})`)];
      yield { sql: `${insert} ON DUPLICATE KEY UPDATE ${all}` };
    }
  }
}
