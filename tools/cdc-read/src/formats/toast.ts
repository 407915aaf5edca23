// PostgreSQL leaves an unchanged large value out of an update, and Debezium sends a placeholder for it.
import { type Json, type JsonObject, stringify } from "@cdc/values";

const TEXT = "__debezium_unavailable_value";
const BYTES = Buffer.from(TEXT);
const BASE64 = BYTES.toString("base64");
const HEX = BYTES.toString("hex");
/** The name-based UUID of the text. */
const UUID = "b68a35a7-17ad-35b3-af2a-ae46edb4545a";
const HSTORE = `{"${TEXT}":"${TEXT}"}`;

const SCALARS = new Set([TEXT, BASE64, HEX, HSTORE]);
const CONTAINERS = new Set([`["${TEXT}"]`, `["${BASE64}"]`, `["${HEX}"]`, `["${UUID}"]`, `[${BYTES.join()}]`, HSTORE]);

/** Matches the compact JSON of any row that holds a placeholder, and few others. */
export const MAY_BE_UNAVAILABLE = new RegExp([TEXT, BASE64, HEX, UUID, BYTES.subarray(0, 4).join()].join("|"));

export function isUnavailable(value: Json): boolean {
  if (typeof value === "string") return SCALARS.has(value);
  const size = value instanceof Map ? value.size : Array.isArray(value) ? value.length : 0;
  return (size === 1 || size === BYTES.length) && CONTAINERS.has(stringify(value));
}

/** The row with each placeholder replaced by the value in `old`, or left out if that has none either. */
export function available(row: JsonObject, old?: JsonObject): JsonObject {
  const known: JsonObject = new Map();
  for (const [name, given] of row) {
    const value = isUnavailable(given) ? old?.get(name) : given;
    if (value !== undefined) known.set(name, value);
  }
  return known;
}
