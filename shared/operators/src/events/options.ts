// The options of stages that summarize rows by key and by time, and what is compiled from them.
import type { Program } from "@cdc/jq";
import type { Field } from "@cdc/lines";
import type { Shape } from "@cdc/state";
import { UTC } from "@cdc/values";
import type { OperatorPlan } from "../keyed/operator.ts";
import type { StatefulOptions } from "../keyed/options.ts";
import { partitionKeyOf } from "../keyed/partitioning.ts";
import { compileSpec, type JqOptions, type ProgramSpec } from "../program/spec.ts";
import type { ClockOptions } from "./clock.ts";
import { fieldProgram, Projection } from "./projection.ts";

/** In place of a field: the time that the source gave the change. */
export const SOURCE_TIME = "$cdc.ts";

const DEFAULT_IDLE_MS = 60_000;

export interface EventOptions extends StatefulOptions, JqOptions {
  /** What rows are grouped by. By default they are all one group. */
  readonly by?: readonly Field[];
  /** A jq condition that chooses the rows that count. By default all do. */
  readonly where?: string;
  /** Where each row has its time. */
  readonly time?: Field | typeof SOURCE_TIME;
  /** The unit of a time that is an epoch number. The default is `ms`. */
  readonly timeUnit?: ClockOptions["unit"];
  /**
   * How far a row may trail its partition's newest. The default is a minute in a Kafka job, and otherwise unlimited.
   */
  readonly latenessMs?: number;
  /** A partition without rows for this long no longer holds the watermark back. The default is a minute. */
  readonly idleMs?: number;
  /** The rows that come too late are added to this file. By default they are only counted. */
  readonly lateFile?: string;
  /**
   * In a job or with `everyMs`: whether each change of a result is written, which is the default, or only its final
   * value.
   */
  readonly emit?: "changes" | "closed";
  /** In a job, whether all results are closed when the input ends. The default is false. */
  readonly isFinal?: boolean;
  /** Whether every row is taken as new, and none is remembered. The default is false. */
  readonly isAppendOnly?: boolean;
}

/** The options with their defaults applied and their expressions compiled. */
export interface EventPlan extends Pick<OperatorPlan, "partitionKey" | "keepsType"> {
  readonly by: readonly Field[];
  readonly projection: Projection;
  readonly clock: ClockOptions;
  readonly isPeriodic: boolean;
  readonly emitsClosed: boolean;
  readonly isFinal: boolean;
  readonly isAppendOnly: boolean;
  readonly lateFile: string | undefined;
  readonly shape: Shape;
}

/** `others` compute the values that the consumer needs of each row. */
export function planEvents(options: EventOptions, spec: ProgramSpec, others: readonly Program[]): EventPlan {
  const { by = [], emit = "changes", isFinal = false, isAppendOnly = false, lateFile } = options;
  const { zone = UTC, timeUnit = "ms", latenessMs, idleMs = DEFAULT_IDLE_MS } = options;
  const compile = (name: string, text: string): Program => compileSpec({ ...spec, source: { name, text } });
  const time =
    options.time === SOURCE_TIME ? compile("--time", SOURCE_TIME) : options.time && fieldProgram(spec, options.time);
  const where = options.where === undefined ? undefined : compile("--where", options.where);
  return {
    by,
    projection: new Projection({ where, by, time, others }, spec),
    clock: { zone, unit: timeUnit, latenessMs, idleMs },
    isPeriodic: options.everyMs !== undefined,
    emitsClosed: emit === "closed",
    isFinal,
    isAppendOnly,
    lateFile,
    partitionKey: partitionKeyOf(by, "--by", !isAppendOnly),
    // Only the key's columns pass through. A sum outgrows the type of what it adds up.
    keepsType: (column) => by.some(({ name }) => name === column),
    shape: {
      "--by": JSON.stringify(by.map(({ path }) => path)),
      "--where": options.where,
      "--time": options.time && JSON.stringify(options.time === SOURCE_TIME ? SOURCE_TIME : options.time.path),
      "--time-unit": timeUnit,
      "--time-zone": zone.name,
      "--emit": emit,
      "--append-only": String(isAppendOnly),
    },
  };
}
