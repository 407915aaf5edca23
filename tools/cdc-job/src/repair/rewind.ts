// What the commands that change a stopped job have in common.

import { CdcError, type Io, quote, randomId } from "@cdc/base";
import {
  type CheckpointStore,
  clearDisagreement,
  firstState,
  heartbeatsIn,
  type JobSnapshot,
  type JobState,
  lastDisagreement,
} from "@cdc/job";
import { print } from "../format.ts";

export interface ChangeOptions {
  /** Only prints what would happen. By default the change is made. */
  readonly isDry?: boolean;
}

export async function assertStopped(store: CheckpointStore): Promise<void> {
  const [alive] = await heartbeatsIn(store);
  if (alive !== undefined)
    throw new CdcError(
      `the job ${quote(store.job)} is running, as process ${alive.pid} on ${alive.host}; stop it first`,
    );
}

export function hasPending(snapshot: JobSnapshot | undefined): boolean {
  return snapshot?.parts.some(({ state }) => state.pending !== undefined) ?? false;
}

/** A job whose destination disagrees with its store cannot finish its batch, so there that batch is dropped. */
export async function assertNoPendingBatch(store: CheckpointStore, snapshot: JobSnapshot | undefined): Promise<void> {
  const { job } = store;
  if (hasPending(snapshot) && (await lastDisagreement(store)) === undefined)
    throw new CdcError(
      `the job ${quote(job)} has a batch that may or may not be in its destination; run the job to finish that, and see cdc-job resolve if it asks`,
    );
}

/** A job skips this many batch numbers if the destination had used its next one, and could not say how many more. */
const BATCH_NUMBER_GAP = 1_000_000;

function withoutPending({ batch, pending }: JobState): Partial<JobState> {
  return { batch: pending?.isTaken ? batch + BATCH_NUMBER_GAP : batch, pending: undefined, adoptsMark: true };
}

/**
 * Sets the job's positions, and fences any run that went unseen. Its id and its batch numbers stay, so that no load
 * takes the identity of an earlier one. Its next run takes the destination as it finds it. It fails if the job has moved
 * since `snapshot` was read.
 */
export async function rewind(
  store: CheckpointStore,
  snapshot: JobSnapshot | undefined,
  changes: Pick<JobState, "positions"> & Partial<JobState>,
): Promise<void> {
  const owner = randomId();
  const state = snapshot?.state ?? firstState(owner, "");
  for (const assignment of state.assignments ?? []) {
    const workerStore = store.workerStore(assignment);
    const inSnapshot = snapshot?.parts.find((part) => part.state.epoch === assignment.epoch)?.state;
    const before = inSnapshot ?? (await workerStore.read()) ?? firstState(owner, state.destination);
    if (inSnapshot === undefined && (before.epoch ?? 0) >= assignment.epoch) throw store.fenced();
    await workerStore.swap({
      ...before,
      owner,
      epoch: assignment.epoch,
      isClosed: true,
      positions: inSnapshot?.positions ?? [],
    });
  }
  for (const workerStore of await store.workerStores()) {
    const closed = await workerStore.read();
    if (closed?.isClosed) await workerStore.swap({ ...closed, ...withoutPending(closed) });
  }
  await store.swap({ ...state, owner, assignments: undefined, ...(snapshot && withoutPending(state)), ...changes });
  await clearDisagreement(store);
}

/** Makes the change, unless this is a dry run, and then prints its effects. */
export async function applyChange(
  { isDry = false }: ChangeOptions,
  io: Io,
  effects: readonly string[],
  change: () => Promise<void>,
): Promise<void> {
  if (!isDry) await change();
  await print(io, [...effects, ...(isDry ? ["Nothing was changed, since this is a dry run."] : [])]);
}
