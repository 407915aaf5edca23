// Runs a source until it ends or is stopped, as a job or as a peek.
import { type Io, QuietExit } from "@cdc/base";
import { limitDraining } from "@cdc/job";
import type { BadRecords } from "@cdc/lines";
import { DecoderState } from "./formats/state.ts";
import { CheckpointCoordinator, type JobOptions } from "./job/coordinator.ts";
import { BlockOutput } from "./job/output.ts";
import type { AnySource, Reassign, SourceContext } from "./sources/source.ts";

export interface ReadOptions extends Pick<SourceContext, "keepsMeta" | "maxLineBytes" | "keyColumns"> {
  readonly badRecords: BadRecords;
  /** It is undefined for a peek. */
  readonly job: JobOptions | undefined;
}

/** It closes the source, whatever happens. */
export async function read(source: AnySource, io: Io, options: ReadOptions): Promise<void> {
  const { keepsMeta, maxLineBytes, keyColumns, badRecords } = options;
  const coordinator = options.job && new CheckpointCoordinator(io, source, options.job);
  const stopping = new AbortController();
  const { signal } = stopping;
  const stop = (): void => {
    stopping.abort();
    coordinator?.requestStop();
    limitDraining(io, () => coordinator === undefined || !(io.counts.blocked.isRunning || coordinator.awaitsLoader));
  };
  io.onSignal(stop);
  let isOver = false;
  try {
    const job = await coordinator?.begin();
    const state = new DecoderState(job?.positions);
    const decoding = { format: "json" as const, ...source.format, keyColumns, state };
    const output = new BlockOutput(io, { decoding, keepsMeta, maxLineBytes, badRecords, coordinator });
    const start = (): Promise<void> => {
      if (!coordinator || !job || !options.job?.isWorker) return source.read({ output, job, signal });
      if (source.readAssigned === undefined) throw new Error("this source cannot share its partitions among workers");
      const reassign: Reassign = async (assignment, partitionCounts) => {
        const positions = await coordinator.reassign(assignment, partitionCounts);
        state.restore(positions);
        return positions;
      };
      return source.readAssigned({ output, job, signal }, reassign);
    };
    const reading = start().catch(async (thrown) => {
      // A peek still shows the rows before a bad one. In a job, no checkpoint would cover them.
      // If that write fails too, the source's error is the one to report.
      if (coordinator === undefined) await Promise.allSettled([output.flush()]);
      throw thrown;
    });
    await Promise.race([reading, coordinator?.watch(stop, () => isOver) ?? reading]);
    isOver = true;
    badRecords.finish();
    await coordinator?.end(signal.aborted);
  } catch (thrown) {
    // A job whose pipe broke has failed, and the stage that broke it has said why.
    throw thrown instanceof QuietExit && coordinator !== undefined ? new QuietExit(1) : thrown;
  } finally {
    isOver = true;
    coordinator?.close();
    await source.close?.();
  }
}
