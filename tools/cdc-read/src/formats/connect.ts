// Kafka Connect's `{schema, payload}` wrapper.
import type { Json } from "@cdc/values";
import { member, textMember } from "./change.ts";
import { decodeLogical, type LogicalType, logicalTypeOf } from "./logical.ts";
import { isUnavailable } from "./toast.ts";

/** The part of a schema that says how to decode. Where nothing needs decoding there is none. */
export type Layout =
  | LogicalType
  | { readonly kind: "struct"; readonly fields: ReadonlyMap<string, Layout> }
  | { readonly kind: "array"; readonly items: Layout }
  | { readonly kind: "map"; readonly keys: Layout | undefined; readonly values: Layout | undefined };

const TYPE = /^(struct|array|map|string|bytes|boolean|int(8|16|32|64)|float(32|64)?|double)$/;

/** A row may have columns named `schema` and `payload`; a wrapper has no others, and a schema of Connect's kind. */
export function isWrapped(value: Json): boolean {
  if (!(value instanceof Map) || value.size !== 2 || !value.has("payload")) return false;
  const schema = value.get("schema");
  if (schema === null || (schema instanceof Map && schema.size === 0))
    return value.get("payload") === null || value.get("payload") instanceof Map;
  return TYPE.test(textMember(schema, "type") ?? "");
}

export function layoutOf(schema: Json | undefined, ofTable = false): Layout | undefined {
  if (!(schema instanceof Map)) return undefined;
  const logical = logicalTypeOf(schema, ofTable);
  if (logical !== undefined) return logical;
  const inner = (name: string): Layout | undefined => layoutOf(schema.get(name), ofTable);
  const items = inner("items");
  const keys = inner("keys");
  const values = inner("values");
  const list = schema.get("fields");
  if (items) return { kind: "array", items };
  if (keys || values) return { kind: "map", keys, values };
  const name = textMember(schema, "name") ?? "";
  const fields = new Map<string, Layout>();
  for (const field of Array.isArray(list) ? list : []) {
    const layout = layoutOf(field, ofTable || /\.(Value|Key)$/.test(name));
    // MongoDB's envelope calls its documents Json, and they are decoded as Extended JSON later.
    const isDocument = layout?.kind === "json" && /\.Envelope$|\.updatedescription$/.test(name);
    if (layout && !isDocument) fields.set(textMember(field, "field") ?? "", layout);
  }
  return fields.size > 0 ? { kind: "struct", fields } : undefined;
}

export function decodeTyped(value: Json, layout: Layout | undefined, field = "payload"): Json {
  if (layout === undefined || value === null || isUnavailable(value)) return value;
  switch (layout.kind) {
    case "struct":
      return value instanceof Map
        ? new Map([...value].map(([name, item]) => [name, decodeTyped(item, layout.fields.get(name), name)]))
        : value;
    case "array":
      return Array.isArray(value) ? value.map((item) => decodeTyped(item, layout.items, field)) : value;
    case "map": {
      if (value instanceof Map)
        return new Map([...value].map(([name, item]) => [name, decodeTyped(item, layout.values, field)]));
      const pair = (entry: Json): Json =>
        Array.isArray(entry)
          ? entry.map((part, at) => decodeTyped(part, at === 0 ? layout.keys : layout.values, field))
          : entry;
      return Array.isArray(value) ? value.map(pair) : value;
    }
    default:
      return decodeLogical(value, layout, field);
  }
}

/** The payload with its types decoded, or the value itself if it has no wrapper. */
export function unwrap(value: Json): Json {
  return isWrapped(value) ? decodeTyped(member(value, "payload") ?? null, layoutOf(member(value, "schema"))) : value;
}
