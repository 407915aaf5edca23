import { UsageError } from "@cdc/base";
import type { Source } from "@cdc/jq";
import type { Stage } from "@cdc/stage";
import { EventOperator } from "../events/operator.ts";
import { type EventOptions, planEvents } from "../events/options.ts";
import { Results } from "../events/results.ts";
import { Timeline } from "../events/timeline.ts";
import type { OperatorContext } from "../keyed/operator.ts";
import { statefulStage } from "../keyed/stage.ts";
import { programSpec } from "../program/spec.ts";
import { Groups } from "./groups.ts";
import { compileQuery } from "./query.ts";
import { sessions } from "./sessions.ts";
import { isValidWindow, WINDOW_RULES, type WindowOptions, Windows, windowText } from "./windows.ts";

export interface AggregateOptions extends EventOptions {
  /** Without a window, each group has one running total. A window needs `time`. */
  readonly window?: WindowOptions;
}

/** The stage of cdc-agg. `source` is a jq object with aggregates in it, such as `{bets: count}`. */
export function aggregateStage(source: Source, options: AggregateOptions = {}): Stage {
  const { window } = options;
  if (window !== undefined && options.time === undefined)
    throw new UsageError(`--${window.kind} needs the rows' time; name its field with --time`);
  if (window !== undefined && !isValidWindow(window))
    throw new UsageError(`--${window.kind} must be ${WINDOW_RULES[window.kind]}`);
  const spec = programSpec(source, options);
  const query = compileQuery(spec, options.isAppendOnly ?? false);
  const plan = planEvents(options, spec, query.inputs);
  const shape = {
    "the tool": "cdc-agg",
    "the program's aggregates": query.shape,
    ...plan.shape,
    ...(window && { [`--${window.kind}`]: windowText(window) }),
  };
  const start = (context: OperatorContext): EventOperator => {
    const results = new Results(plan, context);
    return new EventOperator(plan, context, (clock) => {
      if (window?.kind === "session")
        return new Timeline(sessions(window.sizeMs, query, clock, results), clock, results, context);
      const windows = window && new Windows(window.sizeMs, window.stepMs ?? window.sizeMs);
      const isGlobal = window === undefined && plan.by.length === 0;
      return new Groups({ query, windows, isGlobal, clock, results, context });
    });
  };
  return statefulStage({ shape, partitionKey: plan.partitionKey, keepsType: plan.keepsType, start }, options);
}
