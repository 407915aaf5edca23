import { type Io, QuietExit } from "@cdc/base";
import { limitDraining } from "@cdc/job";
import { runLoop } from "./run-loop.ts";
import type { InputOptions, Stage } from "./stage.ts";

/** Outside a job nobody can ask the reader to stop, so a signalled stage waits only this long for its input to end. */
const GRACE_MS = 3000;
const STOP_POLL_MS = 500;

/**
 * Runs a stage as a tool, from stdin to stdout. After a signal it asks the job's reader to stop, and drains the pipe.
 */
export function runStage(stage: Stage, io: Io, input: InputOptions): Promise<void> {
  return runLoop(stage, io, input, (job, interrupt) => {
    let isSignalled = false;
    if (io.inputIsPipe) {
      io.onSignal((exitCode) => {
        isSignalled = true;
        job.run?.requestStop();
        limitDraining(io);
        setTimeout(() => job.run ?? interrupt(new QuietExit(exitCode)), GRACE_MS).unref();
      });
    }
    return {
      onJoin() {
        if (isSignalled) job.run?.requestStop();
        // The signal may go to another stage, while this is the one that waits for a server.
        setInterval(() => job.run?.stopRequested() && limitDraining(io), STOP_POLL_MS).unref();
      },
    };
  });
}
