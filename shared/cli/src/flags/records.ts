import type { Io } from "@cdc/base";
import type { BadRecordOptions } from "@cdc/lines";
import { type InputOptions, runStage, type Stage } from "@cdc/stage";
import type { Flags, Settings } from "../settings.ts";
import { jobStoreAt } from "./job-store.ts";

/** The flags of every tool that reads records. */
export const RECORD_FLAGS: Flags = {
  "on-error": {
    value: "WHAT",
    env: ["CDC_ON_ERROR"],
    default: "stop",
    describe: "At a bad record: stop, or skip and count it",
  },
  "dead-letter": { value: "FILE", describe: "Go on after a bad record, and add it to this file with its cause" },
  "max-line-bytes": { value: "SIZE", env: ["CDC_MAX_LINE_BYTES"], default: "64MiB", describe: "Refuse longer lines" },
};

/** The flags of every tool that writes lines. */
export const OUTPUT_FLAGS: Flags = {
  "no-meta": { describe: "Leave _cdc out of the rows" },
};

/** From `RECORD_FLAGS`. */
export function badRecordOptions(settings: Settings): BadRecordOptions {
  return { onError: settings.choice("on-error", ["stop", "skip"]), deadLetterFile: settings.optional("dead-letter") };
}

/** From `RECORD_FLAGS`. */
export function inputOptions(settings: Settings, io: Io): InputOptions & BadRecordOptions {
  return {
    ...badRecordOptions(settings),
    maxLineBytes: settings.sizeBytes("max-line-bytes"),
    openJobStore: (root) => jobStoreAt(root, io),
  };
}

/** Runs the stage from stdin to stdout. The tool must have `RECORD_FLAGS`. */
export function runAsTool(stage: Stage, settings: Settings, io: Io): Promise<void> {
  return runStage(stage, io, inputOptions(settings, io));
}
