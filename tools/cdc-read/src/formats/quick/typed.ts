import { type Cell, FIXED_DIGITS, type Input, NULL, NUMBER, type Output, STRING } from "@cdc/json";
import { NANOS_PER_UNIT, SECONDS_PER_DAY, TimeSlot, writeTime } from "@cdc/time";
import { decodeTyped, type Layout } from "../connect.ts";

/** Writes the decoded value of a cell. */
export type CellWriter = (input: Input, cell: Cell, out: Output) => void;

const BASE64 = new Int8Array(128).fill(-1);
for (const [digit, letter] of [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].entries()) {
  BASE64[letter.charCodeAt(0)] = digit;
}

const time = new TimeSlot();

/** NaN unless the bytes are the digits of a safe integer. */
export function readInteger({ bytes }: Input, start: number, end: number): number {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  let value = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit >>> 0 > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return first === end || value > Number.MAX_SAFE_INTEGER || (first > start && value === 0)
    ? Number.NaN
    : first === start
      ? value
      : -value;
}

/** The two's complement integer in a base64 string of up to six bytes, or NaN. */
function readUnscaled({ bytes }: Input, { start, end }: Cell): number {
  const length = end - start - 2;
  if (length !== 4 && length !== 8) return Number.NaN;
  const padding = bytes[end - 2] !== 0x3d ? 0 : bytes[end - 3] !== 0x3d ? 1 : 2;
  let value = 0;
  for (let at = start + 1; at < end - 1 - padding; at++) {
    const digit = BASE64[bytes[at]] ?? -1;
    if (digit < 0) return Number.NaN;
    value = value * 64 + digit;
  }
  const range = 2 ** (8 * ((length / 4) * 3 - padding));
  value = Math.floor(value / 4 ** padding);
  return value >= range / 2 ? value - range : value;
}

export function writeEpoch(out: Output, count: number, unitsPerSecond: number, kind: TimeSlot["kind"]): boolean {
  if (!time.setEpoch(count, unitsPerSecond)) return false;
  writeTime(out, time, kind);
  return true;
}

/** Times and short decimals are decoded on the bytes, and all else the general way. */
export function cellWriter(layout: Layout): CellWriter {
  const general: CellWriter = (input, cell, out) => {
    if (cell.kind === NULL) out.cell(input, cell);
    else out.json(decodeTyped(cell.value(input), layout, cell.name));
  };
  const { kind } = layout;
  if (kind === "decimal" && Number.isInteger(layout.scale) && layout.scale >= 0 && layout.scale <= FIXED_DIGITS) {
    return (input, cell, out) => {
      const units = cell.kind === STRING ? readUnscaled(input, cell) : Number.NaN;
      if (Number.isNaN(units)) general(input, cell, out);
      else out.fixed(units, layout.scale);
    };
  }
  if (kind !== "date" && kind !== "wall" && kind !== "instant") return general;
  const [factor, unitsPerSecond] = "unit" in layout ? [1, 1e9 / NANOS_PER_UNIT[layout.unit]] : [SECONDS_PER_DAY, 1];
  return (input, cell, out) => {
    const count = cell.kind === NUMBER ? readInteger(input, cell.start, cell.end) * factor : Number.NaN;
    if (!writeEpoch(out, count, unitsPerSecond, kind)) general(input, cell, out);
  };
}
