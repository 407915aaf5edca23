// SQLite enforces no declared type. The words in a type's name only give the column an affinity, by which SQLite converts
// what is stored there: https://sqlite.org/datatype3.html
import { bitsFor, type ColumnType, integerType } from "@cdc/schema";
import type { Column } from "../../table/schema.ts";

type Affinity = "INTEGER" | "TEXT" | "BLOB" | "REAL" | "NUMERIC";

const MAX_PLACES = 9;
/** The digits of a 128-bit integer. */
const LARGE_INTEGER_DIGITS = 39;
/** INT and INTEGER are not here, because SQLite's users keep 64 bits in them. */
const NARROW_INTEGERS = new Map([
  ["SMALLINT", 16],
  ["INT4", 32],
]);
const NAMES: Partial<Record<ColumnType["kind"], string>> = {
  boolean: "BOOLEAN",
  numeric: "TEXT DECIMAL",
  float: "REAL",
  date: "DATE",
  time: "TIME",
  datetime: "DATETIME",
  instant: "TIMESTAMPTZ",
  bytes: "BLOB",
  json: "TEXT JSON",
  array: "TEXT JSON",
};

/** SQLite applies these rules in this order. */
export function affinityOf(typeName: string): Affinity {
  if (/INT/i.test(typeName)) return "INTEGER";
  if (/CHAR|CLOB|TEXT/i.test(typeName)) return "TEXT";
  if (/BLOB|^$/i.test(typeName)) return "BLOB";
  return /REAL|FLOA|DOUB/i.test(typeName) ? "REAL" : "NUMERIC";
}

/** Says what a column of an existing table can hold. `parameterFor` refuses what a NUMERIC affinity would still change. */
export function typeNamed(typeName: string): ColumnType {
  const name = typeName.toUpperCase().replace(/\s*\(.*/s, "");
  const [size, scale = 0] = /\((.*)\)/s.exec(typeName)?.[1].split(",").map(Number) ?? [];
  // Such a column tells 7 from "7", and a part does not.
  if (name === "" || name === "ANY") return { kind: "unsupported" };
  const affinity = affinityOf(typeName);
  if (affinity === "INTEGER") return integerType(NARROW_INTEGERS.get(name) ?? 64);
  if (affinity === "REAL") return { kind: "float", bits: 64 };
  if (affinity === "BLOB") return { kind: "bytes" };
  const places = Math.min(size ?? MAX_PLACES, MAX_PLACES);
  switch (name.replace(/^TEXT\s+/, "")) {
    case "DECIMAL":
    case "NUMERIC":
      return size === undefined ? { kind: "numeric" } : { kind: "decimal", precision: size, scale };
    case "BOOL":
    case "BOOLEAN":
      return { kind: "boolean" };
    case "DATE":
      return { kind: "date" };
    case "TIME":
      return { kind: "time", places };
    case "DATETIME":
    case "TIMESTAMP":
      return { kind: "datetime", places };
    case "TIMESTAMPTZ":
      return { kind: "instant", places };
    case "JSON":
      return { kind: "json" };
    default:
      return { kind: "text" };
  }
}

function nameFor(type: ColumnType): string {
  if (type.kind === "decimal") return `TEXT DECIMAL(${type.precision},${type.scale})`;
  if (type.kind !== "integer") return NAMES[type.kind] ?? "TEXT";
  const bits = bitsFor(type);
  if (bits > 64) return `TEXT DECIMAL(${LARGE_INTEGER_DIGITS},0)`;
  // A key of the type INTEGER would be the rowid, which SQLite makes up for a row that lacks it.
  return [...NARROW_INTEGERS].find(([, most]) => bits <= most)?.[0] ?? "BIGINT";
}

/** Chooses the type of a new column. The word TEXT in a name keeps SQLite from turning digits into a float. */
export function typeFor(wanted: ColumnType): Pick<Column, "type" | "typeName"> {
  const typeName = nameFor(wanted);
  return { typeName, type: typeNamed(typeName) };
}

/** A STRICT table allows only a few names of types. This gives the one that stores a new column's values the same way. */
export function strictNameFor({ type, typeName }: Column): string {
  if (type.kind === "boolean") return "INTEGER";
  const affinity = affinityOf(typeName);
  return affinity === "NUMERIC" ? "TEXT" : affinity;
}
