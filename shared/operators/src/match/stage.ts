import { UsageError } from "@cdc/base";
import type { Stage } from "@cdc/stage";
import { EventOperator } from "../events/operator.ts";
import { type EventOptions, planEvents } from "../events/options.ts";
import { Results } from "../events/results.ts";
import { Timeline } from "../events/timeline.ts";
import type { OperatorContext } from "../keyed/operator.ts";
import { statefulStage } from "../keyed/stage.ts";
import { compileSpec, programSpec } from "../program/spec.ts";
import { Pattern } from "./pattern.ts";
import { parseSteps, withVariables } from "./steps.ts";

export interface MatchOptions extends EventOptions {
  /** The rows of a match must all come sooner than this after its first. `time` must be given too. */
  readonly withinMs: number;
  /** Whether no other row of the key may come between them. The default is false. */
  readonly isStrict?: boolean;
  /** A jq program that makes the object to write for a match. By default that has each step's rows. */
  readonly select?: string;
}

/** The stage of cdc-match. Each step is written as in `small 3+: .bet < 1`. */
export function matchStage(stepTexts: readonly string[], options: MatchOptions): Stage {
  const { withinMs, isStrict = false } = options;
  const spec = programSpec({ name: "the row", text: "." }, options);
  const steps = parseSteps(stepTexts, spec);
  if (options.time === undefined) throw new UsageError("a sequence needs the rows' time; name its field with --time");
  const names = steps.map(({ name }) => name);
  const allSteps = `{${steps.flatMap(({ name, isNegated }) => (isNegated ? [] : [`"${name}": $${name}`]))}}`;
  const select = withVariables(spec, { name: "--select", text: options.select ?? allSteps }, names);
  if (!(withinMs > 0)) throw new UsageError("--within must be above 0");
  const plan = planEvents(options, spec, [compileSpec(spec)]);
  // The state holds whole rows, so the steps may change from run to run.
  const shape = { "the tool": "cdc-match", ...plan.shape };
  const start = (context: OperatorContext): EventOperator => {
    const results = new Results(plan, context);
    return new EventOperator(plan, context, (clock) => {
      const pattern = new Pattern({ steps, select, withinMs, isStrict }, clock, results, context);
      return new Timeline(pattern, clock, results, context);
    });
  };
  return statefulStage({ shape, partitionKey: plan.partitionKey, keepsType: plan.keepsType, start }, options);
}
