import type { Flags, Settings } from "@cdc/cli";
import type { FlushLimits } from "./limits.ts";

const MIN_SPILL_BYTES = 32 * 1024 * 1024;

export const FLUSH_FLAGS: Flags = {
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
  "spill-bytes": {
    value: "SIZE",
    env: ["CDC_SPILL_BYTES"],
    describe:
      "Keep no more of a source's large transaction in memory than this (default: 32MiB, or twice --flush-bytes if that is more)",
  },
};

export function flushLimits(settings: Settings): FlushLimits {
  return {
    intervalMs: settings.durationMs("flush-interval"),
    maxRows: settings.integer("flush-rows", 1),
    maxBytes: settings.sizeBytes("flush-bytes"),
  };
}

export function spillBytes(settings: Settings, { maxBytes }: FlushLimits): number {
  return settings.has("spill-bytes") ? settings.sizeBytes("spill-bytes") : Math.max(MIN_SPILL_BYTES, 2 * maxBytes);
}
