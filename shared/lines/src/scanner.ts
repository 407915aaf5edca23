import { FALSE, MISSING, OBJECT, STRING } from "@cdc/kernel";
import { type Cell, type Input, Literal, Picker } from "@cdc/values";
import { META_KEY, OPS, type Op } from "./meta.ts";

const OP_TOKENS = OPS.map((op) => new Literal(`"${op}"`));

/** The fast path for reading a line: it finds the members of a whole row with ordinary metadata, and builds nothing. */
export class LineScanner {
  /** The members of the line, `_cdc` among them. */
  readonly row = new Picker();
  readonly meta: Cell = this.row.cell(META_KEY);
  readonly #members = this.row.within(META_KEY);
  /** These four are current only while `meta.kind` is `OBJECT`. */
  readonly table: Cell = this.#members.cell("table");
  readonly key: Cell = this.#members.cell("key");
  readonly topic: Cell = this.#members.cell("topic");
  readonly partition: Cell = this.#members.cell("partition");
  op: Op = "insert";
  readonly #op = this.#members.cell("op");
  readonly #partial = this.#members.cell("partial");
  readonly #types = this.#members.cell("types");
  readonly #error = this.#members.cell("error");

  constructor() {
    this.#members.wantsAll = false;
  }

  /** Returns false for anything else, such as a control line or invalid JSON. Use `parseLine` then. */
  scan(input: Input, start: number, end: number): boolean {
    if (!this.row.pick(input, start, end)) return false;
    this.op = "insert";
    if (this.meta.kind !== OBJECT) return this.meta.kind === MISSING;
    if (this.#partial.kind > FALSE || this.#error.kind !== MISSING || this.#types.kind !== MISSING) return false;
    if (this.table.kind !== MISSING && this.table.kind !== STRING) return false;
    if (this.key.kind !== MISSING && this.key.kind !== OBJECT) return false;
    const op = this.#op;
    if (op.kind !== STRING) return op.kind === MISSING;
    for (let index = 0; index < OP_TOKENS.length; index++) {
      if (OP_TOKENS[index].isAt(input, op.start, end)) {
        this.op = OPS[index];
        // Whether an upsert without a key can be applied takes a closer look.
        return this.op === "upsert" ? this.key.kind === OBJECT : this.op !== "truncate";
      }
    }
    return false;
  }
}
