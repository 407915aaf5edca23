import { type Cell, type Input, Literal, LOOSE, MISSING, type Output, type Picker } from "@cdc/json";
import type { Layout } from "../connect.ts";
import { type CellWriter, cellWriter } from "./typed.ts";

/** Writes the rows that one picker finds, with their typed columns decoded. */
export class StructWriter {
  readonly picker: Picker;
  readonly #writers: CellWriter[] = [];
  readonly #rest: CellWriter | undefined;

  /** `rest` writes the members that the layout does not name. */
  constructor(picker: Picker, layout: Layout | undefined, rest?: CellWriter) {
    this.picker = picker;
    this.#rest = rest;
    for (const [name, field] of layout?.kind === "struct" ? layout.fields : []) {
      picker.cell(name).tag = this.#writers.push(cellWriter(field)) - 1;
    }
  }

  /** Writes each member with a comma before it. `flags` are those of the whole object. */
  writeMembers(input: Input, out: Output, flags: number): void {
    const { members, count } = this.picker;
    const copies = (flags & LOOSE) === 0 && this.#rest === undefined;
    for (let at = 0; at < count; at++) {
      const cell = members[at];
      out.byte(0x2c);
      if (copies && cell.tag < 0) {
        // Neighbours that need no decoding are copied in one piece.
        while (at + 1 < count && members[at + 1].tag < 0) at++;
        out.copy(input, cell.start - cell.key.length, members[at].end);
      } else this.#writeMember(input, cell, out);
    }
  }

  /** Writes `,"key":{...}` from these cells, unless one is missing. */
  writeKey(input: Input, cells: readonly Cell[], out: Output): boolean {
    for (let at = 0; at < cells.length; at++) {
      if (cells[at].kind === MISSING) return false;
      if (at === 0) out.literal(KEY_START);
      else out.byte(0x2c);
      this.#writeMember(input, cells[at], out);
    }
    if (cells.length > 0) out.byte(0x7d);
    return true;
  }

  #writeMember(input: Input, cell: Cell, out: Output): void {
    out.literal(cell.key);
    const writer = cell.tag < 0 ? this.#rest : this.#writers[cell.tag];
    if (writer === undefined) out.cell(input, cell);
    else writer(input, cell, out);
  }
}

const KEY_START = new Literal(',"key":{');
