import { type Host, Program, type ProgramOptions, type Source } from "@cdc/jq";
import { findZone, type Json, parse, UTC, type Zone } from "@cdc/values";

/** Everything needed to run a program over lines. It is plain data, so it can be sent to another thread. */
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

/** What a jq program sees besides its input. */
export interface JqOptions {
  /** Each value is JSON text. By default there are none. */
  readonly variables?: ProgramSpec["variables"];
  /** The folders in which `import` looks for modules. By default there are none. */
  readonly searchPaths?: readonly string[];
  /** The zone of wall-clock times. The default is UTC. */
  readonly zone?: Zone;
  /** The value of `$ENV`. By default it is empty. */
  readonly environment?: Host["environment"];
}

export interface ProgramSpecOptions extends JqOptions {
  /** Whether the source is a condition, and not a program whose outputs are the rows. The default is false. */
  readonly filters?: boolean;
  /** Whether the output has `_cdc`. The default is true. */
  readonly keepsMeta?: boolean;
  /** Whether strings are written without quotes. The default is false. */
  readonly raw?: boolean;
}

export function programSpec(source: Source, options: ProgramSpecOptions = {}): ProgramSpec {
  const { variables = [], searchPaths = [], zone = UTC, environment = {} } = options;
  const { filters = false, keepsMeta = true, raw = false } = options;
  return { source, filters, variables, searchPaths, zone: zone.name, environment, keepsMeta, raw };
}

/** Whether the program reads rows itself, so that it cannot be a stage. It throws if the program does not compile. */
export function readsInput(spec: ProgramSpec): boolean {
  const { calls } = compileSpec(spec);
  return calls.has("input") || calls.has("inputs");
}

export function compileSpec(
  spec: ProgramSpec,
  effects: Pick<Host, "input" | "log"> = {},
  rewrite?: ProgramOptions["rewrite"],
): Program {
  const host: Host = {
    ...effects,
    zone: findZone(spec.zone) ?? UTC,
    environment: spec.environment,
    meta: () => null,
  };
  const variables = new Map<string, Json>(spec.variables.map(([name, json]) => [name, parse(json)]));
  return new Program(spec.source, host, {
    variables,
    searchPaths: spec.searchPaths,
    selects: spec.filters,
    rewrite,
  });
}
