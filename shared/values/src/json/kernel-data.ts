import { KERNEL, MEMORY } from "@cdc/kernel";
import type { Input } from "./input.ts";
import { forgetIfCrowded, KEY_NUMBERS } from "./scan.ts";

const { newKey, areEqual } = KERNEL;
const MAX_BYTES = KERNEL.KEYS_END.value / 4;
/** Past this a call into the runtime costs little beside the comparing, and many such would crowd the keys. */
const MAX_PREFIX_BYTES = 8 * 1024;

/** Bytes that are kept in the kernel's key area. They are dropped whenever the keys are, and are then written again. */
export class KernelData {
  address = 0;
  readonly #bytes: number;
  readonly #fill: (address: number) => void;
  #epoch = 0;

  /** `fill` writes the bytes into memory that holds zeros. */
  constructor(bytes: number, fill: (address: number) => void) {
    this.#bytes = bytes;
    this.#fill = fill;
  }

  /** Returns false if there is no room. The tape is then no longer valid. */
  ensureLoaded(): boolean {
    return this.#epoch === KEY_NUMBERS.epoch || (this.#bytes <= MAX_BYTES && this.#put());
  }

  #put(): boolean {
    this.address = newKey(this.#bytes);
    if (this.address === 0) forgetIfCrowded();
    else {
      this.#fill(this.address);
      this.#epoch = KEY_NUMBERS.epoch;
    }
    return this.address !== 0;
  }
}

/** A long byte string to compare input with, between scans. */
export class Prefix {
  readonly length: number;
  readonly #bytes: Buffer;
  readonly #kernelData: KernelData;

  /** It keeps a copy. */
  constructor(bytes: Buffer) {
    this.length = bytes.length;
    this.#bytes = Buffer.from(bytes);
    this.#kernelData = new KernelData(this.length, (address) => MEMORY.set(this.#bytes, address));
  }

  /** Whether `input[at, end)` starts with these bytes. */
  isAt(input: Input, at: number, end: number): boolean {
    const { length } = this;
    if (at + length > end) return false;
    if (length > MAX_PREFIX_BYTES || !input.ensureInKernel(at, end) || !this.#kernelData.ensureLoaded())
      return this.#bytes.compare(input.bytes, at, at + length) === 0;
    return areEqual(this.#kernelData.address, at + input.shift, length) !== 0;
  }
}
