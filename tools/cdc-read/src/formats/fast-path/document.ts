import { ARRAY, OBJECT } from "@cdc/kernel";
import { type Cell, Input, inRange, KERNEL_OUTPUT, Output, Picker, Scanner, writeTime } from "@cdc/values";
import { fromExtended } from "../extended.ts";
import type { RowWriter } from "./struct.ts";
import { readInteger } from "./typed.ts";

/** Copies run in whole words where the input has room for that. */
const WORD_BYTES = 8;
const numbers = new Scanner();
const wrapper = new Picker();
const [OID, DATE, LONG, DECIMAL] = ["$oid", "$date", "$numberLong", "$numberDecimal"].map((name) => wrapper.cell(name));

/** Whether the string holds a JSON number with no exponent, which is then written bare. */
function writeQuotedNumber(input: Input, { start, end }: Cell, out: Output): boolean {
  if (input.bytes[start] !== 0x22 || numbers.skip(input, start + 1, end - 1) !== end - 1) return false;
  for (let at = start + 1; at < end - 1; at++) if (input.bytes[at] > 0x39 || input.bytes[at] < 0x2d) return false;
  out.copy(input, start + 1, end - 1);
  return true;
}

function writeDate(ms: number, out: Output): boolean {
  const seconds = Math.floor(ms / 1000);
  if (!inRange(seconds)) return false;
  out.byte(0x22);
  writeTime(out, { seconds, nanos: (ms - seconds * 1000) * 1_000_000 }, "instant", 0x54);
  out.byte(0x22);
  return true;
}

function writeWrapped(input: Input, { start, end }: Cell, out: Output): boolean {
  if (!wrapper.pick(input, start, end) || wrapper.count !== 1) return false;
  const [only] = wrapper.members;
  if (only === DATE) return writeDate(readInteger(input, only.start, only.end), out);
  if (only === LONG || only === DECIMAL) return writeQuotedNumber(input, only, out);
  if (only !== OID || input.bytes[only.start] !== 0x22) return false;
  out.cell(input, only);
  return true;
}

function mayHoldWrapper({ bytes }: Input, { kind, start, end }: Cell): boolean {
  if (kind !== OBJECT && kind !== ARRAY) return false;
  for (let at = start; at < end; at++) if (bytes[at] === 0x24 || bytes[at] === 0x5c) return true;
  return false;
}

/** A MongoDB document, which an envelope holds as a string of Extended JSON. */
export class DocumentReader implements RowWriter {
  readonly input = new Input();
  readonly picker = new Picker();
  readonly id = this.picker.cell("_id");
  readonly #text = new Output();

  /** Picks the document in a string. False if it has an escape other than `\"` and `\\`, or is no object. */
  read({ bytes }: Input, { start, end }: Cell): boolean {
    this.#text.reserve(end - start);
    const text = this.#text.bytes;
    let length = 0;
    for (let at = start + 1; at < end - 1; at++) {
      let byte = bytes[at];
      if (byte === 0x5c) {
        byte = bytes[++at];
        if (byte !== 0x22 && byte !== 0x5c) return false;
      }
      text[length++] = byte;
    }
    return this.picker.pick(this.input.load(text.subarray(0, length + WORD_BYTES)), 0, length);
  }

  writeMembers(): boolean {
    const { members, count } = this.picker;
    for (let at = 0; at < count; at++) {
      KERNEL_OUTPUT.byte(0x2c);
      KERNEL_OUTPUT.literal(members[at].key);
      this.writeValue(this.input, members[at], KERNEL_OUTPUT);
    }
    return true;
  }

  writeValue(input: Input, cell: Cell, out: Output): void {
    if (!mayHoldWrapper(input, cell)) out.cell(input, cell);
    else if (!writeWrapped(input, cell, out)) out.json(fromExtended(cell.value(input)));
  }
}
