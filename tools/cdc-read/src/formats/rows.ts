// Messages that are rows themselves: plain ones, and those that Debezium has flattened.
import type { JsonObject } from "@cdc/values";
import { type Context, type Decoded, textMember } from "./change.ts";
import { onlyKeyIsReal, tableOf } from "./debezium.ts";
import { keyOf } from "./keys.ts";
import { available } from "./toast.ts";

const ADDED_FIELD =
  /^__(op|deleted|table|collection|schema|db|name|connector|lsn|txId|rs|ord|ts_[mun]s|source_\w+|transaction_\w+)$/;

export function isFlattened(row: JsonObject): boolean {
  return /^[crud]$/.test(textMember(row, "__op") ?? "") || /^(true|false)$/.test(String(row.get("__deleted")));
}

/** The Kafka key, if it is made of the row's columns. Any other key only chooses the partition. */
function rowKey(row: JsonObject, { key, topicState }: Context, isDelete: boolean): JsonObject | undefined {
  const id = key?.size === 1 ? key.get("id") : undefined;
  if (id !== undefined && (row.has("_id") || (isDelete && topicState.ids))) {
    topicState.ids = "value";
    return new Map([["_id", id]]);
  }
  return key?.size && (isDelete || [...key.keys()].every((name) => row.has(name))) ? key : undefined;
}

/** Without `__op`, a row that has a key may replace an earlier one, so it is an upsert. */
export function decodeRow(given: JsonObject, context: Context): Decoded {
  const key = keyOf(given, { ...context, key: rowKey(given, context, false) });
  const row = key === undefined ? given : available(given);
  return { op: key === undefined ? "insert" : "upsert", key, row, partial: row.size < given.size };
}

export function decodeFlattened(message: JsonObject, context: Context): Decoded {
  const added = new Map(
    [...message].flatMap(([name, value]) =>
      ADDED_FIELD.test(name) ? [[name.replace(/^__(source_)?/, ""), value]] : [],
    ),
  );
  const columns = new Map([...message].filter(([name]) => !ADDED_FIELD.test(name)));
  const op = String(added.get("deleted")) === "true" ? "d" : added.get("op");
  const row = available(columns);
  const key = keyOf(row, { ...context, key: rowKey(row, context, op === "d") });
  const table = tableOf(added);
  context.topicState.table = table;
  const ts = [message.get("__source_ts_ms"), message.get("__ts_ms")].find(
    (time) => Number.isInteger(time) && time !== 0,
  );
  if (op === "d")
    return { op: "delete", table, key, ts, partial: true, row: key && onlyKeyIsReal(row, key) ? key : row };
  const isNew = op === "c" || op === "r" || (op === undefined && key === undefined);
  return { op: isNew ? "insert" : "upsert", table, key, ts, row, partial: row.size < columns.size };
}
