import { parse } from "./parse.ts";
import type { Json } from "./value.ts";

/** A string in the value has an escape, so its bytes are not its text. */
export const ESCAPED = 1;
/** `stringify` may spell the value otherwise: it has white space, a needless escape or a repeated key. */
export const LOOSE = 2;

const NO_BYTES = Buffer.alloc(0);

/** Bytes that are being scanned. The scanners take UTF-8 on trust: check it per block, with `isUtf8`. */
export class Input {
  bytes: Buffer = NO_BYTES;
  /** The same bytes, for reading four at a time. */
  view: DataView = new DataView(NO_BYTES.buffer, 0, 0);
  /** Scanners add `ESCAPED` and `LOOSE` here; whoever wants to know clears it first. */
  flags = 0;

  /** Costs nothing when `bytes` is already loaded. */
  load(bytes: Buffer): this {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    return this;
  }

  text(start: number, end: number): string {
    return this.bytes.toString("utf8", start, end);
  }

  parse(start: number, end: number): Json {
    return parse(this.text(start, end));
  }
}

/** Bytes to look for, such as `{"_cdc":`, or to write often. */
export class Literal {
  readonly length: number;
  /** Little-endian, with the last word padded by zeros. */
  readonly words: Int32Array;
  readonly #lastMask: number;

  constructor(content: string | Uint8Array) {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    const padded = Buffer.alloc((bytes.length + 3) & ~3);
    padded.set(bytes);
    this.length = bytes.length;
    this.words = new Int32Array(padded.length / 4).map((_, index) => padded.readInt32LE(index * 4));
    this.#lastMask = (-1 >>> (8 * (padded.length - bytes.length))) | 0;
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
