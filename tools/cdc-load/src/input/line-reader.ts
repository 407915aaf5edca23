import { isUtf8 } from "node:buffer";
import { BadRecord, CdcError, type Counts } from "@cdc/base";
import { type BadRecords, type Begin, LineScanner, type Numbered, type Op, parseLine } from "@cdc/lines";
import type { JobTracker } from "@cdc/stage";
import { Input, type Json } from "@cdc/values";
import type { Batcher } from "../batch/batcher.ts";
import type { Collector } from "./collector.ts";
import type { Origin } from "./origin.ts";

export interface LineReaderParts {
  readonly job: JobTracker;
  readonly collector: Collector;
  readonly batcher: Batcher;
  readonly badRecords: BadRecords;
  readonly counts: Counts;
  /** Resolves once rows can be checked. */
  readonly connected: Promise<void>;
  /** Runs at the `begin` that starts each generation. */
  readonly joinJob: (begin: Begin) => Promise<void>;
}

/** Walks the lines of the input. It waits only where a line calls for it, never once per row. */
export class LineReader {
  lineNumber = 0;
  readonly #parts: LineReaderParts;
  readonly #input = new Input();
  readonly #scanner = new LineScanner();
  readonly #origin: Origin = { bytes: Buffer.alloc(0), start: 0, end: 0, lineNumber: 0 };
  #isConnected = false;

  constructor(parts: LineReaderParts) {
    this.#parts = parts;
    this.#scanner.row.wantsAll = parts.collector.addLines === undefined;
  }

  async take(block: Buffer): Promise<void> {
    const { batcher } = this.#parts;
    const isText = isUtf8(block);
    this.#input.load(block);
    for (let start = 0; start < block.length; ) {
      if (isText && this.#isConnected) start = this.#takeScanned(start);
      if (batcher.isDue) await batcher.flush();
      else if (batcher.spillPolicy.isDue) await batcher.spill();
      if (start === block.length) break;
      const end = block.indexOf(0x0a, start);
      const waiting = this.#takeParsed(block.subarray(start, end));
      if (waiting !== undefined) await waiting;
      if (batcher.isDue) await batcher.flush();
      start = end + 1;
    }
  }

  /** Takes lines on the fast path until one needs more or the batch is due, and gives the start of the next. */
  #takeScanned(from: number): number {
    const { collector, batcher, job } = this.#parts;
    const input = this.#input;
    const scanner = this.#scanner;
    const { bytes } = input;
    const origin = this.#origin;
    origin.bytes = bytes;
    const { addLines } = collector;
    const linesBefore = this.lineNumber;
    let start = from;
    const { spillPolicy } = batcher;
    while (start < bytes.length && !job.ended && !batcher.isDue && !spillPolicy.isDue) {
      const end = input.lineEnd(start);
      origin.start = start;
      origin.end = end;
      origin.lineNumber = this.lineNumber + 1;
      if (!scanner.scan(input, start, end)) break;
      if (addLines ? bytes[end - 1] === 0x0d : !collector.addScanned(input, scanner, origin)) break;
      this.lineNumber++;
      this.#noteRow(scanner.op, end - start);
      start = end + 1;
    }
    if (start > from) addLines?.(bytes.subarray(from, start), this.lineNumber - linesBefore);
    return start;
  }

  #takeParsed(bytes: Buffer): Promise<void> | undefined {
    const { collector, batcher, job, badRecords, connected } = this.#parts;
    const lineNumber = ++this.lineNumber;
    const reject = (thrown: unknown): undefined => {
      if (!(thrown instanceof BadRecord)) throw thrown;
      badRecords.line(thrown.message, bytes, lineNumber);
    };
    try {
      const line = parseLine(bytes);
      if (line === undefined) return undefined;
      if ("op" in line) return this.#takeControl(line);
      if (job.ended)
        throw new CdcError(
          `line ${lineNumber} comes after the job's end line; add rows before the reader, not after it`,
        );
      if (line.meta.op === "retract" && batcher.spillPolicy.isDueBeforeRetract) {
        this.lineNumber--;
        return batcher.spill().then(() => this.#takeParsed(bytes));
      }
      this.#noteRow(line.meta.op, bytes.length);
      this.#noteTypes(line.meta.table ?? "", line.meta.members?.get("types"));
      const origin = { bytes, start: 0, end: bytes.length, lineNumber };
      if (this.#isConnected) return collector.add(line, origin)?.catch(reject);
      return connected
        .then(() => {
          this.#isConnected = true;
          return collector.add(line, origin);
        })
        .catch(reject);
    } catch (thrown) {
      return reject(thrown);
    }
  }

  async #takeControl(control: Numbered): Promise<void> {
    const { job, batcher, counts, joinJob } = this.#parts;
    const wasJob = job.run !== undefined;
    const isNewGeneration = job.acceptControl(control);
    if (job.run === undefined) throw new CdcError("the job's begin line is missing, so a stage dropped it");
    if (control.op === "checkpoint") {
      for (const [table, types] of control.types ?? []) this.#noteTypes(table, types);
      return batcher.noteCheckpoint(control);
    }
    if (!wasJob && counts.rowsIn > 0)
      throw new CdcError("rows came before the job's begin line; only the reader may add rows to a job");
    if (!batcher.atBoundary)
      throw new CdcError("rows came after the job's last checkpoint, so a stage has reordered lines");
    if (control.op === "end") await batcher.flush();
    else if (isNewGeneration) await joinJob(control);
  }

  #noteTypes(table: string, types: Json | undefined): void {
    if (types instanceof Map) this.#parts.collector.noteTypes?.(table, types);
  }

  #noteRow(op: Op, bytes: number): void {
    const { batcher, job, counts } = this.#parts;
    counts.rowsIn++;
    batcher.noteRow(op, bytes, this.lineNumber);
    batcher.atBoundary = job.run === undefined && op !== "retract";
  }
}
