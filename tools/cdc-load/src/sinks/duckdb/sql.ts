// DuckDB's types and statements. All names are quoted, and no row's value is ever part of a statement.
import type { Part } from "../../sink.ts";
import { type Column, type ColumnType, integerType, type TableSchema } from "../../table/schema.ts";

export const DELETE_FIELD = "_cdc";

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function text(value: string): string {
  return `'${value.replaceAll("'", "''")}'`;
}

/** `table` or `schema.table` */
export function splitName(table: string): [schema: string, name: string] {
  const dot = table.indexOf(".");
  return dot < 0 ? ["main", table] : [table.slice(0, dot), table.slice(dot + 1)];
}

const INTEGER_BITS: Readonly<Record<string, number>> = {
  TINYINT: 8,
  SMALLINT: 16,
  INTEGER: 32,
  BIGINT: 64,
  HUGEINT: 128,
};
const TYPES: Readonly<Record<string, ColumnType>> = {
  BOOLEAN: { kind: "boolean" },
  DOUBLE: { kind: "float", bits: 64 },
  FLOAT: { kind: "float", bits: 32 },
  VARCHAR: { kind: "text" },
  JSON: { kind: "json" },
  DATE: { kind: "date" },
  TIMESTAMP: { kind: "datetime", places: 6 },
  TIMESTAMP_S: { kind: "datetime", places: 0 },
  TIMESTAMP_MS: { kind: "datetime", places: 3 },
  TIMESTAMP_NS: { kind: "datetime", places: 9 },
  "TIMESTAMP WITH TIME ZONE": { kind: "instant", places: 6 },
};

export function typeNamed(name: string): ColumnType {
  if (name.endsWith("[]"))
    return name.startsWith("BLOB") ? { kind: "unsupported" } : { kind: "array", element: typeNamed(name.slice(0, -2)) };
  const decimal = /^DECIMAL\((\d+),(\d+)\)$/.exec(name);
  if (decimal !== null) return { kind: "decimal", precision: Number(decimal[1]), scale: Number(decimal[2]) };
  const bits = INTEGER_BITS[name.replace(/^U/, "")];
  if (bits !== undefined) return integerType(bits, !name.startsWith("U"));
  // DuckDB reads these from text, and refuses text that is not one.
  return /^(UUID|TIME|INTERVAL|BLOB|ENUM\(.*\))$/s.test(name)
    ? { kind: "text" }
    : (TYPES[name] ?? { kind: "unsupported" });
}

function nameOf(type: ColumnType): string {
  if (type.kind === "decimal") return `DECIMAL(${type.precision},${type.scale})`;
  if (type.kind === "integer") return type.max < 2n ** 63n ? "BIGINT" : "HUGEINT";
  return Object.keys(TYPES).find((name) => TYPES[name].kind === type.kind) ?? "VARCHAR";
}

export function createTable(database: string, table: string, { columns, key }: TableSchema): string {
  const [schema, name] = splitName(table).map(identifier);
  const definitions = columns.map((column) => `${identifier(column.name)} ${nameOf(column.type)}`);
  if (key.length > 0) definitions.push(`PRIMARY KEY (${key.map(identifier)})`);
  return `CREATE SCHEMA IF NOT EXISTS ${database}.${schema}; CREATE TABLE IF NOT EXISTS ${database}.${schema}.${name} (${definitions})`;
}

function castTo({ name, type, typeName }: Column): string {
  const value = identifier(name);
  // DuckDB reads text into 128 bits ten times slower than into 64, and most amounts fit in 64.
  if (type.kind === "decimal" && type.precision > 18 && type.scale < 18) {
    return `coalesce(CAST(TRY_CAST(${value} AS DECIMAL(18,${type.scale})) AS ${typeName}), CAST(${value} AS ${typeName}))`;
  }
  // A cast straight to TIMESTAMPTZ goes through ICU's calendar, which is slower.
  if (type.kind === "instant") return `make_timestamptz(epoch_us(CAST(${value} AS TIMESTAMP)))`;
  return typeName === "BLOB" ? `from_base64(${value})` : `CAST(${value} AS ${typeName})`;
}

/** Values are read as text and then cast, so that none passes through a double. `rest` filters them before that. */
function rowsIn(file: string, part: Part, columns: readonly Column[], rest = ""): string {
  const asText = (column: Column): string =>
    column.type.kind === "array" ? `VARCHAR${/(\[\])+$/.exec(column.typeName)?.[0]}` : "VARCHAR";
  const fields = columns.map((column) => `${text(column.name)}: ${text(asText(column))}`);
  const values = columns.map((column) => `${castTo(column)} AS ${identifier(column.name)}`);
  if (part.action === "upsert") fields.push(`${DELETE_FIELD}: 'INTEGER'`);
  const options = `format = 'newline_delimited', columns = {${fields}}, maximum_object_size = ${Math.max(part.body.length, 2 ** 24)}`;
  return `(SELECT ${values} FROM read_json(${text(file)}, ${options}) ${rest}) AS given`;
}

/** The statements that apply a part whose body is in `file`. */
export function applyPart(database: string, part: Part, columns: readonly Column[], file: string): string[] {
  const table = [database, ...splitName(part.table).map(identifier)].join(".");
  if (part.action === "truncate") return [`DELETE FROM ${table}`];
  const given = rowsIn(file, part, columns, part.action === "upsert" ? `WHERE ${DELETE_FIELD} = 0` : "");
  const names = part.columns.map(identifier);
  const insert = `INSERT INTO ${table} (${names}) SELECT ${names} FROM ${given}`;
  if (part.action === "append") return [insert];
  const key = part.key.map(identifier);
  const equals = columns.some(({ name, nullable }) => nullable && part.key.includes(name))
    ? "IS NOT DISTINCT FROM"
    : "=";
  const sameKey = key.map((name) => `stored.${name} ${equals} given.${name}`).join(" AND ");
  if (part.action === "upsert") {
    // Only the key of a delete is real; its other values may not even cast.
    const keys = rowsIn(
      file,
      part,
      columns.filter(({ name }) => part.key.includes(name)),
    );
    return [`DELETE FROM ${table} AS stored USING ${keys} WHERE ${sameKey}`, insert];
  }
  const changes = names.filter((name) => !key.includes(name)).map((name) => `${name} = given.${name}`);
  const update =
    changes.length === 0 ? [] : [`UPDATE ${table} AS stored SET ${changes} FROM ${given} WHERE ${sameKey}`];
  return [...update, `${insert} WHERE NOT EXISTS (SELECT 1 FROM ${table} AS stored WHERE ${sameKey})`];
}
