// The kernel's scanner, which validates JSON and leaves a tape of its objects' members. To learn why bytes are invalid,
// parse them.
import { KERNEL, MEMORY, WORDS } from "@cdc/kernel";
import type { Input } from "./input.ts";
import { parse } from "./parse.ts";

const { scan, newKey, isCrowded, forgetKeys, noteShapeChange } = KERNEL;
const KEY_ENTRY = KERNEL.KEY_ENTRY.value;
const KEY_LENGTH = KERNEL.KEY_LENGTH.value;
const KEY_TEXT = KERNEL.KEY_TEXT.value;

// An entry on the tape is these words. The entries of an object's members follow its own.
export const KEY = 0;
export const START = 1;
export const END = 2;
/** Its size in bytes, with the entries within it, plus its value's flags. */
export const SIZE = 3;
export const ENTRY_WORDS = 4;
export const FLAG_BITS = 3;
export const FIRST_ENTRY = KERNEL.TAPE.value >> 2;

/** The kernel numbers each key by its path from a scanner's root. It forgets them all when they become too many. */
export const KEY_NUMBERS = {
  epoch: 1,
  limit: KERNEL.KEYS_END.value / KERNEL.KEY_ALIGNMENT.value,
  step: KERNEL.KEY_ALIGNMENT.value,
};

/** While this stays the same, so do the keys of the objects on each path, and their order. */
export function shapeChanges(): number {
  return WORDS[FIRST_ENTRY + KEY];
}

/** Its entry, in the object that had it last. */
export function entryOf(key: number): number {
  return WORDS[(key + KEY_ENTRY) >> 2] >> 2;
}

export function keyLength(key: number): number {
  return WORDS[(key + KEY_LENGTH) >> 2];
}

export function keyName(key: number): string {
  return parse(MEMORY.toString("utf8", key + KEY_TEXT, key + KEY_TEXT + keyLength(key) - 1)) as string;
}

/** Scans values of one kind, and learns their keys as it goes. */
export class Scanner {
  #root = 0;
  #epoch = 0;

  /**
   * Skips the value at `start` and the white space around it, and sets `input.flags` for them. It gives the next offset,
   * or -1 where `parse` would throw, and for a huge value. `depth` counts the containers around it.
   */
  skip(input: Input, start: number, end: number, depth = 0): number {
    if (!input.ensureInKernel(start, end)) return -1;
    if (this.#epoch !== KEY_NUMBERS.epoch) this.#takeRoot();
    const { shift } = input;
    const next = scan(start + shift, end + shift, this.#root, depth);
    input.flags = WORDS[FIRST_ENTRY + SIZE] & FLAG_BITS;
    if (next !== 0) return next - shift;
    forgetIfCrowded();
    return -1;
  }

  #takeRoot(): void {
    forgetIfCrowded();
    this.#root = newKey(0);
    // A new root has seen no object, so an empty one would seem like its last.
    noteShapeChange();
    this.#epoch = KEY_NUMBERS.epoch;
  }
}

export function forgetIfCrowded(): void {
  if (!isCrowded()) return;
  forgetKeys();
  KEY_NUMBERS.epoch++;
}
