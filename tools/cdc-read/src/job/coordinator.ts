import {
  type CdcError,
  type Io,
  messageOf,
  oneAtATime,
  QuietExit,
  quote,
  RUN_FOLDER,
  randomId,
  SecondaryFailure,
  sleep,
} from "@cdc/base";
import { type CheckpointStore, type JobState, Run } from "@cdc/job";
import { type Control, formatControl } from "@cdc/lines";
import type { JsonObject } from "@cdc/values";
import type { Positions } from "../formats/message.ts";
import type { AnySource, JobRun } from "../sources/source.ts";

const POLL_MS = 10;
const BUCKET_POLL_MS = 100;
const WATCH_MS = 200;
/** A stage learns that the next one has died only by writing, so something is written at least this often. */
const KEEPALIVE_MS = 1000;

export interface JobOptions {
  readonly store: CheckpointStore;
  /** Whether this process is one of several workers. A worker starts with no partitions. */
  readonly isWorker: boolean;
  /** How long to wait for a loader to answer `begin`. */
  readonly loaderTimeoutMs: number;
}

/** The reader's side of a job. It writes the control lines, and learns of the loader's commits from the store. */
export class CheckpointCoordinator {
  /** The loader wants a checkpoint at least this often. */
  maxRows = Infinity;
  maxBytes = Infinity;
  /** Whether it is waiting for the last checkpoint's commit. */
  awaitsLoader = false;
  readonly #io: Io;
  readonly #source: AnySource;
  readonly #run: Run;
  readonly #timeoutMs: number;
  #partitionCounts: ReadonlyMap<string, number> | undefined;
  /** Set until the loader has answered the last `begin`. No checkpoint may come meanwhile. */
  #isBeginning = true;
  /** Set while rows are out that no checkpoint may follow yet. */
  #isWithinTransaction = false;
  /** The content of the next checkpoint, if rows have been written that no checkpoint covers yet. */
  #pending: { readonly positions: Map<string, string | null>; types?: JsonObject } | undefined;
  #seq = 0;
  #checkpoint = 0;
  #wroteMs = 0;
  /** The last checkpoint that the source has acknowledged. */
  #acknowledged = -1;
  readonly #serially = oneAtATime();
  #lastWarning = "";

  constructor(io: Io, source: AnySource, { store, isWorker, loaderTimeoutMs }: JobOptions) {
    this.#source = source;
    this.#io = io;
    this.#run = new Run(store, randomId(), io.environment[RUN_FOLDER] || undefined);
    this.#run.assignment = isWorker ? [] : undefined;
    this.#timeoutMs = loaderTimeoutMs;
  }

  /** Writes `begin` until a loader has recovered the job, and returns where to resume. */
  async begin(): Promise<JobRun> {
    const run = this.#run;
    const { store } = run;
    this.#checkpoint = (await store.read())?.checkpoint ?? 0;
    await run.ask();
    run.watch(this.#io);
    await this.#awaitAnswer();
    const isOnlyWorker = run.assignment === undefined && !run.isDry;
    const snapshot = isOnlyWorker ? undefined : await store.snapshot();
    const state = isOnlyWorker ? await run.state() : snapshot?.state;
    if (run.isDry) run.generation++;
    if (run.isDry || (isOnlyWorker && state?.checkpoint !== this.#checkpoint)) {
      this.#checkpoint = state?.checkpoint ?? 0;
      await this.#writeBegin();
    }
    this.#isBeginning = false;
    const positions = new Map((snapshot ?? state)?.positions);
    return { name: store.job, storeRoot: store.jobStore.root, id: state?.id ?? run.id, positions, isDry: run.isDry };
  }

  /** Commits all that was read, and replaces this worker's assignment. Returns the positions of all partitions. */
  async reassign(assignment: readonly string[], partitionCounts: ReadonlyMap<string, number>): Promise<Positions> {
    const run = this.#run;
    if (run.assignment?.length) await this.#drain(false);
    this.#isBeginning = true;
    this.#partitionCounts = partitionCounts;
    run.assignment = assignment;
    run.generation++;
    await this.#awaitAnswer();
    const positions = new Map(assignment.length > 0 ? (await run.store.snapshot())?.positions : []);
    this.#isBeginning = false;
    return positions;
  }

  /** The rows up to these positions are about to be written. A checkpoint follows soon, if the caller writes none. */
  recordPositions(moved: ReadonlyMap<string, string | null>, types: JsonObject): void {
    this.#pending ??= { positions: new Map() };
    for (const [name, value] of moved) this.#pending.positions.set(name, value);
    if (types.size > 0) this.#pending.types = types;
    this.#isWithinTransaction = false;
  }

  /** Returns the next checkpoint's line, which the caller must write before anything else. */
  checkpoint(flush = false, final = false): string {
    const pending = this.#pending ?? { positions: new Map() };
    this.#pending = undefined;
    this.#run.gauges.checkpointMs = Date.now();
    return this.#line({ op: "checkpoint", checkpoint: ++this.#checkpoint, flush, final, ...pending });
  }

  /** Rows will follow that no checkpoint may cover until the next `recordPositions`. */
  async enterTransaction(): Promise<void> {
    this.#isWithinTransaction = true;
    await this.#writePending();
  }

  /** Runs beside the source's `read`, until `isOver` says so. A blocked pipe does not hold it up. */
  async watch(stop: () => void, isOver: () => boolean): Promise<void> {
    const run = this.#run;
    let isWriting = false;
    let failure: { readonly thrown: unknown } | undefined;
    for (let polledMs = Date.now(); !isOver(); await sleep(WATCH_MS)) {
      if (failure !== undefined) throw failure.thrown;
      if (run.stopRequested()) stop();
      if (!isWriting) {
        isWriting = true;
        this.#writeDueCheckpoint()
          .catch((thrown) => {
            failure = { thrown };
          })
          .then(() => {
            isWriting = false;
          });
      }
      if (Date.now() - polledMs < KEEPALIVE_MS || run.isDry || this.#isBeginning) continue;
      polledMs = Date.now();
      const { generation } = run;
      // Once this worker has given up its partitions, another may own its worker store, so a failed read means nothing.
      const state = await run
        .state()
        .catch((thrown) => (generation === run.generation ? Promise.reject(thrown) : undefined));
      if (state !== undefined && generation === run.generation) await this.#acknowledge(state);
      Object.assign(run.gauges, this.#source.lag?.(new Map(state?.positions)));
    }
  }

  /** Ends the run. */
  async end(wasStopped: boolean): Promise<void> {
    await this.#drain(!wasStopped);
    await this.#write({ op: "end" });
  }

  /** Lets the later stages know that the pipe is draining. */
  requestStop(): void {
    if (!this.#run.stopRequested()) this.#run.requestStop();
  }

  close(): void {
    this.#run.close();
  }

  /**
   * Writes a checkpoint that flushes the pipe. For a source that acknowledges commits, it waits until that is
   * committed.
   */
  async #drain(isFinal: boolean): Promise<void> {
    const run = this.#run;
    const line = this.checkpoint(true, isFinal);
    const last = this.#checkpoint;
    await this.#io.write(Buffer.from(line));
    if (this.#source.acknowledge === undefined || run.isDry) return;
    let state = await run.state();
    this.awaitsLoader = true;
    for (; state !== undefined && state.checkpoint < last; state = await run.state()) {
      if ((await run.readAnswer())?.status === "failed") throw new QuietExit(1);
      await this.#writeDueCheckpoint();
      await sleep(run.store.jobStore.isRemote ? BUCKET_POLL_MS : POLL_MS);
    }
    this.awaitsLoader = false;
    if (state !== undefined) await this.#acknowledge(state);
  }

  async #awaitAnswer(): Promise<void> {
    const run = this.#run;
    for (let isFirst = true, giveUpMs = Date.now() + this.#timeoutMs; ; isFirst = false) {
      const answer = await run.readAnswer();
      if (answer?.status === "failed") throw new QuietExit(1);
      run.isDry = answer?.status === "dry-run";
      if (answer?.status === "ready") {
        this.maxRows = answer.maxRows;
        this.maxBytes = answer.maxBytes;
      }
      if (!isFirst && (run.isDry || (answer?.status === "ready" && answer.generation === run.generation))) return;
      if (answer === undefined && Date.now() > giveUpMs) throw this.#noLoader();
      if (isFirst || Date.now() - this.#wroteMs >= KEEPALIVE_MS) {
        await this.#writeBegin().catch((thrown) => {
          throw thrown instanceof QuietExit && answer === undefined ? this.#noLoader() : thrown;
        });
      }
      await sleep(POLL_MS);
    }
  }

  #writeBegin(): Promise<void> {
    const { store, id, folder, assignment, generation } = this.#run;
    return this.#write({
      op: "begin",
      job: store.job,
      store: store.jobStore.root,
      run: id,
      checkpoint: this.#checkpoint,
      folder: folder === store.place ? undefined : folder,
      assignment,
      dry: this.#run.isDry,
      generation: generation || undefined,
      partitionCounts: this.#partitionCounts,
    });
  }

  async #writePending(): Promise<void> {
    if (this.#pending !== undefined) await this.#io.write(Buffer.from(this.checkpoint()));
  }

  async #writeDueCheckpoint(): Promise<void> {
    const isDue = !this.#isWithinTransaction && Date.now() - this.#wroteMs >= KEEPALIVE_MS;
    if (!this.#isBeginning && (isDue || this.#pending !== undefined))
      await this.#io.write(Buffer.from(this.checkpoint()));
  }

  /** The job store decides where the next run starts, so a failure is only a warning, which is not repeated. */
  #acknowledge({ checkpoint, positions }: JobState): Promise<void> {
    return this.#serially(async () => {
      if (checkpoint <= this.#acknowledged) return;
      try {
        await this.#source.acknowledge?.(new Map(positions));
        this.#acknowledged = checkpoint;
      } catch (thrown) {
        if (messageOf(thrown) !== this.#lastWarning) this.#io.warn(messageOf(thrown));
        this.#lastWarning = messageOf(thrown);
      }
    });
  }

  #line(control: Control): string {
    this.#wroteMs = Date.now();
    return formatControl({ ...control, seq: this.#seq++ });
  }

  #write(control: Control): Promise<void> {
    return this.#io.write(Buffer.from(this.#line(control)));
  }

  #noLoader(): CdcError {
    const causes = "there is no cdc-load, it has failed, or a stage between buffers or drops lines";
    return new SecondaryFailure(
      `no loader answered for the job ${quote(this.#run.store.job)}, so nothing was read: ${causes}; to only look at rows, add --peek`,
    );
  }
}
