import type { Input } from "./input.ts";

/** Bytes to look for, such as `{"_cdc":`, or to write often. */
export class Literal {
  readonly length: number;
  /** Little-endian, with the last word padded by zeros. */
  readonly words: Int32Array;
  /** The same in longer words. No eight bytes of UTF-8 are a NaN, so each keeps its bits. */
  readonly doubles: Float64Array;
  readonly #lastMask: number;

  constructor(text: string) {
    this.length = Buffer.byteLength(text);
    const padded = Buffer.alloc((this.length + 7) & ~7);
    padded.write(text);
    this.words = new Int32Array((this.length + 3) >> 2).map((_, index) => padded.readInt32LE(index * 4));
    this.doubles = new Float64Array(padded.length / 8).map((_, index) => padded.readDoubleLE(index * 8));
    this.#lastMask = (-1 >>> (8 * (-this.length & 3))) | 0;
  }

  /** Whether `input[at, end)` starts with these bytes. */
  isAt(input: Input, at: number, end: number): boolean {
    const { words } = this;
    const last = words.length - 1;
    if (last < 0 || at + 4 * last + 4 > end) return this.#isNearEnd(input, at, end);
    const { view } = input;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(at + 4 * index, true) !== words[index]) return false;
    }
    return (view.getInt32(at + 4 * last, true) & this.#lastMask) === words[last];
  }

  #isNearEnd({ bytes }: Input, at: number, end: number): boolean {
    if (at + this.length > end) return false;
    for (let index = 0; index < this.length; index++) {
      if (bytes[at + index] !== ((this.words[index >> 2] >>> (8 * (index & 3))) & 0xff)) return false;
    }
    return true;
  }
}
