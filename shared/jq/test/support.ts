import { problemOf } from "../../../test/servers/cache.ts";
import { currentJq } from "../../../test/servers/programs.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { parse } from "../../values/src/json/parse.ts";
import { stringify } from "../../values/src/json/stringify.ts";
import type { Json } from "../../values/src/json/value.ts";
import { UTC } from "../../values/src/time/zone.ts";
import { Program, type ProgramOptions } from "../src/program.ts";
import type { Host } from "../src/runtime.ts";

/** The path of jq 1.8, if it can be had. */
export const JQ =
  canRun("the comparisons with jq", missingCommand("micromamba") ?? (await problemOf(currentJq()))) &&
  (await currentJq());

export function compile(text: string, host: Partial<Host> = {}, options?: ProgramOptions): Program {
  return new Program({ name: "test.jq", text }, { zone: UTC, environment: {}, meta: () => null, ...host }, options);
}

export function outputsOf(program: Program, input: Json): Json[] {
  const outputs: Json[] = [];
  program.run(input, (output) => outputs.push(output));
  return outputs;
}

/** The outputs as JSON, with a space between them. */
export function run(text: string, input = "null", host: Partial<Host> = {}): string {
  return outputsOf(compile(text, host), parse(input)).map(stringify).join(" ");
}
