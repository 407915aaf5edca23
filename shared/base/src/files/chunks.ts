import { readSync } from "node:fs";
import { statOf } from "./descriptors.ts";

const CHUNK_BYTES = 1024 * 1024;

/** A chunk is valid until the next is asked for. */
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export function sizeOfFile(fd: number): number {
  return Number(statOf(fd)?.size);
}

/** Reads ranges of an open file, by default all of it. A chunk is valid until the next is asked for. */
export function* chunksIn(
  fd: number,
  ranges: readonly (readonly [start: number, end: number])[] = [[0, sizeOfFile(fd)]],
): Generator<Buffer> {
  const longest = ranges.reduce((most, [start, end]) => Math.max(most, end - start), 0);
  const buffer = Buffer.allocUnsafeSlow(Math.min(longest, CHUNK_BYTES));
  for (const [start, end] of ranges) {
    for (let at = start; at < end; ) {
      const count = readSync(fd, buffer, 0, Math.min(buffer.length, end - at), at);
      if (count === 0) throw new Error("a file was cut short while it was being read");
      at += count;
      yield buffer.subarray(0, count);
    }
  }
}
