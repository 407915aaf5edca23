import type { Io } from "@cdc/base";
import { type Flags, inputOptions, RECORD_FLAGS, RETRY_FLAGS, type Settings } from "@cdc/cli";
import { FLUSH_FLAGS, flushLimits, spillBytes } from "./batch/flags.ts";
import type { LoadOptions } from "./stage.ts";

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

/** Reads `LOAD_FLAGS`. */
export function loadOptions(settings: Settings, io: Io): LoadOptions {
  const { onError, deadLetterFile } = inputOptions(settings, io);
  const flush = flushLimits(settings);
  return {
    flush,
    spillBytes: spillBytes(settings, flush),
    retryForMs: settings.durationMs("retry-for"),
    showDryRun: settings.switch("dry-run") ? (text) => io.writeNow(Buffer.from(text)) : undefined,
    isQuiet: settings.switch("quiet"),
    resend: settings.all("resend"),
    skip: settings.all("skip"),
    onError,
    deadLetterFile,
  };
}
