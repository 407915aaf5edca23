import { OP_HOST } from "@cdc/kernel";
import { GIVE_UP } from "@cdc/values";
import { Compiler } from "../compile.ts";
import { type Code, type Env, each, type Host } from "../runtime.ts";
import { type Scope, withSlots } from "../scope.ts";
import { contains, type Node } from "../syntax.ts";
import type { Names } from "./names.ts";
import type { RowMachine } from "./rows.ts";
import { type InRegister, inRegister, type Shape } from "./shapes.ts";

/** A piece of the program for the general path, and what makes its frames for the current row. */
interface Fragment {
  readonly code: Code;
  readonly frames: () => Env;
}

/** Leaves one expression to the general path, so that the rest of the program stays on the fast path. */
export class GeneralPath {
  readonly #machine: RowMachine;
  readonly #compiler: Compiler;

  constructor(machine: RowMachine, host: Host) {
    this.#machine = machine;
    this.#compiler = new Compiler(host);
  }

  evaluate(node: Node, input: Shape, names: Names): InRegister {
    const { code, frames } = this.#compile(node, names);
    const get = this.#machine.getter(input);
    const register = this.#machine.compute(OP_HOST, {}, (out) => {
      let outputs = 0;
      each(code, get(), frames(), (value) => {
        if (++outputs > 1) throw GIVE_UP;
        out.set(value);
      });
      return outputs === 1;
    });
    return inRegister(register);
  }

  #compile(node: Node, names: Names): Fragment {
    const used: NonNullable<Names>[] = [];
    const users = [node];
    for (let entry = names; entry !== undefined; entry = entry.outer) {
      const { name, binding } = entry;
      const isUse = (part: Node): boolean =>
        name ===
        (part.kind === "variable" ? `$${part.name}` : part.kind === "call" && `${part.name}/${part.args.length}`);
      if (!users.some((user) => contains(user, isUse))) continue;
      used.unshift(entry);
      if (binding.kind === "function") users.push(binding.definition.body);
    }
    let scope: Scope;
    const slots: (() => NonNullable<Env>["value"])[] = [];
    for (const { name, binding } of used) {
      scope =
        binding.kind === "function"
          ? this.#compiler.define(binding.definition, scope, false)
          : withSlots(scope, [name]);
      if (binding.kind === "variable") slots.push(this.#machine.getter(binding.shape));
      if (binding.kind === "argument") {
        const { code, frames } = this.#compile(binding.node, binding.names);
        slots.push(() => ({ code, env: frames() }));
      }
    }
    return {
      code: this.#compiler.compile(node, scope),
      frames: () => slots.reduce<Env>((outer, slot) => ({ value: slot(), outer }), undefined),
    };
  }
}
