// Debezium's decimals where no schema came with them: the unscaled number in two's complement, as base64.
import { Decimal, type Json } from "@cdc/values";
import { brief, describe, raise } from "../errors.ts";

const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
/** The most places that PostgreSQL's `numeric` has. */
const MAX_SCALE = 16_383;

function decode(text: Json, scale: Json): Decimal {
  if (typeof scale !== "number" || !Number.isInteger(scale) || Math.abs(scale) > MAX_SCALE)
    return raise(`a decimal's scale is a whole number from -${MAX_SCALE} to ${MAX_SCALE}, not ${brief(scale)}`);
  if (typeof text !== "string" || text === "" || !BASE64.test(text))
    return raise(`${describe(text)} is not a decimal in base64`);
  return Decimal.fromBytes(Buffer.from(text, "base64"), scale);
}

/** From `{"scale": 2, "value": "AQ=="}`. */
export function variableDecimal(value: Json): Json {
  if (typeof value === "string")
    return raise(`${describe(value)} has no scale; give the column's, as in debezium_decimal(2)`);
  if (!(value instanceof Map && value.has("scale") && value.has("value")))
    return raise(`${describe(value)} is not a decimal with a scale and a value`);
  const text = value.get("value") ?? null;
  return text === null ? null : decode(text, value.get("scale") ?? null);
}

/** From base64 text. A value that brings its own scale keeps that. */
export function scaledDecimal(value: Json, scale: Json): Json {
  return value instanceof Map ? variableDecimal(value) : decode(value, scale);
}
