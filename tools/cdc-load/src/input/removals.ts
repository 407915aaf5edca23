import { BadRecord } from "@cdc/base";
import { type Op, removes } from "@cdc/lines";

export interface RemovalOptions {
  /** What to do with deletes and retractions. The default is `apply`. */
  readonly onDelete?: "apply" | "ignore";
  /** The default is `stop`. */
  readonly onTruncate?: "stop" | "ignore" | "apply";
}

/** Applies `--on-delete` and `--on-truncate`. */
export class Removals {
  ignored = 0;
  readonly ignoresDeletes: boolean;
  readonly #onTruncate: "stop" | "ignore" | "apply";

  /** In a log of changes a truncate is one more entry, so there is nothing to stop for. */
  constructor({ onDelete = "apply", onTruncate = "stop" }: RemovalOptions, isLog: boolean) {
    this.ignoresDeletes = onDelete === "ignore";
    this.#onTruncate = isLog && onTruncate === "stop" ? "apply" : onTruncate;
  }

  /** Whether the change is to be dropped. */
  drops(op: Op): boolean {
    if (op === "truncate" && this.#onTruncate === "stop")
      throw new BadRecord(
        "the source table was truncated; pass --on-truncate apply to empty its target too, or --on-truncate ignore",
      );
    const drops = removes(op) ? this.ignoresDeletes : op === "truncate" && this.#onTruncate === "ignore";
    this.ignored += Number(drops);
    return drops;
  }
}
