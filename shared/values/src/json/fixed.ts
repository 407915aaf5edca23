import { DOUBLES, FIXED_DIGITS, FIXED_LIMIT, KERNEL, SCALE, UNITS, WORDS } from "@cdc/kernel";
import type { Input } from "./input.ts";

export { FIXED_DIGITS, FIXED_LIMIT };

export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

const { readFixed } = KERNEL;
const REGISTER = KERNEL.SCRATCH.value;

/** A short decimal, `units / 10^scale`, in a place that is used again and again. */
export class Fixed {
  units = 0.5;
  scale = 0;

  /** Reads text such as `-12.50`. False for more than 15 digits, an exponent, or anything else. */
  read(input: Input, start: number, end: number): boolean {
    if (!input.ensureInKernel(start, end) || readFixed(REGISTER, start + input.shift, end + input.shift) === 0)
      return false;
    this.units = DOUBLES[(REGISTER + UNITS) >> 3];
    this.scale = WORDS[(REGISTER + SCALE) >> 2];
    return true;
  }

  /** Adds places, up to `scale`. False if the result is no longer short. */
  pad(scale: number): boolean {
    if (scale > FIXED_DIGITS) return false;
    this.units *= POWERS_OF_TEN[scale - this.scale];
    this.scale = scale;
    return Math.abs(this.units) < FIXED_LIMIT;
  }
}
