// The names of types in `_cdc.types` and `--types`, which belong to no server.
import { bitsFor, type ColumnType, integerType } from "./column.ts";

export const TYPE_NAMES = "int, decimal(P,S), double, boolean, text, date, datetime, instant, json or bytes";

const ALIASES = new Map(
  Object.entries({
    int: "int64",
    integer: "int64",
    bigint: "int64",
    float: "float64",
    double: "float64",
    string: "text",
    bool: "boolean",
    timestamp: "instant",
    numeric: "decimal",
  }),
);

export function parseType(text: string): ColumnType | undefined {
  const [, word = "", size, scale] = /^(\w+)(?:\((\d{1,7})(?:, ?(\d{1,4}))?\))?$/.exec(text.trim().toLowerCase()) ?? [];
  const name = ALIASES.get(word) ?? word;
  const integer = /^(u?)int(8|16|32|64|128)$/.exec(name);
  if (integer !== null) return integerType(Number(integer[2]), integer[1] === "");
  switch (name) {
    case "decimal": {
      const type = { kind: name, precision: Number(size ?? 38), scale: Number(scale ?? (size ? 0 : 9)) } as const;
      return type.precision >= Math.max(type.scale, 1) ? type : undefined;
    }
    case "float32":
    case "float64":
      return { kind: "float", bits: name === "float32" ? 32 : 64 };
    case "text":
      return size === undefined ? { kind: name } : { kind: name, maxCharacters: Number(size) };
    case "datetime":
    case "instant":
      return { kind: name, places: Math.min(Number(size ?? 6), 9) };
    case "boolean":
    case "date":
    case "json":
    case "bytes":
      return { kind: name };
    default:
      return undefined;
  }
}

/** A name that `parseType` reads as a type that holds the same values. */
export function nameOfType(type: ColumnType): string {
  if (type.kind === "integer") return `int${bitsFor(type)}`;
  if (type.kind === "decimal") return `decimal(${type.precision},${type.scale})`;
  if (type.kind === "float") return `float${type.bits}`;
  if (type.kind === "datetime" || type.kind === "instant") return `${type.kind}(${type.places})`;
  return parseType(type.kind) === undefined ? "text" : type.kind;
}

/** The items of `id:int,price:decimal(18,2)`, as pairs of a column and what follows its colon. */
export function splitSpecs(text: string): [column: string, spec: string][] | undefined {
  const items = text.split(/,(?![^(]*\))/).map((item) => /^(.+?):(\s*\w+\s*(?:\(.*\))?\s*)$/s.exec(item));
  return items.every((item) => item !== null)
    ? items.map(([, column, spec]) => [column.trim(), spec.trim()])
    : undefined;
}
