// MongoDB's Extended JSON, in its strict, canonical and relaxed spellings.
import { BadRecord, clip } from "@cdc/base";
import {
  Decimal,
  formatInstant,
  fromEpoch,
  fromNumberToken,
  isNumber,
  type Json,
  type JsonObject,
  parseTime,
  stringify,
} from "@cdc/values";
import { textMember } from "./change.ts";

function number(text: Json): Json | undefined {
  if (typeof text !== "string") return isNumber(text) ? text : undefined;
  // JSON has no number for these.
  if (/^-?(NaN|Infinity)$/.test(text)) return text;
  return /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? fromNumberToken(text) : Decimal.parse(text);
}

function date(given: Json): Json | undefined {
  const value = fromExtended(given);
  const moment =
    typeof value === "string"
      ? parseTime(value)
      : typeof value === "bigint" || Number.isInteger(value)
        ? fromEpoch(value as number, "ms")
        : undefined;
  return moment && formatInstant(moment);
}

function binary(base64: string | undefined, subtype: string | undefined): Json | undefined {
  if (base64 === undefined || Number(subtype) !== 4) return base64;
  return Buffer.from(base64, "base64")
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, "$1-$2-$3-$4-$5");
}

function regex(pattern: string | undefined, options: string | undefined): Json | undefined {
  return pattern === undefined ? undefined : `/${pattern}/${options ?? ""}`;
}

const text = (value: Json): Json | undefined => (typeof value === "string" ? value : undefined);

/** The decoder of each wrapper, by its sorted member names. It gets the first member's value and the whole wrapper. */
const WRAPPERS = new Map<string, (value: Json, wrapper: JsonObject) => Json | undefined>([
  ["$oid", text],
  ["$uuid", text],
  ["$symbol", text],
  ["$code", text],
  ["$date", date],
  ["$numberInt", number],
  ["$numberLong", number],
  ["$numberDouble", number],
  ["$numberDecimal", number],
  ["$undefined", () => null],
  ["$timestamp", (value) => value],
  ["$binary", (value) => binary(textMember(value, "base64"), textMember(value, "subType"))],
  ["$binary,$type", (_, wrapper) => binary(textMember(wrapper, "$binary"), textMember(wrapper, "$type"))],
  ["$regularExpression", (value) => regex(textMember(value, "pattern"), textMember(value, "options"))],
  ["$options,$regex", (_, wrapper) => regex(textMember(wrapper, "$regex"), textMember(wrapper, "$options"))],
]);

export function fromExtended(value: Json): Json {
  if (Array.isArray(value)) return value.map(fromExtended);
  if (!(value instanceof Map)) return value;
  const unwrap = value.size <= 2 ? WRAPPERS.get([...value.keys()].sort().join()) : undefined;
  if (unwrap === undefined) return new Map([...value].map(([name, item]) => [name, fromExtended(item)]));
  const plain = unwrap([...value.values()][0], value);
  if (plain === undefined)
    throw new BadRecord(
      `${clip(stringify(value))} is not valid Extended JSON, or is a date outside the years 0 to 9999`,
    );
  return plain;
}
