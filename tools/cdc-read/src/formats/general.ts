import { BadRecord } from "@cdc/base";
import { decodeUtf8, keep, keptBytes, META_KEY, parseRecord, takeMeta, toControl } from "@cdc/lines";
import { type Json, type JsonObject, JsonSyntaxError, parse } from "@cdc/values";
import { isFramed, type Registry } from "./avro/registry.ts";
import { type Context, type Decoded, member } from "./change.ts";
import { columnTypes } from "./columns.ts";
import { isWrapped, unwrap } from "./connect.ts";
import { carriesNoRow, decodeEnvelope, isEnvelope } from "./debezium.ts";
import { keyOf, namesNoRow } from "./keys.ts";
import type { Message } from "./message.ts";
import { documentId } from "./mongodb.ts";
import { decodeFlattened, decodeRow, isFlattened } from "./rows.ts";
import type { DecoderState } from "./state.ts";
import type { Typing } from "./typing.ts";
import { VENDOR_FORMATS } from "./vendors/index.ts";

export const FORMATS = ["auto", "json", "debezium", "canal", "maxwell", "ogg", "dms", "avro", "raw"] as const;

export interface FormatOptions {
  readonly format: (typeof FORMATS)[number];
  /** Without it, no message is taken for Avro. */
  readonly registry?: Registry;
  /** The conversions that `--types` asks for. By default, values stay as they are. */
  readonly typing?: Typing;
}

export interface Decoding extends FormatOptions {
  readonly keyColumns: readonly string[];
  readonly state: DecoderState;
}

export function valueBytes({ bytes, start, end }: Message): Buffer | undefined {
  return start < 0 ? undefined : bytes.subarray(start, end);
}

export function keyBytes({ bytes, keyStart, keyEnd }: Message): Buffer | undefined {
  return keyStart < 0 ? undefined : bytes.subarray(keyStart, keyEnd);
}

/** A copy of the message with another value and key. */
export function withParts(message: Message, value: Buffer | undefined, key: Buffer | undefined): Message {
  const bytes = Buffer.concat([value, key].flatMap((part) => part ?? []));
  const end = value?.length ?? 0;
  return {
    ...message,
    bytes,
    start: value ? 0 : -1,
    end,
    keyStart: key ? end : -1,
    keyEnd: bytes.length,
    isUtf8: false,
  };
}

function readValue(bytes: Buffer, { format, registry }: Decoding): Json {
  if (registry !== undefined && (format === "avro" || isFramed(bytes))) return registry.decode(bytes);
  if (isFramed(bytes)) throw new BadRecord("the message looks like Avro; name its schema registry with --registry");
  return parseRecord(decodeUtf8(bytes).replace(/^\ufeff/, ""));
}

/** A key may be Avro, JSON or any other bytes. */
function readKey(message: Message, { registry }: Decoding): Json {
  const bytes = keyBytes(message);
  if (bytes === undefined) return null;
  const typed = registry?.decodeKey(bytes);
  if (typed !== undefined) return unwrap(typed);
  const [, text] = keep("key", bytes);
  try {
    return unwrap(parse(bytes.toString()));
  } catch (thrown) {
    if (thrown instanceof JsonSyntaxError) return text;
    throw thrown;
  }
}

function decodeRaw(message: Message): Decoded {
  const key = keyBytes(message);
  const value = valueBytes(message);
  return {
    op: "insert",
    row: new Map([...(key ? [keep("key", key)] : []), value ? keep("value", value) : ["value", null]]),
  };
}

function decodeTombstone(given: Json, context: Context): Decoded {
  if (given === null) throw namesNoRow();
  const { topicState, keyColumns } = context;
  const id = given instanceof Map && given.size === 1 ? given.get("id") : undefined;
  const isDocument = id !== undefined && (topicState.ids !== undefined || /^\{ ?"\$oid"/.test(String(id)));
  const named = given instanceof Map ? given : new Map([[keyColumns.length === 1 ? keyColumns[0] : "key", given]]);
  const row: JsonObject = isDocument ? new Map([["_id", topicState.ids === "value" ? id : documentId(id)]]) : named;
  return { op: "delete", table: topicState.table, key: keyOf(row, { ...context, key: row }), partial: true, row };
}

/** A line that one of the tools wrote: a change, a dead letter or a control line. */
function decodeLine(line: JsonObject, message: Message, decoding: Decoding): Decoded[] {
  const members = line.get(META_KEY);
  if (members instanceof Map && members.delete("error")) {
    const value = keptBytes(members, "raw") ?? keptBytes(members, "message");
    const key = keptBytes(members, "message_key");
    if (value !== undefined || members.has("tombstone")) return decodeMessage(withParts(message, value, key), decoding);
    if (members.size === 0) line.delete(META_KEY);
  }
  if (toControl(members) !== undefined) return [];
  const meta = takeMeta(line);
  return [{ ...meta, row: line }];
}

/** Decodes a message on the general path. It throws a BadRecord for one that it cannot. */
export function decodeMessage(message: Message, decoding: Decoding): Decoded[] {
  const { format, keyColumns, state } = decoding;
  if (format === "raw") return [decodeRaw(message)];
  const bytes = valueBytes(message);
  const parsed = bytes === undefined ? null : readValue(bytes, decoding);
  const value = format === "json" ? parsed : unwrap(parsed);
  const isTombstone = bytes === undefined || (value === null && (parsed !== null || message.keyStart >= 0));
  const key = isTombstone || format !== "json" ? readKey(message, decoding) : null;
  const context: Context = {
    key: key instanceof Map ? key : undefined,
    keyColumns,
    topicState: state.topicStateOf(message.origin),
  };
  if (isTombstone)
    return state.repeatsDelete(message) || (key === null && format !== "json" && message.origin.kind === "file")
      ? []
      : [decodeTombstone(key, context)];
  if (!(value instanceof Map)) {
    if (message.origin.kind === "file" && keyColumns.length === 0 && (format === "auto" || format === "json"))
      return [{ op: "insert", row: value }];
    throw new BadRecord("the message is JSON, but not an object; read such messages with --format raw");
  }
  if (member(value, META_KEY) !== undefined) return decodeLine(value, message, decoding);
  if (format === "json") return [decodeRow(value, context)];
  const vendorFormat = VENDOR_FORMATS.find(
    ({ name, recognises }) => (format === "auto" || format === name) && recognises(value, format === name),
  );
  if (vendorFormat !== undefined) return vendorFormat.decode(value, context);
  if (VENDOR_FORMATS.some(({ name }) => name === format))
    throw new BadRecord(`the message is not in the ${format} format; --format auto takes plain rows too`);
  if (carriesNoRow(value)) return [];
  const changes = isEnvelope(value)
    ? decodeEnvelope(value, context)
    : isFlattened(value)
      ? [decodeFlattened(value, context)]
      : undefined;
  if (changes === undefined && format === "debezium")
    throw new BadRecord("the message is no Debezium change event; --format auto takes plain rows too");
  if (changes?.at(-1)?.op === "delete") state.recordDelete(message);
  const types = isWrapped(parsed) ? columnTypes(member(parsed, "schema"), isEnvelope(value)) : undefined;
  return (changes ?? [decodeRow(value, context)]).map((change) => ({ ...change, types }));
}
