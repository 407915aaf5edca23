import { join } from "node:path";
import { CdcError, quote } from "@cdc/errors";
import { Fenced, type JobState, type Pending, type Run, type StoredPositions } from "@cdc/job";
import { type Courier, newJobId } from "./courier.ts";
import type { Load, Part } from "./sink.ts";
import { fromSpool, toSpool } from "./spool.ts";

/** How far the source had been read when a batch was sealed. */
export interface Progress {
  readonly checkpoint: number;
  /** What changed since the batch before. */
  readonly moved: ReadonlyMap<string, string | null>;
}

/** Commits batches, one at a time. */
export interface Ledger {
  commit(parts: readonly Part[], progress: Progress): Promise<void>;
}

/** The user's word on loads that the job cannot settle by itself, by their ids. */
export interface Verdicts {
  readonly resend: readonly string[];
  readonly skip: readonly string[];
}

/** Outside a job nothing is stored: a retry repeats no row, but a crash leaves no trace of how far the load came. */
export class PlainLedger implements Ledger {
  readonly #courier: Courier;
  #id: string | undefined;
  #batch = 0;

  constructor(courier: Courier) {
    this.#courier = courier;
  }

  async commit(parts: readonly Part[]): Promise<void> {
    if (parts.length === 0) return;
    const courier = this.#courier;
    this.#id ??= newJobId();
    const witness = await courier.witness(parts);
    for (const load of courier.loadsOf(this.#id, parts, {
      jobId: undefined,
      batch: ++this.#batch,
      witness,
      sent: "never",
    })) {
      const delivery = await courier.deliver(load);
      if (delivery.status !== "committed") throw new CdcError(delivery.reason);
    }
  }
}

const MAX_CLAIMS = 100;

function moveOn(positions: StoredPositions, moved: Progress["moved"]): StoredPositions {
  return [...new Map<string, string | null>([...positions, ...moved])].filter(
    (entry): entry is [string, string] => entry[1] !== null,
  );
}

/** Moves a job forward: spool the batch with its positions, deliver it under a fixed identity, mark it delivered. */
export class JobLedger implements Ledger {
  readonly #run: Run;
  readonly #courier: Courier;
  #state: JobState;

  /** Takes the job from any earlier run, and finishes the batch that it left. */
  static async claim(run: Run, courier: Courier, verdicts: Verdicts): Promise<JobLedger> {
    const ledger = new JobLedger(run, courier, await takeOver(run, courier.sink.destination));
    const { pending } = ledger.#state;
    if (pending !== undefined) {
      const parts = fromSpool(await run.store.readSpool(pending), join(run.store.folder, pending.spool));
      await ledger.#deliver(parts, pending, "earlier-run", verdicts);
    }
    await run.removeLeftovers();
    return ledger;
  }

  private constructor(run: Run, courier: Courier, state: JobState) {
    this.#run = run;
    this.#courier = courier;
    this.#state = state;
  }

  async commit(parts: readonly Part[], { checkpoint, moved }: Progress): Promise<void> {
    const positions = moveOn(this.#state.positions, moved);
    if (parts.length === 0) return this.#change({ checkpoint, positions });
    const witness = await this.#courier.witness(parts, this.#state.lastLoad);
    const spool = await this.#run.store.writeSpool(this.#state, toSpool(parts));
    const pending = { batch: this.#state.batch + 1, spool, delivered: 0, witness, checkpoint, positions };
    await this.#change({ batch: pending.batch, pending });
    await this.#deliver(parts, pending, "never", { resend: [], skip: [] });
  }

  async #deliver(
    parts: readonly Part[],
    pending: Pending,
    sent: Load["sent"],
    { resend, skip }: Verdicts,
  ): Promise<void> {
    const { id } = this.#state;
    const { batch, witness, checkpoint, positions, delivered } = pending;
    const loads = this.#courier.loadsOf(id, parts, { jobId: id, batch, witness, sent });
    for (let index = delivered; index < loads.length; index++) {
      if (index > delivered) await this.#change({ pending: { ...pending, delivered: index } });
      // A load starts only once the one before is marked, so none after the first can have been sent.
      const load =
        index > delivered || resend.includes(loads[index].id)
          ? { ...loads[index], sent: "never" as const }
          : loads[index];
      if (skip.includes(load.id)) continue;
      const delivery = await this.#courier.deliver(load, () => this.#run.store.assertCurrent(this.#state));
      if (delivery.status === "committed") continue;
      if (delivery.status === "forgotten") {
        const rows = join(this.#run.store.folder, pending.spool);
        throw new CdcError(
          `${delivery.reason}; see if the rows of ${rows} are in the table, then run again with --skip ${load.id} if so, or --resend ${load.id} if not`,
        );
      }
      if (index > 0)
        throw new CdcError(
          `${delivery.reason}; the batch is half in, so fix the table and run again to finish it, or drop this part with --skip ${load.id}`,
        );
      await this.#change({ pending: undefined });
      // The program or the table may have been fixed since, so an earlier run's rows are simply read again.
      if (sent === "earlier-run") return;
      throw new CdcError(
        `${delivery.reason}; the batch was rolled back, so fix the table or the program and run again`,
      );
    }
    await this.#change({ checkpoint, positions, lastLoad: loads.at(-1)?.id, pending: undefined });
  }

  async #change(changes: Partial<JobState>): Promise<void> {
    this.#state = await this.#run.store.swap({ ...this.#state, ...changes });
  }
}

async function takeOver({ store, id: owner }: Run, destination: string): Promise<JobState> {
  for (let claims = 1; ; claims++) {
    const state = (await store.read()) ?? {
      version: 0,
      id: newJobId(),
      owner,
      destination,
      batch: 0,
      checkpoint: 0,
      positions: [],
    };
    if (state.destination !== destination && (state.pending !== undefined || state.positions.length > 0)) {
      throw new CdcError(
        `the job ${quote(store.job)} loads ${state.destination}, not ${destination}; give cdc-read another --job for this destination, or --peek`,
      );
    }
    try {
      return await store.swap({ ...state, owner, destination });
    } catch (thrown) {
      // The run that we are replacing has just moved the job on.
      if (!(thrown instanceof Fenced) || claims === MAX_CLAIMS) throw thrown;
    }
  }
}
