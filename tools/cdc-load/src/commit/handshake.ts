import type { Io } from "@cdc/base";
import { type HeartbeatDetails, heartbeatsIn, type Run, stageReports, startHeartbeat } from "@cdc/job";
import type { Begin } from "@cdc/lines";
import type { FlushLimits } from "../batch/limits.ts";
import type { Committer } from "./committer.ts";
import { assertMarksAgree } from "./marks.ts";
import { JobOwnership } from "./ownership.ts";
import type { SinkWriter } from "./sink-writer.ts";

/** That of a copy without partitions, whose checkpoints cover no rows. */
const IDLE: Committer = { isJob: true, commit: async () => {} };

export interface HandshakeParts {
  readonly io: Io;
  readonly writer: SinkWriter;
  readonly limits: FlushLimits;
  readonly opened: Promise<void>;
  /** Set in a dry run. */
  readonly dryRunCommitter: Committer | undefined;
}

/** The loader's side of a job: it answers each `begin` once it has settled where the reader is to start. */
export class JobHandshake {
  readonly #run: Run;
  readonly #parts: HandshakeParts;
  readonly #ownership: JobOwnership;
  #hasAnswered = false;

  constructor(run: Run, parts: HandshakeParts) {
    this.#run = run;
    this.#parts = parts;
    this.#ownership = new JobOwnership(run.store, run.id, parts.writer);
  }

  /** Gives the ledger for what follows. The batch before must be in. */
  async begin({ assignment: shares, stages = 0, checkpoint }: Begin): Promise<Committer> {
    const run = this.#run;
    const { opened, dryRunCommitter, limits } = this.#parts;
    const isFirst = !this.#hasAnswered;
    if (isFirst) await run.accept();
    this.#hasAnswered = true;
    await opened;
    if (dryRunCommitter !== undefined) {
      if (isFirst) await run.answer({ status: "dry-run" });
      return dryRunCommitter;
    }
    if (isFirst) await this.#enter(stages, shares !== undefined);
    const committer = await (shares === undefined
      ? this.#ownership.whole()
      : this.#ownership.lease(shares, checkpoint));
    await run.answer({
      status: "ready",
      generation: run.generation,
      maxRows: limits.maxRows,
      maxBytes: limits.maxBytes,
    });
    run.report({ isReady: true });
    return committer ?? IDLE;
  }

  async fail(): Promise<void> {
    if (this.#hasAnswered) await this.#run.answer({ status: "failed" }).catch(() => {});
  }

  async #enter(stages: number, isCopy: boolean): Promise<void> {
    const run = this.#run;
    run.report({ isReady: false, commits: 0, commitSeconds: 0 });
    await this.#ownership.check(stages);
    await assertMarksAgree(run.store, this.#parts.writer);
    await Promise.all([heartbeatsIn(run.store, true), run.removeLeftovers()]);
    const news = (): HeartbeatDetails => ({
      stages: stageReports(run.folder, `run-${run.id}`),
      partitions: run.assignment,
    });
    await startHeartbeat(run.store, run.id, this.#parts.io, news)();
    if (isCopy) await this.#ownership.join();
  }
}
