import { CdcError, quote } from "@cdc/base";
import { joinTableName } from "@cdc/values";
import { doubleQuoted, splitName } from "../../table/catalog.ts";
import type { Column } from "../../table/schema.ts";
import type { DescribedTable } from "../sql/database.ts";
import type { Connection } from "./connection.ts";
import { defaultOf, type Resolver, typeNamed } from "./types.ts";

const MAX_NAME_BYTES = 63;

const TABLE = `SELECT c.oid, n.nspname, c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.oid = coalesce(to_regclass($1), to_regclass(lower($1))) AND c.relkind IN ('r', 'p', 'f')`;
// All of pg_attribute, since its columns differ between versions.
const COLUMNS = `SELECT a.*, format_type(a.atttypid, a.atttypmod) AS type_name, pg_get_expr(d.adbin, d.adrelid) AS fallback
  FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;
const INDEXES = `SELECT indisprimary, indimmediate, indnkeyatts, indkey::text AS numbers FROM pg_index
  WHERE indrelid = $1 AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL`;
const PARENTS = "SELECT c.relname FROM pg_constraint k JOIN pg_class c ON c.oid = k.confrelid WHERE k.conrelid = $1";
const BASE_TYPE = `SELECT CASE typtype WHEN 'd' THEN format_type(typbasetype, typtypmod) WHEN 'c' THEN 'composite' END AS base
  FROM pg_type WHERE oid = $1::regtype`;
const UNLOGGED = `WITH RECURSIVE family AS (
    SELECT $1::regclass::oid AS member UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = member
  ) SELECT oid::regclass::text AS name FROM pg_class JOIN family ON oid = member
  WHERE relpersistence = 'u' AND relkind = 'r' ORDER BY 1 LIMIT 1`;

export interface PostgresTable extends DescribedTable {
  readonly schema: string;
  readonly name: string;
  /** ON CONFLICT cannot go by a key whose check may be deferred. */
  readonly defersKey: boolean;
}

/** The server would cut a longer name short, and two names could become one. */
export function identifier(name: string): string {
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return doubleQuoted(name);
  throw new CdcError(`${quote(name)} is longer than the ${MAX_NAME_BYTES} bytes of a PostgreSQL name; shorten it`);
}

export function tableName(table: string): string {
  return splitName(table)
    .flatMap((name) => (name === undefined ? [] : [identifier(name)]))
    .join(".");
}

/** Gives the name of the table, or of one of its partitions, if the server would empty it after a crash. */
export async function findUnlogged(connection: Connection, quoted: string): Promise<string | undefined> {
  const [found] = await connection.query(UNLOGGED, quoted);
  return found && String(found.name);
}

/** A name that matches no table is tried in lower case, as SQL would take it without quotes. */
export async function describeTable(connection: Connection, table: string): Promise<PostgresTable | undefined> {
  const [found] = await connection.query(TABLE, tableName(table));
  if (found === undefined) return undefined;
  const resolve: Resolver = async (name) =>
    ((await connection.query(BASE_TYPE, name))[0].base as string | null) ?? undefined;
  const byNumber = new Map<number, Column>();
  for (const row of await connection.query(COLUMNS, found.oid)) {
    const typeName = String(row.type_name);
    const serial = Boolean(row.attidentity) || String(row.fallback).startsWith("nextval(");
    const type = await typeNamed(typeName, resolve);
    const fallback = serial ? ({ kind: "server" } as const) : defaultOf(row.fallback);
    const flags = { nullable: !row.attnotnull, generated: Boolean(row.attgenerated), serial };
    byNumber.set(Number(row.attnum), { name: String(row.attname), typeName, type, default: fallback, ...flags });
  }
  const indexes = (await connection.query(INDEXES, found.oid)).map((index) => {
    const numbers = String(index.numbers).split(" ").slice(0, Number(index.indnkeyatts));
    const columns = numbers.flatMap((number) => byNumber.get(Number(number)) ?? []);
    return { index, names: columns.map(({ name }) => name), holdsNulls: columns.some(({ nullable }) => nullable) };
  });
  const schema = String(found.nspname);
  const name = String(found.relname);
  return {
    schema,
    name,
    quoted: `${doubleQuoted(schema)}.${doubleQuoted(name)}`,
    identity: joinTableName(schema, name),
    columns: [...byNumber.values()],
    key: indexes.find(({ index }) => index.indisprimary)?.names ?? [],
    uniques: indexes.flatMap(({ names, holdsNulls }) => (holdsNulls ? [] : [names])),
    defersKey: indexes.some(({ index }) => !index.indimmediate),
    parents: (await connection.query(PARENTS, found.oid)).map(({ relname }) => String(relname)),
  };
}
