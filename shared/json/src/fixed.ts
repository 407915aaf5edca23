import type { Input } from "./input.ts";
import { POWERS_OF_TEN } from "./output.ts";

/** Up to here, a double holds every decimal exactly enough to tell it from all others. */
export const FIXED_DIGITS = 15;
export const FIXED_LIMIT = 1e15;

/** A short decimal, `units / 10^scale`, in a place that is used again and again. */
export class Fixed {
  units = 0.5;
  scale = 0;

  /** Reads text such as `-12.50`. False for more than 15 digits, an exponent, or anything else. */
  read({ bytes }: Input, start: number, end: number): boolean {
    const first = bytes[start] === 0x2d ? start + 1 : start;
    let units = 0;
    let point = -1;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - 0x30;
      if (digit >= 0 && digit <= 9) units = units * 10 + digit;
      else if (digit === -2 && point < 0) point = at;
      else return false;
    }
    const digits = end - first - (point < 0 ? 0 : 1);
    this.units = first === start ? units : -units;
    this.scale = point < 0 ? 0 : end - point - 1;
    return digits > 0 && digits <= FIXED_DIGITS;
  }

  /** Changes the scale, rounding half away from zero. False if the result is no longer short. */
  round(scale: number): boolean {
    if (scale > FIXED_DIGITS) return false;
    if (scale >= this.scale) this.units *= POWERS_OF_TEN[scale - this.scale];
    else {
      const unit = POWERS_OF_TEN[this.scale - scale];
      this.units = Math.sign(this.units) * Math.floor((Math.abs(this.units) + unit / 2) / unit);
    }
    this.scale = scale;
    return Math.abs(this.units) < FIXED_LIMIT;
  }
}
