import { UsageError } from "@cdc/base";
import type { Program } from "@cdc/jq";
import {
  type ClockOptions,
  compileSpec,
  type EventOptions,
  fieldProgram,
  meetingBy,
  type ProgramSpec,
  Projection,
} from "@cdc/operators";
import type { Flags, Settings } from "../settings.ts";
import { fieldsFrom } from "./fields.ts";

export const TIME_FLAGS: Flags = {
  time: { value: "FIELD", describe: "Each row's time: ISO text or an epoch number, or $cdc.ts" },
  "time-unit": { value: "UNIT", default: "ms", describe: "That of an epoch number: s, ms or us" },
  lateness: {
    value: "TIME",
    env: ["CDC_LATENESS"],
    describe: "How far a row may trail its partition's newest (default: 1m in a Kafka job, else without limit)",
  },
  idle: {
    value: "TIME",
    env: ["CDC_IDLE"],
    default: "1m",
    describe: "A partition that is silent for this long holds no other up",
  },
  late: { value: "FILE", describe: "Add the rows that come too late to this file" },
};

export function clockOptions(settings: Settings): ClockOptions {
  return {
    zone: settings.zone("time-zone"),
    unit: settings.choice("time-unit", ["s", "ms", "us"]),
    latenessMs: settings.has("lateness") ? settings.durationMs("lateness") : undefined,
    idleMs: settings.durationMs("idle"),
  };
}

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

/** `others` give the values that the target wants of each row. */
export function eventOptions(
  settings: Settings,
  recipe: ProgramSpec,
  others: readonly Program[],
  isQuick = true,
): EventOptions {
  const compile = (name: string, text: string): Program => compileSpec({ ...recipe, source: { name, text } });
  const by = fieldsFrom(settings, "by");
  const whereText = settings.optional("where");
  const timeText = settings.optional("time");
  const timeFields = timeText === "$cdc.ts" ? [] : fieldsFrom(settings, "time");
  if (timeFields.length > 1) throw new UsageError("--time takes one field");
  const time =
    timeText === undefined
      ? undefined
      : timeFields[0]
        ? fieldProgram(recipe, timeFields[0])
        : compile("--time", timeText);
  const where = whereText === undefined ? undefined : compile("--where", whereText);
  const clock = clockOptions(settings);
  const emit = settings.choice("emit", ["changes", "closed"]);
  const isAppendOnly = settings.switch("append-only");
  return {
    by,
    slots: new Projection({ where, by, time, others }, recipe, isQuick),
    clock,
    isPeriodic: settings.has("every"),
    emitsClosed: emit === "closed",
    isFinal: settings.switch("final"),
    isAppendOnly,
    lateFile: settings.optional("late"),
    meeting: meetingBy(by, "--by", !isAppendOnly),
    shape: {
      "--by": JSON.stringify(by.map(({ path }) => path)),
      "--where": whereText,
      "--time": timeText && JSON.stringify(timeFields[0]?.path ?? timeText),
      "--time-unit": clock.unit,
      "--time-zone": clock.zone.name,
      "--emit": emit,
      "--append-only": String(isAppendOnly),
    },
  };
}
