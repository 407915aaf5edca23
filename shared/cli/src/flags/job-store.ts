import { join } from "node:path";
import { type Environment, type Io, quote, Retry, UsageError } from "@cdc/base";
import { JobStore } from "@cdc/job";
import { parsePlace } from "@cdc/objects";
import { type Flags, Settings } from "../settings.ts";
import { bucketFrom, GCS_FLAGS, S3_FLAGS } from "./buckets.ts";
import { RETRY_FLAGS } from "./retry.ts";

export const STORE_FLAGS: Flags = {
  state: {
    value: "PLACE",
    env: ["CDC_STATE"],
    describe: "The job store: a folder, s3://BUCKET/PREFIX or gs://BUCKET/PREFIX (default: $XDG_STATE_HOME/cdc)",
  },
};

function defaultRoot({ XDG_STATE_HOME: state, HOME: home }: Environment): string {
  if (!state && !home) throw new UsageError("there is no home folder for the job store; set CDC_STATE");
  return join(state || join(home ?? "", ".local/state"), "cdc");
}

const TIMEOUT_FLAGS: Flags = {
  "store-timeout": {
    value: "TIME",
    env: ["CDC_STORE_TIMEOUT"],
    default: "20s",
    describe: "How long a request to the job store may make no progress",
  },
};

/** Every stage must find the same store, so a bucket's settings come from the environment, and not from one stage's flags. */
export function jobStoreAt(root: string, io: Pick<Io, "environment" | "warn">): JobStore {
  const place = parsePlace(root);
  if (root.includes("://") && place?.scheme !== "s3" && place?.scheme !== "gs")
    throw new UsageError(`${quote(root)} is neither a folder, nor s3://BUCKET/PREFIX, nor gs://BUCKET/PREFIX`);
  if (place === undefined) return JobStore.inFolder(root);
  const settings = new Settings(
    { ...S3_FLAGS, ...GCS_FLAGS, ...RETRY_FLAGS, ...TIMEOUT_FLAGS },
    new Map(),
    [],
    io.environment,
  );
  const warn = (message: string): void => io.warn(message);
  const retry = new Retry(settings.durationMs("retry-for"), warn);
  const timeoutMs = settings.durationMs("store-timeout");
  return JobStore.inBucket(root, () => bucketFrom(settings, place, { timeoutMs, retry, warn }), retry);
}

/** From `STORE_FLAGS`. */
export function jobStoreFrom(settings: Settings, io: Io): JobStore {
  return jobStoreAt(settings.optional("state") ?? defaultRoot(settings.environment), io);
}
