import type { Flags, Settings } from "@cdc/cli";
import type { Dialect } from "../sink.ts";
import type { CollectorOptions } from "./collector.ts";

/** The flags of every sink that has tables. */
export const TABLE_FLAGS: Flags = {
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
  "ignore-extra": { env: ["CDC_IGNORE_EXTRA"], describe: "Drop fields that have no column" },
};

export function tableOptions(settings: Settings, dialect: Dialect): CollectorOptions {
  return {
    ...dialect,
    zone: settings.zone("time-zone"),
    ignoresExtra: settings.switch("ignore-extra"),
    ignoresDeletes: settings.choice("on-delete", ["apply", "ignore"]) === "ignore",
    onTruncate: settings.choice("on-truncate", ["stop", "ignore", "apply"]),
  };
}
