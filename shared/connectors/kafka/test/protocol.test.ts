// The expected values come from kafkajs, whose encoders and partitioner we do not use.
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { batchesIn, Inflater, murmur2, Records, WireReader } from "../src/index.ts";

const require = createRequire(import.meta.url);
const Encoder = require("kafkajs/src/protocol/encoder");
const { RecordBatch } = require("kafkajs/src/protocol/recordBatch/v0");
const Record = require("kafkajs/src/protocol/recordBatch/record/v0");
const javaMurmur2 = require("kafkajs/src/producer/partitioners/default/murmur2");

test.each(["", "a", "21", "abc", "abcd", "foobar", "a-little-bit-long-string", "größe"])(
  "the key %j hashes as in the Java client",
  (key) => {
    const padded = Buffer.from(`<${key}>`);
    expect(murmur2(padded, 1, padded.length - 1)).toBe(javaMurmur2(Buffer.from(key)) & 0x7fffffff);
  },
);

test.each([0, -1, 63, 64, -65, 8191, 8192, 2 ** 31, 1_700_000_000_000])("the varint %d is read back", (value) => {
  expect(new WireReader(new Encoder().writeVarLong(value).buffer).varint()).toBe(value);
});

test.each([
  ["plain", 0],
  ["gzip", 1],
])("a %s batch gives each record's offset, time, key and value", async (_, compression) => {
  const { buffer } = await RecordBatch({
    compression,
    firstOffset: 40,
    firstTimestamp: 1000,
    lastOffsetDelta: 2,
    records: [
      Record({ key: null, value: "one" }),
      Record({ offsetDelta: 2, timestampDelta: 5, key: "k", value: null }),
    ],
  });
  const [batch] = batchesIn({ records: buffer, aborted: [] });
  const records = new Records(batch, new Inflater());
  const read = [];
  for (const record = {}; records.next(record); ) {
    const text = (start, end) => (start < 0 ? null : record.bytes.toString("utf8", start, end));
    read.push([
      record.offset,
      record.timestampMs,
      text(record.keyStart, record.keyEnd),
      text(record.start, record.end),
    ]);
  }
  expect(read).toEqual([
    [40, 1000, null, "one"],
    [42, 1005, "k", null],
  ]);
});
