// The spellings that queries and the binlog share, and the readers of a query's values.

import { clock, compactJson, NULL, type SqlColumn, wallClock } from "@cdc/sql";
import {
  formatInstant,
  type Json,
  parseTime,
  shortestFloat,
  stringifyText,
  textOf,
  toInstant,
  type Zone,
} from "@cdc/values";
import { readUtf8, type TextReader } from "./charsets.ts";
import { maskedChoice } from "./choices.ts";
import { MYSQL_INTEGERS } from "./column-types.ts";
import { type ColumnDefinition, GEOMETRY_TYPES } from "./definition.ts";

export interface Spelling {
  /** Whether `0000-00-00` stays text. Else it is null. */
  readonly keepsZero: boolean;
  readonly readText: TextReader;
}

const WKB_POINT = 1;
const CASTS: Readonly<Record<string, string>> = {
  date: "DATE",
  datetime: "DATETIME(6)",
  timestamp: "DATETIME(6)",
  time: "TIME(6)",
  uuid: "UUID",
  inet4: "INET4",
  inet6: "INET6",
};

export function identifier(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** Hex means the same in every SQL mode. */
export function literal(text: string): string {
  return `_utf8mb4 X'${Buffer.from(text).toString("hex")}'`;
}

/** `text` is a date, or a wall clock with its T. */
export function timeJson(text: string, suffix: "" | "Z", keepsZero: boolean): string {
  if (!text.startsWith("0000-00-00")) return `"${text}${suffix}"`;
  return keepsZero || /[1-9]/.test(text) ? `"${text}"` : NULL;
}

export function base64Json(bytes: Buffer, start = 0, end = bytes.length): string {
  return `"${bytes.toString("base64", start, end)}"`;
}

export function bitsJson(bytes: Buffer, isOne: boolean): string {
  return isOne ? String(bytes[0] === 1) : String(BigInt(`0x0${bytes.toString("hex")}`));
}

/** The server keeps an SRID before the well-known binary. A point shows its coordinates too. */
export function geometryJson(bytes: Buffer, base: string): string {
  if (bytes.length < 9) return NULL;
  const isPoint = base === "point" && bytes.readUInt32LE(5) === WKB_POINT;
  const coordinates = isPoint ? `"x":${bytes.readDoubleLE(9)},"y":${bytes.readDoubleLE(17)},` : "";
  return `{${coordinates}"wkb":${base64Json(bytes, 4)},"srid":${bytes.readUInt32LE(0) || NULL}}`;
}

const ascii = (cell: Buffer): string => cell.toString("latin1");

/** ZEROFILL pads numbers. */
function number(cell: Buffer): string {
  return cell[0] === 0x30 && cell.length > 1 ? ascii(cell).replace(/^0+(?=\d)/, "") : ascii(cell);
}

/** `zone` is the session's, where that is not UTC. */
export function cellReader(
  { base }: ColumnDefinition,
  size: string | undefined,
  { keepsZero, readText }: Spelling,
  zone?: Zone,
): (cell: Buffer) => string {
  if (MYSQL_INTEGERS.has(base) || base === "decimal" || base === "year") return number;
  if (/blob$|binary$|^vector$/.test(base)) return (cell) => base64Json(cell);
  if (GEOMETRY_TYPES.test(base)) return (cell) => geometryJson(cell, base);
  switch (base) {
    case "float":
      return (cell) => String(shortestFloat(Math.fround(Number(ascii(cell)))));
    case "double":
      return (cell) => String(Number(ascii(cell)));
    case "bit":
      return (cell) => bitsJson(cell, size === "1");
    case "date":
      return (cell) => timeJson(ascii(cell), "", keepsZero);
    case "datetime":
      return (cell) => timeJson(wallClock(ascii(cell)), "", keepsZero);
    case "timestamp":
      return (cell) => {
        const wall = zone && parseTime(ascii(cell));
        return zone && wall
          ? `"${formatInstant(toInstant(wall, zone))}"`
          : timeJson(wallClock(ascii(cell)), "Z", keepsZero);
      };
    case "time":
      return (cell) => `"${clock(ascii(cell))}"`;
    case "json":
      return (cell) => compactJson(readUtf8(cell, 0, cell.length));
    default:
      return (cell) => stringifyText(readText(cell, 0, cell.length));
  }
}

/** An ENUM sorts by its number, which only choices that the catalog tells apart can be turned into. */
function enumOrder(choices: readonly string[], charset: string | undefined): Pick<SqlColumn, "literal"> {
  const masked = choices.map((choice) => maskedChoice(choice, charset));
  if (new Set(masked).size < masked.length) return {};
  return { literal: (value) => String(masked.indexOf(maskedChoice(textOf(value), charset)) + 1) };
}

/**
 * Says how to compare a column's values in SQL. It gives no `literal` for a type that sorts in another order than it
 * compares.
 */
export function orderOf(
  { base, charset, choices }: ColumnDefinition,
  collation: string,
): Pick<SqlColumn, "literal" | "sorts"> {
  const cast = (type: string) => (value: Json) =>
    `CAST(${literal(
      textOf(value ?? "0000-00-00")
        .replace("T", " ")
        .replace(/Z$/, ""),
    )} AS ${type})`;
  const numeral = (value: Json): string => textOf(value).replace(/[^\d.-]/g, "");
  if (MYSQL_INTEGERS.has(base)) return { literal: numeral, sorts: "integer" };
  if (base === "decimal" || base === "year") return { literal: numeral };
  if (base === "enum") return enumOrder(choices ?? [], charset);
  if (/binary$/.test(base))
    return { literal: (value) => `_binary X'${Buffer.from(textOf(value), "base64").toString("hex")}'` };
  if (/char$/.test(base))
    return { literal: (value) => `CONVERT(${literal(textOf(value))} USING ${charset}) COLLATE ${collation}` };
  const type = CASTS[base];
  return { literal: type === undefined ? undefined : cast(type) };
}
