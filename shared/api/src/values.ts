import { CdcError, quote } from "@cdc/base";
import { Decimal, formatNumber, fromBigInt, type Json, NumberText } from "@cdc/values";
import type { Value } from "./types.d.ts";

export class ExactNumber {
  readonly text: string;

  constructor(text: string) {
    if (!/^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/.test(text))
      throw new CdcError(`${quote(text)} is not a JSON number`);
    this.text = text;
  }

  toString(): string {
    return this.text;
  }

  valueOf(): number {
    return Number(this.text);
  }
}

export function toValue(json: Json): Value {
  if (json instanceof Map) return Object.fromEntries([...json].map(([name, member]) => [name, toValue(member)]));
  if (json instanceof NumberText || json instanceof Decimal) return new ExactNumber(formatNumber(json));
  return Array.isArray(json) ? json.map(toValue) : json;
}

/** Refuses what JSON would silently turn into null or `{}`. A member that is undefined is left out. */
export function toJson(value: unknown): Json {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number" && Number.isFinite(value)) return value;
  if (typeof value === "bigint") return fromBigInt(value);
  if (value instanceof ExactNumber) return new NumberText(value.text);
  if (Array.isArray(value)) return value.map(toJson);
  if (typeof value !== "object" || ![Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    throw new CdcError(`${quote(String(value))} is not a JSON value; give a date as its ISO text`);
  }
  return new Map(
    Object.entries(value).flatMap(([name, member]) => (member === undefined ? [] : [[name, toJson(member)]])),
  );
}
