// Record batches, made straight from a part's bytes.

import { murmur2, WireReader } from "@cdc/kafka";
import { crc32c } from "@cdc/kernel";
import { Input, Output } from "@cdc/values";
import type { Codec } from "./codecs.ts";

/** Below the 1 MB that a topic takes by default. A larger message gets a batch to itself. */
const BATCH_BYTES = 512 * 1024;
const HEADER_BYTES = 61;
const ATTRIBUTES = 21;
const TRANSACTIONAL = 0x10;

export interface Identity {
  readonly producerId: string;
  readonly producerEpoch: number;
}

export interface Records {
  readonly out: Output;
  count: number;
}

function varintBytes(value: number): number {
  return value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7);
}

function writeVarint(out: Output, value: number): void {
  let rest = ((value << 1) ^ (value >> 31)) >>> 0;
  for (; rest >= 0x80; rest >>>= 7) out.byte((rest & 0x7f) | 0x80);
  out.byte(rest);
}

/** Nothing is written as null. */
function writeBytes(out: Output, input: Input, start: number, end: number): void {
  writeVarint(out, end - start || -1);
  out.copy(input, start, end);
}

/** `restBytes` are those of its key, its value and its headers. */
function startRecord(records: Records, restBytes: number): void {
  const { out } = records;
  writeVarint(out, 2 + varintBytes(records.count) + restBytes);
  // Its attributes, and its time after the batch's.
  out.byte(0);
  out.byte(0);
  writeVarint(out, records.count++);
}

/** The records of each partition, in order. Messages without a key fill one partition's batch after another's. */
export function recordsByPartition(body: Buffer, partitions: number, roundRobin: number): Map<number, Records[]> {
  const input = new Input().load(body);
  const queues = new Map<number, Records[]>();
  let keyless = roundRobin * BATCH_BYTES;
  for (let start = 0; start < body.length; ) {
    const tab = body.indexOf(0x09, start);
    const end = body.indexOf(0x0a, tab);
    const keyBytes = tab - start;
    const valueBytes = end - tab - 1;
    const partition = (keyBytes > 0 ? murmur2(body, start, tab) : Math.floor(keyless / BATCH_BYTES)) % partitions;
    if (keyBytes === 0) keyless += valueBytes;
    const queue = queues.get(partition) ?? [];
    let records = queue[queue.length - 1];
    if (records === undefined || records.out.length + end - start > BATCH_BYTES) {
      records = { out: new Output(4096), count: 0 };
      queues.set(partition, queue);
      queue.push(records);
    }
    const { out } = records;
    startRecord(records, varintBytes(keyBytes) + keyBytes + varintBytes(valueBytes) + valueBytes + 1);
    writeBytes(out, input, start, tab);
    writeBytes(out, input, tab + 1, end);
    out.byte(0);
    start = end + 1;
  }
  return queues;
}

/** The same records in batches of at most that size. A larger message gets a batch to itself. */
function splitRecords({ out }: Records, maxBytes: number): Records[] {
  const wire = new WireReader(out.written());
  const input = new Input().load(wire.bytes);
  const batches: Records[] = [];
  while (wire.at < wire.bytes.length) {
    const start = wire.at;
    const length = wire.varint();
    const end = wire.at + length;
    // Past its attributes, its time and its place in the old batch.
    wire.at += 2;
    wire.varint();
    let records = batches.at(-1);
    if (records === undefined || records.out.length + end - start > maxBytes) {
      records = { out: new Output(4096), count: 0 };
      batches.push(records);
    }
    startRecord(records, end - wire.at);
    records.out.copy(input, wire.at, end);
    wire.at = end;
  }
  return batches;
}

/** Takes the first batch of the queue. One that has several messages is split if it is larger than `maxBytes`. */
export function takeRecords(queue: Records[], maxBytes: number): Records | undefined {
  if (queue.length > 0 && queue[0].count > 1 && queue[0].out.length > maxBytes)
    queue.splice(0, 1, ...splitRecords(queue[0], maxBytes));
  return queue.shift();
}

/** `sequence` counts the records that this producer has sent to the partition. */
export function batchOf(
  { out, count }: Records,
  codec: Codec,
  { producerId, producerEpoch }: Identity,
  sequence: number,
): Buffer {
  const batch = Buffer.concat([Buffer.alloc(HEADER_BYTES), codec.deflate(out.written())]);
  const now = BigInt(Date.now());
  batch.writeInt32BE(batch.length - 12, 8);
  batch.writeInt32BE(-1, 12);
  batch[16] = 2;
  batch.writeInt16BE(TRANSACTIONAL | codec.number, ATTRIBUTES);
  batch.writeInt32BE(count - 1, 23);
  batch.writeBigInt64BE(now, 27);
  batch.writeBigInt64BE(now, 35);
  batch.writeBigInt64BE(BigInt(producerId), 43);
  batch.writeInt16BE(producerEpoch, 51);
  batch.writeInt32BE(sequence, 53);
  batch.writeInt32BE(count, 57);
  batch.writeUInt32BE(crc32c(batch.subarray(ATTRIBUTES)), 17);
  return batch;
}
