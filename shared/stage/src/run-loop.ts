import type { Io } from "@cdc/base";
import { LineTooLong, readBlocks } from "@cdc/lines";
import { asUtf8 } from "@cdc/values";
import { StageDriver } from "./driver.ts";
import { JobTracker } from "./job-tracker.ts";
import type { InputOptions, Stage, StageIo } from "./stage.ts";

/** Where the input comes from, and where the output goes. */
export interface RunIo extends StageIo, Pick<Io, "input" | "write"> {}

/** Decides when a run must stop early. It gets the run's job, and a function that makes the run throw at once. */
export type Supervise = (job: JobTracker, interrupt: (failure: unknown) => void) => { onJoin?(): void };

/** The run loop of every tool that reads lines, and of the library. It runs a stage over the whole input. */
export async function runLoop(stage: Stage, io: RunIo, input: InputOptions, supervise: Supervise): Promise<void> {
  const interruption = new AbortController();
  const fail = (failure: unknown): void => interruption.abort(failure);
  const job = new JobTracker(input.openJobStore, (run) => {
    run.watch(io);
    supervisor.onJoin?.();
  });
  const supervisor = supervise(job, fail);
  const driver = await StageDriver.start(stage, { io, input, job, write: (block) => io.write(block), fail });
  // In a job, a last line without its newline was cut off by a crash, and is dropped.
  const keepsLastLine = (): boolean => job.run === undefined || job.ended;
  try {
    try {
      for await (const blocks of readBlocks(
        asUtf8(io.input()),
        input.maxLineBytes,
        interruption.signal,
        keepsLastLine,
      )) {
        for (const { length } of blocks) io.counts.bytesIn += length;
        await driver.write(blocks);
      }
    } catch (thrown) {
      throw thrown instanceof LineTooLong ? await driver.locate(thrown) : thrown;
    }
    interruption.signal.throwIfAborted();
    await driver.drain();
    await driver.end();
  } catch (thrown) {
    await driver.abort(thrown);
    throw thrown;
  } finally {
    await driver.close();
  }
}
