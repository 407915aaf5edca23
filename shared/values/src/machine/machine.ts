import { CdcError } from "@cdc/base";
import {
  INSTRUCTION_BYTES,
  KERNEL,
  MEMORY,
  OP_HOST,
  OP_JUMP,
  OP_JUMP_UNLESS,
  OP_ROW,
  OP_WRITE,
  REGISTER_BYTES,
  WORDS,
} from "@cdc/kernel";
import { KernelData } from "../json/kernel-data.ts";
import { Literal } from "../json/literal.ts";
import { KERNEL_OUTPUT } from "../json/output.ts";
import { stringifyText } from "../json/stringify.ts";
import type { Json } from "../json/value.ts";
import { Register } from "./register.ts";

const { execute } = KERNEL;
const CURSOR = KERNEL.CURSOR.value >> 2;

/** Something in the kernel's memory. It gets its address when the program is put there. */
export interface Place {
  address: number;
}

/** The place of an instruction. */
export type Label = Place;

/** What the host does where the kernel leaves an instruction to it. False means that there is no output. */
export type Step = (out: Register) => boolean;

/** Thrown where the fast path cannot be sure of the result. The row then takes the general path. */
export const GIVE_UP = Symbol("give up");

export type Outcome = "output" | "none" | "gave-up";

/** The kernel's codes.ts says what each operation makes of them. */
export interface Operands {
  readonly out?: Register;
  readonly a?: Register;
  readonly b?: Place;
  readonly x?: number;
  readonly y?: number;
  readonly to?: Label;
}

interface Instruction {
  readonly operation: number;
  readonly operands: Operands;
  readonly out: Register;
  readonly to: Label;
  readonly step: Step;
}

interface Data {
  readonly place: Place;
  readonly bytes: number;
  readonly fill: ((address: number) => void) | undefined;
}

/**
 * Whether a step failed because of its row, in which case the general path runs the row again and reports it. `GIVE_UP`
 * and jq's own errors are not `Error`s, and a RangeError is a value too large or too deep. Any other error is a bug.
 */
function isRowFailure(thrown: unknown): boolean {
  return !(thrown instanceof Error) || thrown instanceof CdcError || thrown instanceof RangeError;
}

function refuse(): never {
  throw GIVE_UP;
}

/** A program for the kernel. Add all its instructions before the first `run`. What it writes goes to `KERNEL_OUTPUT`. */
export class Machine {
  /** Where a run ends that has no output. It is the first instruction. */
  readonly #none: Label = this.label();
  readonly giveUp: Label = this.label();
  readonly #data: Data[] = [];
  readonly #instructions: Instruction[] = [];
  readonly #labels: [label: Label, index: number][] = [];
  readonly #built: Json[] = [];
  readonly #unused = this.register();
  #otherwise = this.#none;
  #kernelData: KernelData | undefined;

  constructor() {
    for (const label of [this.#none, this.giveUp]) {
      this.place(label);
      this.add(OP_HOST, {});
    }
  }

  /** Reserves memory for the program's data. `fill` runs whenever the program is put into the kernel. */
  allocate(bytes: number, fill?: Data["fill"], place: Place = { address: 0 }): Place {
    this.#data.push({ place, bytes: Math.ceil(bytes / REGISTER_BYTES) * REGISTER_BYTES, fill });
    return place;
  }

  /** The operands that stand for these bytes. */
  text(text: string): { b: Place; x: number } {
    const length = Buffer.byteLength(text);
    return { b: this.allocate(length, (address) => MEMORY.write(text, address)), x: length };
  }

  register(first: Json = null): Register {
    const register = new Register(this.#built);
    const string = typeof first === "string" ? this.text(stringifyText(first)) : undefined;
    const fill = (): unknown =>
      string ? register.setString(string.b.address, string.b.address + string.x) : register.set(first);
    this.allocate(REGISTER_BYTES, fill, register);
    return register;
  }

  /**
   * Adds an instruction. `step` handles the cases that the kernel leaves to the host; without one, they take the
   * general path.
   */
  add(operation: number, operands: Operands, step: Step = refuse): void {
    const { out = this.#unused, to = this.#otherwise } = operands;
    this.#instructions.push({ operation, operands, out, to, step });
  }

  /** Adds an instruction that fills a new register. */
  compute(operation: number, operands: Operands, step: Step = refuse): Register {
    const out = this.register();
    this.add(operation, { ...operands, out }, step);
    return out;
  }

  /** The value that was scanned last. */
  row(): Register {
    return this.compute(OP_ROW, {});
  }

  write(text: string, value?: Register): void {
    let literal: Literal | undefined;
    this.add(OP_WRITE, { ...this.text(text), a: value }, () => {
      literal ??= new Literal(text);
      KERNEL_OUTPUT.literal(literal);
      value?.write(KERNEL_OUTPUT);
      return true;
    });
  }

  /** Returns a label that is still to be placed. */
  label(): Label {
    return { address: 0 };
  }

  /** Makes the label stand for the next instruction. */
  place(label: Label = this.label()): Label {
    this.#labels.push([label, this.#instructions.length]);
    return label;
  }

  jump(to: Label): void {
    this.add(OP_JUMP, { to });
  }

  /** Without a label, there is then no output. */
  jumpUnless(condition: Register, to?: Label): void {
    this.add(OP_JUMP_UNLESS, { a: condition, to });
  }

  /** Where the instructions that `emit` adds have no output, the run goes on at `label`. */
  orElse<T>(label: Label, emit: () => T): T {
    const outer = this.#otherwise;
    this.#otherwise = label;
    const result = emit();
    this.#otherwise = outer;
    return result;
  }

  /** Runs on the value that was scanned last. If it gives up, it takes back what it wrote. */
  run(first: Label, last: Label): Outcome {
    const out = KERNEL_OUTPUT;
    const start = out.length;
    try {
      this.#kernelData ??= this.#link();
      if (!this.#kernelData.ensureLoaded()) return "gave-up";
      for (let at = first.address; out.address >= 0; ) {
        at = execute(at, last.address, out.address + out.length);
        out.length = WORDS[CURSOR] - out.address;
        if (at === last.address) return "output";
        if (at === this.#none.address) return "none";
        const { step, out: register, to } = this.#instructions[((at - this.#none.address) / INSTRUCTION_BYTES) | 0];
        at = step(register) ? at + INSTRUCTION_BYTES : to.address;
      }
    } catch (thrown) {
      if (!isRowFailure(thrown)) throw thrown;
    }
    out.length = start;
    return "gave-up";
  }

  #link(): KernelData {
    const codeBytes = INSTRUCTION_BYTES * this.#instructions.length;
    const allBytes = this.#data.reduce((sum, { bytes }) => sum + bytes, codeBytes);
    return new KernelData(allBytes, (first) => {
      for (const [label, index] of this.#labels) label.address = first + INSTRUCTION_BYTES * index;
      let address = first + codeBytes;
      for (const { place, bytes, fill } of this.#data) {
        place.address = address;
        fill?.(address);
        address += bytes;
      }
      for (const [index, { operation, operands, to }] of this.#instructions.entries()) {
        const { out, a, b, x, y } = operands;
        const words = [operation, out, a, b, x, y, to].map((word = 0) =>
          typeof word === "number" ? word : word.address,
        );
        WORDS.set(words, (first + INSTRUCTION_BYTES * index) >> 2);
      }
    });
  }
}
