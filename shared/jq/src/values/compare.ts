import { isNumber, type Json, type JsonNumber, type JsonObject, toDecimal, toDouble } from "@cdc/values";
import { typeOf } from "../errors.ts";
import { whole } from "./partial.ts";

const RANKS = { null: 0, boolean: 1, number: 2, string: 3, array: 4, object: 5 };

export function truthy(value: Json): boolean {
  return value !== null && value !== false;
}

/** By code point. JavaScript's own order puts surrogate pairs before U+E000. */
export function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

function compareNumbers(left: JsonNumber, right: JsonNumber): number {
  const a = toDouble(left);
  const b = toDouble(right);
  if (a !== b) return a < b || Number.isNaN(a) ? -1 : 1;
  if (typeof left === "number" && typeof right === "number") return 0;
  const exact = toDecimal(right);
  return (exact && toDecimal(left)?.compare(exact)) ?? 0;
}

export function sortedKeys(object: JsonObject): string[] {
  return [...whole(object).keys()].sort(compareText);
}

/** jq's order of all values: negative if `left` comes first, zero if they are equal. `texts` orders two texts. */
export function compare(left: Json, right: Json, texts = compareText): number {
  if (typeof left === "string" && typeof right === "string") return left === right ? 0 : texts(left, right);
  if (isNumber(left) && isNumber(right)) return compareNumbers(left, right);
  if (Array.isArray(left) && Array.isArray(right)) {
    for (let at = 0; at < left.length && at < right.length; at++) {
      const order = compare(left[at], right[at], texts);
      if (order !== 0) return order;
    }
    return left.length - right.length;
  }
  if (left instanceof Map && right instanceof Map) {
    const keys = sortedKeys(left);
    const valuesOf = (object: JsonObject): Json[] => keys.map((key) => object.get(key) ?? null);
    return compare(keys, sortedKeys(right)) || compare(valuesOf(left), valuesOf(right), texts);
  }
  return RANKS[typeOf(left)] - RANKS[typeOf(right)] || Number(left === true) - Number(right === true);
}

export function equals(left: Json, right: Json): boolean {
  return typeof left === "string" ? left === right : compare(left, right) === 0;
}
