// Two values agree if the loader would store the same for them in a column of that type.

import { parseType } from "@cdc/schema";
import {
  canonical,
  formatInstant,
  formatWall,
  isNumber,
  type Json,
  parse,
  parseTime,
  textOf,
  toDouble,
  toInstant,
  toWall,
  type Zone,
} from "@cdc/values";

const NUMBER = /^([+-]?)0*(\d+(?:\.\d+)?(?:[eE][+-]?\d{1,4})?)$/;

/** Gives the same text for two values that agree. */
export type Normalizer = (value: Json) => string;

function asNumber(value: Json): Json {
  if (typeof value === "boolean" || value === "true" || value === "false") return Number(String(value) === "true");
  const [, sign, digits] = (typeof value === "string" && NUMBER.exec(value)) || [];
  return digits === undefined ? value : parse(sign.replace("+", "") + digits);
}

/** For arrays, times of day and whatever else has no type name. */
function loosely(value: Json): Json {
  if (Array.isArray(value)) return value.map(loosely);
  const time = typeof value === "string" ? parseTime(value) : undefined;
  if (time !== undefined) return (time.kind === "instant" ? formatInstant : formatWall)(time);
  if (typeof value === "string" && /^\d+:\d\d:\d\d\.\d+$/.test(value)) return value.replace(/\.?0+$/, "");
  return asNumber(value);
}

function converter(typeName: string | undefined, zone: Zone): (value: Json) => Json {
  const type = parseType(typeName ?? "");
  switch (type?.kind) {
    case "boolean":
    case "integer":
    case "decimal":
      return asNumber;
    case "float":
      return (value) => {
        const number = asNumber(value);
        return isNumber(number) ? String(type.bits === 32 ? Math.fround(toDouble(number)) : toDouble(number)) : number;
      };
    case "date":
    case "datetime":
    case "instant":
      return (value) => {
        const time = typeof value === "string" ? parseTime(value) : undefined;
        if (time === undefined) return value;
        const isInstant = time.kind === "instant";
        const wantsInstant = type.kind === "instant";
        return formatWall(isInstant === wantsInstant ? time : (wantsInstant ? toInstant : toWall)(time, zone));
      };
    case "text":
    case "bytes":
      return textOf;
    case "json":
      return (value) => value;
    default:
      return loosely;
  }
}

export function normalizerFor(typeName: string | undefined, zone: Zone): Normalizer {
  const convert = converter(typeName, zone);
  return (value) => (value === null ? "null" : canonical(convert(value)));
}
