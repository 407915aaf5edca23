import { type Io, QuietExit } from "@cdc/base";
import {
  type Flags,
  inputOptions,
  jobStoreFrom,
  OUTPUT_FLAGS,
  RECORD_FLAGS,
  type Settings,
  STORE_FLAGS,
} from "@cdc/cli";
import { limitDraining } from "@cdc/job";
import { BadRecords } from "@cdc/lines";
import { Memory } from "./formats/memory.ts";
import { LineFeed } from "./job/feed.ts";
import { Session } from "./job/session.ts";
import type { ReadContext, SourceKind } from "./sources/source.ts";

export const READ_FLAGS: Flags = {
  key: { value: "COLS", describe: "The columns that identify a row; makes plain rows upserts" },
  job: { value: "NAME", env: ["CDC_JOB"], describe: "Run as this job: exactly once, from where it last stopped" },
  peek: { describe: "Only look: no job, nothing stored, no offset moved" },
  ...STORE_FLAGS,
  "loader-timeout": {
    value: "TIME",
    env: ["CDC_LOADER_TIMEOUT"],
    default: "10s",
    describe: "How long a job waits to hear from a loader",
  },
  ...OUTPUT_FLAGS,
  ...RECORD_FLAGS,
};

export async function read(settings: Settings, io: Io, kind: SourceKind): Promise<void> {
  const how = await kind.decoding?.(settings, (message) => io.warn(message));
  const keepsMeta = !settings.switch("no-meta");
  const maxLineBytes = settings.sizeBytes("max-line-bytes");
  const timeoutMs = settings.durationMs("loader-timeout");
  const badRecords = new BadRecords(inputOptions(settings, io), io);
  const name =
    settings.switch("peek") || io.outputIsTerminal
      ? undefined
      : (settings.optional("job") ?? kind.defaultJob?.(settings));
  const store = name === undefined ? undefined : jobStoreFrom(settings, io).job(name);
  const isCopy = store !== undefined && (kind.hasCopies?.(settings, store.jobStore.isRemote) ?? false);
  const session = store && new Session(io, store, { isCopy, timeoutMs });
  const source = await kind.create({
    settings,
    zone: settings.zone("time-zone"),
    maxLineBytes,
    keepsMeta,
    stdin: () => io.input(),
    warn: (message) => io.warn(message),
  });
  const stopping = new AbortController();
  const stop = (): void => {
    stopping.abort();
    session?.requestStop();
    limitDraining(io, () => session === undefined || !(io.counts.blocked.isRunning || session.awaitsLoader));
  };
  io.onSignal(stop);
  let isOver = false;
  try {
    const job = await session?.begin();
    const decoding = {
      format: "json" as const,
      ...how,
      keyColumns: settings.list("key"),
      memory: new Memory(job?.positions),
    };
    const feed = new LineFeed(io, { decoding, keepsMeta, maxLineBytes, badRecords, session });
    const take: ReadContext["take"] =
      isCopy && session
        ? async (shares, partitions) => decoding.memory.takeOver(await session.take(source, shares, partitions))
        : undefined;
    const reading = source.read({ feed, job, take, signal: stopping.signal }).catch(async (thrown) => {
      // The rows before a bad one are still worth seeing. In a job no checkpoint would cover them.
      if (session === undefined) await feed.flush().catch(() => {});
      throw thrown;
    });
    await Promise.race([reading, session?.watch(source, stop, () => isOver) ?? reading]);
    isOver = true;
    badRecords.finish();
    await session?.end(source, stopping.signal.aborted);
  } catch (thrown) {
    // A job whose pipe broke has failed, and the stage that broke it has said why.
    throw thrown instanceof QuietExit && session !== undefined ? new QuietExit(1) : thrown;
  } finally {
    isOver = true;
    session?.close();
    await source.close?.();
  }
}
