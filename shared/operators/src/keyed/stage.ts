import { isUtf8 } from "node:buffer";
import { tmpdir } from "node:os";
import { BadRecord, CdcError, quote, UsageError } from "@cdc/base";
import {
  BadRecords,
  type Begin,
  type Change,
  type Checkpoint,
  type Control,
  type Field,
  formatControl,
  formatLine,
  type Numbered,
  parseLine,
  withMembers,
} from "@cdc/lines";
import type { JobTracker, RunningStage, Stage, StageContext, StageIo } from "@cdc/stage";
import { HeapGauge, type State, type StateOptions } from "@cdc/state";
import { BLOCK, Output } from "@cdc/values";
import { checkpointFor, mergeCheckpoints } from "./checkpoints.ts";
import type { Operator, OperatorContext, OperatorPlan } from "./operator.ts";
import { DEFAULT_MEMORY_BYTES, type StatefulOptions } from "./options.ts";
import { Partitioning } from "./partitioning.ts";
import { type Partition, Partitions } from "./partitions.ts";

const BLOCK_BYTES = 256 * 1024;
const CHECKPOINT_MS = 1000;
const STEPS_PER_HEAP_CHECK = 256;

/** Makes a stage of an operator. */
export function statefulStage(plan: OperatorPlan, options: StatefulOptions): Stage {
  return { start: (context) => new RunningOperator(plan, options, context) };
}

/**
 * Runs an operator over the input. In a job it merges checkpoints, and passes one on once the state is durable under
 * it.
 */
class RunningOperator implements RunningStage {
  linesRead = 0;
  readonly #context: StageContext;
  readonly #io: StageIo;
  readonly #plan: OperatorPlan;
  readonly #options: StateOptions;
  readonly #memoryBytes: number;
  readonly #keepsMeta: boolean;
  readonly #everyMs: number | undefined;
  readonly #badRecords: BadRecords;
  readonly #job: JobTracker;
  readonly #out = new Output();
  readonly #partitionedBy: readonly Field[];
  /** Its place among the stateful stages of the pipe, from 1. Its state is stored under this number. */
  #stageNumber = 0;
  /** It is set only where workers share the job. */
  #partitioning: Partitioning | undefined;
  #partitions: Partitions | undefined;
  #gauge: HeapGauge | undefined;
  #seq = 0;
  #steps = 0;
  /** The checkpoints that have come since the last one that was passed on, merged into one. */
  #held: Checkpoint | undefined;
  #isAtCheckpoint = false;
  /** The reader's last rows have passed. No checkpoint may follow, so nothing may be closed by the clock alone. */
  #isDrained = false;
  #emittedMs = Date.now();

  constructor(plan: OperatorPlan, options: StatefulOptions, context: StageContext) {
    this.#context = context;
    this.#io = context.io;
    this.#job = context.job;
    this.#plan = plan;
    this.#partitionedBy = options.partitionedBy ?? [];
    this.#options = { ttlMs: options.ttlMs, scratchFolder: tmpdir() };
    this.#memoryBytes = options.memoryBytes ?? DEFAULT_MEMORY_BYTES;
    this.#everyMs = options.everyMs;
    this.#keepsMeta = options.keepsMeta ?? true;
    this.#badRecords = new BadRecords(options, context.io);
  }

  async write(blocks: readonly Buffer[]): Promise<void> {
    for (const block of blocks) await this.#take(block);
    await this.#processPending();
  }

  tick(): Promise<void> {
    return this.#processPending();
  }

  /** In a job, the checkpoint that is marked as final has finished the operators already. */
  async end(): Promise<void> {
    if (this.#job.run === undefined) {
      await this.#finish();
      await this.#writeOutput();
    }
    this.#badRecords.finish();
  }

  async close(): Promise<void> {
    this.#badRecords.close();
    await this.#partitions?.close();
  }

  async #take(block: Buffer): Promise<void> {
    const isText = isUtf8(block);
    for (let start = 0; start < block.length; ) {
      if (isText && this.#all[0]?.operator.takeFast) start = this.#takeFast(block, start);
      if (start === block.length) break;
      const end = block.indexOf(0x0a, start);
      const line = block.subarray(start, end);
      start = end + 1;
      this.linesRead++;
      try {
        const parsed = parseLine(line);
        if (parsed === undefined) continue;
        if ("op" in parsed) {
          await this.#takeControl(parsed);
          continue;
        }
        this.#io.counts.rowsIn++;
        this.#isAtCheckpoint = false;
        const bytes = parsed.rewritten ? Buffer.from(formatLine(parsed.meta.members, parsed.row)) : line;
        if (this.#partitions === undefined) await this.#start();
        const waiting = this.#operatorFor(parsed).take(parsed, bytes, this.linesRead);
        if (waiting !== undefined) await waiting;
      } catch (thrown) {
        if (!(thrown instanceof BadRecord)) throw thrown;
        this.#badRecords.line(thrown.message, line, this.linesRead);
      }
    }
  }

  get #all(): readonly Partition[] {
    return this.#partitions?.all ?? [];
  }

  #operatorFor(change: Change): Operator {
    const name = this.#partitioning?.nameOf(change);
    const partition = this.#partitions?.get(name);
    if (partition !== undefined) return partition.operator;
    throw new CdcError(
      `a row says that it is from ${quote(String(name))}, which this worker does not read; let no stage change _cdc.topic or _cdc.partition`,
    );
  }

  /** Takes lines on the fast path, and returns the start of the first one that needs the general path. */
  #takeFast(block: Buffer, from: number): number {
    const partitioning = this.#partitioning;
    const partitions = this.#partitions;
    const [first] = this.#all;
    let start = from;
    let count = 0;
    while (start < block.length) {
      const end = BLOCK.load(block).lineEnd(start);
      const partition = partitioning ? partitions?.get(partitioning.nameOfLine(block, start, end)) : first;
      if (!partition?.operator.takeFast?.(block, start, end)) break;
      start = end + 1;
      count++;
    }
    this.linesRead += count;
    this.#io.counts.rowsIn += count;
    this.#isAtCheckpoint &&= count === 0;
    return start;
  }

  /** Before a new generation the reader waits until all rows are committed, so the state can move to other workers. */
  async #begin(begin: Begin): Promise<void> {
    await this.#partitions?.close();
    this.#partitions = undefined;
    this.#held = undefined;
    this.#isDrained = false;
    this.#stageNumber = (begin.stages ?? 0) + 1;
    if (begin.assignment !== undefined)
      this.#partitioning ??= new Partitioning(this.#plan.partitionKey, this.#partitionedBy);
    this.#partitioning?.onBegin(begin);
  }

  async #takeControl(control: Numbered): Promise<void> {
    if (this.#plan.refusesJobs)
      throw new UsageError("this needs all rows in one run, so it cannot stand in a job; give cdc-read --peek");
    const isNewGeneration = this.#job.acceptControl(control);
    if (control.op === "begin") {
      if (isNewGeneration) await this.#begin(control);
      return this.#writeControl({ ...control, stages: this.#stageNumber });
    }
    if (control.op === "end") return this.#writeControl({ op: "end" });
    if (this.#partitions === undefined) await this.#start();
    for (const { name, operator } of this.#all) operator.onCheckpoint?.(checkpointFor(control, name));
    this.#held = mergeCheckpoints(this.#held, control, this.#plan.keepsType);
    this.#isAtCheckpoint = true;
    if (control.final) await this.#finish();
    if (control.flush || this.#isDue()) await this.#processPending();
  }

  async #start(): Promise<void> {
    const { run } = this.#job;
    this.#partitions = new Partitions({
      ...this.#options,
      shape: { ...this.#plan.shape, ...this.#partitioning?.shape },
      job: run && { run, stage: this.#stageNumber },
      start: (state, partition) => this.#plan.start(this.#contextFor(state, partition)),
    });
    await this.#partitions.open();
    this.#gauge ??= await HeapGauge.of(this.#memoryBytes);
    await this.#expire();
  }

  #contextFor(state: State, partition: string | undefined): OperatorContext {
    const io = this.#io;
    const [topic, number] = partition?.split("/") ?? [];
    // A later stage finds its own state by these.
    const place = [
      ["topic", topic],
      ["partition", Number(number)],
    ] as const;
    return {
      state,
      isJob: this.#job.run !== undefined,
      isDry: this.#job.run?.isDry ?? false,
      write: (given, row) => {
        const members = partition === undefined || given === undefined ? given : withMembers(given, place);
        this.#out.text(`${formatLine(this.#keepsMeta ? members : undefined, row)}\n`);
        io.counts.rowsOut++;
      },
      copy: (line) => {
        this.#out.append(line);
        this.#out.byte(0x0a);
        io.counts.rowsOut++;
      },
      reject: (problem, line, lineNumber) => this.#badRecords.line(problem, line, lineNumber),
      rejectResult: (problem, place, row) => this.#badRecords.record(problem, place, new Map(), row),
      backpressure: () => this.#backpressure(),
      warn: (message) => io.warn(message),
    };
  }

  #isDue(): boolean {
    const everyMs = this.#everyMs ?? (this.#job.run ? CHECKPOINT_MS : Infinity);
    return Date.now() - this.#emittedMs >= everyMs;
  }

  async #processPending(): Promise<void> {
    const held = this.#held;
    if (this.#job.ended) return this.#writeOutput();
    if (!this.#isDrained) {
      for (const { operator } of this.#all) await operator.processPending?.();
      await this.#expire();
    }
    const mayPass = held !== undefined && this.#isAtCheckpoint;
    if (this.#job.run === undefined ? this.#isDue() : mayPass && (held.flush || this.#isDue())) {
      for (const { operator } of this.#all) operator.emit?.();
      if (held !== undefined) {
        this.#badRecords.sync();
        const moved = (await this.#partitions?.commit(held.checkpoint)) ?? [];
        this.#writeControl({ ...held, positions: new Map([...held.positions, ...moved]) });
        this.#isDrained ||= held.flush;
      }
      this.#held = undefined;
      this.#emittedMs = Date.now();
    }
    await this.#spillAndWrite();
  }

  async #finish(): Promise<void> {
    if (this.#partitions === undefined) await this.#start();
    for (const { operator } of this.#all) {
      await operator.processPending?.();
      await operator.finish?.();
    }
  }

  async #expire(): Promise<void> {
    const nowMs = Date.now();
    for (const { state } of this.#all) while (state.expireNext(nowMs)) await this.#backpressure();
  }

  #backpressure(): Promise<void> | undefined {
    const isNeeded =
      this.#out.length >= BLOCK_BYTES || (++this.#steps % STEPS_PER_HEAP_CHECK === 0 && this.#gauge?.isFull);
    return isNeeded ? this.#spillAndWrite() : undefined;
  }

  async #spillAndWrite(): Promise<void> {
    if (this.#gauge?.isFull && !this.#isDrained) {
      for (const { operator } of this.#all) operator.emit?.();
      await this.#writeOutput();
      for (const { state } of this.#all) await state.spill();
      await this.#gauge.reset();
    }
    await this.#writeOutput();
  }

  #writeControl(control: Control): void {
    this.#out.text(formatControl({ ...control, seq: this.#seq++ }));
  }

  async #writeOutput(): Promise<void> {
    if (this.#out.length > 0) await this.#context.write(this.#out.written());
    this.#out.length = 0;
  }
}
