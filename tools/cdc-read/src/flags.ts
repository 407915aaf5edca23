// The flags that all sources share, and how the command line becomes a source and its options.
import type { Io } from "@cdc/base";
import {
  type Flags,
  inputOptions,
  jobStoreFrom,
  OUTPUT_FLAGS,
  RECORD_FLAGS,
  type Settings,
  STORE_FLAGS,
  type Usage,
} from "@cdc/cli";
import { BadRecords } from "@cdc/lines";
import type { JobOptions } from "./job/coordinator.ts";
import type { ReadOptions } from "./read.ts";
import type { AnySource, SourceContext } from "./sources/source.ts";

/** A source as the command line knows it. Each source's index.ts exports one, and main.ts lists them. */
export interface SourceKind extends Usage {
  /** Checks the settings, turns them into the source's typed options, and loads its driver. It connects to nothing. */
  create(settings: Settings, context: SourceContext): Promise<AnySource>;
  /** Returns the job's name where `--job` gives none. */
  defaultJob?(settings: Settings): string | undefined;
  /** Whether this process is one of the job's workers. Only a source that implements `SharesPartitions` may say so. */
  isWorker?(settings: Settings, isStoreRemote: boolean): boolean;
}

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

/** Returns undefined for a peek. */
function jobOptionsFrom(settings: Settings, io: Io, kind: SourceKind): JobOptions | undefined {
  const loaderTimeoutMs = settings.durationMs("loader-timeout");
  if (settings.switch("peek") || io.outputIsTerminal) return undefined;
  const name = settings.optional("job") ?? kind.defaultJob?.(settings);
  if (name === undefined) return undefined;
  const store = jobStoreFrom(settings, io).job(name);
  return { store, loaderTimeoutMs, isWorker: kind.isWorker?.(settings, store.jobStore.isRemote) ?? false };
}

export function readOptionsFrom(settings: Settings, io: Io, kind: SourceKind): ReadOptions & SourceContext {
  return {
    keepsMeta: !settings.switch("no-meta"),
    maxLineBytes: settings.sizeBytes("max-line-bytes"),
    keyColumns: settings.list("key"),
    badRecords: new BadRecords(inputOptions(settings, io), io),
    job: jobOptionsFrom(settings, io, kind),
    zone: settings.zone("time-zone"),
    stdin: () => io.input(),
    warn: (message) => io.warn(message),
  };
}

/** Returns the rows per second that `--rate` allows, which is Infinity without it. */
export function rateFrom(settings: Settings): number {
  const parse = (text: string): number | undefined =>
    /^\d*\.?\d+$/.test(text) && Number(text) > 0 ? Number(text) : undefined;
  return settings.has("rate") ? settings.parsed("rate", "a number above 0", parse) : Infinity;
}
