import type { Flags, Settings } from "@cdc/cli";
import type { RemovalOptions } from "./removals.ts";
import { Route } from "./route.ts";

export const PLACEHOLDER_HELP = "{table} and {schema} stand for each row's own";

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

/** Reads `REMOVAL_FLAGS`. */
export function removalOptions(settings: Settings): RemovalOptions {
  return {
    onTruncate: settings.choice("on-truncate", ["stop", "ignore", "apply"]),
    onDelete: settings.choice("on-delete", ["apply", "ignore"]),
  };
}

/** Without the flag, each row goes to the table that it names, and a row that names none is a usage error. */
export function routeFrom(settings: Settings, flag: string, fallback = "{table}"): Route {
  const given = settings.optional(flag);
  return new Route(given ?? fallback, { missing: given === undefined ? settings.missing(flag) : undefined });
}
