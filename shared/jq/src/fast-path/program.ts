import type { LineScanner } from "@cdc/lines";
import type { Input, Label, Outcome } from "@cdc/values";
import type { Program } from "../program.ts";
import { namesOf } from "./names.ts";
import { Planner } from "./plan.ts";
import { RowMachine } from "./rows.ts";
import { ROW } from "./shapes.ts";
import { type LineStyle, writeLine } from "./writer.ts";

export { ByteValues } from "./values.ts";
export type { LineStyle };

/** A row that is given up runs again, so nothing may have been done for it that would then be done twice. */
const EFFECTS = ["debug", "stderr", "input", "inputs", "halt", "halt_error", "set_table", "set_key"];

/**
 * A program that works on a line's bytes: it reads only the members that it names, and copies what it only moves.
 * Wherever it gives a result, that is the general path's.
 */
export class ByteProgram {
  /** Load a block into `input` and scan a line before each `run`. */
  readonly input: Input;
  readonly scanner: LineScanner;
  readonly #machine = new RowMachine();
  readonly #first: Label;
  readonly #last: Label;

  static suits({ calls, module }: Program): boolean {
    return module.imports.length === 0 && !EFFECTS.some((name) => calls.has(name));
  }

  /** It writes to `KERNEL_OUTPUT`. Without a `style` it writes nothing, and only tells whether there is an output. */
  constructor(program: Program, style: LineStyle | undefined) {
    const machine = this.#machine;
    this.input = machine.input;
    this.scanner = machine.scanner;
    this.#first = machine.entryPoint();
    new Planner(machine, program.host).plan(program.module.body, ROW, namesOf(program, machine), (shape) => {
      if (style !== undefined) writeLine(machine, shape, style);
    });
    this.#last = machine.place();
  }

  run(): Outcome {
    return this.#machine.run(this.#first, this.#last);
  }
}
