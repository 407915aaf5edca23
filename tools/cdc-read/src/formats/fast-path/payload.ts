import { ARRAY, MISSING, NUMBER, OBJECT, STRING } from "@cdc/kernel";
import { META_KEY } from "@cdc/lines";
import { type Cell, type Input, Literal, Picker, stringifyText } from "@cdc/values";
import type { Layout } from "../connect.ts";
import { tableOf } from "../debezium.ts";
import { StructWriter } from "./struct.ts";
import { readInteger } from "./typed.ts";

/** A message with one of these members may be something other than a plain row. */
const FORMAT_MEMBERS = [META_KEY, "__op", "__deleted", "payload", "data_collections", "ddl", "database", "op_type"];

export interface Table {
  readonly name: string | undefined;
  /** The table's member of `_cdc`, as in `,"table":"shop.orders"`. */
  readonly member: Literal;
}

/** Finds the parts of the payloads that have one schema: a row's columns, or an envelope's. */
export class PayloadReader {
  readonly #picker = new Picker();
  readonly row: StructWriter;
  readonly op = this.#picker.cell("op");
  readonly source = this.#picker.cell("source");
  readonly before = this.#picker.cell("before");
  readonly after = this.#picker.cell("after");
  readonly patch = this.#picker.cell("patch");
  readonly oldRow: StructWriter;
  readonly newRow: StructWriter;
  readonly #source = this.#picker.within("source");
  readonly connector = this.#source.cell("connector");
  readonly collection = this.#source.cell("collection");
  readonly #line = this.#picker.cell(META_KEY);
  readonly #formatMembers = FORMAT_MEMBERS.map((name) => this.#picker.cell(name));
  readonly #data = this.#picker.cell("data");
  readonly #type = this.#picker.cell("type");
  readonly #metadata = this.#picker.cell("metadata");
  readonly #operation = this.#picker.within("metadata").cell("operation");
  readonly #clocks = [this.#source.cell("ts_ms"), this.#picker.cell("ts_ms")];
  readonly #nameCells = ["db", "schema", "table", "collection"].map((name) => this.#source.cell(name));
  /** The JSON of those four in the last envelope, and the table that they name. */
  #names: (Literal | undefined)[] = [];
  #table: Table | undefined;
  /** Whether the schema types a member of the envelope other than its rows. */
  readonly hasOtherTypes: boolean;
  areTypesDeclared = false;

  constructor(layout: Layout | undefined) {
    const fields = layout?.kind === "struct" ? layout.fields : new Map<string, Layout>();
    const image = (name: string): StructWriter => new StructWriter(this.#picker, fields.get(name), name);
    this.row = new StructWriter(this.#picker, layout);
    this.oldRow = image("before");
    this.newRow = image("after");
    this.#picker.wantsAll = false;
    this.#source.wantsAll = false;
    this.#picker.within("metadata").wantsAll = false;
    this.newRow.picker.wantsAll = false;
    this.hasOtherTypes = [...fields].some(
      ([name, { kind }]) => kind !== "struct" || (name !== "before" && name !== "after"),
    );
  }

  isChangeLine(): boolean {
    return this.#line.kind !== MISSING;
  }

  hasFormatMember(): boolean {
    for (const cell of this.#formatMembers) if (cell.kind !== MISSING) return true;
    // Plain rows often have one of these, so it takes two to show a message of Canal's format or of DMS.
    if (this.#data.kind === ARRAY && this.#type.kind === STRING) return true;
    if (this.#metadata.kind === OBJECT && this.#operation.kind === STRING) return true;
    return this.#picker.count === 1 && this.#clocks[1].kind !== MISSING;
  }

  /** The envelope's time; 0 if it has none, and NaN if it is spelled oddly. */
  time(input: Input): number {
    for (const { kind, start, end } of this.#clocks) {
      const time = kind === NUMBER ? readInteger(input, start, end) : 0;
      if (time !== 0) return time;
    }
    return 0;
  }

  table(input: Input): Table {
    const cells = this.#nameCells;
    const isSame = (cell: Cell, at: number): boolean =>
      cell.kind === STRING
        ? this.#names[at]?.isAt(input, cell.start, cell.end) === true
        : this.#names[at] === undefined;
    if (this.#table === undefined || !cells.every(isSame)) {
      this.#names = cells.map(({ kind, start, end }) =>
        kind === STRING ? new Literal(input.text(start, end)) : undefined,
      );
      const name = tableOf(new Map(cells.map((cell) => [cell.name, cell.value(input)])));
      this.#table = { name, member: new Literal(name === undefined ? "" : `,"table":${stringifyText(name)}`) };
    }
    return this.#table;
  }
}
