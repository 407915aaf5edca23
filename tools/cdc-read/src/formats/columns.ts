// The column types in a Connect schema, under the names that `_cdc.types` gives them.
import type { Json, JsonObject } from "@cdc/values";
import { member, textMember } from "./change.ts";
import { logicalTypeOf } from "./logical.ts";

const PLACES = { s: 0, ms: 3, us: 6, ns: 9 };
const MAX_PRECISION = 38;
const NAMED = new Map([
  ["io.debezium.time.ZonedTimestamp", "instant(6)"],
  ["io.debezium.time.IsoTimestamp", "datetime(6)"],
  ["io.debezium.time.IsoDate", "date"],
]);
const PLAIN = new Map([
  ["string", "text"],
  ["float", "float32"],
  ["double", "float64"],
  ...["struct", "array", "map"].map((name) => [name, "json"] as const),
  ..."boolean bytes int8 int16 int32 int64 float32 float64".split(" ").map((name) => [name, name] as const),
]);

/** Returns undefined where the type is better inferred from the rows. */
function typeOf(field: Json, ofTable: boolean): string | undefined {
  const named = NAMED.get(textMember(field, "name") ?? "");
  const logical = logicalTypeOf(field, ofTable);
  if (named !== undefined || logical === undefined) return named ?? PLAIN.get(textMember(field, "type") ?? "");
  switch (logical.kind) {
    case "decimal": {
      const precision = textMember(member(field, "parameters"), "connect.decimal.precision") ?? MAX_PRECISION;
      return `decimal(${precision},${logical.scale})`;
    }
    case "instant":
    case "wall":
      return `${logical.kind === "wall" ? "datetime" : "instant"}(${PLACES[logical.unit]})`;
    case "date":
    case "json":
      return logical.kind;
    case "variable-decimal":
    case "bits":
      return undefined;
    default:
      return "text";
  }
}

function fieldsOf(schema: Json | undefined): Json[] {
  const fields = member(schema, "fields");
  return Array.isArray(fields) ? fields : [];
}

export function columnTypes(schema: Json | undefined, isEnvelope: boolean): JsonObject | undefined {
  const row = isEnvelope ? fieldsOf(schema).find((field) => textMember(field, "field") === "after") : schema;
  const ofTable = /\.Value$/.test(textMember(row, "name") ?? "");
  const types: JsonObject = new Map();
  for (const field of fieldsOf(row)) {
    const type = typeOf(field, ofTable);
    if (type !== undefined) types.set(textMember(field, "field") ?? "", type);
  }
  return types.size > 0 ? types : undefined;
}
