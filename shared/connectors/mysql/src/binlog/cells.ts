// Reads the values of a row in the binlog, as the same JSON that a query's values become.
import { createRequire } from "node:module";
import { BadRecord } from "@cdc/base";
import { compactJson, fraction } from "@cdc/sql";
import { formatWall, shortestFloat, stringifyText } from "@cdc/values";
import { uncheckedChoices } from "../choices.ts";
import type { ColumnDefinition } from "../definition.ts";
import { base64Json, bitsJson, geometryJson, type Spelling, timeJson } from "../values.ts";
import type { ColumnMetadata } from "./library.ts";
import { clockText, dateText, decimalReader, jsonText, pad } from "./packed.ts";

export interface RowCursor {
  bytes: Buffer;
  at: number;
}

/** Moves the cursor past the value, also where it throws a BadRecord. */
export type BinlogReader = (cursor: RowCursor) => string;
type Reader = (bytes: Buffer, start: number, end: number) => string;

const INTEGER_BYTES: Readonly<Record<number, number>> = { 1: 1, 2: 2, 9: 3, 3: 4 };
export const UNCHECKED_CHOICE =
  "it holds a choice that the server's catalog spells with a question mark, and no row shows its true spelling any more; set binlog_row_metadata = FULL, and start a new job";
const COMPRESSED = [140, 141];
const ZERO_TIME = "0000-00-00T00:00:00";

function fixed(size: number, read: Reader): BinlogReader {
  return (cursor) => {
    cursor.at += size;
    return read(cursor.bytes, cursor.at - size, cursor.at);
  };
}

function counted(countBytes: number, read: Reader): BinlogReader {
  return (cursor) => {
    const start = cursor.at + countBytes;
    cursor.at = start + cursor.bytes.readUIntLE(cursor.at, countBytes);
    return read(cursor.bytes, start, cursor.at);
  };
}

/** Two digits of a second to each byte. */
function fractionAt(bytes: Buffer, start: number, end: number): string {
  return end > start ? fraction(pad(bytes.readUIntBE(start, end - start), 2 * (end - start))) : "";
}

/** The whole and the fraction are one number, counted from the middle of its range. */
const readTime: Reader = (bytes, start, end) => {
  const unit = 256 ** (end - start - 3);
  const signed = bytes.readUIntBE(start, end - start) - 0x800000 * unit;
  const size = Math.abs(signed);
  return `"${signed < 0 ? "-" : ""}${clockText(Math.floor(size / unit))}${fraction(pad(size % unit, 2 * (end - start - 3)))}"`;
};

/** Formats an address as MariaDB does: the first longest run of zeros is left out, and IPv4 within it has dots. */
function inet6Text(bytes: Buffer): string {
  const groups = Array.from({ length: 8 }, (_, at) => bytes.readUInt16BE(2 * at).toString(16)).join(":");
  if (/^(0:){5}(ffff|0(?!:0:))/.test(groups)) return `::${bytes[10] ? "ffff:" : ""}${bytes.subarray(12).join(".")}`;
  const [longest] = [...`:${groups}:`.matchAll(/:(?:0:)+/g)].sort((a, b) => b[0].length - a[0].length);
  const short = longest
    ? `${`:${groups}`.slice(0, longest.index)}::${`:${groups}:`.slice(longest.index + longest[0].length)}`
    : groups;
  return short.replace(/^:(?!:)|(?<!:):$/g, "");
}

/** The binlog drops the zeros at the end of a value of fixed size. */
function contentReader({ base, charset }: ColumnDefinition, size: number, { readText }: Spelling): Reader {
  const padded =
    (spell: (bytes: Buffer) => string): Reader =>
    (bytes, start, end) =>
      spell(Buffer.concat([bytes.subarray(start, end)], size));
  if (base === "json") return (bytes, start, end) => compactJson(readText(bytes, start, end));
  if (base === "uuid")
    return padded((bytes) => `"${bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}"`);
  if (base === "inet4") return padded((bytes) => `"${bytes.join(".")}"`);
  if (base === "inet6") return padded((bytes) => `"${inet6Text(bytes)}"`);
  if (base === "binary") return padded(base64Json);
  return charset === undefined || charset === "binary"
    ? base64Json
    : (bytes, start, end) => stringifyText(readText(bytes, start, end));
}

/** MariaDB's COMPRESSED columns: a header byte, the size if it is packed, then the data. */
function inflating(read: Reader): Reader {
  // It is loaded here, so that no tool pays for it at start-up.
  const { inflateRawSync, inflateSync } = createRequire(import.meta.url)("node:zlib") as typeof import("node:zlib");
  return (bytes, start, end) => {
    if (end === start || bytes[start] === 0) return read(bytes, Math.min(start + 1, end), end);
    const inflated = (bytes[start] & 8 ? inflateRawSync : inflateSync)(
      bytes.subarray(start + 1 + (bytes[start] & 7), end),
    );
    return read(inflated, 0, inflated.length);
  };
}

/** Returns undefined for a code that we cannot read, such as the times of tables from before MySQL 5.6. */
export function binlogReader(
  code: number,
  metadata: ColumnMetadata,
  column: ColumnDefinition,
  spelling: Spelling,
): BinlogReader | undefined {
  const {
    precision = 0,
    decimals = 0,
    bits = 0,
    size = 0,
    max_length: maxBytes = 0,
    length_size: countBytes,
  } = metadata;
  const { unsigned, base } = column;
  const unchecked = uncheckedChoices(column);
  const choices = (column.choices ?? []).map((choice, at) => (unchecked.includes(at) ? undefined : choice));
  const unknownChoice = (at: number): never => {
    throw new BadRecord(at < choices.length ? UNCHECKED_CHOICE : "it holds a choice that its type no longer has");
  };
  const { keepsZero } = spelling;
  const fractionBytes = Math.ceil(decimals / 2);
  const width = INTEGER_BYTES[code];
  if (width !== undefined)
    return fixed(width, (bytes, at) => String(unsigned ? bytes.readUIntLE(at, width) : bytes.readIntLE(at, width)));
  switch (code) {
    case 8:
      return fixed(8, (bytes, at) => {
        const high = bytes.readUInt32LE(at + 4);
        return String(
          high < 2 ** 21
            ? high * 2 ** 32 + bytes.readUInt32LE(at)
            : unsigned
              ? bytes.readBigUInt64LE(at)
              : bytes.readBigInt64LE(at),
        );
      });
    case 4:
      return fixed(4, (bytes, at) => String(shortestFloat(bytes.readFloatLE(at))));
    case 5:
      return fixed(8, (bytes, at) => String(bytes.readDoubleLE(at)));
    case 246:
      return fixed(...decimalReader(precision, decimals));
    case 13:
      return fixed(1, (bytes, at) => String(bytes[at] && 1900 + bytes[at]));
    case 16:
      return fixed(Math.ceil(bits / 8), (bytes, start, end) => bitsJson(bytes.subarray(start, end), bits === 1));
    case 10:
      return fixed(3, (bytes, at) => {
        const packed = bytes.readUIntLE(at, 3);
        return timeJson(`${pad(packed >> 9, 4)}-${pad((packed >> 5) & 15)}-${pad(packed & 31)}`, "", keepsZero);
      });
    case 17:
      return fixed(4 + fractionBytes, (bytes, at, end) => {
        const seconds = bytes.readUInt32BE(at);
        const rest = fractionAt(bytes, at + 4, end);
        return timeJson(
          seconds === 0 && rest === "" ? ZERO_TIME : formatWall({ seconds, nanos: 0 }) + rest,
          "Z",
          keepsZero,
        );
      });
    case 18:
      return fixed(5 + fractionBytes, (bytes, at, end) => {
        const date = (bytes.readUIntBE(at, 3) >> 1) & 0x3fffff;
        const time = bytes.readUIntBE(at + 2, 3) & 0x1ffff;
        return timeJson(`${dateText(date)}T${clockText(time)}${fractionAt(bytes, at + 5, end)}`, "", keepsZero);
      });
    case 19:
      return fixed(3 + fractionBytes, readTime);
    case 247: {
      const texts = ["", ...choices].map((choice) => (choice === undefined ? undefined : stringifyText(choice)));
      return fixed(
        size,
        (bytes, at) => texts[bytes.readUIntLE(at, size)] ?? unknownChoice(bytes.readUIntLE(at, size) - 1),
      );
    }
    case 248:
      return fixed(size, (bytes, at) => {
        const chosen = Array.from({ length: 8 * size }, (_, bit) => bit).filter(
          (bit) => bytes[at + (bit >> 3)] & (1 << (bit & 7)),
        );
        return stringifyText(chosen.map((bit) => choices[bit] ?? unknownChoice(bit)).join());
      });
    case 245:
      return counted(countBytes ?? 4, (bytes, start, end) => jsonText(bytes.subarray(start, end)));
    case 255:
      return counted(countBytes ?? 4, (bytes, start, end) => geometryJson(bytes.subarray(start, end), base));
    case 15:
    case 140:
    case 141:
    case 252:
    case 254: {
      const read = contentReader(column, maxBytes, spelling);
      return counted(countBytes ?? (maxBytes > 255 ? 2 : 1), COMPRESSED.includes(code) ? inflating(read) : read);
    }
    default:
      return undefined;
  }
}
