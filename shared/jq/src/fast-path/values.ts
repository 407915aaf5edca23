import { OP_COPY } from "@cdc/kernel";
import type { LineScanner } from "@cdc/lines";
import type { Input, Label, Register } from "@cdc/values";
import type { Program } from "../program.ts";
import { namesOf } from "./names.ts";
import { Planner } from "./plan.ts";
import { RowMachine } from "./rows.ts";
import { ROW } from "./shapes.ts";

/** Several programs on one scan of a line's bytes. Each leaves its output in a register. */
export class ByteValues {
  /** Load a block into `input` and scan a line before each `run`. */
  readonly input: Input;
  readonly scanner: LineScanner;
  readonly registers: Register[] = [];
  readonly #machine = new RowMachine();
  /** Where each program starts, and then the end. */
  readonly #starts: Label[] = [];

  constructor(programs: readonly Program[]) {
    const machine = this.#machine;
    this.input = machine.input;
    this.scanner = machine.scanner;
    for (const program of programs) {
      const out = machine.register();
      const end = machine.label();
      this.#starts.push(machine.entryPoint());
      machine.add(OP_COPY, { out, a: machine.register() });
      machine.orElse(end, () => {
        const shape = new Planner(machine, program.host).plan(program.module.body, ROW, namesOf(program, machine));
        machine.add(OP_COPY, { out, a: machine.toRegister(shape) });
      });
      machine.place(end);
      this.registers.push(out);
    }
    this.#starts.push(machine.place());
  }

  /** Runs the programs up to, not including, `end`. No output counts as null. False means that the row was given up. */
  run(first: number, end = this.registers.length): boolean {
    return first === end || this.#machine.run(this.#starts[first], this.#starts[end]) === "output";
  }
}
