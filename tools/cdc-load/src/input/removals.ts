import { BadRecord } from "@cdc/base";
import type { Flags, Settings } from "@cdc/cli";
import { type Op, removes } from "@cdc/lines";

export const REMOVAL_FLAGS: Flags = {
  "on-delete": {
    value: "WHAT",
    env: ["CDC_ON_DELETE"],
    default: "apply",
    describe: "apply deletes and retractions, which needs a key, or ignore and count them",
  },
  "on-truncate": {
    value: "WHAT",
    env: ["CDC_ON_TRUNCATE"],
    default: "stop",
    describe: "At a truncate: stop, ignore or apply",
  },
};

/** Applies `--on-delete` and `--on-truncate`. */
export class Removals {
  ignored = 0;
  readonly ignoresDeletes: boolean;
  readonly #onTruncate: "stop" | "ignore" | "apply";

  /** In a log of changes a truncate is one more entry, so there is nothing to stop for. */
  constructor(settings: Settings, isLog: boolean) {
    const onTruncate = settings.choice("on-truncate", ["stop", "ignore", "apply"]);
    this.ignoresDeletes = settings.choice("on-delete", ["apply", "ignore"]) === "ignore";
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
