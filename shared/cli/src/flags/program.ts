import { messageOf, UsageError } from "@cdc/base";
import type { JqOptions } from "@cdc/operators";
import { parse, stringify } from "@cdc/values";
import type { Flags, Settings } from "../settings.ts";

export const VARIABLE_FLAGS: Flags = {
  arg: { value: "NAME TEXT", describe: "Set $NAME to the text" },
  argjson: {
    value: "NAME JSON",
    describe: "Set $NAME to the JSON value",
    check: (settings, name) => pairs(settings.all(name)).map(checkedJson),
  },
  "library-path": { value: "DIR", alias: "L", describe: "Look for imported modules here" },
};

export const PROGRAM_FLAGS: Flags = {
  ...VARIABLE_FLAGS,
  threads: {
    value: "N",
    env: ["CDC_THREADS"],
    default: "1",
    describe: "Spread the rows over this many threads, keeping their order",
  },
};

function pairs(values: readonly string[]): [string, string][] {
  return values.flatMap((name, at) => (at % 2 === 0 ? [[name, values[at + 1]]] : []));
}

function checkedJson([name, text]: [string, string]): [string, string] {
  try {
    return [name, stringify(parse(text))];
  } catch (cause) {
    throw new UsageError(`--argjson ${name}: ${messageOf(cause)}; use --arg for plain text`, { cause });
  }
}

/** From `VARIABLE_FLAGS`. */
export function jqOptions(settings: Settings): JqOptions {
  const texts = pairs(settings.all("arg")).map(([name, text]) => [name, stringify(text)] as const);
  return {
    variables: [...texts, ...pairs(settings.all("argjson")).map(checkedJson)],
    searchPaths: settings.all("library-path"),
    zone: settings.zone("time-zone"),
    environment: settings.environment,
  };
}
