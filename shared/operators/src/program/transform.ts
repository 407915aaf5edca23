import { isUtf8 } from "node:buffer";
import { BadRecord } from "@cdc/base";
import { ByteProgram, Halt, type Host, type Program } from "@cdc/jq";
import { type Change, formatLine, type Numbered, parseLine } from "@cdc/lines";
import { KERNEL_OUTPUT, type Output } from "@cdc/values";
import { Law, metaValue } from "./law.ts";
import { compileSpec, type ProgramSpec } from "./spec.ts";

/** What happened at a line, besides its output. `written` is the length of the output before it. */
export type Event = { readonly written: number } & (
  | { readonly kind: "control"; readonly control: Numbered }
  | { readonly kind: "bad"; readonly problem: string; readonly bytes: Uint8Array; readonly line: number }
  | { readonly kind: "halt"; readonly message: string; readonly exitCode: number }
);

export interface Transformed {
  readonly output: Uint8Array;
  readonly events: readonly Event[];
  readonly lines: number;
  readonly rowsIn: number;
  readonly rowsOut: number;
}

/** After this many more failures than successes, the byte program is tried only now and then. */
const MAX_DEBT = 64;

export function writeChange(out: Output, { row, meta }: Change, { keepsMeta, raw }: ProgramSpec): void {
  out.text(raw && typeof row === "string" ? row : formatLine(keepsMeta ? meta.members : undefined, row));
  out.byte(0x0a);
}

/** Runs a program over blocks of lines. It does no I/O, so any thread can hold one. */
export class Transformer {
  readonly #recipe: ProgramSpec;
  readonly #program: Program;
  readonly #law: Law;
  readonly #out = KERNEL_OUTPUT;
  readonly #quick: ByteProgram | undefined;
  readonly #quickMeta: Host["meta"];
  /** A filter passes kept lines on as they are. */
  readonly #copies: boolean;
  #debt = 0;
  #events: Event[] = [];
  #rowsIn = 0;
  #rowsOut = 0;

  constructor(recipe: ProgramSpec, { log, quick = true }: { log?: Host["log"]; quick?: boolean } = {}) {
    this.#recipe = recipe;
    this.#program = compileSpec(recipe, { log });
    this.#law = new Law(this.#program, recipe);
    this.#copies = recipe.filters && recipe.keepsMeta;
    const bytes =
      quick && ByteProgram.suits(this.#program)
        ? new ByteProgram(this.#program, this.#copies ? undefined : recipe)
        : undefined;
    this.#quick = bytes;
    this.#quickMeta = () => metaValue(bytes?.scanner.meta.value(bytes.input));
    this.#program.host.meta = this.#quickMeta;
  }

  /** The output is valid until any transformer is called again. */
  transform(blocks: Iterable<Buffer>): Transformed {
    this.#out.clear();
    this.#events = [];
    this.#rowsIn = 0;
    this.#rowsOut = 0;
    let lines = 0;
    let goesOn = true;
    for (const block of blocks) {
      const quick = isUtf8(block) ? this.#quick : undefined;
      quick?.input.load(block);
      for (let start = 0; start < block.length && goesOn; lines++) {
        const end = quick === undefined ? block.indexOf(0x0a, start) : quick.input.lineEnd(start);
        if (quick === undefined || !this.#tryQuickly(quick, start, end))
          goesOn = this.#general(block.subarray(start, end), lines);
        start = end + 1;
      }
    }
    return { output: this.#out.written(), events: this.#events, lines, rowsIn: this.#rowsIn, rowsOut: this.#rowsOut };
  }

  #tryQuickly(quick: ByteProgram, start: number, end: number): boolean {
    if (this.#debt > MAX_DEBT && this.#debt++ % MAX_DEBT !== 0) return false;
    const { scanner, input } = quick;
    if (!scanner.scan(input, start, end)) return false;
    const outcome = quick.run();
    if (outcome === "gave-up") {
      this.#debt++;
      return false;
    }
    this.#debt = 0;
    if (outcome === "none" && scanner.op === "upsert" && this.#recipe.keepsMeta) return false;
    this.#rowsIn++;
    if (outcome === "none") return true;
    this.#rowsOut++;
    if (this.#copies) this.#out.copy(input, start, end + 1);
    return true;
  }

  /** False if the program has halted. */
  #general(bytes: Buffer, line: number): boolean {
    const out = this.#out;
    const written = out.length;
    try {
      const parsed = parseLine(bytes);
      if (parsed === undefined) return true;
      if ("op" in parsed) {
        this.#events.push({ kind: "control", control: parsed, written });
        this.#copy(bytes);
        return true;
      }
      this.#rowsIn++;
      for (const result of this.#law.apply(parsed)) {
        this.#rowsOut++;
        if (this.#copies && result === parsed && !parsed.rewritten) this.#copy(bytes);
        else writeChange(out, result, this.#recipe);
      }
    } catch (thrown) {
      if (thrown instanceof Halt)
        this.#events.push({ kind: "halt", message: thrown.message, exitCode: thrown.exitCode, written });
      else if (thrown instanceof BadRecord)
        this.#events.push({ kind: "bad", problem: thrown.message, bytes: new Uint8Array(bytes), line, written });
      else throw thrown;
      return !(thrown instanceof Halt);
    } finally {
      Object.assign(this.#program.host, { meta: this.#quickMeta, deleting: false });
    }
    return true;
  }

  #copy(bytes: Buffer): void {
    this.#out.append(bytes);
    this.#out.byte(0x0a);
  }
}
