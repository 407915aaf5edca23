import { type Flags, type Io, QuietExit, type Settings } from "@cdc/cli";
import { CdcError } from "@cdc/errors";
import { LineTooLong, RECORD_FLAGS, Rejects, Upstream } from "@cdc/lines";
import { FIRST_CONTACT_MS, RETRY_FLAGS, Retry } from "@cdc/retry";
import { Batcher, type FlushLimits } from "./batcher.ts";
import { Buffers } from "./buffers.ts";
import { LineCollector } from "./collector.ts";
import { Courier } from "./courier.ts";
import { Intake } from "./intake.ts";
import { JobLedger, PlainLedger } from "./ledger.ts";
import type { SinkKind } from "./sink.ts";
import { TableCollector } from "./table/collector.ts";
import { tableOptions } from "./table/flags.ts";

export const LOAD_FLAGS: Flags = {
  "flush-interval": {
    value: "TIME",
    env: ["CDC_FLUSH_INTERVAL"],
    default: "1s",
    describe: "Commit a batch this long after its first row",
  },
  "flush-rows": { value: "N", env: ["CDC_FLUSH_ROWS"], default: "100000", describe: "Or once it has this many rows" },
  "flush-bytes": {
    value: "SIZE",
    env: ["CDC_FLUSH_BYTES"],
    default: "16MiB",
    describe: "Or once its lines are this large",
  },
  ...RETRY_FLAGS,
  resend: { value: "LOAD", describe: "Send this load again, when the job stopped to ask about it" },
  skip: { value: "LOAD", describe: "Count this load as done, when the job stopped to ask about it" },
  ...RECORD_FLAGS,
};

export async function load(settings: Settings, io: Io, kind: SinkKind): Promise<void> {
  const warn = (message: string): void => io.warn(message);
  const limits: FlushLimits = {
    intervalMs: settings.durationMs("flush-interval"),
    maxRows: settings.integer("flush-rows", 1),
    maxBytes: settings.sizeBytes("flush-bytes"),
  };
  const retry = new Retry(settings.durationMs("retry-for"), warn);
  const upstream = new Upstream(io, settings.sizeBytes("max-line-bytes"));
  const helpers = { buffers: new Buffers(), rejects: new Rejects(settings, io), retry, counts: io.counts };
  const sink = await kind.create({ settings, warn });
  const courier = new Courier(sink, retry);
  const tables =
    sink.catalog && new TableCollector(sink.catalog, tableOptions(settings, sink.catalog.dialect), helpers);
  const collector = tables ?? new LineCollector(helpers.buffers, !settings.switch("no-meta"));
  const onFailure = (thrown: unknown): void => upstream.interrupt(thrown);
  const batcher = new Batcher(new PlainLedger(courier), limits, { ...helpers, collector, onFailure });
  const opened = retry.call(() => sink.open(), FIRST_CONTACT_MS).then(() => tables?.open());
  opened.catch(onFailure);

  let hasAnswered = false;
  const joinJob = async (): Promise<void> => {
    const { run } = upstream;
    if (run === undefined) throw new CdcError("the job's begin line is missing, so a stage dropped it");
    await run.accept();
    hasAnswered = true;
    await opened;
    batcher.ledger = await JobLedger.claim(run, courier, {
      resend: settings.all("resend"),
      skip: settings.all("skip"),
    });
    await run.answer({ status: "ready", maxRows: limits.maxRows, maxBytes: limits.maxBytes });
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
    if (hasAnswered) await upstream.run?.answer({ status: "failed" }).catch(() => {});
    const isHalfDone = upstream.run === undefined && batcher.committedLine > 0;
    if (thrown instanceof CdcError && isHalfDone) thrown.message += ` (lines 1 to ${batcher.committedLine} are loaded)`;
    throw thrown;
  } finally {
    await sink.close();
  }
  helpers.rejects.finish();
  if (tables?.ignored) warn(`ignored deletes, retractions or truncates: ${tables.ignored}`);
}
