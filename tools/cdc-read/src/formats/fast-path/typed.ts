import { FIXED_DIGITS, OP_EPOCH, OP_HOST, OP_UNSCALED } from "@cdc/kernel";
import {
  type Cell,
  type Edit,
  type Input,
  type Machine,
  type Operands,
  SECONDS_PER_DAY,
  stringifyText,
  TIME_FLAGS,
} from "@cdc/values";
import { decodeTyped, type Layout } from "../connect.ts";
import { YEAR_ONE_SECONDS } from "../distant-times.ts";

const UNIT_PLACES = { s: 0, ms: 3, us: 6, ns: 9 };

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

/** Times and short decimals are decoded by the kernel, and all else by the general path. */
function instructionFor(layout: Layout): [operation: number, operands: Operands] {
  const { kind } = layout;
  if (kind === "decimal" && Number.isInteger(layout.scale) && layout.scale >= 0 && layout.scale <= FIXED_DIGITS)
    return [OP_UNSCALED, { x: layout.scale }];
  if (kind !== "date" && kind !== "wall" && kind !== "instant") return [OP_HOST, {}];
  return [OP_EPOCH, { x: "unit" in layout ? UNIT_PLACES[layout.unit] : 0, y: TIME_FLAGS[kind] }];
}

/** Debezium's instants are text that needs no decoding, but for distant years. */
export function isCopied(layout: Layout): boolean {
  return layout.kind === "iso-text" && layout.of === "instant";
}

/**
 * Returns a test for values that may lie outside the years 1 to 9999, which the kernel would not leave to the general
 * path by itself.
 */
export function distanceTest(layout: Layout): ((input: Input, cell: Cell) => boolean) | undefined {
  if (isCopied(layout)) return ({ bytes }, { start }) => bytes[start + 1] <= 0x30 || bytes[start + 1] === 0x5c;
  if (layout.kind !== "date" && layout.kind !== "wall" && layout.kind !== "instant") return undefined;
  const first = YEAR_ONE_SECONDS * ("unit" in layout ? 10 ** UNIT_PLACES[layout.unit] : 1 / SECONDS_PER_DAY);
  // A count with fewer digits than that of the year 1 is nearer to 1970.
  const length = BigInt(Math.round(first)).toString().length;
  return (input, { start, end }) =>
    input.bytes[start] === 0x2d && end - start >= length && Number(input.text(start, end)) <= first;
}

/** Writes a typed column, with its value decoded. */
export function decoding(machine: Machine, name: string, layout: Layout): Edit {
  const [operation, operands] = instructionFor(layout);
  return (value) => {
    const decoded = machine.compute(operation, { ...operands, a: value }, (out) =>
      out.set(decodeTyped(value.get(), layout, name)),
    );
    machine.write(`,${stringifyText(name)}:`, decoded);
  };
}
