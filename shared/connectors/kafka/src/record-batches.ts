// Fetch replies and the record batches in them, read straight from the bytes.

import { crc32c } from "@cdc/kernel";
import type { Inflater } from "./codecs.ts";
import { WireReader } from "./wire.ts";

export interface Fetched {
  readonly topic: string;
  readonly partition: number;
  readonly errorCode: number;
  readonly aborted: readonly { readonly producer: number; readonly firstOffset: number }[];
  readonly records: Buffer;
}

export interface RecordBatch {
  /** The whole batch, with its header. */
  readonly bytes: Buffer;
  readonly baseOffset: number;
  /** The offset after it, whichever of its records compaction has left. */
  readonly nextOffset: number;
  /** The epoch of the leader that wrote the batch, or -1 if the broker keeps none. */
  readonly epoch: number;
  /** False for a transaction's marker, and for the rows of one that was aborted. */
  readonly isVisible: boolean;
}

/** One record, as offsets into its batch's bytes, so that reading it copies nothing. */
export interface RecordView {
  bytes: Buffer;
  /** The value is `bytes[start, end)`. A tombstone has a `start` of -1. */
  start: number;
  end: number;
  /** The key is `bytes[keyStart, keyEnd)`. Without a key, `keyStart` is -1. */
  keyStart: number;
  keyEnd: number;
  offset: number;
  timestampMs: number;
}

// Where the fields of a batch's header start.
const LENGTH = 8;
const EPOCH = 12;
const MAGIC = 16;
const CRC = 17;
const ATTRIBUTES = 21;
const COUNT = 57;
const RECORDS = 61;

const CODEC = 0x07;
const LOG_APPEND_TIME = 0x08;
const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;

/** Version 11. The last two members are those that kafkajs and `Client.check` expect of a reply. */
export function readFetchReply(payload: Buffer): {
  payload: Buffer;
  partitions: Fetched[];
  clientSideThrottleTime: number;
  errorCode: number;
} {
  const wire = new WireReader(payload);
  const clientSideThrottleTime = wire.int32();
  const errorCode = wire.int16();
  // The id of the fetch session.
  wire.int32();
  const topics = wire.array(() => {
    const topic = wire.take(wire.int16()).toString();
    return wire.array((): Fetched => {
      const partition = wire.int32();
      const code = wire.int16();
      // The high watermark, the last stable offset and the start of the log.
      wire.take(3 * 8);
      const aborted = wire.array(() => ({ producer: wire.int64(), firstOffset: wire.int64() }));
      wire.int32();
      return { topic, partition, errorCode: code, aborted, records: wire.take(wire.int32()) };
    });
  });
  return { payload, partitions: topics.flat(), clientSideThrottleTime, errorCode };
}

function headerOf(bytes: Buffer): {
  baseOffset: number;
  attributes: number;
  lastDelta: number;
  baseMs: number;
  maxMs: number;
  producer: number;
} {
  const wire = new WireReader(bytes);
  const baseOffset = wire.int64();
  wire.at = ATTRIBUTES;
  return {
    baseOffset,
    attributes: wire.int16(),
    lastDelta: wire.int32(),
    baseMs: wire.int64(),
    maxMs: wire.int64(),
    producer: wire.int64(),
  };
}

/** The whole batches of one partition. The broker may cut the last one short; the next fetch brings it again. */
export function batchesIn({ records, aborted }: Pick<Fetched, "records" | "aborted">): RecordBatch[] {
  const ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const batches: RecordBatch[] = [];
  for (let at = 0; at + MAGIC < records.length; ) {
    const end = at + LENGTH + 4 + records.readUInt32BE(at + LENGTH);
    if (end > records.length) break;
    const bytes = records.subarray(at, end);
    if (bytes[MAGIC] !== 2) throw new Error("it is in a message format from before Kafka 0.11");
    if (crc32c(bytes.subarray(ATTRIBUTES)) !== bytes.readUInt32BE(CRC))
      throw new Error("a batch does not match its checksum");
    const { baseOffset, attributes, lastDelta, producer } = headerOf(bytes);
    const nextOffset = baseOffset + lastDelta + 1;
    for (let next = ahead.at(-1); next !== undefined && next.firstOffset < nextOffset; next = ahead.at(-1)) {
      aborting.add(next.producer);
      ahead.pop();
    }
    // A marker is known by its batch's flag, never by its key, and it ends its producer's one open transaction.
    if (attributes & CONTROL) aborting.delete(producer);
    const isVisible = !(attributes & CONTROL) && !(attributes & TRANSACTIONAL && aborting.has(producer));
    batches.push({ bytes, baseOffset, nextOffset, epoch: bytes.readInt32BE(EPOCH), isVisible });
    at = end;
  }
  return batches;
}

/** Returns how many records are still in the batch, since compaction may have removed some. */
export function countOf({ bytes }: RecordBatch): number {
  return bytes.readInt32BE(COUNT);
}

/** Walks the records of a batch. */
export class Records {
  readonly #wire: WireReader;
  readonly #baseOffset: number;
  readonly #baseMs: number;
  readonly #timesVary: boolean;

  constructor({ bytes }: RecordBatch, inflater: Inflater) {
    const { baseOffset, attributes, baseMs, maxMs } = headerOf(bytes);
    this.#wire = new WireReader(
      bytes.length === RECORDS ? Buffer.alloc(0) : inflater.inflate(attributes & CODEC, bytes.subarray(RECORDS)),
    );
    this.#baseOffset = baseOffset;
    this.#timesVary = !(attributes & LOG_APPEND_TIME);
    this.#baseMs = this.#timesVary ? baseMs : maxMs;
  }

  /** Fills the message in. False after the last record. */
  next(record: RecordView): boolean {
    const wire = this.#wire;
    if (wire.at >= wire.bytes.length) return false;
    const length = wire.varint();
    const end = wire.at + length;
    wire.at++;
    const deltaMs = wire.varint();
    record.bytes = wire.bytes;
    record.timestampMs = this.#timesVary ? this.#baseMs + deltaMs : this.#baseMs;
    record.offset = this.#baseOffset + wire.varint();
    const keyLength = wire.varint();
    record.keyStart = keyLength < 0 ? -1 : wire.at;
    wire.at += Math.max(keyLength, 0);
    record.keyEnd = wire.at;
    const valueLength = wire.varint();
    record.start = valueLength < 0 ? -1 : wire.at;
    record.end = record.start + Math.max(valueLength, 0);
    wire.at = end;
    return true;
  }
}
