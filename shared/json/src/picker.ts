import { ESCAPED, type Input, Literal, LOOSE } from "./input.ts";
import { hashBytes, skipSpace, skipString, skipValue } from "./skip.ts";
import { stringifyText } from "./stringify.ts";
import { type Json, MAX_DEPTH } from "./value.ts";

export const MISSING = 0;
export const NULL = 1;
export const FALSE = 2;
export const TRUE = 3;
export const NUMBER = 4;
export const STRING = 5;
export const ARRAY = 6;
export const OBJECT = 7;

const KIND_BY_FIRST_BYTE = new Uint8Array(256).fill(NUMBER);
for (const [byte, kind] of Object.entries({ n: NULL, f: FALSE, t: TRUE, '"': STRING, "[": ARRAY, "{": OBJECT })) {
  KIND_BY_FIRST_BYTE[byte.charCodeAt(0)] = kind;
}

/** Where one member of the object picked last lies. */
export class Cell {
  readonly name: string;
  /** `"name":` */
  readonly key: Literal;
  kind: number = MISSING;
  /** The value is `input[start, end)`, with a string's quotes. */
  start = 0;
  end = 0;
  /** `ESCAPED` and `LOOSE`, for the value. */
  flags = 0;
  /** Free for the picker's user; -1 until set. */
  tag = -1;
  /** Set it to have the members of this one picked too. They are current only while `kind` is `OBJECT`. */
  inner: Picker | undefined = undefined;
  /** The picker's guesses at the member after this one, the likelier first. */
  next: Cell | undefined = undefined;
  otherNext: Cell | undefined = undefined;

  constructor(name: string) {
    this.name = name;
    this.key = new Literal(`${stringifyText(name)}:`);
  }

  /** Null if the member is missing. */
  value(input: Input): Json {
    if (this.kind === STRING && (this.flags & ESCAPED) === 0) return input.text(this.start + 1, this.end - 1);
    return this.kind === MISSING ? null : input.parse(this.start, this.end);
  }
}

/** Objects used as dictionaries have keys without end; past these limits the picker gives up on new ones. */
const MAX_CELLS = 4096;
const MAX_KEY_BYTES = 1024;

/**
 * Validates objects and finds their members without building anything. Rows of one stream mostly have the same
 * keys in the same order, so it guesses each key from the one before and only compares bytes.
 */
export class Picker {
  /** The first `count` are the members of the object picked last, in order. */
  readonly members: Cell[] = [];
  count = 0;
  readonly #head = new Cell("");
  readonly #byName = new Map<string, Cell>();
  readonly #byHash = new Map<number, Cell>();
  /** Where the value starts, after `#identify`. */
  #valueAt = 0;

  /** The cell that every `pick` fills for this key. */
  cell(name: string): Cell {
    let cell = this.#byName.get(name);
    if (cell === undefined) {
      cell = new Cell(name);
      this.#byName.set(name, cell);
    }
    return cell;
  }

  /** The picker for the members of the member `name`. */
  within(name: string): Picker {
    const cell = this.cell(name);
    cell.inner ??= new Picker();
    return cell.inner;
  }

  /** Picks an object that fills `input[start, end)` but for white space, and sets `input.flags` for it. */
  pickAll(input: Input, start: number, end: number): boolean {
    input.flags = 0;
    const after = this.pick(input, skipSpace(input, start, end), end);
    return after === end || (after >= 0 && skipSpace(input, after, end) === end);
  }

  /**
   * Like `skipValue`, for an object. It also gives -1 for a valid object that it will not handle, such as one
   * with a repeated key: take the general path then.
   */
  pick(input: Input, start: number, end: number, depth = 0): number {
    const { members } = this;
    const { bytes } = input;
    for (let index = 0; index < this.count; index++) members[index].kind = MISSING;
    this.count = 0;
    if (start >= end || bytes[start] !== 0x7b || depth >= MAX_DEPTH) return -1;
    let flags = input.flags;
    let previous = this.#head;
    let at = start + 1;
    for (;;) {
      input.flags = 0;
      let cell = previous.next;
      if (cell?.key.isAt(input, at, end)) {
        at += cell.key.length;
      } else {
        at = skipSpace(input, at, end);
        if (this.count === 0 && at < end && bytes[at] === 0x7d) break;
        cell = this.#identify(input, at, end, previous);
        if (cell === undefined) return -1;
        at = this.#valueAt;
      }
      if (at >= end || cell.kind !== MISSING) return -1;
      if (bytes[at] <= 0x20) at = skipSpace(input, at, end);
      if (at === end) return -1;
      flags |= input.flags;
      input.flags = 0;
      const kind = KIND_BY_FIRST_BYTE[bytes[at]];
      cell.start = at;
      if (kind === STRING) at = skipString(input, at, end);
      else if (kind === OBJECT && cell.inner !== undefined) at = cell.inner.pick(input, at, end, depth + 1);
      else at = skipValue(input, at, end, depth + 1);
      if (at < 0 || at === end) return -1;
      cell.kind = kind;
      cell.end = at;
      cell.flags = input.flags;
      members[this.count++] = cell;
      previous = cell;
      if (bytes[at] <= 0x20) at = skipSpace(input, at, end);
      if (at === end) return -1;
      if (bytes[at] !== 0x2c) break;
      flags |= input.flags;
      at++;
    }
    input.flags |= flags;
    return bytes[at] === 0x7d ? at + 1 : -1;
  }

  #identify(input: Input, start: number, end: number, previous: Cell): Cell | undefined {
    let cell = previous.next;
    if (!cell?.key.isAt(input, start, end)) cell = previous.otherNext;
    if (cell?.key.isAt(input, start, end)) this.#valueAt = start + cell.key.length;
    else cell = this.#lookUp(input, start, end);
    if (cell !== previous.next) {
      previous.otherNext = previous.next;
      previous.next = cell;
    }
    return cell;
  }

  #lookUp(input: Input, start: number, end: number): Cell | undefined {
    const keyEnd = start < end && input.bytes[start] === 0x22 ? skipString(input, start, end) : -1;
    if (keyEnd < 0 || keyEnd - start > MAX_KEY_BYTES) return undefined;
    const colon = skipSpace(input, keyEnd, end);
    if (colon === end || input.bytes[colon] !== 0x3a) return undefined;
    this.#valueAt = colon + 1;
    const hash = hashBytes(input, start, keyEnd) >> 2;
    const known = this.#byHash.get(hash);
    if (known?.key.isAt(input, start, end)) return known;
    const name = input.parse(start, keyEnd) as string;
    if (this.#byName.size >= MAX_CELLS && !this.#byName.has(name)) return undefined;
    const cell = this.cell(name);
    if ((input.flags & LOOSE) === 0) this.#byHash.set(hash, cell);
    return cell;
  }
}
