import type { Flags, Settings } from "@cdc/cli";
import { messageOf, UsageError } from "@cdc/errors";
import { type Host, Program, type ProgramOptions, type Source } from "@cdc/jq";
import { type Json, parse, stringify } from "@cdc/json";
import { findZone, UTC } from "@cdc/time";

/** All that it takes to run a program over lines, as plain data that a worker thread can be sent. */
export interface Recipe {
  readonly source: Source;
  /** The source is a condition, and kept lines pass as they are. */
  readonly filters: boolean;
  /** Values as JSON text. */
  readonly variables: readonly (readonly [name: string, json: string])[];
  readonly searchPaths: readonly string[];
  readonly zone: string;
  readonly environment: Host["environment"];
  readonly keepsMeta: boolean;
  readonly raw: boolean;
}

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
    describe: "Share the rows among this many threads, keeping their order",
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

export function recipeFrom(settings: Settings, own: Pick<Recipe, "source" | "filters" | "raw">): Recipe {
  const texts = pairs(settings.all("arg")).map(([name, text]) => [name, stringify(text)] as const);
  return {
    ...own,
    variables: [...texts, ...pairs(settings.all("argjson")).map(checkedJson)],
    searchPaths: settings.all("library-path"),
    zone: settings.zone("time-zone").name,
    environment: settings.environment,
    keepsMeta: !settings.switch("no-meta"),
  };
}

export function compileRecipe(
  recipe: Recipe,
  effects: Pick<Host, "input" | "log"> = {},
  rewrite?: ProgramOptions["rewrite"],
): Program {
  const host: Host = {
    ...effects,
    zone: findZone(recipe.zone) ?? UTC,
    environment: recipe.environment,
    meta: () => null,
  };
  const variables = new Map<string, Json>(recipe.variables.map(([name, json]) => [name, parse(json)]));
  return new Program(recipe.source, host, {
    variables,
    searchPaths: recipe.searchPaths,
    selects: recipe.filters,
    rewrite,
  });
}
