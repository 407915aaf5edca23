// The names that are in scope, for code that walks a program's syntax. Each walker has bindings of its own.
import type { Definition } from "./syntax.ts";

/** Names as `$variable` or `function/arity`, innermost first. */
export type NameList<Binding> =
  { readonly name: string; readonly binding: Binding; readonly outer: NameList<Binding> } | undefined;

interface FunctionBinding {
  readonly kind: "function";
  readonly definition: Definition;
}

export function find<Binding>(names: NameList<Binding>, name: string): NameList<Binding> {
  let entry = names;
  while (entry !== undefined && entry.name !== name) entry = entry.outer;
  return entry;
}

export function withFunction<Binding>(
  outer: NameList<Binding>,
  definition: Definition,
): NonNullable<NameList<Binding | FunctionBinding>> {
  return { name: `${definition.name}/${definition.params.length}`, binding: { kind: "function", definition }, outer };
}
