import { UsageError } from "@cdc/base";
import { type EventOptions, SOURCE_TIME } from "@cdc/operators";
import type { Flags, Settings } from "../settings.ts";
import { fieldsFrom } from "./fields.ts";
import { jqOptions } from "./program.ts";
import { statefulOptions } from "./state.ts";

export const TIME_FLAGS: Flags = {
  time: { value: "FIELD", describe: "Each row's time: ISO text or an epoch number, or $cdc.ts" },
  "time-unit": { value: "UNIT", default: "ms", describe: "The unit of an epoch number: s, ms or us" },
  lateness: {
    value: "TIME",
    env: ["CDC_LATENESS"],
    describe: "How far a row may trail its partition's newest (default: 1m in a Kafka job, else without limit)",
  },
  idle: {
    value: "TIME",
    env: ["CDC_IDLE"],
    default: "1m",
    describe: "A partition without rows for this long no longer holds the watermark back",
  },
  late: { value: "FILE", describe: "Add the rows that come too late to this file" },
};

export const APPEND_FLAGS: Flags = {
  "append-only": { describe: "Take every row as new, and remember none; a delete is then a bad record" },
};

export const EVENT_FLAGS: Flags = {
  by: { value: "FIELDS", describe: "What rows are grouped by" },
  where: { value: "EXPR", describe: "Count only the rows for which this is true" },
  emit: {
    value: "WHAT",
    default: "changes",
    describe: "In a job or with --every: changes, or closed for each result once, when it is final",
  },
  final: { env: ["CDC_FINAL"], describe: "In a job, close all windows and totals when the input ends" },
  ...APPEND_FLAGS,
};

function timeFrom(settings: Settings): EventOptions["time"] {
  if (settings.optional("time") === SOURCE_TIME) return SOURCE_TIME;
  const [field, ...more] = fieldsFrom(settings, "time");
  if (more.length > 0) throw new UsageError("--time takes one field");
  return field;
}

/** From `EVENT_FLAGS` and `TIME_FLAGS`, and the flags of state and of variables. */
export function eventOptions(settings: Settings): EventOptions {
  return {
    ...statefulOptions(settings),
    ...jqOptions(settings),
    by: fieldsFrom(settings, "by"),
    where: settings.optional("where"),
    time: timeFrom(settings),
    timeUnit: settings.choice("time-unit", ["s", "ms", "us"]),
    latenessMs: settings.has("lateness") ? settings.durationMs("lateness") : undefined,
    idleMs: settings.durationMs("idle"),
    lateFile: settings.optional("late"),
    emit: settings.choice("emit", ["changes", "closed"]),
    isFinal: settings.switch("final"),
    isAppendOnly: settings.switch("append-only"),
  };
}
