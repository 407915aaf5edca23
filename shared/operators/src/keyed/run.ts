import { isUtf8 } from "node:buffer";
import { tmpdir } from "node:os";
import { BadRecord, CdcError, type Io, oneAtATime, quote, UsageError } from "@cdc/base";
import { partitionOf } from "@cdc/job";
import {
  type BadRecordOptions,
  BadRecords,
  type Begin,
  type Change,
  type Checkpoint,
  type Control,
  type Field,
  formatControl,
  formatLine,
  LineTooLong,
  type Numbered,
  parseLine,
  withMembers,
} from "@cdc/lines";
import { type InputOptions, Upstream } from "@cdc/stage";
import { HeapGauge, type State, type StateOptions } from "@cdc/state";
import { BLOCK, type Json, type JsonObject, Output } from "@cdc/values";
import type { Operator, OperatorContext, Plan } from "./operator.ts";
import { Partitioning } from "./partitioning.ts";
import { type Share, Shares } from "./shares.ts";

const BLOCK_BYTES = 256 * 1024;
const TICK_MS = 50;
const CHECKPOINT_MS = 1000;
const STEPS_PER_LOOK = 256;

export interface StatefulOptions extends InputOptions, BadRecordOptions {
  /** How often a job's checkpoints pass. Outside a job, how often results are written. */
  readonly everyMs?: number;
  readonly memoryBytes: number;
  readonly ttlMs?: number;
  readonly keepsMeta: boolean;
  readonly partitionedBy: readonly Field[];
}

/** Runs an operator over the input. In a job it merges checkpoints, and passes one on once the state is durable under it. */
class Runner {
  readonly #io: Io;
  readonly #plan: Plan;
  readonly #options: StateOptions;
  readonly #memoryBytes: number;
  readonly #keepsMeta: boolean;
  readonly #everyMs: number | undefined;
  readonly #badRecords: BadRecords;
  readonly #upstream: Upstream;
  readonly #out = new Output();
  readonly #partitionedBy: readonly Field[];
  #stage = 0;
  /** Set where copies share the job. */
  #partitioning: Partitioning | undefined;
  #shares: Shares | undefined;
  #gauge: HeapGauge | undefined;
  #seq = 0;
  #lineNumber = 0;
  #steps = 0;
  /** The checkpoints since the last that was passed on, as one. */
  #held: Checkpoint | undefined;
  #isAtCheckpoint = false;
  /** The reader's last rows are through, so no checkpoint may be left to cover what time alone would close. */
  #isDrained = false;
  #emittedMs = Date.now();

  constructor(options: StatefulOptions, io: Io, plan: Plan) {
    this.#io = io;
    this.#plan = plan;
    this.#partitionedBy = options.partitionedBy;
    this.#options = { ttlMs: options.ttlMs, scratchFolder: tmpdir() };
    this.#memoryBytes = options.memoryBytes;
    this.#everyMs = options.everyMs;
    this.#keepsMeta = options.keepsMeta;
    this.#badRecords = new BadRecords(options, io);
    this.#upstream = new Upstream(io, options);
  }

  async run(): Promise<void> {
    const upstream = this.#upstream;
    const inTurn = oneAtATime();
    let isBusy = false;
    const timer = setInterval(() => {
      if (isBusy) return;
      isBusy = true;
      inTurn(() => this.#settle()).then(
        () => {
          isBusy = false;
        },
        (thrown) => upstream.interrupt(thrown),
      );
    }, TICK_MS);
    try {
      for await (const blocks of upstream.blocks()) {
        await inTurn(async () => {
          for (const block of blocks) await this.#take(block);
          await this.#settle();
        });
      }
      clearInterval(timer);
      upstream.assertWhole();
      if (upstream.run === undefined) await inTurn(() => this.#finish().then(() => this.#write()));
      this.#badRecords.finish();
    } catch (thrown) {
      throw thrown instanceof LineTooLong ? thrown.at(`line ${this.#lineNumber + 1}`) : thrown;
    } finally {
      clearInterval(timer);
      await inTurn(async () => this.#shares?.close());
    }
  }

  async #take(block: Buffer): Promise<void> {
    const isText = isUtf8(block);
    for (let start = 0; start < block.length; ) {
      if (isText && this.#all[0]?.operator.takeQuickly) start = this.#takeQuickly(block, start);
      if (start === block.length) break;
      const end = block.indexOf(0x0a, start);
      const line = block.subarray(start, end);
      start = end + 1;
      this.#lineNumber++;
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
        if (this.#shares === undefined) await this.#start();
        const waiting = this.#operatorFor(parsed).take(parsed, bytes, this.#lineNumber);
        if (waiting !== undefined) await waiting;
      } catch (thrown) {
        if (!(thrown instanceof BadRecord)) throw thrown;
        this.#badRecords.line(thrown.message, line, this.#lineNumber);
      }
    }
  }

  get #all(): readonly Share[] {
    return this.#shares?.all ?? [];
  }

  #operatorFor(change: Change): Operator {
    const name = this.#partitioning?.shareOf(change);
    const share = this.#shares?.get(name);
    if (share !== undefined) return share.operator;
    throw new CdcError(
      `a row says that it is from ${quote(String(name))}, which this copy does not read; let no stage change _cdc.topic or _cdc.partition`,
    );
  }

  /** Gives the start of the first line that needs more. */
  #takeQuickly(block: Buffer, from: number): number {
    const partitioning = this.#partitioning;
    const shares = this.#shares;
    const [first] = this.#all;
    let start = from;
    let count = 0;
    while (start < block.length) {
      const end = BLOCK.load(block).lineEnd(start);
      const share = partitioning ? shares?.get(partitioning.shareOfLine(block, start, end)) : first;
      if (!share?.operator.takeQuickly?.(block, start, end)) break;
      start = end + 1;
      count++;
    }
    this.#lineNumber += count;
    this.#io.counts.rowsIn += count;
    this.#isAtCheckpoint &&= count === 0;
    return start;
  }

  /** The reader has waited for the commit of all that came before a new turn, so the state can go to other copies. */
  async #begin(begin: Begin): Promise<void> {
    await this.#shares?.close();
    this.#shares = undefined;
    this.#held = undefined;
    this.#isDrained = false;
    this.#stage = (begin.stages ?? 0) + 1;
    if (begin.assignment !== undefined)
      this.#partitioning ??= new Partitioning(this.#plan.meeting, this.#partitionedBy);
    this.#partitioning?.see(begin);
  }

  async #takeControl(control: Numbered): Promise<void> {
    if (this.#plan.refusesJobs)
      throw new UsageError("this needs all rows in one run, so it cannot stand in a job; give cdc-read --peek");
    const isNewTurn = this.#upstream.acceptControl(control);
    if (control.op === "begin") {
      if (isNewTurn) await this.#begin(control);
      return this.#pass({ ...control, stages: this.#stage });
    }
    if (control.op === "end") return this.#pass({ op: "end" });
    if (this.#shares === undefined) await this.#start();
    for (const { name, operator } of this.#all) {
      const own = [...control.positions].filter(([position]) => name === undefined || partitionOf(position) === name);
      operator.see?.({ ...control, positions: new Map(own) });
    }
    const { keepsType = () => true } = this.#plan;
    const told = [...(control.types ?? [])].map(([table, types]): [string, Json] => [
      table,
      new Map([...(types as JsonObject)].filter(([name]) => keepsType(name))),
    ]);
    const types = new Map([...(this.#held?.types ?? []), ...told]);
    const positions = new Map([...(this.#held?.positions ?? []), ...control.positions]);
    const { checkpoint, flush, final } = control;
    this.#held = { op: "checkpoint", checkpoint, positions, flush, final, types: types.size > 0 ? types : undefined };
    this.#isAtCheckpoint = true;
    if (final) await this.#finish();
    if (flush || this.#isDue()) await this.#settle();
  }

  async #start(): Promise<void> {
    const { run } = this.#upstream;
    this.#shares = new Shares({
      ...this.#options,
      shape: { ...this.#plan.shape, ...this.#partitioning?.shape },
      job: run && { run, stage: this.#stage },
      start: (state, share) => this.#plan.start(this.#contextFor(state, share)),
    });
    await this.#shares.open();
    this.#gauge ??= await HeapGauge.of(this.#memoryBytes);
    await this.#expire();
  }

  #contextFor(state: State, share: string | undefined): OperatorContext {
    const io = this.#io;
    const [topic, partition] = share?.split("/") ?? [];
    // A later stage finds its own state by these.
    const place = [
      ["topic", topic],
      ["partition", Number(partition)],
    ] as const;
    return {
      state,
      isJob: this.#upstream.run !== undefined,
      isDry: this.#upstream.run?.isDry ?? false,
      write: (given, row) => {
        const members = share === undefined || given === undefined ? given : withMembers(given, place);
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
      rest: () => this.#rest(),
      warn: (message) => io.warn(message),
    };
  }

  #isDue(): boolean {
    const everyMs = this.#everyMs ?? (this.#upstream.run ? CHECKPOINT_MS : Infinity);
    return Date.now() - this.#emittedMs >= everyMs;
  }

  async #settle(): Promise<void> {
    const held = this.#held;
    if (this.#upstream.ended) return this.#write();
    if (!this.#isDrained) {
      for (const { operator } of this.#all) await operator.settle?.();
      await this.#expire();
    }
    const mayPass = held !== undefined && this.#isAtCheckpoint;
    if (this.#upstream.run === undefined ? this.#isDue() : mayPass && (held.flush || this.#isDue())) {
      for (const { operator } of this.#all) operator.emit?.();
      if (held !== undefined) {
        this.#badRecords.sync();
        const moved = (await this.#shares?.commit(held.checkpoint)) ?? [];
        this.#pass({ ...held, positions: new Map([...held.positions, ...moved]) });
        this.#isDrained ||= held.flush;
      }
      this.#held = undefined;
      this.#emittedMs = Date.now();
    }
    await this.#makeRoom();
  }

  async #finish(): Promise<void> {
    if (this.#shares === undefined) await this.#start();
    for (const { operator } of this.#all) {
      await operator.settle?.();
      await operator.finish?.();
    }
  }

  async #expire(): Promise<void> {
    const nowMs = Date.now();
    for (const { state } of this.#all) while (state.expireNext(nowMs)) await this.#rest();
  }

  #rest(): Promise<void> | undefined {
    const isNeeded = this.#out.length >= BLOCK_BYTES || (++this.#steps % STEPS_PER_LOOK === 0 && this.#gauge?.isFull);
    return isNeeded ? this.#makeRoom() : undefined;
  }

  async #makeRoom(): Promise<void> {
    if (this.#gauge?.isFull && !this.#isDrained) {
      for (const { operator } of this.#all) operator.emit?.();
      await this.#write();
      for (const { state } of this.#all) await state.spill();
      await this.#gauge.reset();
    }
    await this.#write();
  }

  #pass(control: Control): void {
    this.#out.text(formatControl({ ...control, seq: this.#seq++ }));
  }

  async #write(): Promise<void> {
    if (this.#out.length > 0) await this.#io.write(this.#out.written());
    this.#out.length = 0;
  }
}

export function runOperator(options: StatefulOptions, io: Io, plan: Plan): Promise<void> {
  return new Runner(options, io, plan).run();
}
