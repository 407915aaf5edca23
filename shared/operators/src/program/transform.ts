import { isUtf8 } from "node:buffer";
import { BadRecord } from "@cdc/base";
import { ByteProgram, Halt, type Host, type Program } from "@cdc/jq";
import { type Change, formatLine, type Numbered, parseLine } from "@cdc/lines";
import { KERNEL_OUTPUT, Output } from "@cdc/values";
import { ChangeMapper, metaValue } from "./change-mapper.ts";
import { compileSpec, type ProgramSpec } from "./spec.ts";

/** What happened at a line, besides its output. `written` is the length of the output before it. */
export type LineEvent = { readonly written: number } & (
  | { readonly kind: "control"; readonly control: Numbered }
  | { readonly kind: "bad"; readonly problem: string; readonly bytes: Uint8Array; readonly line: number }
  | { readonly kind: "halt"; readonly message: string; readonly exitCode: number }
);

export interface Transformed {
  readonly output: Uint8Array;
  readonly events: readonly LineEvent[];
  readonly lines: number;
  readonly rowsIn: number;
  readonly rowsOut: number;
}

/** Once the fast path has given up on this many lines in a row, it is tried only now and then. */
const MAX_MISSES = 64;

export function writeChange(out: Output, { row, meta }: Change, { keepsMeta, raw }: ProgramSpec): void {
  out.text(raw && typeof row === "string" ? row : formatLine(keepsMeta ? meta.members : undefined, row));
  out.byte(0x0a);
}

/** Runs a program over blocks of lines. It does no I/O, so any thread can hold one. */
export class Transformer {
  readonly #spec: ProgramSpec;
  readonly #program: Program;
  readonly #mapper: ChangeMapper;
  /** The whole thread shares this buffer, so nothing is left in it between two calls of `transform`. */
  readonly #out = KERNEL_OUTPUT;
  readonly #result = new Output();
  readonly #fastPath: ByteProgram | undefined;
  readonly #fastMeta: Host["meta"];
  /** A filter passes kept lines on as they are. */
  readonly #copiesLines: boolean;
  #misses = 0;
  #events: LineEvent[] = [];
  #rowsIn = 0;
  #rowsOut = 0;

  constructor(spec: ProgramSpec, { log, fastPath = true }: { log?: Host["log"]; fastPath?: boolean } = {}) {
    this.#spec = spec;
    this.#program = compileSpec(spec, { log });
    this.#mapper = new ChangeMapper(this.#program, spec);
    this.#copiesLines = spec.filters && spec.keepsMeta;
    const bytes =
      fastPath && ByteProgram.suits(this.#program)
        ? new ByteProgram(this.#program, this.#copiesLines ? undefined : spec)
        : undefined;
    this.#fastPath = bytes;
    this.#fastMeta = () => metaValue(bytes?.scanner.meta.value(bytes.input));
    this.#program.host.meta = this.#fastMeta;
  }

  /**
   * The output is valid until this transformer is called again. A caller that has a better place for it passes
   * `store`, which must copy the bytes that it is given before it returns.
   */
  transform(blocks: Iterable<Buffer>, store = (bytes: Buffer): Uint8Array => this.#store(bytes)): Transformed {
    this.#out.clear();
    this.#events = [];
    this.#rowsIn = 0;
    this.#rowsOut = 0;
    let lines = 0;
    let isRunning = true;
    for (const block of blocks) {
      const fastPath = isUtf8(block) ? this.#fastPath : undefined;
      fastPath?.input.load(block);
      for (let start = 0; start < block.length && isRunning; lines++) {
        const end = fastPath === undefined ? block.indexOf(0x0a, start) : fastPath.input.lineEnd(start);
        if (fastPath === undefined || !this.#tryFastPath(fastPath, start, end))
          isRunning = this.#general(block.subarray(start, end), lines);
        start = end + 1;
      }
    }
    return {
      output: store(this.#out.written()),
      events: this.#events,
      lines,
      rowsIn: this.#rowsIn,
      rowsOut: this.#rowsOut,
    };
  }

  #store(bytes: Buffer): Buffer {
    this.#result.clear();
    this.#result.append(bytes);
    return this.#result.written();
  }

  #tryFastPath(fastPath: ByteProgram, start: number, end: number): boolean {
    if (this.#misses > MAX_MISSES && this.#misses++ % MAX_MISSES !== 0) return false;
    const { scanner, input } = fastPath;
    if (!scanner.scan(input, start, end)) return false;
    const outcome = fastPath.run();
    if (outcome === "gave-up") {
      this.#misses++;
      return false;
    }
    this.#misses = 0;
    if (outcome === "none" && scanner.op === "upsert" && this.#spec.keepsMeta) return false;
    this.#rowsIn++;
    if (outcome === "none") return true;
    this.#rowsOut++;
    if (this.#copiesLines) this.#out.copy(input, start, end + 1);
    return true;
  }

  /** Takes a line on the general path. It returns false if the program has halted. */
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
      for (const result of this.#mapper.apply(parsed)) {
        this.#rowsOut++;
        if (this.#copiesLines && result === parsed && !parsed.rewritten) this.#copy(bytes);
        else writeChange(out, result, this.#spec);
      }
    } catch (thrown) {
      if (thrown instanceof Halt)
        this.#events.push({ kind: "halt", message: thrown.message, exitCode: thrown.exitCode, written });
      else if (thrown instanceof BadRecord)
        this.#events.push({ kind: "bad", problem: thrown.message, bytes: new Uint8Array(bytes), line, written });
      else throw thrown;
      return !(thrown instanceof Halt);
    } finally {
      Object.assign(this.#program.host, { meta: this.#fastMeta, deleting: false });
    }
    return true;
  }

  #copy(bytes: Buffer): void {
    this.#out.append(bytes);
    this.#out.byte(0x0a);
  }
}
