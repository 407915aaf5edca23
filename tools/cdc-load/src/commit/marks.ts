// A store or a destination may have been restored from a backup, so each run first compares their marks.
import {
  type CheckpointStore,
  clearDisagreement,
  isSameLoad,
  type JobState,
  type Mark,
  reportDisagreement,
} from "@cdc/job";
import type { SinkWriter } from "./sink-writer.ts";

function agrees({ mark, batch, pending }: JobState, found: Mark): boolean {
  if (mark === undefined) return found.batch <= batch;
  if (isSameLoad(mark, found)) return true;
  return (
    pending !== undefined && isSameLoad({ batch: pending.batch, index: pending.delivered, token: pending.token }, found)
  );
}

/** Throws before anything is written or taken over. It covers the job and all of its worker stores, whichever this run will use. */
export async function assertMarksAgree(job: CheckpointStore, writer: SinkWriter): Promise<void> {
  const stores = [job, ...(await job.workerStores())];
  const states = await Promise.all(stores.map((store) => store.read()));
  const marks = await Promise.all(
    states.map((state) => {
      if (state === undefined || state.adoptsMark) return undefined;
      const { id: jobId, mark, batch, pending } = state;
      return writer.findMark({ jobId, mark, batch, isPending: pending !== undefined });
    }),
  );
  for (const [at, state] of states.entries()) {
    const found = marks[at];
    if (state === undefined || found === undefined || agrees(state, found)) continue;
    // A run that is alive may have loaded more since the state was read.
    if ((await stores[at].read())?.version === state.version) throw await reportDisagreement(job, state, found);
  }
  await clearDisagreement(job);
}
