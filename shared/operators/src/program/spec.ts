import { type Host, Program, type ProgramOptions, type Source } from "@cdc/jq";
import { findZone, type Json, parse, UTC } from "@cdc/values";

/** All that it takes to run a program over lines, as plain data that a worker thread can be sent. */
export interface ProgramSpec {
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

export function compileSpec(
  recipe: ProgramSpec,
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
