import type { NameList } from "../names.ts";
import type { Program } from "../program.ts";
import type { Definition, Node } from "../syntax.ts";
import type { RowMachine } from "./rows.ts";
import type { Shape } from "./shapes.ts";

export type Binding =
  | { readonly kind: "variable"; readonly shape: Shape }
  | { readonly kind: "function"; readonly definition: Definition }
  /** An argument, with the names that were in scope where it was written. */
  | { readonly kind: "argument"; readonly node: Node; readonly names: Names };

export type Names = NameList<Binding>;

/** The names within a function's body. `callee` ends in the function itself. */
export function withArguments(callee: Names, { params }: Definition, args: readonly Node[], names: Names): Names {
  return params.reduce<Names>(
    (outer, param, place) => ({ name: `${param}/0`, binding: { kind: "argument", node: args[place], names }, outer }),
    callee,
  );
}

/** The program's own variables. */
export function namesOf({ variables }: Program, machine: RowMachine): Names {
  let names: Names;
  for (const [name, value] of variables)
    names = { name: `$${name}`, binding: { kind: "variable", shape: machine.constant(value) }, outer: names };
  return names;
}
