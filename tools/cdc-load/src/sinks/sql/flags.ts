import type { Flags } from "@cdc/cli";
import { PLACEHOLDER_HELP } from "../../input/flags.ts";

/** The flags of a SQL sink that talks to a server. `env` lists the variables that may name the table. */
export function sqlFlags(...env: string[]): Flags {
  return {
    table: { value: "NAME", env, describe: `TABLE or SCHEMA.TABLE; ${PLACEHOLDER_HELP}` },
    "load-timeout": {
      value: "TIME",
      env: ["CDC_LOAD_TIMEOUT"],
      default: "5m",
      describe: "How long one attempt at a load may take",
    },
  };
}
