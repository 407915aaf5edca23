// How a run takes a job, or some of its partitions, from the runs before it.
import { CdcError, quote, sleep } from "@cdc/base";
import {
  type Assignment,
  type CheckpointStore,
  Fenced,
  firstState,
  type JobState,
  mergePositions,
  partitionOf,
  stageOf,
  WORKERS,
} from "@cdc/job";
import { JobCommitter } from "./committer.ts";
import type { SinkWriter } from "./sink-writer.ts";

const MAX_ATTEMPTS = 200;
const PAUSE_MS = 50;
/** How long another copy that is finishing a lane's batch is left alone, times the attempts so far. */
const PATIENCE_MS = 2000;

/** Runs `attempt` again while others get their changes in first. */
async function contended<T>(attempt: () => Promise<T | "again">): Promise<T> {
  for (let attempts = 1; ; attempts++) {
    try {
      const result = await attempt();
      if (result !== "again") return result;
    } catch (thrown) {
      if (!(thrown instanceof Fenced) || attempts >= MAX_ATTEMPTS) throw thrown;
      await sleep(Math.random() * PAUSE_MS * Math.min(attempts - 1, 10));
    }
  }
}

/**
 * The job's state names the leases, and changes only when partitions change hands. Each copy commits in the lane of its
 * lease, so copies do not wait for each other. A partition is leased again only once its last lane is closed: fenced,
 * with its spooled batch delivered, and its positions copied to the job's state.
 */
export class JobOwnership {
  readonly #store: CheckpointStore;
  readonly #owner: string;
  readonly #writer: SinkWriter;
  #held: Assignment | undefined;

  constructor(store: CheckpointStore, owner: string, writer: SinkWriter) {
    this.#store = store;
    this.#owner = owner;
    this.#writer = writer;
  }

  /** Throws for a pipe that is not this job's, before anything is disturbed. */
  async check(statefulStages: number): Promise<void> {
    const { job } = this.#store;
    const { destination } = this.#writer.sink;
    const { state, parts, positions = [] } = (await this.#store.snapshot()) ?? {};
    const hasBegun = positions.length > 0 || parts?.some((part) => part.state.pending !== undefined);
    // A job that was made from a savepoint has no destination yet.
    if (state?.destination && state.destination !== destination && hasBegun)
      throw new CdcError(
        `the job ${quote(job)} loads ${state.destination}, not ${destination}; give cdc-read another --job for this destination, or --peek`,
      );
    if (positions.some(([name]) => (stageOf(name) ?? 0) > statefulStages))
      throw new CdcError(
        `the job ${quote(job)} has the state of a stage that this pipe lacks; put the stage back, or start a new job, with another --job`,
      );
  }

  /** Takes all of the job from any earlier run or copy, and finishes the batches that they left. */
  async whole(): Promise<JobCommitter> {
    const committer = await this.#takeJob();
    for (let lease = committer.state.assignments?.[0]; lease !== undefined; lease = committer.state.assignments?.[0]) {
      const closed = await this.#close(lease);
      await committer.change(without(committer.state, lease, closed));
    }
    return committer;
  }

  /** Opens the job to copies, which fences a run that had it all. */
  join(): Promise<void> {
    const { destination } = this.#writer.sink;
    return contended(async () => {
      const state = (await this.#store.read()) ?? firstState(WORKERS, destination);
      if (state.owner === WORKERS && state.version > 0 && state.destination === destination) return;
      if (state.pending === undefined) await this.#store.swap({ ...state, owner: WORKERS, destination });
      else await (await this.#takeJob()).change({ owner: WORKERS });
    });
  }

  /** Gives up the partitions that this run holds, and takes these. Undefined for none. */
  async lease(shares: readonly string[], checkpoint: number): Promise<JobCommitter | undefined> {
    const store = this.#store;
    const isInTheWay = ({ epoch: term, partitions: held }: Assignment): boolean =>
      term === this.#held?.epoch || held.some((share) => shares.includes(share));
    const job = await contended(async () => {
      const state = await store.read();
      if (state?.owner !== WORKERS) return undefined;
      const ending = state.assignments?.filter(isInTheWay) ?? [];
      let next = state;
      for (const lease of ending) next = without(next, lease, await this.#close(lease));
      if (shares.length > 0)
        next = {
          ...next,
          assignments: [...(next.assignments ?? []), { epoch: state.version + 1, partitions: shares }],
        };
      return next === state ? state : store.swap(next);
    });
    if (job === undefined) throw store.fenced();
    this.#held = shares.length > 0 ? { epoch: job.version, partitions: shares } : undefined;
    if (this.#held === undefined) return undefined;
    const lane = store.workerStore(this.#held);
    const before = (await lane.read()) ?? firstState(this.#owner, job.destination);
    if ((before.epoch ?? 0) >= job.version) throw lane.fenced();
    const positions = job.positions.filter(([name]) => shares.includes(partitionOf(name) ?? shares[0]));
    const opened: JobState = {
      ...before,
      owner: this.#owner,
      epoch: job.version,
      isClosed: undefined,
      checkpoint,
      positions,
    };
    return JobCommitter.resume(lane, await lane.swap(opened), this.#writer);
  }

  async #takeJob(): Promise<JobCommitter> {
    const store = this.#store;
    const owner = this.#owner;
    const { destination } = this.#writer.sink;
    const state = await contended(async () =>
      store.swap({ ...((await store.read()) ?? firstState(owner, destination)), owner, destination }),
    );
    return JobCommitter.resume(store, state, this.#writer);
  }

  /** Gives the lane's last state under this lease. Undefined if it serves a later one, so that the job has moved on too. */
  #close(lease: Assignment): Promise<JobState | undefined> {
    const lane = this.#store.workerStore(lease);
    const owner = this.#owner;
    const { epoch: term } = lease;
    let attempts = 0;
    let patientUntilMs = 0;
    return contended(async () => {
      const state = (await lane.read()) ?? firstState(owner, this.#writer.sink.destination);
      if ((state.epoch ?? 0) > term) return undefined;
      // Its copy has not opened it, and now never will.
      if (state.epoch !== term) return lane.swap({ ...state, owner, epoch: term, isClosed: true, positions: [] });
      if (state.isClosed) return state;
      if (state.pending === undefined) return lane.swap({ ...state, owner, isClosed: true });
      // Two copies that need the same lane would else fence each other for ever.
      if (Date.now() < patientUntilMs) return sleep(4 * PAUSE_MS).then(() => "again" as const);
      const taken = await lane.swap({ ...state, owner });
      try {
        await JobCommitter.resume(lane, taken, this.#writer);
      } finally {
        patientUntilMs = Date.now() + ++attempts * PATIENCE_MS;
      }
      return "again";
    });
  }
}

function without(job: JobState, lease: Assignment, lane: JobState | undefined): JobState {
  return {
    ...job,
    assignments: job.assignments?.filter(({ epoch: term }) => term !== lease.epoch),
    positions: mergePositions(job.positions, lane?.positions ?? []),
    committedMs: Math.max(job.committedMs ?? 0, lane?.committedMs ?? 0) || undefined,
  };
}
