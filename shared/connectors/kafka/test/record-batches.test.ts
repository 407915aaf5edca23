// What a healthy broker cannot be made to send. The batches come from kafkajs's encoder.
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { batchesIn } from "../src/index.ts";

const require = createRequire(import.meta.url);
const { RecordBatch } = require("kafkajs/src/protocol/recordBatch/v0");
const Record = require("kafkajs/src/protocol/recordBatch/record/v0");

/** One transactional row per producer, at rising offsets. */
async function rowsOf(...producers: number[]): Promise<Buffer> {
  const records = [Record({ key: Buffer.alloc(4), value: "{}" })];
  const batches = producers.map((producerId, firstOffset) =>
    RecordBatch({ firstOffset, producerId, transactional: true, records }),
  );
  return Buffer.concat((await Promise.all(batches)).map(({ buffer }) => buffer));
}

test("aborted rows are hidden in whatever order the broker lists their transactions", async () => {
  const records = await rowsOf(7, 8, 9, 7);
  const aborted = [
    { producer: 9, firstOffset: 2 },
    { producer: 7, firstOffset: 0 },
  ];
  for (const list of [aborted, aborted.toReversed()]) {
    expect(batchesIn({ records, aborted: list }).map(({ isVisible }) => isVisible)).toEqual([
      false,
      true,
      false,
      false,
    ]);
  }
});

test("a batch that is cut short waits for the next fetch, and one that is damaged is refused", async () => {
  const records = await rowsOf(1, 2);
  expect(batchesIn({ records: records.subarray(0, -1), aborted: [] }).map(({ nextOffset }) => nextOffset)).toEqual([1]);
  records[records.length - 2] ^= 1;
  expect(() => batchesIn({ records, aborted: [] })).toThrow("checksum");
});
