import { BadRecord } from "@cdc/errors";
import {
  type Cell,
  type Input,
  Literal,
  MISSING,
  OBJECT,
  type Output,
  Picker,
  stringify,
  stringifyText,
} from "@cdc/json";
import type { LineScanner } from "@cdc/lines";
import { type CellWriter, cellWriter } from "./cells.ts";
import type { TableRules } from "./rules.ts";
import type { Column } from "./schema.ts";

interface Slot {
  readonly column: Column;
  /** `,"name":` */
  readonly prefix: Literal;
  readonly write: CellWriter;
  /** `,"name":default`, unless a row that lacks it needs the general way. */
  readonly absent: Literal | undefined;
  /** The last row that had it, the cell that it came from, and where its checked value was written. */
  row: number;
  cell: Cell | undefined;
  start: number;
  end: number;
}

/** Numbers the cells of all scanners, so that each encoder can keep what it knows of them in an array. */
let cellsSeen = 0;
const sourceKey = new Picker();

/** Checks whole rows on their bytes. Wherever it writes one, that is what `check` and `complete` would give. */
export class RowEncoder {
  /** After `encode`, the checked values of the key, as JSON with a colon before each. */
  key = "";
  readonly #rules: TableRules;
  readonly #slots: readonly Slot[];
  readonly #keySlots: readonly Slot[];
  /** By a cell's tag: its slot, or null for a field that has none. */
  readonly #slotOfCell: (Slot | null | undefined)[] = [];
  readonly #ending: Literal;
  #row = 0;

  constructor(rules: TableRules) {
    this.#rules = rules;
    this.#slots = rules.columns.map((column) => {
      const prefix = `,${stringifyText(column.name)}:`;
      const value = rules.key.includes(column) ? undefined : rules.defaults.get(column);
      const absent = value === undefined ? undefined : new Literal(prefix + stringify(value));
      return {
        column,
        prefix: new Literal(prefix),
        write: cellWriter(column, rules.options),
        absent,
        row: 0,
        cell: undefined,
        start: 0,
        end: 0,
      };
    });
    this.#keySlots = rules.key.flatMap((column) => this.#slots.filter((slot) => slot.column === column));
    this.#ending = new Literal(rules.takesDeletes ? `,${stringifyText(rules.options.deleteField)}:0}\n` : "}\n");
  }

  /** Writes the scanned row as a line. With false, undo what was written and take the general way. */
  encode(input: Input, scanner: LineScanner, out: Output): boolean {
    const start = out.length;
    const row = ++this.#row;
    const { members, count } = scanner.row;
    let filled = 0;
    for (let at = 0; at < count; at++) {
      const cell = members[at];
      if (cell === scanner.meta) continue;
      const slot = (cell.tag >= 0 && this.#slotOfCell[cell.tag]) || this.#learn(cell);
      if (slot === null && this.#rules.options.ignoresExtra) continue;
      if (slot === null || slot.row === row) return false;
      out.literal(slot.prefix);
      slot.row = row;
      slot.cell = cell;
      slot.start = out.length;
      if (!slot.write(input, cell, out) && !this.#writeGenerally(input, cell, slot, out)) return false;
      slot.end = out.length;
      filled++;
    }
    if (filled === 0 || (filled < this.#slots.length && !this.#writeDefaults(out))) return false;
    out.bytes[start] = 0x7b;
    out.literal(this.#ending);
    return this.#keySlots.length === 0 || this.#takeKey(input, scanner, out);
  }

  #learn(cell: Cell): Slot | null {
    if (cell.tag < 0) cell.tag = cellsSeen++;
    if (this.#slotOfCell[cell.tag] === undefined) {
      const column = this.#rules.find(cell.name);
      this.#slotOfCell[cell.tag] = this.#slots.find((slot) => slot.column === column) ?? null;
    }
    return this.#slotOfCell[cell.tag] ?? null;
  }

  #writeGenerally(input: Input, cell: Cell, slot: Slot, out: Output): boolean {
    out.length = slot.start;
    try {
      out.json(this.#rules.convert(cell.value(input), slot.column));
      return true;
    } catch (thrown) {
      if (thrown instanceof BadRecord) return false;
      throw thrown;
    }
  }

  #writeDefaults(out: Output): boolean {
    for (const { row, absent } of this.#slots) {
      if (row === this.#row) continue;
      if (absent === undefined) return false;
      out.literal(absent);
    }
    return true;
  }

  #takeKey(input: Input, { op, meta, key }: LineScanner, out: Output): boolean {
    const mustMatch = op === "upsert" && meta.kind === OBJECT && key.kind !== MISSING;
    if (mustMatch && sourceKey.pick(input, key.start, key.end) < 0) return false;
    this.key = "";
    for (const { cell, start, end } of this.#keySlots) {
      if (mustMatch && !(cell !== undefined && isInSourceKey(input, cell))) return false;
      this.key += out.bytes.toString("utf8", start - 1, end);
    }
    return true;
  }
}

function isInSourceKey({ bytes }: Input, { start, end }: Cell): boolean {
  for (let index = 0; index < sourceKey.count; index++) {
    const member = sourceKey.members[index];
    let at = 0;
    while (at < end - start && bytes[start + at] === bytes[member.start + at]) at++;
    if (at === end - start && at === member.end - member.start) return true;
  }
  return false;
}
