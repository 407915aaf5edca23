import { QuietExit } from "@cdc/base";
import { type BadRecordOptions, BadRecords } from "@cdc/lines";
import { type RunningStage, type Stage, type StageContext, StageHalt } from "@cdc/stage";
import type { ProgramSpec } from "./spec.ts";
import { ThreadPool } from "./threads.ts";
import { type LineEvent, type Transformed, Transformer } from "./transform.ts";

/** How many writes may be in flight for each thread besides the main one. */
const DEPTH = 8;

export interface ProgramStageOptions extends BadRecordOptions {
  /** The default is 1. More need a tool whose entry point calls `serveAsThread`. */
  readonly threads?: number;
}

/** The stage of cdc-map and cdc-filter. It runs a program on each row, and passes control lines on unchanged. */
export function programStage(spec: ProgramSpec, options: ProgramStageOptions = {}): Stage {
  const { threads = 1 } = options;
  return {
    async start(context) {
      const transformer = new Transformer(spec, { log: (text) => context.io.log(text) });
      const badRecords = new BadRecords(options, context.io);
      const pool = threads > 1 ? await ThreadPool.start(transformer, spec, threads) : undefined;
      return new RunningProgram({ context, transformer, badRecords, pool, maxInFlight: DEPTH * (threads - 1) });
    },
  };
}

interface Parts {
  readonly context: StageContext;
  readonly transformer: Transformer;
  readonly badRecords: BadRecords;
  readonly pool: ThreadPool | undefined;
  /** Without a pool this is 0, because the transformer reuses its output. */
  readonly maxInFlight: number;
}

class RunningProgram implements RunningStage {
  linesRead = 0;
  readonly #parts: Parts;
  /** Each delivery waits for the one before it, which keeps the output in order. */
  readonly #inFlight: Promise<void>[] = [];

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  async write(blocks: readonly Buffer[]): Promise<void> {
    const { context, transformer, pool, maxInFlight } = this.#parts;
    const result = (pool ?? transformer).transform(blocks);
    const delivery = Promise.all([result, this.#inFlight.at(-1)]).then(([transformed]) => this.#deliver(transformed));
    delivery.catch(context.fail);
    if (this.#inFlight.push(delivery) > maxInFlight) await this.#inFlight.shift();
  }

  async drain(): Promise<void> {
    await this.#inFlight.at(-1);
  }

  async end(): Promise<void> {
    this.#parts.badRecords.finish();
  }

  /** The lines before a failure of the input are still written, and a failure among them is the one to report. */
  abort(): Promise<void> {
    return this.drain();
  }

  async close(): Promise<void> {
    this.#parts.badRecords.close();
    this.#parts.pool?.close();
  }

  async #deliver(transformed: Transformed): Promise<void> {
    const { context, pool } = this.#parts;
    const { output, events, lines, rowsIn, rowsOut } = transformed;
    for (const event of events) {
      try {
        this.#handle(event);
      } catch (thrown) {
        await this.#writeBefore(output.subarray(0, event.written), thrown);
        throw thrown;
      }
    }
    this.linesRead += lines;
    context.io.counts.rowsIn += rowsIn;
    context.io.counts.rowsOut += rowsOut;
    await context.write(output);
    pool?.release(transformed);
  }

  /** Writes the output of the lines before the one that stops the run. */
  async #writeBefore(output: Uint8Array, failure: unknown): Promise<void> {
    try {
      await this.#parts.context.write(output);
    } catch (thrown) {
      // Only one failure is reported. A closed output must not hide a bad line, nor a halt a write that failed.
      if (failure instanceof StageHalt && !(thrown instanceof QuietExit)) throw thrown;
    }
  }

  #handle(event: LineEvent): void {
    const { context, badRecords } = this.#parts;
    if (event.kind === "bad")
      return badRecords.line(event.problem, Buffer.from(event.bytes), this.linesRead + event.line + 1);
    if (event.kind === "halt") {
      context.io.log(event.message);
      throw new StageHalt(event.exitCode);
    }
    context.job.acceptControl(event.control);
    badRecords.sync();
  }
}
