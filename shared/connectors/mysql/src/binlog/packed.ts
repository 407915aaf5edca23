// MySQL's binary forms of decimals, times and JSON.
import { BadRecord } from "@cdc/base";
import { MAX_DEPTH, stringifyText } from "@cdc/values";
import { readUtf8 } from "../charsets.ts";

/** How many bytes hold that many digits. */
const DIGIT_BYTES = [0, 1, 1, 2, 2, 3, 3, 4, 4, 4];
const LITERALS = ["null", "true", "false"];
const DATETIME_FIELD = 12;
const DATE_FIELD = 10;
const TIME_FIELD = 11;
const TIMESTAMP_FIELD = 7;
const DECIMAL_FIELD = 246;

export function pad(value: number, width = 2): string {
  return width === 2 && value > 9 ? String(value) : String(value).padStart(width, "0");
}

/** Digits come in groups of nine, with the short groups at the outer ends. */
export function decimalReader(
  precision: number,
  scale: number,
): [size: number, read: (bytes: Buffer, at: number) => string] {
  const groupsOf = (digits: number): number[] => [
    ...(digits % 9 > 0 ? [digits % 9] : []),
    ...new Array(Math.floor(digits / 9)).fill(9),
  ];
  const whole = groupsOf(precision - scale);
  const groups = [...whole, ...groupsOf(scale).reverse()];
  const read = (bytes: Buffer, start: number): string => {
    // The first bit is set for a number from 0 up. A negative one has all its bits flipped.
    const flip = bytes[start] & 0x80 ? 0 : 0xff;
    let text = "";
    let at = start;
    for (let index = 0; index < groups.length; index++) {
      let value = 0;
      for (const end = at + DIGIT_BYTES[groups[index]]; at < end; at++)
        value = 256 * value + (bytes[at] ^ flip ^ (at === start ? 0x80 : 0));
      if (index === whole.length) text = `${text || "0"}.`;
      text += text !== "" ? pad(value, groups[index]) : value > 0 ? value : "";
    }
    return (flip ? "-" : "") + (text || "0");
  };
  return [groups.reduce((sum, digits) => sum + DIGIT_BYTES[digits], 0), read];
}

/** Formats a time that is packed as hours, then 6 bits of minutes, then 6 bits of seconds. */
export function clockText(bits: number): string {
  return `${pad(bits >> 12)}:${pad((bits >> 6) & 63)}:${pad(bits & 63)}`;
}

/** Formats a date that is packed as year * 13 + month, and then 5 bits for the day. */
export function dateText(bits: number): string {
  return `${pad(Math.floor((bits >> 5) / 13), 4)}-${pad((bits >> 5) % 13)}-${pad(bits & 31)}`;
}

/** Formats a double as the server does, which keeps it distinct from an integer. */
function doubleText(value: number): string {
  const [mantissa, power] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const point = Number(power) + 1;
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  if (point < -14 || (point > 15 && digits.length <= point)) return `${sign}${mantissa}e${Number(power)}`;
  if (point <= 0) return `${sign}0.${"0".repeat(-point)}${digits}`;
  return `${sign}${digits.slice(0, point).padEnd(point, "0")}.${digits.slice(point) || "0"}`;
}

/** The bytes that follow their count, which has seven bits to a byte. */
function counted(bytes: Buffer, start: number): Buffer {
  let count = 0;
  let at = start;
  do count += (bytes[at] & 0x7f) * 128 ** (at - start);
  while (bytes[at++] & 0x80);
  return bytes.subarray(at, at + count);
}

/** A value of one of SQL's types within JSON. */
function opaqueText(field: number, data: Buffer): string {
  if (field === DECIMAL_FIELD) return decimalReader(data[0], data[1])[1](data, 2);
  if (![DATE_FIELD, TIME_FIELD, DATETIME_FIELD, TIMESTAMP_FIELD].includes(field))
    return stringifyText(`base64:type${field}:${data.toString("base64").replace(/.{76}(?=.)/g, "$&\n")}`);
  const signed = data.readBigInt64LE();
  const packed = signed < 0n ? -signed : signed;
  const date = dateText(Number(packed >> 41n));
  const micros = pad(Number(packed & 0xffffffn), 6);
  if (field === TIME_FIELD) return `"${signed < 0n ? "-" : ""}${clockText(Number(packed >> 24n))}.${micros}"`;
  return field === DATE_FIELD ? `"${date}"` : `"${date} ${clockText(Number((packed >> 24n) & 0x1ffffn))}.${micros}"`;
}

/** A count and a size, a table of keys if it is an object, a table of values, and then what those point to. */
function containerText(bytes: Buffer, start: number, type: number, depth: number): string {
  const width = type & 1 ? 4 : 2;
  const isObject = type < 2;
  const count = bytes.readUIntLE(start, width);
  const keys = start + 2 * width;
  const values = keys + (isObject ? count * (width + 2) : 0);
  const items = Array.from({ length: count }, (_, index) => {
    const entry = values + index * (width + 1);
    const isInline = bytes[entry] >= 4 && bytes[entry] <= (width === 4 ? 8 : 6);
    const value = valueText(
      bytes,
      isInline ? entry + 1 : start + bytes.readUIntLE(entry + 1, width),
      bytes[entry],
      depth + 1,
    );
    if (!isObject) return value;
    const key = keys + index * (width + 2);
    const at = start + bytes.readUIntLE(key, width);
    return `${stringifyText(readUtf8(bytes, at, at + bytes.readUInt16LE(key + width)))}:${value}`;
  });
  return isObject ? `{${items}}` : `[${items}]`;
}

function valueText(bytes: Buffer, at: number, type: number, depth: number): string {
  if (type < 4 && depth < MAX_DEPTH) return containerText(bytes, at, type, depth);
  if (type === 4) return LITERALS[bytes[at]];
  if (type >= 5 && type <= 8)
    return String(type % 2 ? bytes.readIntLE(at, type < 7 ? 2 : 4) : bytes.readUIntLE(at, type < 7 ? 2 : 4));
  if (type === 9 || type === 10) return String(type === 9 ? bytes.readBigInt64LE(at) : bytes.readBigUInt64LE(at));
  if (type === 11) return doubleText(bytes.readDoubleLE(at));
  if (type === 15) return opaqueText(bytes[at], counted(bytes, at + 1));
  if (type !== 12) throw new BadRecord(`its JSON holds a value of the unknown type ${type}`);
  const text = counted(bytes, at);
  return stringifyText(readUtf8(text, 0, text.length));
}

/** A column that was added to existing rows has no bytes at all. */
export function jsonText(bytes: Buffer): string {
  return bytes.length === 0 ? "null" : valueText(bytes, 1, bytes[0], 0);
}
