import { KERNEL, MEMORY, SHORT_BYTES, WORDS } from "@cdc/kernel";
import { type Input, LOOSE } from "./input.ts";
import type { Literal } from "./literal.ts";
import type { Cell } from "./picker.ts";
import { stringify } from "./stringify.ts";
import type { Json } from "./value.ts";

/** Writers may run this far past what they reserved, which lets them work in whole words. */
const SLACK_BYTES = 8;
/** Past this, one call into the runtime beats a loop. */
const LONG_COPY_BYTES = 384;
const SHORT_TEXT = 48;
/**
 * Between these sizes the buffer grows eightfold: a page that is never touched costs nothing, and one that is left
 * behind does.
 */
const FAST_GROWTH_FROM_BYTES = 512 * 1024;
const FAST_GROWTH_TO_BYTES = 16 * 1024 * 1024;

const { writeFixed } = KERNEL;
const SCRATCH = KERNEL.SCRATCH.value;

/** A growing block of bytes. Set `length` back to undo writes. */
export class Output {
  bytes: Buffer;
  view: DataView;
  length = 0;
  /** The address of its first byte while it lies in the kernel's memory, and -1 otherwise. */
  address = -1;
  #capacity = 0;
  readonly #kernelBuffer: Buffer | undefined;

  /** Given memory of the kernel's, it uses that for as long as it fits. */
  constructor(room: number | Buffer = 64 * 1024) {
    this.#kernelBuffer = typeof room === "number" ? undefined : room;
    this.bytes = typeof room === "number" ? Buffer.allocUnsafeSlow(room + SLACK_BYTES) : room;
    this.view = this.#adopt();
  }

  clear(): void {
    this.length = 0;
    if (this.#kernelBuffer === undefined || this.bytes === this.#kernelBuffer) return;
    this.bytes = this.#kernelBuffer;
    this.view = this.#adopt();
  }

  /** Makes room for `count` more bytes; `bytes` and `view` may change. */
  reserve(count: number): void {
    if (this.length + count > this.#capacity) this.#grow(count);
  }

  /** What was written. It is valid until the next write. */
  written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  literal({ doubles, length }: Literal): void {
    this.reserve(length);
    const { view, length: at } = this;
    for (let index = 0; 8 * index < length; index++) view.setFloat64(at + 8 * index, doubles[index], true);
    this.length = at + length;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  copy(input: Input, start: number, end: number): void {
    const count = end - start;
    if (count > LONG_COPY_BYTES || end + 7 > input.length) return this.#copyAtOnce(input, start, count);
    this.reserve(count);
    const { view, length: at } = this;
    const from = input.view;
    for (let index = 0; index < count; index += 8) {
      const word = from.getFloat64(start + index, true);
      // Only a NaN may lose its bits.
      if (Number.isNaN(word)) return this.#copyAtOnce(input, start, count);
      view.setFloat64(at + index, word, true);
    }
    this.length = at + count;
  }

  #copyAtOnce({ buffer, byteOffset }: Input, start: number, count: number): void {
    this.append(new Uint8Array(buffer, byteOffset + start, count));
  }

  /** UTF-8 as a JSON string. False, with nothing written, if it has a control character. */
  quoted({ bytes: from }: Input, start: number, end: number): boolean {
    this.reserve(2 * (end - start) + 2);
    const { bytes } = this;
    let at = this.length;
    bytes[at++] = 0x22;
    for (let index = start; index < end; index++) {
      const byte = from[index];
      if (byte < 0x20) return false;
      if (byte === 0x22 || byte === 0x5c) bytes[at++] = 0x5c;
      bytes[at++] = byte;
    }
    bytes[at] = 0x22;
    this.length = at + 1;
    return true;
  }

  /** As UTF-8, unescaped. */
  text(text: string): void {
    this.reserve(text.length > 4096 ? Buffer.byteLength(text) : 3 * text.length);
    const { bytes, length: at } = this;
    let index = 0;
    if (text.length <= SHORT_TEXT) {
      for (; index < text.length && text.charCodeAt(index) < 0x80; index++) bytes[at + index] = text.charCodeAt(index);
    }
    this.length += index === text.length ? index : bytes.write(text, at);
  }

  json(value: Json): void {
    if (typeof value !== "string" || value.length > SHORT_TEXT || !this.#plainString(value))
      this.text(stringify(value));
  }

  #plainString(text: string): boolean {
    this.reserve(text.length + 2);
    const { bytes } = this;
    let at = this.length;
    bytes[at++] = 0x22;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c) return false;
      bytes[at++] = code;
    }
    bytes[at] = 0x22;
    this.length = at + 1;
    return true;
  }

  /** The value in a cell that is not missing, spelled as `json` would. */
  cell(input: Input, { start, end, flags }: Cell): void {
    if ((flags & LOOSE) === 0) this.copy(input, start, end);
    else this.json(input.parse(start, end));
  }

  /** A safe integer. */
  integer(value: number): void {
    this.fixed(value, 0);
  }

  /** The safe integer `units`, divided by 10^`scale`, with `scale` places (at most 15). */
  fixed(units: number, scale: number): void {
    const start = this.beginShort();
    this.endShort(start, writeFixed(start, units, scale));
  }

  /** The address at which the kernel is to spell a number or a time. `endShort` takes the text from there. */
  beginShort(): number {
    this.reserve(SHORT_BYTES);
    return this.address < 0 ? SCRATCH : this.address + this.length;
  }

  endShort(start: number, end: number): void {
    const { view, length: at } = this;
    for (let done = 0; start === SCRATCH && done < end - start; done += 4)
      view.setInt32(at + done, WORDS[(start + done) >> 2], true);
    this.length = at + end - start;
  }

  #grow(count: number): void {
    const written = this.written();
    const factor = this.#capacity >= FAST_GROWTH_FROM_BYTES && this.#capacity < FAST_GROWTH_TO_BYTES ? 8 : 2;
    this.bytes = Buffer.allocUnsafeSlow(Math.max(this.length + count, factor * this.#capacity) + SLACK_BYTES);
    this.bytes.set(written);
    this.view = this.#adopt();
  }

  /** Takes note of new `bytes`, and gives their view. */
  #adopt(): DataView {
    const { buffer, byteOffset, length } = this.bytes;
    this.#capacity = length - SLACK_BYTES;
    this.address = this.bytes === this.#kernelBuffer ? byteOffset : -1;
    return new DataView(buffer, byteOffset, length);
  }
}

/** The output that the kernel's programs write to. It serves one writer at a time, which clears it first. */
export const KERNEL_OUTPUT: Output = new Output(MEMORY.subarray(KERNEL.OUTPUT.value, KERNEL.WINDOWS.value));
