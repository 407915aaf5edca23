import { Output } from "@cdc/values";

/** The magic number; independent blocks of at most 64 KiB, with no checksums; and the checksum of those two bytes. */
const FRAME_HEADER = Buffer.from([0x04, 0x22, 0x4d, 0x18, 0x60, 0x40, 0x82]);
const BLOCK_BYTES = 64 * 1024;
const HASH_BITS = 13;
const MIN_MATCH = 4;
/** A block's last match must start and end this far before its end. */
const LAST_MATCH_START = 12;
const LAST_MATCH_END = 5;

/** What does not fit in a token's four bits. */
function writeRest(out: Output, length: number): void {
  for (let rest = length - 15; rest >= 0; rest -= 255) out.byte(Math.min(rest, 255));
}

function writeLiterals(out: Output, literals: Buffer, matched: number): void {
  out.byte((Math.min(literals.length, 15) << 4) | Math.min(matched, 15));
  writeRest(out, literals.length);
  out.append(literals);
}

function deflateBlock(block: Buffer, out: Output): void {
  const lastSeen = new Uint16Array(2 ** HASH_BITS);
  let pending = 0;
  for (let at = 1; at < block.length - LAST_MATCH_START; ) {
    const word = block.readInt32LE(at);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const from = lastSeen[slot];
    lastSeen[slot] = at;
    if (block.readInt32LE(from) !== word) {
      at++;
      continue;
    }
    let length = MIN_MATCH;
    while (at + length < block.length - LAST_MATCH_END && block[from + length] === block[at + length]) length++;
    writeLiterals(out, block.subarray(pending, at), length - MIN_MATCH);
    out.byte((at - from) & 0xff);
    out.byte((at - from) >> 8);
    writeRest(out, length - MIN_MATCH);
    at += length;
    pending = at;
  }
  writeLiterals(out, block.subarray(pending), 0);
}

/** One frame, as Kafka's clients read it. */
export function deflateLz4(input: Buffer): Buffer {
  const out = new Output(input.length);
  const size = Buffer.alloc(4);
  out.append(FRAME_HEADER);
  for (let at = 0; at < input.length; at += BLOCK_BYTES) {
    const block = input.subarray(at, at + BLOCK_BYTES);
    out.append(size);
    const start = out.length;
    deflateBlock(block, out);
    const isStored = out.length - start >= block.length;
    if (isStored) {
      out.length = start;
      out.append(block);
    }
    out.bytes.writeUInt32LE(out.length - start + (isStored ? 2 ** 31 : 0), start - size.length);
  }
  out.append(size);
  return out.written();
}
