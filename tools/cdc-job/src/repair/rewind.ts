// What the commands that change a stopped job have in common.

import { CdcError, type Io, quote, randomId } from "@cdc/base";
import { type Flags, type Settings, STORE_FLAGS } from "@cdc/cli";
import {
  type CheckpointStore,
  clearDisagreement,
  firstState,
  heartbeatsIn,
  type JobSnapshot,
  type JobState,
  lastDisagreement,
} from "@cdc/job";
import { print } from "../command.ts";

export const CHANGE_FLAGS: Flags = {
  "dry-run": { describe: "Only say what would happen" },
  ...STORE_FLAGS,
};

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
export async function assertSettled(store: CheckpointStore, snapshot: JobSnapshot | undefined): Promise<void> {
  const { job } = store;
  if (hasPending(snapshot) && (await lastDisagreement(store)) === undefined)
    throw new CdcError(
      `the job ${quote(job)} has a batch that may or may not be in its destination; run the job to finish that, and see cdc-job resolve if it asks`,
    );
}

/** Where the destination could not say how far its numbers go, the job goes on from far beyond the one that was taken. */
const BATCHES_TO_PASS = 1_000_000;

function released({ batch, pending }: JobState): Partial<JobState> {
  return { batch: pending?.isTaken ? batch + BATCHES_TO_PASS : batch, pending: undefined, adoptsMark: true };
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
  for (const lease of state.assignments ?? []) {
    const lane = store.workerStore(lease);
    const seen = snapshot?.parts.find((part) => part.state.epoch === lease.epoch)?.state;
    const before = seen ?? (await lane.read()) ?? firstState(owner, state.destination);
    if (seen === undefined && (before.epoch ?? 0) >= lease.epoch) throw store.fenced();
    await lane.swap({ ...before, owner, epoch: lease.epoch, isClosed: true, positions: seen?.positions ?? [] });
  }
  for (const lane of await store.workerStores()) {
    const closed = await lane.read();
    if (closed?.isClosed) await lane.swap({ ...closed, ...released(closed) });
  }
  await store.swap({ ...state, owner, assignments: undefined, ...(snapshot && released(state)), ...changes });
  await clearDisagreement(store);
}

/** Says what follows, and then does it, unless this is a dry run. */
export async function carryOut(
  settings: Settings,
  io: Io,
  effects: readonly string[],
  change: () => Promise<void>,
): Promise<void> {
  const isDry = settings.switch("dry-run");
  if (!isDry) await change();
  await print(io, [...effects, ...(isDry ? ["Nothing was changed, since this is a dry run."] : [])]);
}
