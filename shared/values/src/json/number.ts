import { Decimal } from "./decimal.ts";
import { type Json, type JsonNumber, NumberText } from "./value.ts";

export function isNumber(value: Json): value is JsonNumber {
  return (
    typeof value === "number" || typeof value === "bigint" || value instanceof NumberText || value instanceof Decimal
  );
}

/** The nearest double. */
export function toDouble(value: JsonNumber): number {
  if (typeof value === "number") return value;
  return Number(value instanceof NumberText ? value.text : value.toString());
}

/** The number as it prints, exactly; undefined for NaN and the infinities. */
export function toDecimal(value: JsonNumber): Decimal | undefined {
  if (value instanceof Decimal) return value;
  if (typeof value === "bigint") return new Decimal(value, 0);
  return Decimal.parse(value instanceof NumberText ? value.text : String(value));
}

/** The number as a JSON token. As in jq, NaN is `null` and an infinity is the largest double. */
export function formatNumber(value: JsonNumber): string {
  if (typeof value !== "number") return value instanceof NumberText ? value.text : value.toString();
  if (Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
  return Number.isNaN(value) ? "null" : String(Math.sign(value) * Number.MAX_VALUE);
}
