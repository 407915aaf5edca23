import { formatLine, keep, withMembers } from "@cdc/lines";
import { type Json, type JsonObject, KERNEL_OUTPUT, stringify } from "@cdc/values";
import type { Decoded } from "./change.ts";
import { FastPathDecoder } from "./fast-path/decoder.ts";
import { type Decoding, decodeMessage, keyBytes, valueBytes } from "./general.ts";
import type { Message } from "./message.ts";

const FAST_PATH_FORMATS = ["auto", "json", "debezium", "raw"];

function placeMembers({ origin, offset }: Message): [string, Json][] {
  return origin.kind === "kafka"
    ? [
        ["topic", origin.topic],
        ["partition", origin.partition],
        ["offset", offset],
      ]
    : [];
}

export function placeOfMessage({ origin, offset }: Message): string {
  return origin.kind === "kafka"
    ? `topic ${origin.topic}, partition ${origin.partition}, offset ${offset}`
    : `${origin.name}, line ${offset}`;
}

/** The `_cdc` of the message's dead letter. */
export function deadLetterOf(message: Message): JsonObject {
  const value = valueBytes(message);
  const key = keyBytes(message);
  const kept: [string, Json] = value
    ? keep(message.origin.kind === "file" ? "raw" : "message", value)
    : ["tombstone", true];
  return new Map([...placeMembers(message), kept, ...(key ? [keep("message_key", key)] : [])]);
}

function membersOf({ op, table, key, partial, ts, types, members }: Decoded, message: Message): JsonObject | undefined {
  const time = ts ?? members?.get("ts") ?? (message.timestampMs < 0 ? undefined : message.timestampMs);
  const all = withMembers(members, [
    ["op", op],
    ["table", table],
    ["key", key],
    ["partial", partial || undefined],
    ["ts", time],
    ...placeMembers(message),
  ]);
  if (all.size === 1 && op === "insert") return undefined;
  return types === undefined ? all : all.set("types", types);
}

export interface DecoderOptions {
  readonly keepsMeta: boolean;
  readonly fastPath?: boolean;
  /**
   * It is called once with each table's column types. Without it, they go in the `_cdc.types` of the first line that
   * has them.
   */
  readonly onTypes?: (table: string, types: JsonObject) => void;
}

/** Turns messages into lines, which it adds to `KERNEL_OUTPUT`. */
export class Decoder {
  readonly #decoding: Decoding;
  readonly #keepsMeta: boolean;
  readonly #fastPath: FastPathDecoder | undefined;
  readonly #onTypes: DecoderOptions["onTypes"];
  readonly #declared = new Set<string>();

  constructor(decoding: Decoding, { keepsMeta, fastPath = true, onTypes }: DecoderOptions) {
    this.#onTypes = onTypes;
    this.#decoding = decoding;
    this.#keepsMeta = keepsMeta;
    this.#fastPath =
      fastPath && FAST_PATH_FORMATS.includes(decoding.format) && !decoding.typing
        ? new FastPathDecoder(decoding, keepsMeta)
        : undefined;
  }

  /** Returns the number of lines. For a bad message it throws a BadRecord, and writes nothing. */
  decode(message: Message): number {
    const out = KERNEL_OUTPUT;
    const start = out.length;
    const lines = this.#fastPath?.decode(message) ?? 0;
    if (lines > 0) return lines;
    out.length = start;
    const { typing, state } = this.#decoding;
    const decoded = decodeMessage(message, this.#decoding);
    const changes = typing
      ? decoded.map((change) => typing.apply(change, state.topicStateOf(message.origin)))
      : decoded;
    for (const change of changes) {
      const types = this.#undeclared(change);
      out.text(formatLine(this.#keepsMeta ? membersOf({ ...change, types }, message) : undefined, change.row));
      out.byte(0x0a);
    }
    if (changes.length > 0) this.#fastPath?.setTypesDeclared();
    return changes.length;
  }

  #undeclared({ table = "", types }: Decoded): JsonObject | undefined {
    if (types === undefined) return undefined;
    const declared = stringify([table, types]);
    if (this.#declared.has(declared)) return undefined;
    this.#declared.add(declared);
    this.#onTypes?.(table, types);
    return this.#onTypes ? undefined : types;
  }
}
