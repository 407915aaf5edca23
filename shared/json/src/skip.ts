// Validating scanners. Each gives the offset after what it skipped, or -1 where `parse` would throw;
// none reads at or past `end`. To learn why bytes are invalid, parse them.
import { ESCAPED, type Input, LOOSE } from "./input.ts";
import { MAX_DEPTH } from "./value.ts";

export function skipSpace(input: Input, start: number, end: number): number {
  const { bytes } = input;
  let at = start;
  for (; at < end; at++) {
    const byte = bytes[at];
    if (byte > 0x20 || (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) break;
    input.flags |= LOOSE;
  }
  return at;
}

/** `start` is at the opening quote. */
export function skipString(input: Input, start: number, end: number): number {
  const { view } = input;
  for (let at = start + 1; ; at += 4) {
    if (at + 4 > end) return skipRestOfString(input, at, end);
    const word = view.getInt32(at, true);
    // A byte's top bit is set where it is a quote, a backslash or a control character; the lowest one is exact.
    const stops =
      (((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101) | (word - 0x20202020)) &
      ~word &
      0x80808080;
    if (stops !== 0) {
      const stop = at + ((31 - Math.clz32(stops & ~(stops - 1))) >> 3);
      return input.bytes[stop] === 0x22 ? stop + 1 : skipRestOfString(input, stop, end);
    }
  }
}

function skipRestOfString(input: Input, start: number, end: number): number {
  const { bytes } = input;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === 0x22) return at + 1;
    if (byte < 0x20) return -1;
    if (byte !== 0x5c) continue;
    if (++at >= end) return -1;
    input.flags |= ESCAPED;
    const code = bytes[at];
    if (code === 0x22 || code === 0x5c || code === 0x6e || code === 0x74 || code === 0x72) continue;
    if (code === 0x62 || code === 0x66) continue;
    input.flags |= LOOSE;
    if (code === 0x2f) continue;
    if (code !== 0x75 || at + 4 >= end) return -1;
    for (let count = 0; count < 4; count++) {
      const digit = bytes[++at];
      if (!isDigit(digit) && ((digit | 0x20) - 0x61) >>> 0 > 5) return -1;
    }
  }
  return -1;
}

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

function skipDigits(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && isDigit(bytes[at])) at++;
  return at === start ? -1 : at;
}

export function skipNumber({ bytes }: Input, start: number, end: number): number {
  let at = start < end && bytes[start] === 0x2d ? start + 1 : start;
  at = at < end && bytes[at] === 0x30 ? at + 1 : skipDigits(bytes, at, end);
  if (at < 0 || at === end) return at;
  if (bytes[at] === 0x2e) at = skipDigits(bytes, at + 1, end);
  if (at < 0 || at === end || (bytes[at] | 0x20) !== 0x65) return at;
  at++;
  return skipDigits(bytes, at < end && (bytes[at] === 0x2b || bytes[at] === 0x2d) ? at + 1 : at, end);
}

/** `start` is at the value's first byte, and `depth` counts the containers around it. */
export function skipValue(input: Input, start: number, end: number, depth = 0): number {
  if (start >= end) return -1;
  switch (input.bytes[start]) {
    case 0x22:
      return skipString(input, start, end);
    case 0x7b:
      return skipObject(input, start, end, depth + 1);
    case 0x5b:
      return skipArray(input, start, end, depth + 1);
    case 0x74:
      return start + 4 <= end && input.view.getInt32(start, true) === 0x65757274 ? start + 4 : -1;
    case 0x66:
      return start + 5 <= end && input.view.getInt32(start + 1, true) === 0x65736c61 ? start + 5 : -1;
    case 0x6e:
      return start + 4 <= end && input.view.getInt32(start, true) === 0x6c6c756e ? start + 4 : -1;
    default:
      return skipNumber(input, start, end);
  }
}

function skipArray(input: Input, start: number, end: number, depth: number): number {
  if (depth > MAX_DEPTH) return -1;
  const { bytes } = input;
  let at = skipSpace(input, start + 1, end);
  if (at < end && bytes[at] === 0x5d) return at + 1;
  for (;;) {
    at = skipValue(input, at, end, depth);
    if (at < 0) return -1;
    at = skipSpace(input, at, end);
    if (at === end) return -1;
    if (bytes[at] !== 0x2c) return bytes[at] === 0x5d ? at + 1 : -1;
    at = skipSpace(input, at + 1, end);
  }
}

/** Hashes of the keys of the objects being skipped, outermost first. */
const openKeys = { hashes: new Int32Array(512), count: 0 };

function skipObject(input: Input, start: number, end: number, depth: number): number {
  const first = openKeys.count;
  const after = depth > MAX_DEPTH ? -1 : skipMembers(input, start, end, depth);
  openKeys.count = first;
  return after;
}

function skipMembers(input: Input, start: number, end: number, depth: number): number {
  const { bytes } = input;
  const first = openKeys.count;
  let seen = 0;
  let at = skipSpace(input, start + 1, end);
  if (at < end && bytes[at] === 0x7d) return at + 1;
  for (;;) {
    const keyEnd = at < end && bytes[at] === 0x22 ? skipString(input, at, end) : -1;
    if (keyEnd < 0) return -1;
    const hash = hashBytes(input, at + 1, keyEnd - 1);
    const bit = 1 << (hash >>> 27);
    if (openKeys.count === openKeys.hashes.length || ((seen & bit) !== 0 && isOpenKey(hash, first))) {
      input.flags |= LOOSE;
    } else {
      openKeys.hashes[openKeys.count++] = hash;
    }
    seen |= bit;
    at = skipSpace(input, keyEnd, end);
    if (at === end || bytes[at] !== 0x3a) return -1;
    at = skipValue(input, skipSpace(input, at + 1, end), end, depth);
    if (at < 0) return -1;
    at = skipSpace(input, at, end);
    if (at === end) return -1;
    if (bytes[at] !== 0x2c) return bytes[at] === 0x7d ? at + 1 : -1;
    at = skipSpace(input, at + 1, end);
  }
}

function isOpenKey(hash: number, first: number): boolean {
  for (let index = first; index < openKeys.count; index++) if (openKeys.hashes[index] === hash) return true;
  return false;
}

/** Quick, and good enough for a table. */
export function hashBytes({ bytes, view }: Input, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), 0x2c1b3c6d);
  for (; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ bytes[at], 0x2c1b3c6d);
  return hash;
}
