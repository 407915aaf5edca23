import type { StatefulOptions } from "@cdc/operators";
import type { Flags, Settings } from "../settings.ts";
import { fieldsFrom } from "./fields.ts";
import { badRecordOptions } from "./records.ts";

export const PARTITION_FLAGS: Flags = {
  "partitioned-by": {
    value: "FIELDS",
    check: fieldsFrom,
    describe:
      "Where workers share a job: the --key that the topic was written with (default: all that rows are grouped by)",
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

/** From `STATE_FLAGS`, `OUTPUT_FLAGS` and `RECORD_FLAGS`. */
export function statefulOptions(settings: Settings): StatefulOptions {
  return {
    ...badRecordOptions(settings),
    everyMs: settings.has("every") ? settings.durationMs("every") : undefined,
    memoryBytes: settings.sizeBytes("memory"),
    ttlMs: settings.has("ttl") ? settings.durationMs("ttl") : undefined,
    keepsMeta: !settings.switch("no-meta"),
    partitionedBy: fieldsFrom(settings, "partitioned-by"),
  };
}
