import { BadRecord } from "@cdc/base";
import { isNumber, type Json, type JsonObject, joinTableName, stringify, toDouble } from "@cdc/values";
import { type Context, type Decoded, member, textMember } from "./change.ts";
import { keyOf, namesNoRow } from "./keys.ts";
import { decodeMongo } from "./mongodb.ts";
import { available } from "./toast.ts";

const ENVELOPE_MEMBERS = new Set(
  "before after source op ts_ms ts_us ts_ns transaction updateDescription patch filter message".split(" "),
);
const TRANSACTION_MEMBERS = new Set(["status", "id", "event_count", "data_collections", "ts_ms"]);
const FILLER = /^(|1970-01-01(T00:00:00Z?)?|00:00:00Z?|\{\}|00000000-0000-0000-0000-000000000000)$/;

/** A row may have a column `op`, even beside `before` and `after`; an envelope has nothing else, or names its connector. */
export function isEnvelope(value: JsonObject): boolean {
  const op = textMember(value, "op") ?? "";
  const source = value.get("source");
  const isNamed = textMember(source, "connector") !== undefined;
  if (!/^[crudtm]$/.test(op) || !(isNamed || [...value.keys()].every((name) => ENVELOPE_MEMBERS.has(name))))
    return false;
  const images = [value.get("before"), value.get("after")];
  if (isNamed)
    return (
      /[tm]/.test(op) ||
      images.some((image) => image !== undefined) ||
      value.has("patch") ||
      value.has("updateDescription")
    );
  if (source instanceof Map && ["table", "collection"].some((name) => source.has(name))) return true;
  return (
    images.some((image) => image instanceof Map) && images.every((image) => image === null || image instanceof Map)
  );
}

/** Whether the message is a heartbeat, a transaction marker or a schema change. */
export function carriesNoRow(value: JsonObject): boolean {
  if (value.size === 1) return Number.isInteger(value.get("ts_ms"));
  if (value.has("data_collections"))
    return (
      /^(BEGIN|END)$/.test(textMember(value, "status") ?? "") &&
      [...value.keys()].every((name) => TRANSACTION_MEMBERS.has(name))
    );
  return value.has("ddl") && value.has("databaseName") && value.get("source") instanceof Map;
}

/** Whether all but the key may be what Debezium makes up for the columns that PostgreSQL did not send. */
export function onlyKeyIsReal(row: JsonObject, key: JsonObject): boolean {
  const isFiller = (value: Json): boolean =>
    value === null ||
    value === false ||
    (isNumber(value)
      ? toDouble(value) === 0
      : typeof value === "string"
        ? FILLER.test(value)
        : stringify(value).length === 2);
  return [...row].every(([name, value]) => key.has(name) || isFiller(value));
}

export function tableOf(source: Json | undefined): string | undefined {
  const name = textMember(source, "table") ?? textMember(source, "collection");
  const owner = textMember(source, "schema") || textMember(source, "db");
  return name && (owner ? joinTableName(owner, name) : joinTableName(name));
}

function image(envelope: JsonObject, name: string): JsonObject | undefined {
  const row = envelope.get(name) ?? undefined;
  if (row !== undefined && !(row instanceof Map)) throw new BadRecord(`the envelope's ${name} is not a row`);
  return row;
}

function deletion(before: JsonObject | undefined, mayHaveFillers: boolean, context: Context): Decoded {
  const given = before && available(before);
  const row = given?.size ? given : context.key;
  if (row === undefined) throw namesNoRow();
  const key = keyOf(row, context);
  const keyOnly = key !== undefined && (row.size <= key.size || (mayHaveFillers && onlyKeyIsReal(row, key)));
  return {
    op: "delete",
    key,
    row: keyOnly ? key : row,
    partial: keyOnly || mayHaveFillers || row.size !== before?.size,
  };
}

function decodeRelational(envelope: JsonObject, op: string, context: Context): Decoded[] {
  const source = envelope.get("source");
  const isPostgres = (textMember(source, "connector") ?? "postgresql") === "postgresql";
  const before = image(envelope, "before");
  const after = image(envelope, "after");
  if (op === "d") return [deletion(before, isPostgres, context)];
  if (after === undefined) throw new BadRecord(`the envelope's op is "${op}", but it has no after`);
  const old = op === "u" && before ? available(before) : undefined;
  const oldKey = old?.size ? keyOf(old, context) : undefined;
  const isWhole =
    old !== undefined && old.size >= after.size && !(isPostgres && oldKey !== undefined && onlyKeyIsReal(old, oldKey));
  const row = available(after, isWhole ? old : undefined);
  const key = keyOf(row, context);
  const partial = row.size < after.size;
  if (op !== "u") return [{ op: "insert", key, row, partial }];
  if (isWhole)
    return [
      { op: "retract", key: oldKey, row: old },
      { op: "update", key, row },
    ];
  const moved: Decoded[] =
    oldKey && stringify(oldKey) !== stringify(key ?? null)
      ? [{ op: "delete", key: oldKey, row: oldKey, partial: true }]
      : [];
  return [...moved, { op: "upsert", key, row, partial }];
}

export function decodeEnvelope(envelope: JsonObject, context: Context): Decoded[] {
  const op = textMember(envelope, "op") ?? "";
  if (op === "m") return [];
  const source = envelope.get("source");
  const table = tableOf(source);
  context.topicState.table = table;
  // Some snapshots say that the database's clock stood at 0.
  const ts = [member(source, "ts_ms"), envelope.get("ts_ms")].find((time) => Number.isInteger(time) && time !== 0);
  const isMongo = textMember(source, "collection") !== undefined || textMember(source, "connector") === "mongodb";
  const changes: Decoded[] =
    op === "t"
      ? [{ op: "truncate", row: new Map() }]
      : (isMongo ? decodeMongo : decodeRelational)(envelope, op, context);
  return changes.map((change) => ({ ...change, table, ts }));
}
