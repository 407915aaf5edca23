import { type Counts, Timer } from "@cdc/base";
import type { Gauges } from "@cdc/job";
import type { BadRecords, Checkpoint, Op } from "@cdc/lines";
import type { Committer } from "../commit/committer.ts";
import type { Collector } from "../input/collector.ts";
import type { Buffers } from "./buffers.ts";
import type { FlushLimits } from "./limits.ts";
import { sizeOf } from "./part.ts";
import { SpillFile, SpillPolicy } from "./spill.ts";

export interface BatcherParts {
  /** Beyond this many bytes of lines, the rows of the open batch move to a file in `scratchFolder`. */
  readonly spillBytes: number;
  readonly scratchFolder: () => string;
  readonly collector: Collector;
  readonly buffers: Buffers;
  readonly badRecords: BadRecords;
  readonly counts: Counts;
  /** Gives undefined outside a job. */
  readonly gauges: () => Gauges | undefined;
  /** Called with the error of a commit that failed while nobody was waiting for it. */
  readonly onFailure: (thrown: unknown) => void;
}

/** Decides when the open batch ends, and lets the next one fill while that is committed. */
export class Batcher {
  committer: Committer;
  /** Whether the batch may end here: at a checkpoint in a job, and outside one anywhere but within an update. */
  atBoundary = true;
  /** The last line of the last batch that was committed. */
  committedLine = 0;
  readonly spillPolicy: SpillPolicy;
  readonly #limits: FlushLimits;
  readonly #parts: BatcherParts;
  #spillFile: SpillFile | undefined;
  #rows = 0;
  #bytes = 0;
  #lastLine = 0;
  #checkpoint = 0;
  #moved = new Map<string, string | null>();
  #timer: Timer | undefined;
  #overdue = false;
  #inFlight: Promise<void> = Promise.resolve();
  #queue: Promise<void> = Promise.resolve();

  constructor(committer: Committer, limits: FlushLimits, parts: BatcherParts) {
    this.committer = committer;
    this.#limits = limits;
    this.#parts = parts;
    this.spillPolicy = new SpillPolicy(parts.spillBytes);
  }

  get isDue(): boolean {
    return (
      this.atBoundary && (this.#overdue || this.#rows >= this.#limits.maxRows || this.#bytes >= this.#limits.maxBytes)
    );
  }

  /** Runs `work` with the timer held off, so that no batch is sealed halfway through it. */
  exclusively(work: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue.then(work);
    return this.#queue;
  }

  noteRow(op: Op, bytes: number, lineNumber: number): void {
    this.spillPolicy.noteRow(op, bytes);
    this.#rows++;
    this.#bytes += bytes;
    this.#lastLine = lineNumber;
    if (this.#timer === undefined) this.#startTimer();
  }

  noteCheckpoint({ checkpoint, positions, flush }: Checkpoint): void {
    this.#checkpoint = checkpoint;
    for (const [name, value] of positions) this.#moved.set(name, value);
    this.atBoundary = true;
    this.#overdue ||= flush;
    if (positions.size > 0 && this.#timer === undefined) this.#startTimer();
  }

  /** Moves the rows that have come to disk. They stay in the open batch. */
  async spill(): Promise<void> {
    const { collector, buffers, scratchFolder } = this.#parts;
    this.#spillFile ??= new SpillFile(scratchFolder());
    for (const part of await collector.seal()) this.#spillFile.add(part);
    buffers.endBatch()();
    this.spillPolicy.reset();
  }

  /** Seals the batch and starts its commit, once the previous one is committed. */
  async flush(): Promise<void> {
    const { collector, buffers, badRecords, counts, onFailure } = this.#parts;
    if (this.#timer === undefined && !this.#overdue) return;
    const spillFile = this.#spillFile;
    const parts = [...(spillFile?.parts ?? []), ...(await collector.seal())];
    this.#spillFile = undefined;
    this.spillPolicy.reset();
    this.committer.prepare?.(parts);
    await counts.blocked.time(this.#inFlight);
    const release = buffers.endBatch();
    const progress = { checkpoint: this.#checkpoint, moved: this.#moved };
    const lastLine = this.#lastLine;
    this.#timer?.cancel();
    this.#timer = undefined;
    this.#overdue = false;
    this.#moved = new Map();
    this.#rows = 0;
    this.#bytes = 0;
    badRecords.sync();
    const startedMs = performance.now();
    this.#inFlight = this.committer.commit(parts, progress).then(() => {
      for (const part of parts) counts.bytesOut += sizeOf(part);
      this.#noteCommit(startedMs);
      release();
      spillFile?.close();
      collector.release?.(parts);
      this.committedLine = lastLine;
    });
    this.#inFlight.catch(onFailure);
  }

  /** Commits all that has come. */
  async finish(): Promise<void> {
    await this.flush();
    await this.#inFlight;
  }

  /** Waits for the batch in flight. The open one is dropped. */
  async stop(): Promise<void> {
    this.#timer?.cancel();
    this.#overdue = false;
    this.atBoundary = false;
    // Whoever queued the work that has failed has reported that failure.
    await this.#queue.catch(() => {});
    await this.#inFlight;
  }

  #noteCommit(startedMs: number): void {
    const gauges = this.#parts.gauges() ?? {};
    gauges.commits = (gauges.commits ?? 0) + 1;
    gauges.commitSeconds = (gauges.commitSeconds ?? 0) + (performance.now() - startedMs) / 1000;
    gauges.committedMs = Date.now();
  }

  #startTimer(): void {
    this.#timer = new Timer(() => {
      // A filter can leave a retract without its update. Outside a job no checkpoint would come to end the wait.
      const hasWaitedTwice = this.#overdue && !this.committer.isJob;
      this.#overdue = true;
      this.#timer?.restart();
      this.exclusively(async () => {
        if (this.isDue || (hasWaitedTwice && this.#overdue)) await this.flush();
      }).catch(this.#parts.onFailure);
    }, this.#limits.intervalMs);
  }
}
