import { NULL, OP_MEMBER } from "@cdc/kernel";
import {
  BLOCK,
  type Cell,
  type Input,
  type Label,
  Machine,
  type Output,
  type Picker,
  stringifyText,
  writeMembers,
} from "@cdc/values";
import { decodeTyped, type Layout } from "../connect.ts";
import { decoding, distanceTest, isCopied } from "./typed.ts";

/** Writes the row that its picker has found, to `KERNEL_OUTPUT`. Nothing else may have been scanned since. */
export interface RowWriter {
  readonly picker: Picker;
  /** Writes the row's members, each after a comma. Returns false to leave the row to the general path. */
  writeMembers(): boolean;
  writeValue(input: Input, cell: Cell, out: Output): void;
}

/** Writes rows, and decodes those of their columns that have a logical type. */
export class StructWriter implements RowWriter {
  readonly picker: Picker;
  readonly fields: ReadonlyMap<string, Layout>;
  readonly #machine = new Machine();
  readonly #first: Label;
  readonly #last: Label;
  readonly #times: { readonly cell: Cell; isDistant(input: Input, cell: Cell): boolean }[] = [];

  /** The row is what `outer` picks, or its member of that name. */
  constructor(outer: Picker, layout: Layout | undefined, member?: string) {
    const machine = this.#machine;
    this.picker = member === undefined ? outer : outer.within(member);
    this.fields = layout?.kind === "struct" ? layout.fields : new Map();
    this.#first = machine.place();
    const a = machine.row();
    const row = member === undefined ? a : machine.compute(OP_MEMBER, { a, ...machine.text(stringifyText(member)) });
    const edited = [...this.fields].filter(([, type]) => !isCopied(type));
    writeMembers(machine, row, new Map(edited.map(([name, type]) => [name, decoding(machine, name, type)])));
    this.#last = machine.place();
    for (const [name, type] of this.fields) {
      const isDistant = distanceTest(type);
      if (isDistant !== undefined) this.#times.push({ cell: this.picker.cell(name), isDistant });
    }
  }

  writeMembers(): boolean {
    for (const time of this.#times) if (time.cell.kind > NULL && time.isDistant(BLOCK, time.cell)) return false;
    return this.#machine.run(this.#first, this.#last) === "output";
  }

  writeValue(input: Input, cell: Cell, out: Output): void {
    this.picker.load(input, cell);
    const layout = this.fields.get(cell.name);
    if (layout === undefined) out.cell(input, cell);
    else out.json(decodeTyped(cell.value(input), layout, cell.name));
  }
}
