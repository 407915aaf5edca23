import { isBorrowed } from "./buffers.ts";
import { KERNEL, MEMORY } from "./instance.ts";

const INPUT = KERNEL.CRC_INPUT.value;
const INPUT_BYTES = KERNEL.CRC_INPUT_BYTES.value;

/** `before` is the checksum of the bytes that came before these. */
export function crc32c(bytes: Uint8Array, before = 0): number {
  const isHere = isBorrowed(bytes);
  let state = ~before;
  for (let at = 0; at < bytes.length; at += INPUT_BYTES) {
    const piece = bytes.subarray(at, at + INPUT_BYTES);
    if (!isHere) MEMORY.set(piece, INPUT);
    state = KERNEL.crc32c(state, isHere ? piece.byteOffset : INPUT, piece.length);
  }
  return ~state >>> 0;
}
