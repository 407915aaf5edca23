import { tmpdir } from "node:os";
import { CdcError, type Io, QuietExit, Retry } from "@cdc/base";
import { type Flags, inputOptions, RECORD_FLAGS, RETRY_FLAGS, type Settings } from "@cdc/cli";
import { BadRecords, type Begin, LineTooLong } from "@cdc/lines";
import { Upstream } from "@cdc/stage";
import { Batcher } from "./batch/batcher.ts";
import { Buffers } from "./batch/buffers.ts";
import { FLUSH_FLAGS, flushLimits, spillBytes } from "./batch/flags.ts";
import { PlainCommitter } from "./commit/committer.ts";
import { dryRunCommitter } from "./commit/dry-run.ts";
import { JobHandshake } from "./commit/handshake.ts";
import { SinkWriter } from "./commit/sink-writer.ts";
import { LoadSummary } from "./commit/summary.ts";
import { LineReader } from "./input/line-reader.ts";
import type { SinkKind } from "./sinks/kind.ts";

export const LOAD_FLAGS: Flags = {
  ...FLUSH_FLAGS,
  ...RETRY_FLAGS,
  "dry-run": { describe: "Show the DDL and the first rows of each batch, and change nothing" },
  quiet: { alias: "q", env: ["CDC_QUIET"], describe: "Leave out the closing line" },
  resend: {
    value: "LOAD",
    describe: "Send this load again, when the job stopped to ask about it; with always, it never asks",
  },
  skip: { value: "LOAD", describe: "Count this load as done, when the job stopped to ask about it" },
  ...RECORD_FLAGS,
};

export async function load(settings: Settings, io: Io, kind: SinkKind): Promise<void> {
  const warn = (message: string): void => io.warn(message);
  const show = settings.switch("dry-run") ? (text: string): void => io.writeNow(Buffer.from(text)) : undefined;
  const isQuiet = settings.switch("quiet");
  const flush = flushLimits(settings);
  const retry = new Retry(settings.durationMs("retry-for"), warn);
  const upstream = new Upstream(io, inputOptions(settings, io));
  const summary = new LoadSummary(io.counts);
  const badRecords = new BadRecords(inputOptions(settings, io), io, show !== undefined);
  const helpers = { buffers: new Buffers(), badRecords, retry, summary, counts: io.counts };
  // The temporary folder may be held in memory; the job store is known to be on a disk.
  const scratchFolder = (): string => upstream.run?.store.local ?? tmpdir();
  const sink = await kind.create(settings, { ...helpers, show, scratchFolder, warn });
  const { collector } = sink;
  const limits = sink.rollLimits ?? flush;
  const ending = new AbortController();
  const writer = new SinkWriter(
    sink,
    { ...helpers, signal: ending.signal },
    {
      resend: [...settings.all("resend")],
      skip: [...settings.all("skip")],
    },
  );
  const onFailure = (thrown: unknown): void => upstream.interrupt(thrown);
  const committer = show ? dryRunCommitter(false, show, summary) : new PlainCommitter(writer);
  const batcher = new Batcher(committer, limits, {
    ...helpers,
    collector,
    onFailure,
    gauges: () => upstream.run?.gauges,
    scratchFolder,
    spillBytes: sink.rollLimits ? Infinity : spillBytes(settings, flush),
  });
  const opened = writer.connect().then(() => collector.open?.());
  opened.catch(onFailure);

  let handshake: JobHandshake | undefined;
  const joinJob = async (begin: Begin): Promise<void> => {
    if (upstream.run === undefined) return;
    handshake ??= new JobHandshake(upstream.run, {
      io,
      writer,
      limits,
      opened,
      dryRunCommitter: show && dryRunCommitter(true, show, summary),
    });
    await batcher.finish();
    batcher.committer = await handshake.begin(begin);
  };
  const lineReader = new LineReader({ ...helpers, upstream, collector, batcher, opened, joinJob });

  try {
    try {
      for await (const blocks of upstream.blocks()) {
        await batcher.exclusively(async () => {
          for (const block of blocks) await lineReader.take(block);
        });
      }
      await opened;
      upstream.assertWhole();
      await batcher.exclusively(() => batcher.flush());
    } catch (thrown) {
      // An interrupted load outside a job keeps what it has read.
      if (thrown instanceof QuietExit) await batcher.exclusively(() => batcher.flush());
      throw thrown instanceof LineTooLong ? thrown.at(`line ${lineReader.lineNumber + 1}`) : thrown;
    } finally {
      await batcher.stop();
    }
  } catch (thrown) {
    await handshake?.fail();
    const isHalfDone = upstream.run === undefined && batcher.committedLine > 0 && show === undefined;
    if (thrown instanceof CdcError && isHalfDone) thrown.message += ` (lines 1 to ${batcher.committedLine} are loaded)`;
    throw thrown;
  } finally {
    ending.abort(new CdcError("the loader has ended"));
    await writer.close();
  }
  badRecords.finish();
  if (collector.ignored) warn(`ignored deletes, retractions or truncates: ${collector.ignored}`);
  if (!isQuiet) warn(summary.summary(show !== undefined));
}
