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
/** How long to leave alone another worker that is finishing a spooled batch. Each attempt adds this much. */
const BACKOFF_MS = 2000;

/** Runs `attempt` again for as long as another run changes the state first. */
async function retryOnConflict<T>(attempt: () => Promise<T | "again">): Promise<T> {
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
 * The job's state lists the assignments, and changes only when partitions change hands. Each worker records its progress
 * in a worker store of its own, so workers never wait for each other. A partition is assigned again only once its last
 * worker store is closed: it is fenced, its spooled batch is committed, and its positions are copied to the job's state.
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
  async assertSameJob(statefulStages: number): Promise<void> {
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

  /** Takes all of the job from any earlier run or worker, and finishes the batches that they left. */
  async takeWholeJob(): Promise<JobCommitter> {
    const committer = await this.#takeJob();
    for (
      let assignment = committer.state.assignments?.[0];
      assignment !== undefined;
      assignment = committer.state.assignments?.[0]
    ) {
      const closed = await this.#close(assignment);
      await committer.change(withoutAssignment(committer.state, assignment, closed));
    }
    return committer;
  }

  /** Opens the job to workers, which fences a run that had the whole job. */
  openToWorkers(): Promise<void> {
    const { destination } = this.#writer.sink;
    return retryOnConflict(async () => {
      const state = (await this.#store.read()) ?? firstState(WORKERS, destination);
      if (state.owner === WORKERS && state.version > 0 && state.destination === destination) return;
      if (state.pending === undefined) await this.#store.swap({ ...state, owner: WORKERS, destination });
      else await (await this.#takeJob()).change({ owner: WORKERS });
    });
  }

  /** Gives up the partitions that this run holds, and takes these. It gives undefined if there are none. */
  async takePartitions(partitions: readonly string[], checkpoint: number): Promise<JobCommitter | undefined> {
    const store = this.#store;
    const isInTheWay = ({ epoch, partitions: held }: Assignment): boolean =>
      epoch === this.#held?.epoch || held.some((partition) => partitions.includes(partition));
    const job = await retryOnConflict(async () => {
      const state = await store.read();
      if (state?.owner !== WORKERS) return undefined;
      const ending = state.assignments?.filter(isInTheWay) ?? [];
      let next = state;
      for (const assignment of ending) next = withoutAssignment(next, assignment, await this.#close(assignment));
      if (partitions.length > 0)
        next = {
          ...next,
          assignments: [...(next.assignments ?? []), { epoch: state.version + 1, partitions }],
        };
      return next === state ? state : store.swap(next);
    });
    if (job === undefined) throw store.fenced();
    this.#held = partitions.length > 0 ? { epoch: job.version, partitions } : undefined;
    if (this.#held === undefined) return undefined;
    const workerStore = store.workerStore(this.#held);
    const before = (await workerStore.read()) ?? firstState(this.#owner, job.destination);
    if ((before.epoch ?? 0) >= job.version) throw workerStore.fenced();
    const positions = job.positions.filter(([name]) => partitions.includes(partitionOf(name) ?? partitions[0]));
    const opened: JobState = {
      ...before,
      owner: this.#owner,
      epoch: job.version,
      isClosed: undefined,
      checkpoint,
      positions,
    };
    return JobCommitter.resume(workerStore, await workerStore.swap(opened), this.#writer);
  }

  async #takeJob(): Promise<JobCommitter> {
    const store = this.#store;
    const owner = this.#owner;
    const { destination } = this.#writer.sink;
    const state = await retryOnConflict(async () =>
      store.swap({ ...((await store.read()) ?? firstState(owner, destination)), owner, destination }),
    );
    return JobCommitter.resume(store, state, this.#writer);
  }

  /** Gives the worker store's last state under this assignment, or undefined if it already serves a later one. */
  #close(assignment: Assignment): Promise<JobState | undefined> {
    const workerStore = this.#store.workerStore(assignment);
    const owner = this.#owner;
    const { epoch } = assignment;
    let attempts = 0;
    let waitUntilMs = 0;
    return retryOnConflict(async () => {
      const state = (await workerStore.read()) ?? firstState(owner, this.#writer.sink.destination);
      if ((state.epoch ?? 0) > epoch) return undefined;
      // Its worker has not opened it, and now never will.
      if (state.epoch !== epoch) return workerStore.swap({ ...state, owner, epoch, isClosed: true, positions: [] });
      if (state.isClosed) return state;
      if (state.pending === undefined) return workerStore.swap({ ...state, owner, isClosed: true });
      // Two workers that need the same store would otherwise fence each other for ever.
      if (Date.now() < waitUntilMs) return sleep(4 * PAUSE_MS).then(() => "again" as const);
      const taken = await workerStore.swap({ ...state, owner });
      try {
        await JobCommitter.resume(workerStore, taken, this.#writer);
      } finally {
        waitUntilMs = Date.now() + ++attempts * BACKOFF_MS;
      }
      return "again";
    });
  }
}

function withoutAssignment(job: JobState, assignment: Assignment, last: JobState | undefined): JobState {
  return {
    ...job,
    assignments: job.assignments?.filter(({ epoch }) => epoch !== assignment.epoch),
    positions: mergePositions(job.positions, last?.positions ?? []),
    committedMs: Math.max(job.committedMs ?? 0, last?.committedMs ?? 0) || undefined,
  };
}
