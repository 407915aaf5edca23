// The builtins that reach outside the program.
import { type JsonObject, stringify } from "@cdc/values";
import { Halt, raise } from "../errors.ts";
import { describeModule } from "../modules.ts";
import { computed, type Host } from "../runtime.ts";
import { asDouble, asText, type Generator, type Pures, type Table } from "./builtin.ts";
import { toText } from "./strings.ts";

export function environmentOf({ environment }: Host): JsonObject {
  return new Map(Object.entries(environment).map(([name, value]) => [name, value ?? null]));
}

export function hostBuiltins(host: Host): Pures {
  let environment: JsonObject | undefined;
  return {
    "env/0"() {
      environment ??= environmentOf(host);
      return environment;
    },
    "input/0"() {
      const value = host.input?.();
      return value === undefined ? raise("No more inputs") : value;
    },
    "get_search_list/0": () => [...(host.searchPaths ?? [])],
    "modulemeta/0": (name) =>
      describeModule(asText(name, "modulemeta input module name must be a string"), host.searchPaths ?? []),
    "input_filename/0": () => null,
    "debug/0"(value) {
      host.log?.(`${stringify(["DEBUG:", value])}\n`);
      return value;
    },
    "stderr/0"(value) {
      host.log?.(toText(value));
      return value;
    },
    "halt/0"() {
      throw new Halt("", 0);
    },
    "halt_error/1"(value, code) {
      throw new Halt(typeof value === "string" ? value : `${stringify(value)}\n`, asDouble(code));
    },
  };
}

export function hostGenerators(host: Host): Table<Generator> {
  return {
    "inputs/0"(input, emit) {
      for (let value = host.input?.(); value !== undefined; value = host.input?.()) emit(computed(input, value));
    },
  };
}
