import type { Io } from "@cdc/cli";
import { announce, type News, presencesIn, type Run, stageReports } from "@cdc/job";
import type { Begin } from "@cdc/lines";
import type { FlushLimits } from "./batcher.ts";
import { Claims } from "./claim.ts";
import type { Courier } from "./courier.ts";
import type { Ledger } from "./ledger.ts";
import { assertMarksAgree } from "./marks.ts";

/** That of a copy without partitions, whose checkpoints cover no rows. */
const IDLE: Ledger = { isJob: true, commit: async () => {} };

export interface SessionParts {
  readonly io: Io;
  readonly courier: Courier;
  readonly limits: FlushLimits;
  readonly opened: Promise<void>;
  /** Set in a dry run. */
  readonly dryLedger: Ledger | undefined;
}

/** The loader's side of a job: it answers each `begin` once it has settled where the reader is to start. */
export class Session {
  readonly #run: Run;
  readonly #parts: SessionParts;
  readonly #claims: Claims;
  #hasAnswered = false;

  constructor(run: Run, parts: SessionParts) {
    this.#run = run;
    this.#parts = parts;
    this.#claims = new Claims(run.store, run.id, parts.courier);
  }

  /** Gives the ledger for what follows. The batch before must be in. */
  async begin({ shares, stages = 0, checkpoint }: Begin): Promise<Ledger> {
    const run = this.#run;
    const { opened, dryLedger, limits } = this.#parts;
    const isFirst = !this.#hasAnswered;
    if (isFirst) await run.accept();
    this.#hasAnswered = true;
    await opened;
    if (dryLedger !== undefined) {
      if (isFirst) await run.answer({ status: "dry-run" });
      return dryLedger;
    }
    if (isFirst) await this.#enter(stages, shares !== undefined);
    const ledger = await (shares === undefined ? this.#claims.whole() : this.#claims.lease(shares, checkpoint));
    await run.answer({ status: "ready", turn: run.turn, maxRows: limits.maxRows, maxBytes: limits.maxBytes });
    run.report({ isReady: true });
    return ledger ?? IDLE;
  }

  async fail(): Promise<void> {
    if (this.#hasAnswered) await this.#run.answer({ status: "failed" }).catch(() => {});
  }

  async #enter(stages: number, isCopy: boolean): Promise<void> {
    const run = this.#run;
    run.report({ isReady: false, commits: 0, commitSeconds: 0 });
    await this.#claims.check(stages);
    await assertMarksAgree(run.store, this.#parts.courier);
    await Promise.all([presencesIn(run.store, true), run.removeLeftovers()]);
    const news = (): News => ({ stages: stageReports(run.folder, `run-${run.id}`), shares: run.shares });
    await announce(run.store, run.id, this.#parts.io, news)();
    if (isCopy) await this.#claims.join();
  }
}
