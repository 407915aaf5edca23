import { BadRecord, CdcError, noCounts } from "@cdc/base";
import { BlockSplitter } from "@cdc/lines";
import { StageDriver } from "./driver.ts";
import { JobTracker } from "./job-tracker.ts";
import { type RunningStage, type Stage, type StageContext, StageHalt, type StageIo } from "./stage.ts";

/**
 * The stages one after the other, in one process. Each reads the lines that the one before it wrote, control lines
 * included, and has its own counters and its own place in the job. So a job can move between a chain and a shell pipe.
 */
export function chain(first: Stage, ...rest: readonly Stage[]): Stage {
  const [second, ...others] = rest;
  if (second === undefined) return first;
  return { start: (context) => startPair(first, chain(second, ...others), context) };
}

function withOwnCounts(io: StageIo): StageIo {
  return {
    tool: io.tool,
    counts: noCounts(),
    warn: (message) => io.warn(message),
    log: (text) => io.log(text),
    redact: (text) => io.redact(text),
    atExit: (work) => io.atExit(work),
  };
}

async function startPair(first: Stage, second: Stage, context: StageContext): Promise<RunningStage> {
  const io = withOwnCounts(context.io);
  const job = new JobTracker(context.input.openJobStore, (run) => run.watch(io));
  const downstream = await StageDriver.start(second, { ...context, io, job });
  const splitter = new BlockSplitter(context.input.maxLineBytes);
  const write = async (block: Uint8Array): Promise<void> => {
    if (block.length === 0) return;
    io.counts.bytesIn += block.length;
    try {
      await downstream.write(splitter.split(Buffer.from(block.buffer, block.byteOffset, block.length)));
    } catch (cause) {
      // The first stage would take a BadRecord for a fault of its own line, and might skip it.
      throw cause instanceof BadRecord ? new CdcError(cause.message, { cause }) : cause;
    }
    if (splitter.failure) throw await downstream.locate(splitter.failure);
  };
  const upstream = await StageDriver.start(first, { ...context, write }).catch(async (thrown) => {
    await downstream.close();
    throw thrown;
  });
  const endDownstream = async (): Promise<void> => {
    await downstream.drain();
    await downstream.end();
  };
  return {
    get linesRead() {
      return upstream.linesRead;
    },
    write: (blocks) => upstream.write(blocks),
    drain: () => upstream.drain(),
    async end() {
      await upstream.end();
      await endDownstream();
    },
    async abort(given) {
      const failure = await upstream.abort(given).then(
        () => given,
        (thrown: unknown) => thrown,
      );
      if (failure instanceof StageHalt && !downstream.hasFailed) {
        await endDownstream().catch(async (thrown) => {
          await downstream.abort(thrown);
          throw thrown;
        });
      } else await downstream.abort(failure);
      if (failure !== given) throw failure;
    },
    close: () => upstream.close().finally(() => downstream.close()),
  };
}
