// What the commands that change a stopped job have in common.
import type { Flags, Io, Settings } from "@cdc/cli";
import { CdcError, quote } from "@cdc/errors";
import { randomId } from "@cdc/files";
import {
  clearDisagreement,
  firstState,
  type JobState,
  type JobStore,
  lastDisagreement,
  presencesIn,
  STORE_FLAGS,
  type Standing,
} from "@cdc/job";
import { print } from "../command.ts";

export const CHANGE_FLAGS: Flags = {
  "dry-run": { describe: "Only say what would happen" },
  ...STORE_FLAGS,
};

export async function assertStopped(store: JobStore): Promise<void> {
  const [alive] = await presencesIn(store);
  if (alive !== undefined)
    throw new CdcError(
      `the job ${quote(store.job)} is running, as process ${alive.pid} on ${alive.host}; stop it first`,
    );
}

export function hasPending(standing: Standing | undefined): boolean {
  return standing?.parts.some(({ state }) => state.pending !== undefined) ?? false;
}

/** A job whose destination disagrees with its store cannot finish its batch, so there that batch is dropped. */
export async function assertSettled(store: JobStore, standing: Standing | undefined): Promise<void> {
  const { job } = store;
  if (hasPending(standing) && (await lastDisagreement(store)) === undefined)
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
 * since `standing` was read.
 */
export async function rewind(
  store: JobStore,
  standing: Standing | undefined,
  changes: Pick<JobState, "positions"> & Partial<JobState>,
): Promise<void> {
  const owner = randomId();
  const state = standing?.state ?? firstState(owner, "");
  for (const lease of state.leases ?? []) {
    const lane = store.lane(lease);
    const seen = standing?.parts.find((part) => part.state.term === lease.term)?.state;
    const before = seen ?? (await lane.read()) ?? firstState(owner, state.destination);
    if (seen === undefined && (before.term ?? 0) >= lease.term) throw store.fenced();
    await lane.swap({ ...before, owner, term: lease.term, isClosed: true, positions: seen?.positions ?? [] });
  }
  for (const lane of await store.lanes()) {
    const closed = await lane.read();
    if (closed?.isClosed) await lane.swap({ ...closed, ...released(closed) });
  }
  await store.swap({ ...state, owner, leases: undefined, ...(standing && released(state)), ...changes });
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
