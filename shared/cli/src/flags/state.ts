import type { Io } from "@cdc/base";
import { type Plan, runOperator } from "@cdc/operators";
import type { Flags, Settings } from "../settings.ts";
import { fieldsFrom } from "./fields.ts";
import { inputOptions } from "./records.ts";

export const PARTITION_FLAGS: Flags = {
  "partitioned-by": {
    value: "FIELDS",
    check: fieldsFrom,
    describe:
      "Where copies share a job: the --key that the topic was written with (default: all that rows are grouped by)",
  },
};

export const STATE_FLAGS: Flags = {
  every: {
    value: "TIME",
    env: ["CDC_EVERY"],
    describe: "How often a job's checkpoints pass (default: 1s). Outside a job, write totals this often",
  },
  memory: { value: "SIZE", env: ["CDC_MEMORY"], default: "512MB", describe: "Keep state beyond this on disk" },
  ttl: { value: "TIME", env: ["CDC_TTL"], describe: "Forget state that no row has changed for this long" },
  ...PARTITION_FLAGS,
};

/** The tool must have `STATE_FLAGS`, and the flags for output and bad records. */
export function runStateful(settings: Settings, io: Io, plan: Plan): Promise<void> {
  const options = {
    ...inputOptions(settings, io),
    everyMs: settings.has("every") ? settings.durationMs("every") : undefined,
    memoryBytes: settings.sizeBytes("memory"),
    ttlMs: settings.has("ttl") ? settings.durationMs("ttl") : undefined,
    keepsMeta: !settings.switch("no-meta"),
    partitionedBy: fieldsFrom(settings, "partitioned-by"),
  };
  return runOperator(options, io, plan);
}
