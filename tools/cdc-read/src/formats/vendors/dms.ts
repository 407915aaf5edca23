// What AWS Database Migration Service writes to Kafka and Kinesis.
import { BadRecord, quote } from "@cdc/base";
import { type JsonObject, stringify } from "@cdc/values";
import { type Context, type Decoded, member, type TopicState, textMember } from "../change.ts";
import { onlyKeyIsReal } from "../debezium.ts";
import { keyOf, namesNoRow } from "../keys.ts";
import {
  epochMs,
  keyed,
  oldKeyDeletion,
  replacement,
  rowOf,
  TRUNCATE,
  tableIn,
  type VendorFormat,
  whole,
} from "./format.ts";

/** Metadata that names no table is DMS's only if it has no other members than these. */
const BARE_METADATA = /^(operation|timestamp|commit-timestamp|partition-key-type|schema-name|transaction-id)$/;
const ROW_OPERATION = /^(load|insert|update|delete)$/;
/** The rule `add-before-image-columns` puts old values among the columns, by default under this prefix. */
const OLD_PREFIX = "BI_";

function recordKey(topicState: TopicState, table: string, columns: string[]): void {
  topicState.keys = { ...topicState.keys, [table]: columns };
}

function recordedKey({ keys = {} }: TopicState, table: string): string[] | undefined {
  return Object.hasOwn(keys, table) ? keys[table] : undefined;
}

/**
 * Only `create-table` names a table's key. It may lie in another partition than the rows, and so be read after some of
 * them. The table then stays without a key, since a stage could not match later changes to those rows.
 */
function decodeControl(operation: string, message: JsonObject, table: string, topicState: TopicState): Decoded[] {
  const columns = member(member(message.get("control"), "table-def"), "primary-key");
  if (operation === "create-table" && Array.isArray(columns) && recordedKey(topicState, table)?.length !== 0)
    recordKey(topicState, table, columns.map(String));
  return operation === "truncate-table" ? [TRUNCATE] : [];
}

/** The task chooses the name of the member that holds it. It may have only the key, or only what changed. */
function beforeImage(message: JsonObject, row: JsonObject): JsonObject {
  for (const [name, value] of message)
    if (value instanceof Map && name !== "data" && name !== "metadata" && name !== "control") return value;
  const before: JsonObject = new Map();
  for (const name of row.keys()) {
    const value = row.get(OLD_PREFIX + name) ?? null;
    if (value !== null) before.set(name, value);
  }
  return before;
}

function updateOf(before: JsonObject, row: JsonObject, context: Context): Decoded[] {
  const key = keyOf(row, context);
  // PostgreSQL sends no old values but the key's, and nulls may stand in for the others.
  const isWhole = [...row.keys()].every((name) => before.has(name)) && !(key && onlyKeyIsReal(before, key));
  if (isWhole) return replacement(before, row, context);
  const differs = [...before].some(([name, value]) => stringify(value) !== stringify(row.get(name) ?? null));
  if (key === undefined && differs)
    throw new BadRecord("this update may change its row's key, and the message does not say which that is; pass --key");
  return [...oldKeyDeletion(before, row, context), { op: "upsert", key, row }];
}

function decodeData(operation: string, message: JsonObject, table: string, given: Context): Decoded[] {
  if (!ROW_OPERATION.test(operation)) throw new BadRecord(`the operation ${quote(operation)} is none of DMS's`);
  const columns = recordedKey(given.topicState, table);
  if (columns === undefined && given.keyColumns.length === 0) recordKey(given.topicState, table, []);
  const context = keyed(given, columns);
  const row = rowOf(message.get("data"), "data");
  if (operation === "update") return updateOf(beforeImage(message, row), row, context);
  if (operation !== "delete") return [whole("insert", row, context)];
  if (row.size === 0) throw namesNoRow();
  const key = keyOf(row, context);
  return [{ op: "delete", key, row: key && onlyKeyIsReal(row, key) ? key : row, partial: true }];
}

export const dms: VendorFormat = {
  name: "dms",
  recognises(message, isNamed) {
    const metadata = message.get("metadata");
    const operation = textMember(metadata, "operation");
    if (operation === undefined || isNamed) return operation !== undefined;
    // Beside those two there is at most a before image, or a control record's details.
    if (message.size > 3 || [...message.values()].some((value) => value !== null && !(value instanceof Map)))
      return false;
    const type = textMember(metadata, "record-type");
    if (type === "control") return true;
    const isBare = metadata instanceof Map && [...metadata.keys()].every((name) => BARE_METADATA.test(name));
    const isRow =
      type === "data" ||
      ((isBare || textMember(metadata, "table-name") !== undefined) && ROW_OPERATION.test(operation));
    return isRow && message.has("data");
  },
  decode(message, context) {
    const metadata = message.get("metadata");
    const operation = textMember(metadata, "operation") ?? "";
    const table = tableIn(metadata, ["schema-name", "table-name"]);
    const ts = epochMs(textMember(metadata, "commit-timestamp") ?? textMember(metadata, "timestamp"));
    const changes =
      textMember(metadata, "record-type") === "control"
        ? decodeControl(operation, message, table ?? "", context.topicState)
        : decodeData(operation, message, table ?? "", context);
    return changes.map((change) => ({ ...change, table, ts }));
  },
};
