import type { Output } from "@cdc/values";

const MAGIC = 0x184d2204;
const HAS_BLOCK_SUMS = 0x10;
const HAS_SIZE = 0x08;
const HAS_SUM = 0x04;

function inflateBlock(input: Buffer, start: number, end: number, out: Output): void {
  let at = start;
  /** A length of 15 goes on in the bytes that follow. */
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = input[at++] === 255) length += input[at];
    return length;
  };
  for (;;) {
    const token = input[at++];
    const literals = lengthFrom(token >> 4);
    if (!(at + literals <= end)) throw new Error("an LZ4 block is cut short");
    out.reserve(literals);
    for (let count = 0; count < literals; count++) out.bytes[out.length++] = input[at++];
    if (at === end) return;
    const distance = input[at++] | (input[at++] << 8);
    const matched = lengthFrom(token & 15) + 4;
    if (distance === 0 || distance > out.length || at > end) throw new Error("an LZ4 block refers to nothing");
    out.reserve(matched);
    const { bytes, length } = out;
    for (let to = length; to < length + matched; to++) bytes[to] = bytes[to - distance];
    out.length += matched;
  }
}

/** Inflates LZ4 frames. Their checksums are skipped, since Kafka's own covers the same bytes. */
export function inflateLz4(input: Buffer, out: Output): void {
  for (let at = 0; at < input.length; ) {
    if (input.readUInt32LE(at) !== MAGIC) throw new Error("it is no LZ4 frame");
    const flags = input[at + 4];
    at += flags & HAS_SIZE ? 15 : 7;
    for (let header = input.readInt32LE(at); header !== 0; header = input.readInt32LE(at)) {
      const end = at + 4 + (header & 0x7fffffff);
      if (header < 0) out.append(input.subarray(at + 4, end));
      else inflateBlock(input, at + 4, end, out);
      at = flags & HAS_BLOCK_SUMS ? end + 4 : end;
    }
    at += flags & HAS_SUM ? 8 : 4;
  }
}
