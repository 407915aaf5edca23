import type { Json } from "@cdc/values";
import type { Code, Env, Frame } from "./runtime.ts";

/** Each `slot` has a frame at run time; the others are known while compiling. */
export type Binding =
  | { readonly kind: "slot"; readonly outputs?: Outputs }
  | { readonly kind: "constant"; readonly value: Json }
  /** A `global` function uses no frame from outside. */
  | { readonly kind: "function"; readonly global: boolean; readonly bodyFor: (args: readonly Outputs[]) => Body };

/** Which of a `Code`'s ways to run an argument has. */
export type Outputs = "one" | "most" | "any";

/** `code` is unset while it is being compiled. */
export interface Body {
  code?: Code;
}

/** Names as `$variable`, `*label` or `function/arity`, innermost first. */
export type Scope = { readonly name: string; readonly binding: Binding; readonly outer: Scope } | undefined;

export function withSlots(outer: Scope, names: readonly string[], outputs: readonly Outputs[] = []): Scope {
  return names.reduce<Scope>(
    (scope, name, at) => ({ name, binding: { kind: "slot", outputs: outputs[at] }, outer: scope }),
    outer,
  );
}

/** `depth` counts the frames that were added after the name. */
export function lookUp(scope: Scope, name: string): { binding: Binding; depth: number } | undefined {
  let depth = 0;
  for (let entry = scope; entry !== undefined; entry = entry.outer) {
    if (entry.name === name) return { binding: entry.binding, depth };
    if (entry.binding.kind === "slot") depth++;
  }
  return undefined;
}

export function outward(env: Env, depth: number): Env {
  let frame = env;
  for (let count = 0; count < depth; count++) frame = frame?.outer;
  return frame;
}

export function slotValue(env: Env, depth: number): Frame["value"] {
  return (outward(env, depth) as Frame).value;
}
