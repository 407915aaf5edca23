import { expect, test } from "vitest";
import { seeded } from "../../../test/support/random.ts";
import { borrow, giveBack } from "../src/buffers.ts";
import { crc32c } from "../src/crc.ts";

function bitByBit(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc >>> 0;
}

test("the checksum is that of RFC 3720 at every length", () => {
  expect([Buffer.alloc(32), Buffer.alloc(32, 0xff)].map((bytes) => crc32c(bytes))).toEqual([0x8a9136aa, 0x62a8ab43]);
  const random = seeded(1);
  const bytes = Uint8Array.from({ length: 200_000 }, () => random.below(256));
  const around = (middle: number) => Array.from({ length: 40 }, (_, at) => middle + at - 20);
  for (const length of [...[20, 1672, 65_536, 67_208].flatMap(around), 199_000]) {
    const piece = bytes.subarray(length % 7, (length % 7) + length);
    const borrowed = borrow(length);
    borrowed.set(piece);
    expect([length, crc32c(piece), crc32c(borrowed), borrowed.equals(piece)]).toEqual([
      length,
      ...Array(2).fill(bitByBit(piece)),
      true,
    ]);
    expect(crc32c(piece.subarray(length >> 1), crc32c(piece.subarray(0, length >> 1)))).toBe(crc32c(piece));
    giveBack(borrowed);
  }
});
