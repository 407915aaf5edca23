import { isUtf8 } from "node:buffer";
import { ESCAPED, isBorrowed, KERNEL, LOOSE, MEMORY, SLACK_BYTES } from "@cdc/kernel";
import { parse } from "./parse.ts";
import type { Json } from "./value.ts";

export { ESCAPED, LOOSE };

const { find, isAscii } = KERNEL;
const NO_BYTES = Buffer.alloc(0);

/** The kernel reads only its own memory, so each input that is being scanned keeps a copy in one of these windows. */
const WINDOW_COUNT = 4;
const WINDOWS = KERNEL.WINDOWS.value;
const WINDOW_BYTES = (KERNEL.LENT.value - WINDOWS) / WINDOW_COUNT;
/** This much is copied ahead, and is still in the processor's cache when its turn comes. */
const AHEAD_BYTES = 32 * 1024;
const windowOwners: (Input | undefined)[] = [];
let windowsGiven = 0;

const MAX_WORD_BYTES = 40;
/** Recent ASCII texts, by their hashes. */
const words: string[] = new Array(1021).fill("");

/** Bytes that are being scanned. The scanners take UTF-8 on trust: check it per block, with `isUtf8`. */
export class Input {
  bytes: Buffer = NO_BYTES;
  /** The same bytes, for reading several at a time. */
  view: DataView = new DataView(NO_BYTES.buffer, 0, 0);
  /** These repeat the properties of `bytes`, whose own getters are slow. */
  buffer: ArrayBufferLike = NO_BYTES.buffer;
  byteOffset = 0;
  length = 0;
  /** `ESCAPED` and `LOOSE`, for what was scanned last. */
  flags = 0;
  /** After `ensureInKernel`, an offset plus this is the address of that byte's copy. */
  shift = 0;
  #window = -1;
  /** The bytes that the window holds. */
  #from = 0;
  #to = -1;

  /** Costs nothing when `bytes` is already loaded, so bytes that have changed must come as a new Buffer object. */
  load(bytes: Buffer): this {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      ({ buffer: this.buffer, byteOffset: this.byteOffset, length: this.length } = bytes);
      this.view = new DataView(this.buffer, this.byteOffset, this.length);
      this.#from = 0;
      this.#to = isBorrowed(bytes) ? this.length : -1;
      this.shift = this.byteOffset;
    }
    return this;
  }

  /** Puts these bytes where the kernel can see them. False if they are too many. */
  ensureInKernel(start: number, end: number): boolean {
    return (start >= this.#from && end <= this.#to) || this.#copy(start, end);
  }

  /** The offset of the next newline, or -1. */
  lineEnd(start: number): number {
    const end = this.ensureInKernel(start, start + 1)
      ? find(0x0a, start + this.shift, this.#to + this.shift) - this.shift
      : start;
    return end > start && end < this.#to ? end : this.bytes.indexOf(0x0a, start);
  }

  isUtf8(start: number, end: number): boolean {
    return (
      (this.ensureInKernel(start, end) && isAscii(start + this.shift, end + this.shift) !== 0) ||
      isUtf8(this.bytes.subarray(start, end))
    );
  }

  #copy(start: number, end: number): boolean {
    if (end - start > WINDOW_BYTES - SLACK_BYTES || end > this.length) return false;
    if (this.#window < 0) {
      this.#window = windowsGiven++ % WINDOW_COUNT;
      const before = windowOwners[this.#window];
      if (before !== undefined) {
        before.#window = -1;
        before.#to = -1;
      }
      windowOwners[this.#window] = this;
    }
    const address = WINDOWS + this.#window * WINDOW_BYTES;
    this.#from = start;
    this.#to = Math.max(end, Math.min(start + AHEAD_BYTES, this.length));
    this.shift = address - start;
    MEMORY.set(new Uint8Array(this.buffer, this.byteOffset + start, this.#to - start), address);
    return true;
  }

  text(start: number, end: number): string {
    return this.bytes.toString("utf8", start, end);
  }

  /** The same for text that comes again and again, such as a table's name. */
  word(start: number, end: number): string {
    const { bytes } = this;
    if (end - start > MAX_WORD_BYTES) return this.text(start, end);
    let hash = 0;
    for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) & 0xffff;
    const known = words[hash % words.length];
    let same = 0;
    while (same < known.length && known.charCodeAt(same) === bytes[start + same]) same++;
    if (same === known.length && same === end - start) return known;
    const text = this.text(start, end);
    if (text.length === end - start) words[hash % words.length] = text;
    return text;
  }

  /** A value that was scanned. */
  parse(start: number, end: number): Json {
    return (this.bytes[start] === 0x22 ? JSON.parse : parse)(this.text(start, end));
  }
}

/** For the block that a process is working through, so that all who scan it share one copy. Load it before each use. */
export const BLOCK: Input = new Input();
