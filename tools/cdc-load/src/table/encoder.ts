import { BadRecord } from "@cdc/base";
import { MISSING, NULL, OBJECT } from "@cdc/kernel";
import { type LineScanner, OPS, type Op } from "@cdc/lines";
import { type Cell, type Input, Literal, type Output, Picker } from "@cdc/values";
import { type CellWriter, cellWriter, isQuoted } from "./cells.ts";
import { fits } from "./convert.ts";
import { ROW_FORMATS, type RowFormat } from "./format.ts";
import type { TableRules } from "./rules.ts";
import type { Column } from "./schema.ts";

interface Slot {
  readonly column: Column;
  readonly write: CellWriter;
  readonly isQuoted: boolean;
  /** What is written for a row that lacks it, if anything is. */
  readonly absent: Literal | undefined;
  /** The last row that had it, the cell that it came from, and where its checked value was written. */
  row: number;
  cell: Cell | undefined;
  start: number;
  end: number;
}

/** The columns that a row is written with. */
export interface Shape {
  readonly columns: readonly string[];
  readonly isComplete: boolean;
  /** False if the table has no key, or the server makes this row's. */
  readonly hasKey: boolean;
  readonly slots: readonly Slot[];
  readonly prefixes: readonly Literal[];
  readonly ending: Literal;
}

/** Numbers the cells of all scanners, so that each encoder can keep what it knows of them in an array. */
let cellsSeen = 0;
const sourceKey = new Picker();
const MAX_SHAPES = 1024;

/** Checks whole rows on their bytes. Wherever it writes one, that is what `check` and `complete` would give. */
export class RowEncoder {
  /** After `write`, the tokens of the key, with a newline before each. */
  key = "";
  readonly #rules: TableRules;
  readonly #format: RowFormat;
  readonly #null: Literal;
  readonly #slots: readonly Slot[];
  readonly #keySlots: readonly Slot[];
  /** By a cell's tag: its slot, or null for a field that has none. */
  readonly #slotOfCell: (Slot | null | undefined)[] = [];
  readonly #ops = new Map<Op, Literal>();
  readonly #full: Shape;
  /** By the places of the slots that they leave out. */
  readonly #shapes = new Map<string, Shape>();
  #row = 0;

  constructor(rules: TableRules) {
    const { options, opColumn } = rules;
    this.#rules = rules;
    this.#format = ROW_FORMATS[options.format];
    this.#null = new Literal(this.#format.token(null));
    this.#slots = rules.columns.map((column) => {
      const isLeftOut = rules.key.includes(column) || (options.mode === "partial" && column !== rules.softDeleteColumn);
      const value = isLeftOut ? undefined : rules.defaults.get(column);
      return {
        column,
        write: cellWriter(column.type, options.zone),
        isQuoted: options.format === "json" && isQuoted(column.type),
        absent: value === undefined ? undefined : new Literal(this.#format.token(value)),
        row: 0,
        cell: undefined,
        start: 0,
        end: 0,
      };
    });
    this.#keySlots = rules.key.flatMap((column) => this.#slots.filter((slot) => slot.column === column));
    this.#full = this.#shapeOf(this.#slots);
    for (const op of OPS) {
      if (opColumn && fits(op, opColumn.type, options.zone))
        this.#ops.set(op, new Literal(this.#format.token(rules.convert(op, opColumn))));
    }
  }

  /** Finds the columns of the scanned row's fields. Undefined if it needs the general path. */
  bind(scanner: LineScanner): Shape | undefined {
    const row = ++this.#row;
    const { opColumn } = this.#rules;
    const { members, count } = scanner.row;
    let filled = 0;
    for (let at = 0; at < count; at++) {
      const cell = members[at];
      if (cell === scanner.meta) continue;
      const slot = (cell.tag >= 0 && this.#slotOfCell[cell.tag]) || this.#learn(cell);
      if (slot === null && this.#rules.drops(cell.name, cell.kind === NULL)) continue;
      if (slot === null || slot.row === row || slot.column === opColumn) return undefined;
      slot.row = row;
      slot.cell = cell;
      filled++;
    }
    if (filled === 0 || (opColumn !== undefined && !this.#ops.has(scanner.op))) return undefined;
    return filled === this.#slots.length ? this.#full : this.#shapeWithGaps();
  }

  /** Writes the row that was bound as a line. With false, undo what was written and take the general path. */
  write(input: Input, scanner: LineScanner, { slots, prefixes, ending, hasKey }: Shape, out: Output): boolean {
    const row = this.#row;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      const { cell } = slot;
      out.literal(prefixes[at]);
      slot.start = out.length;
      if (slot.row !== row || cell === undefined) {
        const constant = slot.column === this.#rules.opColumn ? this.#ops.get(scanner.op) : slot.absent;
        out.literal(constant ?? this.#null);
      } else if (cell.kind === NULL) {
        if (!slot.column.nullable) return false;
        out.literal(this.#null);
      } else {
        if (slot.isQuoted) out.byte(0x22);
        if (!slot.write(input, cell, out)) {
          if (!this.#writeGenerally(input, cell, slot, out)) return false;
        } else if (slot.isQuoted) out.byte(0x22);
      }
      slot.end = out.length;
    }
    out.literal(ending);
    this.key = "";
    return hasKey ? this.#takeKey(input, scanner, out) : this.#keySlots.length === 0 || scanner.op !== "upsert";
  }

  #learn(cell: Cell): Slot | null {
    if (cell.tag < 0) cell.tag = cellsSeen++;
    if (this.#slotOfCell[cell.tag] === undefined) {
      const column = this.#rules.find(cell.name);
      this.#slotOfCell[cell.tag] = this.#slots.find((slot) => slot.column === column) ?? null;
    }
    return this.#slotOfCell[cell.tag] ?? null;
  }

  #isLeftOut({ row, absent, column }: Slot): boolean {
    return row !== this.#row && absent === undefined && column !== this.#rules.opColumn;
  }

  #shapeWithGaps(): Shape | undefined {
    const slots = this.#slots;
    const { key, sequence, sortedBy, options } = this.#rules;
    let gaps = "";
    for (let at = 0; at < slots.length; at++) {
      if (!this.#isLeftOut(slots[at])) continue;
      const { column } = slots[at];
      if (options.mode === "partial" ? key.includes(column) || column === sequence : column.default === undefined)
        return undefined;
      if (options.mode === "partial" && sortedBy.includes(column)) return undefined;
      if (key.includes(column) && column.default?.kind !== "server") return undefined;
      if (options.mode !== "partial" && this.#rules.defaults.has(column)) return undefined;
      gaps += `${at},`;
    }
    if (gaps === "") return this.#full;
    if (!this.#shapes.has(gaps) && this.#shapes.size < MAX_SHAPES)
      this.#shapes.set(gaps, this.#shapeOf(slots.filter((slot) => !this.#isLeftOut(slot))));
    return this.#shapes.get(gaps);
  }

  #shapeOf(slots: readonly Slot[]): Shape {
    const { takesDeletes, options } = this.#rules;
    const { prefix, ending } = this.#format;
    const isComplete = slots.length === this.#slots.length;
    const hasKey = this.#keySlots.length > 0 && this.#keySlots.every((slot) => slots.includes(slot));
    const isUpsert = hasKey && takesDeletes && (isComplete || options.mode !== "partial");
    const softDeleteColumn =
      isUpsert && options.deleteField !== undefined ? `${prefix(options.deleteField, slots.length)}0` : "";
    return {
      columns: slots.map(({ column }) => column.name),
      isComplete,
      hasKey,
      slots,
      prefixes: slots.map(({ column }, at) => new Literal(prefix(column.name, at))),
      ending: new Literal(softDeleteColumn + ending),
    };
  }

  #writeGenerally(input: Input, cell: Cell, slot: Slot, out: Output): boolean {
    out.length = slot.start;
    try {
      out.text(this.#format.token(this.#rules.convert(cell.value(input), slot.column)));
      return true;
    } catch (thrown) {
      if (thrown instanceof BadRecord) return false;
      throw thrown;
    }
  }

  #takeKey(input: Input, { op, meta, key }: LineScanner, out: Output): boolean {
    const mustMatch = op === "upsert" && meta.kind === OBJECT && key.kind !== MISSING;
    if (mustMatch && !sourceKey.pick(input, key.start, key.end)) return false;
    for (const { cell, start, end } of this.#keySlots) {
      if (mustMatch && !(cell !== undefined && isInSourceKey(input, cell))) return false;
      this.key += `\n${out.bytes.toString("utf8", start, end)}`;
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
