import { closeSync } from "node:fs";
import { CdcError, quote } from "@cdc/base";
import {
  type CheckpointStore,
  type JobState,
  loadId,
  type Mark,
  mergePositions,
  newJobId,
  newToken,
  type Pending,
  positionsToKeep,
  reportDisagreement,
  type Spooled,
} from "@cdc/job";
import type { Part } from "../batch/part.ts";
import type { Load } from "../sinks/load.ts";
import type { SinkWriter } from "./sink-writer.ts";
import { fromSpool, toSpool } from "./spool.ts";

/** How far the source had been read when a batch was sealed. */
export interface Progress {
  readonly checkpoint: number;
  /** The positions that have changed since the previous batch. */
  readonly moved: ReadonlyMap<string, string | null>;
}

/** Commits batches, one at a time. */
export interface Committer {
  /** Whether the input has checkpoints, at which alone a batch may end. */
  readonly isJob: boolean;
  /** Starts what can be done for the next batch while the one before is still being committed. */
  prepare?(parts: readonly Part[]): void;
  commit(parts: readonly Part[], progress: Progress): Promise<void>;
}

/** Outside a job nothing is stored: a retry repeats no row, but a crash leaves no trace of how far the load came. */
export class PlainCommitter implements Committer {
  readonly isJob = false;
  readonly #writer: SinkWriter;
  #id: string | undefined;
  #batch = 0;

  constructor(writer: SinkWriter) {
    this.#writer = writer;
  }

  async commit(parts: readonly Part[]): Promise<void> {
    if (parts.length === 0) return;
    this.#id ??= newJobId();
    const outcome = await this.#writer.write({
      idPrefix: this.#id,
      jobId: undefined,
      previous: undefined,
      parts,
      cursor: { batch: ++this.#batch, delivered: 0 },
      retentionProof: await this.#writer.retentionProof(parts),
      sent: "never",
      assertOwner: async () => {},
      save: async ({ batch }) => {
        this.#batch = batch;
      },
    });
    if (outcome.status === "committed") return;
    if (outcome.status === "disagrees") throw new CdcError(`the destination has another load named ${outcome.id}`);
    const wayOut = outcome.status === "forgotten" ? "; look there before you load these rows again" : "";
    throw new CdcError(`${outcome.reason}${wayOut}${outcome.halfIn ? " (a part of this batch may be in)" : ""}`);
  }
}

/** Moves a job forward: it spools the batch with its positions, writes it under a fixed id, and records that it is committed. */
export class JobCommitter implements Committer {
  readonly isJob = true;
  readonly #store: CheckpointStore;
  readonly #writer: SinkWriter;
  #state: JobState;
  #spooling: Promise<Spooled> | undefined;

  /** Finishes the batch that an earlier run has left. The state must be this run's by now. */
  static async resume(store: CheckpointStore, state: JobState, writer: SinkWriter): Promise<JobCommitter> {
    const { sink } = writer;
    const committer = new JobCommitter(store, writer, state);
    const { pending, sinkMemory = [] } = state;
    for (const [name, value] of sinkMemory) if (!sink.remembered?.has(name)) sink.remembered?.set(name, value);
    if (state.adoptsMark) await committer.#adoptMark();
    if (pending === undefined) return committer;
    if (pending.isTaken) throw await committer.#disagreement({ batch: pending.batch, index: pending.delivered });
    const { verdict, question, ...batch } = pending;
    const fd = await store.openSpool(state, pending);
    try {
      // After a crash in the resending, the load may be in, so the question must be asked again.
      if (verdict === "resend") await committer.change({ pending: batch });
      if (verdict !== undefined && question !== undefined) writer.addResolution(verdict, question.load);
      await committer.#write(fromSpool(fd, store.place, pending), batch, "earlier-run");
    } finally {
      closeSync(fd);
    }
    return committer;
  }

  private constructor(store: CheckpointStore, writer: SinkWriter, state: JobState) {
    this.#store = store;
    this.#writer = writer;
    this.#state = state;
  }

  get state(): JobState {
    return this.#state;
  }

  prepare(parts: readonly Part[]): void {
    this.#spooling =
      parts.length === 0 ? undefined : this.#store.writeSpool(this.#state, toSpool(parts, this.#writer.sink));
    // `commit` awaits it later, and reports its failure then.
    this.#spooling?.catch(() => {});
  }

  async commit(parts: readonly Part[], { checkpoint, moved }: Progress): Promise<void> {
    const positions = mergePositions(this.#state.positions, moved);
    const { remembered } = this.#writer.sink;
    const sinkMemory = remembered?.size ? [...remembered] : undefined;
    const spooled = await this.#spooling;
    if (spooled === undefined) return this.change({ checkpoint, positions, committedMs: Date.now() });
    const retentionProof = await this.#writer.retentionProof(parts, this.#state.lastLoad);
    const next = { batch: this.#state.batch + 1, index: 0 };
    if (await this.#writer.hasLoad(loadId(this.#state.id, next))) throw await this.#disagreement(next);
    const pending: Pending = {
      batch: next.batch,
      token: newToken(),
      ...spooled,
      delivered: 0,
      retentionProof,
      checkpoint,
      positions,
    };
    await this.change({ batch: pending.batch, pending, sinkMemory });
    await this.#write(parts, pending, "never");
  }

  async #write(parts: readonly Part[], pending: Pending, sent: Load["sent"]): Promise<void> {
    const store = this.#store;
    const { id: jobId } = this.#state;
    const { retentionProof, checkpoint, positions } = pending;
    const outcome = await this.#writer.write({
      idPrefix: jobId,
      jobId,
      parts,
      linkableSpool: pending.onlyPart && `${store.place}/${pending.spool}`,
      cursor: pending,
      token: pending.token,
      positions: positionsToKeep(positions),
      previous: this.#state.mark,
      retentionProof,
      sent,
      assertOwner: () => store.assertCurrent(this.#state),
      save: (cursor, mark) => this.change({ batch: cursor.batch, mark, pending: { ...pending, ...cursor } }),
    });
    const { id, mark } = outcome;
    if (outcome.status === "committed")
      return this.change({ checkpoint, positions, committedMs: Date.now(), lastLoad: id, mark, pending: undefined });
    if (outcome.status === "disagrees") {
      if (outcome.isTaken) await this.change({ pending: { ...pending, isTaken: true } });
      throw await this.#disagreement(outcome.found);
    }
    const aside =
      outcome.status === "refused" && outcome.ofRows ? ", or set such rows aside with --dead-letter FILE" : "";
    if (outcome.status === "forgotten" || outcome.halfIn) {
      const question = { load: id, reason: outcome.reason, parts: outcome.parts };
      await this.change({ pending: { ...(this.#state.pending ?? pending), question, verdict: undefined } });
      const resolve = `cdc-job resolve ${quote(store.job)}`;
      throw new CdcError(
        outcome.status === "forgotten"
          ? `${outcome.reason}; see with ${resolve} if its rows are in the table, then run again with --skip ${id} if so, or --resend ${id} if not`
          : `${outcome.reason}; the batch is half in, so fix the table and run again to finish it${aside}, or drop this part with --skip ${id}`,
      );
    }
    await this.change({ pending: undefined });
    // The program or the table may have been fixed since, so an earlier run's rows are simply read again.
    if (sent === "earlier-run") return;
    throw new CdcError(
      `${outcome.reason}; the batch was rolled back, so fix the table or the program and run again${aside}`,
    );
  }

  async #adoptMark(): Promise<void> {
    const { id: jobId, batch } = this.#state;
    const found = await this.#writer.findMark({ jobId, mark: undefined, batch, isPending: false });
    const mark = found && { batch: found.batch, index: found.index, token: found.token };
    await this.change({ adoptsMark: undefined, mark, batch: Math.max(batch, found?.batch ?? 0) });
  }

  /** What a run that was replaced finds in the destination is the work of the newer one. */
  async #disagreement(found: Mark): Promise<CdcError> {
    await this.#store.assertCurrent(this.#state);
    return reportDisagreement(this.#store.jobStore.job(this.#store.job), this.#state, found);
  }

  async change(changes: Partial<JobState>): Promise<void> {
    this.#state = await this.#store.swap({ ...this.#state, ...changes });
  }
}
