import { tmpdir } from "node:os";
import { type Flags, type Io, QuietExit, type Settings } from "@cdc/cli";
import { CdcError } from "@cdc/errors";
import { type Begin, LineTooLong, RECORD_FLAGS, Rejects, Upstream } from "@cdc/lines";
import { FIRST_CONTACT_MS, RETRY_FLAGS, Retry } from "@cdc/retry";
import { Batcher, FLUSH_FLAGS, flushLimits, spillBytes } from "./batcher.ts";
import { Buffers } from "./buffers.ts";
import { Courier } from "./courier.ts";
import { dryLedger } from "./dry-run.ts";
import { Intake } from "./intake.ts";
import { PlainLedger } from "./ledger.ts";
import { Session } from "./session.ts";
import type { SinkKind } from "./sink.ts";
import { Tally } from "./tally.ts";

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
  const upstream = new Upstream(io, settings.sizeBytes("max-line-bytes"));
  const tally = new Tally(io.counts);
  const rejects = new Rejects(settings, io, show !== undefined);
  const helpers = { buffers: new Buffers(), rejects, retry, tally, counts: io.counts };
  // The temporary folder may be held in memory; the job store is known to be on a disk.
  const scratchFolder = (): string => upstream.run?.store.local ?? tmpdir();
  const sink = await kind.create({ ...helpers, settings, show, scratchFolder, warn });
  const { collector } = sink;
  const limits = sink.rolls ?? flush;
  const courier = new Courier(sink, helpers, { resend: [...settings.all("resend")], skip: [...settings.all("skip")] });
  const onFailure = (thrown: unknown): void => upstream.interrupt(thrown);
  const ledger = show ? dryLedger(false, show, tally) : new PlainLedger(courier);
  const batcher = new Batcher(ledger, limits, {
    ...helpers,
    collector,
    onFailure,
    gauges: () => upstream.run?.gauges,
    scratchFolder,
    spillBytes: sink.rolls ? Infinity : spillBytes(settings, flush),
  });
  const opened = retry.call(() => sink.open(), FIRST_CONTACT_MS).then(() => collector.open?.());
  opened.catch(onFailure);

  let session: Session | undefined;
  const joinJob = async (begin: Begin): Promise<void> => {
    if (upstream.run === undefined) return;
    session ??= new Session(upstream.run, {
      io,
      courier,
      limits,
      opened,
      dryLedger: show && dryLedger(true, show, tally),
    });
    await batcher.finish();
    batcher.ledger = await session.begin(begin);
  };
  const intake = new Intake({ ...helpers, upstream, collector, batcher, opened, joinJob });

  try {
    try {
      for await (const blocks of upstream.blocks()) {
        await batcher.exclusively(async () => {
          for (const block of blocks) await intake.take(block);
        });
      }
      await opened;
      upstream.assertWhole();
      await batcher.exclusively(() => batcher.flush());
    } catch (thrown) {
      // An interrupted load outside a job keeps what it has read.
      if (thrown instanceof QuietExit) await batcher.exclusively(() => batcher.flush());
      throw thrown instanceof LineTooLong ? thrown.at(`line ${intake.lineNumber + 1}`) : thrown;
    } finally {
      await batcher.stop();
    }
  } catch (thrown) {
    await session?.fail();
    const isHalfDone = upstream.run === undefined && batcher.committedLine > 0 && show === undefined;
    if (thrown instanceof CdcError && isHalfDone) thrown.message += ` (lines 1 to ${batcher.committedLine} are loaded)`;
    throw thrown;
  } finally {
    await sink.close();
  }
  rejects.finish();
  if (collector.ignored) warn(`ignored deletes, retractions or truncates: ${collector.ignored}`);
  if (!isQuiet) warn(tally.summary(show !== undefined));
}
