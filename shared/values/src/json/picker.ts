import { ARRAY, FALSE, MISSING, NULL, NUMBER, OBJECT, STRING, TRUE, WORDS } from "@cdc/kernel";
import { ESCAPED, type Input } from "./input.ts";
import { Literal } from "./literal.ts";
import {
  END,
  ENTRY_WORDS,
  entryOf,
  FIRST_ENTRY,
  FLAG_BITS,
  KEY,
  KEY_NUMBERS,
  keyLength,
  keyName,
  Scanner,
  SIZE,
  START,
  shapeChanges,
} from "./scan.ts";
import { stringifyText } from "./stringify.ts";
import type { Json } from "./value.ts";

export { ARRAY, FALSE, MISSING, NULL, NUMBER, OBJECT, STRING, TRUE };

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
  /** The kernel's number for its key, where it stood last. */
  number = 0;
  /** A cell that is not wanted only records that the member is there. */
  isWanted = true;

  constructor(name: string) {
    this.name = name;
    this.key = new Literal(`${stringifyText(name)}:`);
  }

  /** Null if the member is missing. */
  value(input: Input): Json {
    if (this.kind === STRING && (this.flags & ESCAPED) === 0) return input.word(this.start + 1, this.end - 1);
    return this.kind === MISSING ? null : input.parse(this.start, this.end);
  }
}

/** Objects used as dictionaries have keys without end; past these limits the picker gives up on new ones. */
const MAX_CELLS = 4096;
const MAX_KEY_BYTES = 1024;

/** The cell of each key that the kernel has numbered. A number belongs to one path, and so to one picker. */
const numbered = { epoch: 0, cells: [] as (Cell | undefined)[] };

/** Validates objects and finds their members without building anything. */
export class Picker {
  /** The first `count` are the members of the object picked last, in order. */
  readonly members: Cell[] = [];
  count = 0;
  /** Clear it before the first pick to have only the cells filled that were asked for by then. */
  wantsAll = true;
  readonly #byName = new Map<string, Cell>();
  readonly #scanner = new Scanner();
  /** The members that are to be filled. */
  readonly #wanted: Cell[] = [];
  #wantedCount = 0;
  /** The kernel's count when the members were listed; NaN if that failed. */
  #shapeChanges = Number.NaN;

  /** The cell that every `pick` fills for this key. */
  cell(name: string): Cell {
    let cell = this.#byName.get(name);
    if (cell === undefined) {
      cell = new Cell(name);
      this.#byName.set(name, cell);
    }
    cell.isWanted = true;
    return cell;
  }

  /** The picker for the members of the member `name`. */
  within(name: string): Picker {
    const cell = this.cell(name);
    cell.inner ??= new Picker();
    return cell.inner;
  }

  /**
   * Picks an object that fills `input[start, end)` but for white space, and sets `input.flags` for it. It also gives
   * false for a valid object that it will not handle, such as one with a repeated key: take the general path then.
   */
  pick(input: Input, start: number, end: number): boolean {
    if (this.#scanner.skip(input, start, end) !== end) return false;
    return input.bytes[WORDS[FIRST_ENTRY + START] - input.shift] === 0x7b && this.#fill(input, FIRST_ENTRY);
  }

  /** Fills the cell of a member that is there, wanted or not, while its scan is the last. It gives its entry. */
  load({ bytes, shift }: Input, cell: Cell): number {
    const entry = entryOf(cell.number);
    cell.start = WORDS[entry + START] - shift;
    cell.end = WORDS[entry + END] - shift;
    cell.flags = WORDS[entry + SIZE] & FLAG_BITS;
    cell.kind = KIND_BY_FIRST_BYTE[bytes[cell.start]];
    return entry;
  }

  #fill(input: Input, object: number): boolean {
    if (this.#shapeChanges !== shapeChanges() && !this.#list(object)) return false;
    const wanted = this.#wanted;
    const count = this.#wantedCount;
    for (let index = 0; index < count; index++) {
      const cell = wanted[index];
      const entry = this.load(input, cell);
      if (cell.kind === OBJECT && cell.inner !== undefined && !cell.inner.#fill(input, entry)) return false;
    }
    return true;
  }

  /** Takes the members from the entries within one of the tape's. */
  #list(object: number): boolean {
    const { members } = this;
    const { epoch, limit, step } = KEY_NUMBERS;
    if (numbered.epoch !== epoch) Object.assign(numbered, { epoch, cells: new Array(limit) });
    for (let index = 0; index < this.count; index++) members[index].kind = MISSING;
    this.count = 0;
    this.#wantedCount = 0;
    this.#shapeChanges = Number.NaN;
    const last = object + (WORDS[object + SIZE] >> 2);
    for (let entry = object + ENTRY_WORDS; entry < last; entry += WORDS[entry + SIZE] >> 2) {
      const key = WORDS[entry + KEY];
      const cell = numbered.cells[(key / step) | 0] ?? this.#learn(key);
      if (cell === undefined || cell.kind !== MISSING) return false;
      cell.kind = NULL;
      cell.number = key;
      members[this.count++] = cell;
      if (cell.isWanted) this.#wanted[this.#wantedCount++] = cell;
    }
    this.#shapeChanges = shapeChanges();
    return true;
  }

  #learn(key: number): Cell | undefined {
    const name = keyLength(key) > MAX_KEY_BYTES ? undefined : keyName(key);
    if (name === undefined || (this.#byName.size >= MAX_CELLS && !this.#byName.has(name))) return undefined;
    const cell = this.#byName.get(name) ?? Object.assign(this.cell(name), { isWanted: this.wantsAll });
    numbered.cells[key / KEY_NUMBERS.step] = cell;
    return cell;
  }
}
