// Checks a value against a column, and spells it as the column's type says. Nothing is rounded, cut or made null.

import { BadRecord, clip, quote } from "@cdc/base";
import { type ColumnType, isTime, type TextType } from "@cdc/schema";
import {
  Decimal,
  formatDate,
  formatTimeOfDay,
  fromBigInt,
  inRange,
  isNumber,
  type Json,
  parseTime,
  SECONDS_PER_DAY,
  stringify,
  textOf,
  toDecimal,
  toDouble,
  toInstant,
  toWall,
  type Zone,
} from "@cdc/values";
import { bitmap, bytes } from "./binary.ts";
import { InvalidValue, rejectValue } from "./invalid-value.ts";
import type { Column } from "./schema.ts";

export interface Spelling {
  readonly zone: Zone;
  readonly jsonAsText: boolean;
}

const BOOLEANS = new Map([
  ["true", 1],
  ["1", 1],
  ["false", 0],
  ["0", 0],
]);
const LONE_SURROGATE = /\p{Surrogate}/u;
const MAX_FLOAT32 = 3.4028234663852886e38;

function exact(value: Json): Decimal {
  return (
    (typeof value === "string" ? Decimal.parse(value) : isNumber(value) ? toDecimal(value) : undefined) ??
    rejectValue("is not a number")
  );
}

function float(value: Json, bits: 32 | 64): Json {
  const double = isNumber(value) ? toDouble(value) : toDouble(exact(value));
  if (!(Math.abs(double) <= (bits === 32 ? MAX_FLOAT32 : Number.MAX_VALUE))) rejectValue("is out of range");
  const stored = bits === 32 ? Math.fround(double) : double;
  const isInteger = /^-?\d+$/.test(textOf(value));
  if (isInteger && BigInt(stored) !== exact(value).unscaled)
    rejectValue("would be rounded; use an integer or DECIMAL column");
  return isNumber(value) ? value : double;
}

function text(value: Json, { maxBytes = Infinity, maxCharacters = Infinity, ...type }: TextType): string {
  const spelled = textOf(value);
  const tooLong = (size: string): never =>
    rejectValue(`is ${size} long; widen the column, or cut the text with cdc-map`);
  if (LONE_SURROGATE.test(spelled)) rejectValue("holds half of a UTF-16 pair, which UTF-8 cannot store");
  if (type.refusesNul && spelled.includes("\0"))
    rejectValue("holds a NUL, which such a column cannot; remove it with cdc-map");
  if (type.refusesEscapes && stringify(spelled).includes("\\"))
    rejectValue("holds a quote, a backslash or a control character, which the server would garble; use a JSON column");
  if (type.trims && spelled.endsWith(" ")) rejectValue("would lose the space at its end; trim it with cdc-map");
  if (type.choices?.includes(spelled) === false) rejectValue("is not one of its values");
  if (spelled.length > maxCharacters && [...spelled].length > maxCharacters)
    tooLong(`${[...spelled].length} characters`);
  return Buffer.byteLength(spelled) <= maxBytes ? spelled : tooLong(`${Buffer.byteLength(spelled)} bytes`);
}

function cutTo(places: number): never {
  return rejectValue(`would be cut to ${places} places of a second; shorten it with cdc-map`);
}

function timeOfDay(value: Json, places: number): Json {
  const [, fraction] =
    /^-?\d{2,3}:[0-5]\d:[0-5]\d(?:\.(?=\d)(\d*?)0*)?$/.exec(textOf(value)) ??
    rejectValue("is not a time such as 09:30:00");
  return (fraction ?? "").length > places ? cutTo(places) : value;
}

/** An inner array is a further dimension, unless the elements are JSON. */
function inBraces(items: readonly Json[], element: ColumnType, spelling: Spelling): string {
  const spell = (item: Json): string => {
    if (item === null) return "NULL";
    if (Array.isArray(item) && element.kind !== "json") return inBraces(item, element, spelling);
    return `"${textOf(convertTo(item, element, spelling)).replace(/["\\]/g, "\\$&")}"`;
  };
  return `{${items.map(spell)}}`;
}

function time(value: Json, type: Extract<ColumnType, { kind: "date" | "datetime" | "instant" }>, zone: Zone): string {
  if (isNumber(value)) rejectValue('is a number with no unit; convert it with cdc-map, as in timestamp("ms")');
  const given =
    (typeof value === "string" ? parseTime(value) : undefined) ?? rejectValue("is not a date or time in ISO 8601");
  const isInstant = given.kind === "instant";
  const moment =
    (type.kind === "instant") === isInstant ? given : isInstant ? toWall(given, zone) : toInstant(given, zone);
  if (!inRange(moment.seconds)) rejectValue("is outside the years 0 to 9999");
  if (type.kind === "date") {
    const isMidnight = moment.seconds % SECONDS_PER_DAY === 0 && moment.nanos === 0;
    return isMidnight
      ? formatDate(moment)
      : rejectValue("would lose its time of day; take the date with cdc-map's date");
  }
  if (moment.nanos % 10 ** (9 - type.places) !== 0) cutTo(type.places);
  return `${formatDate(moment)} ${formatTimeOfDay(moment)}${type.kind === "instant" ? "Z" : ""}`;
}

/** For a server that parses JSON, and keeps each number in it as a 64-bit integer or a double. */
function binaryJson(value: Json): void {
  if (value instanceof Map || Array.isArray(value)) for (const item of value.values()) binaryJson(item);
  else if (isNumber(value) && !(typeof value === "bigint" && BigInt.asIntN(64, value) === value)) {
    if (toDecimal(toDouble(value))?.compare(exact(value)) !== 0)
      rejectValue("holds a number that would be rounded; make it text with cdc-map, or use a text column");
  }
}

function convertTo(value: Json, type: ColumnType, spelling: Spelling): Json {
  if (value === null || (typeof value === "string" && type.words?.includes(value))) return value;
  switch (type.kind) {
    case "boolean":
      return (
        BOOLEANS.get(typeof value === "string" ? value.toLowerCase() : stringify(value)) ??
        rejectValue("is not true, false, 1 or 0")
      );
    case "integer": {
      const { unscaled } =
        exact(typeof value === "boolean" ? Number(value) : value).exactly(0) ??
        rejectValue("is not a whole number; round it with cdc-map");
      return unscaled >= type.min && unscaled <= type.max
        ? fromBigInt(unscaled)
        : rejectValue("is out of range; widen the column");
    }
    case "decimal": {
      const { precision, scale } = type;
      const decimal =
        exact(value).exactly(scale) ??
        rejectValue(`would be rounded; widen the column, or round it with cdc-map's decimal(${precision}; ${scale})`);
      return decimal.fits(precision) ? decimal.toString() : rejectValue("is out of range; widen the column");
    }
    case "float":
      return float(value, type.bits);
    case "text":
      return text(value, type);
    case "numeric":
      return exact(value).toString();
    case "time":
      return timeOfDay(value, type.places);
    case "bytes":
      return bytes(value, type);
    case "bitmap":
      return bitmap(value, type.spelling);
    case "date":
    case "datetime":
    case "instant":
      return time(value, type, spelling.zone);
    case "json":
      if (type.binary) binaryJson(value);
      return spelling.jsonAsText ? stringify(value) : value;
    case "array":
      if (!Array.isArray(value)) return rejectValue("is not an array");
      return type.braces
        ? inBraces(value, type.element, spelling)
        : value.map((item) => convertTo(item, type.element, spelling));
    case "unsupported":
      return rejectValue("cannot be checked against such a type; leave the field out, or use a JSON or text column");
  }
}

export function fits(value: Json, type: ColumnType, zone: Zone): boolean {
  try {
    convertTo(value, type, { zone, jsonAsText: false });
    return true;
  } catch (thrown) {
    if (thrown instanceof InvalidValue) return false;
    throw thrown;
  }
}

export function convert(value: Json, column: Column, table: string, spelling: Spelling): Json {
  try {
    if (value === null && !column.nullable) rejectValue("is not allowed, as the column is NOT NULL");
    return convertTo(value, column.type, spelling);
  } catch (thrown) {
    if (!(thrown instanceof InvalidValue)) throw thrown;
    throw new BadRecord(
      `column ${quote(column.name)} of ${table} is ${column.typeName}, and ${clip(stringify(value))} ${thrown.reason}`,
    );
  }
}

/** A value that passes the column's checks, for the deletes of a server that checks those too. */
export function fillerFor({ type, nullable }: Column): Json {
  if (nullable) return null;
  if (isTime(type)) return "1970-01-01";
  return type.kind === "text" ? "" : type.kind === "array" || type.kind === "bitmap" ? [] : 0;
}
