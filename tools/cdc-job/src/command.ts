import { CdcError, type Io, quote, UsageError } from "@cdc/base";
import { jobStoreFrom, type Settings, type Usage } from "@cdc/cli";
import type { CheckpointStore, JobSnapshot } from "@cdc/job";

export interface Command extends Usage {
  run(settings: Settings, io: Io): Promise<void>;
}

/** The job that the first operand names. `more` names the operands that must follow it. */
export function jobFrom(settings: Settings, io: Io, ...more: string[]): CheckpointStore {
  if (settings.operands.length !== 1 + more.length)
    throw new UsageError(`give ${["the job's name", ...more].join(" and ")}; see --help`);
  return jobStoreFrom(settings, io).job(settings.operands[0]);
}

export function unknownJob({ job, jobStore }: CheckpointStore): CdcError {
  return new CdcError(`no job ${quote(job)} has run in ${jobStore.root}; check --state, and see cdc-job list`);
}

export async function snapshotOf(store: CheckpointStore): Promise<JobSnapshot> {
  const snapshot = await store.snapshot();
  if (snapshot === undefined) throw unknownJob(store);
  return snapshot;
}

export function print(io: Io, lines: readonly string[]): Promise<void> {
  return io.write(Buffer.from(lines.map((line) => `${line}\n`).join("")));
}

/** What the commands about one job have in common. */
export const ABOUT_A_JOB = {
  async firstOperands(settings: Settings, io: Io): Promise<string[]> {
    return (await jobStoreFrom(settings, io).jobs()).map(({ job }) => job);
  },
};
