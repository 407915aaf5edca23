// What the command lines of all commands have in common.
import { type Io, UsageError } from "@cdc/base";
import { jobStoreFrom, type Settings, type Usage } from "@cdc/cli";
import type { CheckpointStore } from "@cdc/job";

export interface Command extends Usage {
  run(settings: Settings, io: Io): Promise<void>;
}

/** The job that the first operand names. `more` names the operands that must follow it. */
export function jobFrom(settings: Settings, io: Io, ...more: string[]): CheckpointStore {
  if (settings.operands.length !== 1 + more.length)
    throw new UsageError(`give ${["the job's name", ...more].join(" and ")}; see --help`);
  return jobStoreFrom(settings, io).job(settings.operands[0]);
}

/** Lets a shell complete a command's first operand with the names of jobs. */
export const COMPLETES_JOB_NAMES = {
  async firstOperands(settings: Settings, io: Io): Promise<string[]> {
    return (await jobStoreFrom(settings, io).jobs()).map(({ job }) => job);
  },
};
