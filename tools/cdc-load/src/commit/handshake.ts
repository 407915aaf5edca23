import { type HeartbeatDetails, heartbeatsIn, type Run, stageReports, startHeartbeat } from "@cdc/job";
import type { Begin } from "@cdc/lines";
import type { StageIo } from "@cdc/stage";
import type { FlushLimits } from "../batch/limits.ts";
import type { Committer } from "./committer.ts";
import { assertMarksAgree } from "./marks.ts";
import { JobOwnership } from "./ownership.ts";
import type { SinkWriter } from "./sink-writer.ts";

/** The committer of a worker without partitions, whose checkpoints cover no rows. */
const IDLE: Committer = { isJob: true, commit: async () => {} };

export interface HandshakeParts {
  readonly io: StageIo;
  readonly writer: SinkWriter;
  readonly limits: FlushLimits;
  readonly connected: Promise<void>;
  /** Set in a dry run. */
  readonly dryRunCommitter: Committer | undefined;
}

/** The loader's side of a job: it answers each `begin` line once it knows where the reader is to start. */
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

  /** Gives the committer for the lines that follow. The previous batch must be committed by now. */
  async begin({ assignment: partitions, stages = 0, checkpoint }: Begin): Promise<Committer> {
    const run = this.#run;
    const { connected, dryRunCommitter, limits } = this.#parts;
    const isFirst = !this.#hasAnswered;
    if (isFirst) await run.accept();
    this.#hasAnswered = true;
    await connected;
    if (dryRunCommitter !== undefined) {
      if (isFirst) await run.answer({ status: "dry-run" });
      return dryRunCommitter;
    }
    if (isFirst) await this.#enter(stages, partitions !== undefined);
    const committer = await (partitions === undefined
      ? this.#ownership.takeWholeJob()
      : this.#ownership.takePartitions(partitions, checkpoint));
    await run.answer({
      status: "ready",
      generation: run.generation,
      maxRows: limits.maxRows,
      maxBytes: limits.maxBytes,
    });
    run.report({ isReady: true });
    return committer ?? IDLE;
  }

  /** Tells the reader that the loader has failed. If even that fails, the first failure is still the one to report. */
  async fail(): Promise<void> {
    if (this.#hasAnswered) await this.#run.answer({ status: "failed" }).catch(() => {});
  }

  async #enter(stages: number, isWorker: boolean): Promise<void> {
    const run = this.#run;
    run.report({ isReady: false, commits: 0, commitSeconds: 0 });
    await this.#ownership.assertSameJob(stages);
    await assertMarksAgree(run.store, this.#parts.writer);
    await Promise.all([heartbeatsIn(run.store, true), run.removeLeftovers()]);
    const details = (): HeartbeatDetails => ({
      stages: stageReports(run.folder, `run-${run.id}`),
      partitions: run.assignment,
    });
    await startHeartbeat(run.store, run.id, this.#parts.io, details)();
    if (isWorker) await this.#ownership.openToWorkers();
  }
}
