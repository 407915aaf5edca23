import { UsageError } from "@cdc/base";
import { Watchdog } from "@cdc/sql";
import type { Flags, Settings } from "../settings.ts";

export const RETRY_FLAGS: Flags = {
  "retry-for": {
    value: "TIME",
    env: ["CDC_RETRY_FOR"],
    default: "5m",
    describe: "How long to keep trying a server that fails",
  },
};

export const SOURCE_TIMEOUT_FLAGS: Flags = {
  "source-timeout": {
    value: "TIME",
    env: ["CDC_SOURCE_TIMEOUT"],
    default: "30s",
    describe: "How long a server may give no sign of life before its connection is dropped and made again",
  },
};

/** From `SOURCE_TIMEOUT_FLAGS`. */
export function watchdogFrom(settings: Settings, warn: (message: string) => void): Watchdog {
  const timeoutMs = settings.durationMs("source-timeout");
  if (timeoutMs <= 0) throw new UsageError("--source-timeout must be above 0, as in 30s");
  return new Watchdog(timeoutMs, warn);
}
