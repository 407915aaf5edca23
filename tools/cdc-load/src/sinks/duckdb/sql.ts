// DuckDB's types and statements. All names are quoted, and no row's value is ever part of a statement.

import { CdcError, type ScratchFile } from "@cdc/base";
import { bitsFor, type ColumnType, integerType } from "@cdc/schema";
import type { Part } from "../../batch/part.ts";
import { doubleQuoted } from "../../table/catalog.ts";
import type { Column } from "../../table/schema.ts";

/** For a DuckDB that works in one thread, and gives memory back to the system at once. */
export const SETTINGS = {
  threads: "1",
  autoinstall_known_extensions: "false",
  allocator_flush_threshold: "1MB",
  allocator_bulk_deallocation_flush_threshold: "1MB",
  enable_external_file_cache: "false",
};

const MAX_PRECISION = 38;
const MIN_BUFFER_BYTES = 1024 * 1024;
const INTEGERS = new Map(Object.entries({ TINYINT: 8, SMALLINT: 16, INTEGER: 32, BIGINT: 64, HUGEINT: 128 }));
const TYPES = new Map<string, ColumnType>([
  ["BOOLEAN", { kind: "boolean" }],
  ["DOUBLE", { kind: "float", bits: 64 }],
  ["FLOAT", { kind: "float", bits: 32 }],
  ["VARCHAR", { kind: "text" }],
  ["JSON", { kind: "json" }],
  ["BLOB", { kind: "bytes" }],
  ["DATE", { kind: "date" }],
  ["TIME", { kind: "time", places: 6 }],
  ["TIMESTAMP", { kind: "datetime", places: 6 }],
  ["TIMESTAMP_S", { kind: "datetime", places: 0 }],
  ["TIMESTAMP_MS", { kind: "datetime", places: 3 }],
  ["TIMESTAMP_NS", { kind: "datetime", places: 9 }],
  ["TIMESTAMP WITH TIME ZONE", { kind: "instant", places: 6 }],
]);

export function singleQuoted(value: string): string {
  return `'${value.replaceAll("'", "''")}'`;
}

export function typeNamed(name: string): ColumnType {
  if (name.endsWith("[]"))
    return name.startsWith("BLOB") ? { kind: "unsupported" } : { kind: "array", element: typeNamed(name.slice(0, -2)) };
  const decimal = /^DECIMAL\((\d+),(\d+)\)$/.exec(name);
  if (decimal !== null) return { kind: "decimal", precision: Number(decimal[1]), scale: Number(decimal[2]) };
  const bits = INTEGERS.get(name.replace(/^U/, ""));
  if (bits !== undefined) return integerType(bits, !name.startsWith("U"));
  // DuckDB reads these from text, and refuses text that is not one.
  return /^(UUID|INTERVAL|ENUM\(.*\))$/s.test(name) ? { kind: "text" } : (TYPES.get(name) ?? { kind: "unsupported" });
}

function nameFor(type: ColumnType): string | undefined {
  if (type.kind === "decimal")
    return type.precision > MAX_PRECISION ? undefined : `DECIMAL(${type.precision},${type.scale})`;
  if (type.kind === "integer") return [...INTEGERS].find(([, bits]) => bits === bitsFor(type))?.[0];
  if (type.kind === "float" && type.bits === 32) return "FLOAT";
  if (type.kind === "datetime" && type.places > 6) return "TIMESTAMP_NS";
  return [...TYPES].find(([, { kind }]) => kind === type.kind)?.[0];
}

export function typeFor(wanted: ColumnType): Pick<Column, "type" | "typeName"> {
  const typeName = nameFor(wanted) ?? "VARCHAR";
  return { typeName, type: typeNamed(typeName) };
}

function unescaped(field: string): string {
  const escapes = Object.entries({ '"': 34, b: 8, f: 12, n: 10, r: 13, t: 9 });
  const piece = escapes.reduce((text, [letter, code]) => `replace(${text}, '\\${letter}', chr(${code}))`, "piece");
  const pieces = `list_transform(string_split(${field}, '\\\\'), lambda piece: ${piece})`;
  return `CASE WHEN contains(${field}, '\\') THEN array_to_string(${pieces}, '\\') ELSE ${field} END`;
}

/** The type to read a field as, and the expression that makes the column's value of it. */
function reading(field: string, { type, typeName }: Pick<Column, "type" | "typeName">): [string, string] {
  switch (type.kind) {
    case "decimal":
      // DuckDB reads text into 128 bits ten times slower than into 64, and most amounts fit in 64.
      if (type.precision <= 18 || type.scale >= 18) return [typeName, field];
      return [
        "VARCHAR",
        `coalesce(CAST(TRY_CAST(${field} AS DECIMAL(18,${type.scale})) AS ${typeName}), CAST(${field} AS ${typeName}))`,
      ];
    case "instant":
      // A cast straight to TIMESTAMPTZ goes through ICU's calendar, which is slower.
      return ["TIMESTAMP", `make_timestamptz(epoch_us(${field}))`];
    case "bytes":
      return ["VARCHAR", `from_hex(${field}[4:])`];
    case "array": {
      const depth = (/(\[\])+$/.exec(typeName)?.[0].length ?? 0) / 2;
      const structure = `${"[".repeat(depth)}"VARCHAR"${"]".repeat(depth)}`;
      return ["VARCHAR", `CAST(from_json_strict(${unescaped(field)}, '${structure}') AS ${typeName})`];
    }
    case "text":
    case "json":
    case "time":
    case "unsupported":
      return ["VARCHAR", `CAST(${unescaped(field)} AS ${typeName})`];
    default:
      return [typeName, field];
  }
}

/** Whatever else DuckDB's reader may make of a line, a row that it passes over must not go unseen. */
export function assertAllRead({ rowsChanged }: { rowsChanged: number }, { rows }: Part): void {
  if (rowsChanged !== rows) throw new CdcError(`DuckDB read ${rowsChanged} rows where the batch has ${rows}`);
}

/** Writes lines of the `text` format to an empty file, and gives the query that reads them from there. */
export function selectFrom(
  file: ScratchFile,
  chunks: Iterable<Buffer>,
  columns: readonly Pick<Column, "name" | "type" | "typeName">[],
): string {
  // The reader would drop a byte order mark that the first value starts with, so a header comes first.
  // It would also pass over an empty line, so a lone column gets a second.
  const isLone = columns.length === 1;
  const padded = (bytes: Buffer): Buffer =>
    isLone ? Buffer.from(bytes.toString("latin1").replaceAll("\n", "\t\n"), "latin1") : bytes;
  file.append(padded(Buffer.from(`${columns.map((_, at) => `c${at}`).join("\t")}\n`)));
  let longest = MIN_BUFFER_BYTES;
  let open = 0;
  for (const chunk of chunks) {
    file.append(padded(chunk));
    // No line is longer than the slices that it touches.
    for (let at = 0; at < chunk.length; at += MIN_BUFFER_BYTES / 2) {
      const slice = chunk.subarray(at, at + MIN_BUFFER_BYTES / 2);
      longest = Math.max(longest, open + slice.length);
      const last = slice.lastIndexOf(0x0a);
      open = last < 0 ? open + slice.length : slice.length - last;
    }
  }
  const readings = columns.map((column, at) => reading(`c${at}`, column));
  const dialect =
    "auto_detect = false, header = true, delim = '\t', quote = '', escape = '', new_line = '\\n', nullstr = '\\N'";
  const sizes = `max_line_size = ${longest + 2}, buffer_size = ${2 * longest + 4}`;
  const fields = readings.map(([type], at) => `c${at}: ${singleQuoted(type)}`);
  const values = readings.map(([, value], at) => `${value} AS ${doubleQuoted(columns[at].name)}`);
  return `SELECT ${values} FROM read_csv(${singleQuoted(file.path)}, ${dialect}, ${sizes}, columns = {${fields}${isLone ? ", c1: 'VARCHAR'" : ""}})`;
}
