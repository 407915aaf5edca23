import {
  BUILT,
  DECIMAL,
  DOUBLE,
  DOUBLES,
  END,
  ESCAPED,
  FALSE,
  FLAGS,
  KERNEL,
  KIND,
  LOOSE,
  MEMORY,
  NULL,
  OBJECT,
  PIECE,
  SCALE,
  START,
  STRING,
  TIME,
  TRUE,
  UNITS,
  WORDS,
} from "@cdc/kernel";
import { Decimal } from "../json/decimal.ts";
import { Input } from "../json/input.ts";
import type { Output } from "../json/output.ts";
import type { Json } from "../json/value.ts";
import { formatDate, formatInstant, formatWall } from "../time/text.ts";

/** By a time's flags. */
const TIME_FORMATS = [formatInstant, formatWall, formatDate];
/** A register has addresses where a cell has offsets. */
const ALL_MEMORY = new Input().load(MEMORY);
const { readOwnNumber } = KERNEL;

/** Holds one value of a running program, in the kernel's memory. It is current until the next scan. */
export class Register {
  address = 0;
  /** The values that the host has built, for all the registers of one machine. */
  readonly #built: Json[];
  readonly #slot: number;

  constructor(built: Json[]) {
    this.#built = built;
    this.#slot = built.push(null) - 1;
  }

  get kind(): number {
    return this.#field(KIND);
  }

  /** After `readNumber`, the number is `units / 10^scale`. A time has its seconds and nanoseconds in these. */
  get units(): number {
    return DOUBLES[(this.address + UNITS) >> 3];
  }

  get scale(): number {
    return this.#field(SCALE);
  }

  /** Whether it is a number of up to 15 digits, or the text of one. */
  readNumber(): boolean {
    return readOwnNumber(this.address) !== 0;
  }

  set(value: Json): true {
    const { address } = this;
    let kind = value === null ? NULL : value === true ? TRUE : value === false ? FALSE : BUILT;
    if (typeof value === "number") {
      kind = DOUBLE;
      DOUBLES[(address + UNITS) >> 3] = value;
      WORDS[(address + SCALE) >> 2] = 0;
    } else {
      this.#built[this.#slot] = value;
      WORDS[(address + START) >> 2] = this.#slot;
    }
    WORDS[(address + KIND) >> 2] = kind;
    return true;
  }

  /** Makes it the JSON string that lies there. */
  setString(start: number, end: number): void {
    const flags = MEMORY.subarray(start, end).includes(0x5c) ? ESCAPED : 0;
    WORDS.set([STRING, start, end, flags], (this.address + KIND) >> 2);
  }

  get(): Json {
    const { kind } = this;
    const start = this.#field(START);
    if (kind === BUILT) return this.#built[start];
    if (kind <= TRUE) return kind === NULL ? null : kind === TRUE;
    const end = this.#field(END);
    if (this.#isPlainText()) return ALL_MEMORY.text(start + 1, end - 1);
    if (kind <= OBJECT) return ALL_MEMORY.parse(start, end);
    if (kind === DOUBLE) return this.units;
    if (kind === DECIMAL) return new Decimal(BigInt(this.units), this.scale);
    if (kind === TIME) return TIME_FORMATS[this.#field(FLAGS)]({ seconds: this.units, nanos: this.scale });
    const cuts = start >> 2;
    return Array.from({ length: end - 1 }, (_, at) => ALL_MEMORY.text(WORDS[cuts + at] + 1, WORDS[cuts + at + 1]));
  }

  /** The JSON of a string without escapes, for text that comes again and again. Undefined for all else. */
  word(): string | undefined {
    return this.kind === STRING && this.#isPlainText()
      ? ALL_MEMORY.word(this.#field(START), this.#field(END))
      : undefined;
  }

  write(out: Output): void {
    const { kind } = this;
    if (kind > TRUE && kind <= OBJECT && (this.#field(FLAGS) & LOOSE) === 0)
      out.copy(ALL_MEMORY, this.#field(START), this.#field(END));
    else out.json(this.get());
  }

  #isPlainText(): boolean {
    return this.kind === PIECE || (this.kind === STRING && (this.#field(FLAGS) & ESCAPED) === 0);
  }

  #field(place: number): number {
    return WORDS[(this.address + place) >> 2];
  }
}
