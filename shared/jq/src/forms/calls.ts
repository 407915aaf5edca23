// Calls of functions that are written in jq, and of their arguments.
import type { Json } from "@cdc/values";
import { located } from "../errors.ts";
import type { Argument, AtMostOne, Code, Env } from "../runtime.ts";
import { type Binding, type Outputs, outward, slotValue } from "../scope.ts";
import type { Node } from "../syntax.ts";

export type Callee = Extract<Binding, { kind: "function" }>;

export function invocation(callee: Callee, depth: number, args: readonly Code[], at: Node["at"]): Code {
  const body = callee.bodyFor(args.map(({ one, most }) => (one ? "one" : most ? "most" : "any")));
  const enter = (env: Env): Env => {
    let inner = callee.global ? undefined : outward(env, depth);
    for (const arg of args) inner = { value: { code: arg, env }, outer: inner };
    return inner;
  };
  const call = <T>(way: ((input: Json, env: Env) => T) | undefined): typeof way =>
    way &&
    ((input, env) => {
      try {
        return way(input, enter(env));
      } catch (thrown) {
        throw located(thrown, at);
      }
    });
  return {
    run(input, env, emit) {
      try {
        body.code?.run(input, enter(env), emit);
      } catch (thrown) {
        throw located(thrown, at);
      }
    },
    one: call(body.code?.one),
    most: call(body.code?.most),
  };
}

export function argumentForm(depth: number, outputs: Outputs): Code {
  const run: Code["run"] = (input, env, emit) => {
    const argument = slotValue(env, depth) as Argument;
    argument.code.run(input, argument.env, emit);
  };
  if (outputs === "any") return { run };
  const way: AtMostOne = (input, env) => {
    const argument = slotValue(env, depth) as Argument;
    return (argument.code.one ?? argument.code.most)?.(input, argument.env);
  };
  return { run, [outputs]: way };
}
