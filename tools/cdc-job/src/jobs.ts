import { CdcError, quote } from "@cdc/base";
import type { CheckpointStore, JobSnapshot } from "@cdc/job";

export function unknownJob({ job, jobStore }: CheckpointStore): CdcError {
  return new CdcError(`no job ${quote(job)} has run in ${jobStore.root}; check --state, and see cdc-job list`);
}

export async function snapshotOf(store: CheckpointStore): Promise<JobSnapshot> {
  const snapshot = await store.snapshot();
  if (snapshot === undefined) throw unknownJob(store);
  return snapshot;
}
