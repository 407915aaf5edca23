import { UsageError } from "@cdc/base";
import type { Field } from "@cdc/lines";
import type { Stage } from "@cdc/stage";
import type { OperatorPlan } from "../keyed/operator.ts";
import type { StatefulOptions } from "../keyed/options.ts";
import { partitionKeyOf } from "../keyed/partitioning.ts";
import { statefulStage } from "../keyed/stage.ts";
import { Deduplicator } from "./deduplicator.ts";

export interface DedupeOptions extends StatefulOptions {
  /** Whether the closing count of repeats is left out. The default is false. */
  readonly isQuiet?: boolean;
}

/** The stage of `cdc-filter --dedupe`. It keeps only the first row with each combination of the fields' values. */
export function dedupeStage(fields: readonly Field[], options: DedupeOptions = {}): Stage {
  const { keepsMeta = true, isQuiet = false } = options;
  if (fields.length === 0) throw new UsageError("name the fields that tell a repeated row");
  const plan: OperatorPlan = {
    shape: { "the tool": "cdc-filter", "--dedupe": JSON.stringify(fields.map(({ path }) => path)) },
    partitionKey: partitionKeyOf(fields, "--dedupe", true),
    start: (context) => new Deduplicator({ fields, keepsMeta, isQuiet }, context),
  };
  return statefulStage(plan, options);
}
