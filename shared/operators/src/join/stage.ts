import type { Stage } from "@cdc/stage";
import type { OperatorPlan } from "../keyed/operator.ts";
import type { StatefulOptions } from "../keyed/options.ts";
import { statefulStage } from "../keyed/stage.ts";
import { Joiner } from "./joiner.ts";
import { joinPartitionKey } from "./partition-key.ts";
import { treeFrom } from "./tree.ts";

/** Each condition joins one more table, as in `users.id=orders.user_id`. There must be at least one. */
export interface JoinOptions extends StatefulOptions {
  /** These joins keep a row that has no match. */
  readonly left?: readonly string[];
  /** These joins drop it. */
  readonly inner?: readonly string[];
}

/** The stage of `cdc-join tables`. It joins other tables of the stream to the table named `first`. */
export function joinStage(first: string, options: JoinOptions): Stage {
  const { inner = [], left = [] } = options;
  const tree = treeFrom(first, { inner, left });
  const links = tree.map(({ name, link }) => JSON.stringify([name, link?.parent.name, link?.isInner, link?.on]));
  const plan: OperatorPlan = {
    shape: { "the tool": "cdc-join tables", "the tables and their conditions": links.join() },
    partitionKey: joinPartitionKey(tree),
    start: (context) => new Joiner(tree, context),
  };
  return statefulStage(plan, options);
}
