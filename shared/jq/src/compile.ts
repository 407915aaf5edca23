import type { Json } from "@cdc/values";
import { environmentOf, findBuiltin } from "./builtins/index.ts";
import { firstCapture, substitution } from "./builtins/regex.ts";
import { JqSyntaxError, located } from "./errors.ts";
import { givesOne } from "./flow/counts.ts";
import { operatorOf, orderingForm } from "./flow/times.ts";
import { indexForm, iterateForm } from "./forms/access.ts";
import { assignForm, fixedPaths } from "./forms/assign.ts";
import { argumentForm, type Callee, invocation } from "./forms/calls.ts";
import { applyForm, arrayForm, objectForm } from "./forms/construct.ts";
import {
  alternativeForm,
  bindForm,
  commaForm,
  foldForm,
  IDENTITY,
  ifForm,
  labelForm,
  logicForm,
  pipeForm,
  tryForm,
  variableForm,
} from "./forms/control.ts";
import { binderFor, namesOf } from "./forms/patterns.ts";
import { parseModule } from "./parse.ts";
import { bound, type Code, type Host, single } from "./runtime.ts";
import { type Body, lookUp, type Outputs, type Scope, slotValue, withSlots } from "./scope.ts";
import type { Definition, Node, NodeOf } from "./syntax.ts";
import { truthy } from "./values/compare.ts";
import { NeedsColumn } from "./values/partial.ts";
import { deletePaths } from "./values/paths.ts";

/** Functions within functions could else be compiled very many times. */
const MAX_BODIES = 2000;

/** Turns syntax into JavaScript closures. No source text is generated, so no data can ever become code. */
export class Compiler {
  readonly builtinsUsed = new Set<string>();
  readonly #host: Host;
  /** The builtins written in jq that have been needed so far. */
  readonly #prelude = new Map<string, Callee>();
  #bodies = 0;

  constructor(host: Host) {
    this.#host = host;
  }

  compile(node: Node, scope: Scope): Code {
    const inner = (child: Node): Code => this.compile(child, scope);
    switch (node.kind) {
      case "identity":
        return IDENTITY;
      case "literal":
        return single(() => node.value);
      case "variable":
        return this.#variable(node, scope);
      case "index":
        return indexForm(node, inner(node.target), inner(node.key));
      case "iterate":
        return iterateForm(node, inner(node.target));
      case "pipe":
        return pipeForm(inner(node.left), inner(node.right));
      case "comma":
        return commaForm(inner(node.left), inner(node.right));
      case "alternative":
        return alternativeForm(inner(node.left), inner(node.right));
      case "logic":
        return logicForm(node.operator === "or", inner(node.left), inner(node.right));
      case "binary": {
        const operate = operatorOf(node, this.#host.zone);
        return applyForm((_, left, right) => operate(left, right), [inner(node.left), inner(node.right)], node.at);
      }
      case "assign":
        return assignForm(node, inner(node.left), this.#omissible(node.right, scope));
      case "if":
        return this.#if(node, scope);
      case "try":
        return tryForm(inner(node.body), node.handler && inner(node.handler));
      case "array":
        return arrayForm(inner(node.body));
      case "object":
        return objectForm(
          node.members.map(([key, value]) => [inner(key), this.#omissible(value, scope)]),
          node.at,
        );
      case "bind":
      case "reduce":
      case "foreach":
        return this.#binding(node, scope);
      case "define":
        return this.compile(node.body, this.define(node.definition, scope, false));
      case "call":
        return this.#call(node, scope);
      case "label":
        return labelForm(this.compile(node.body, withSlots(scope, [`*${node.name}`])));
      case "break":
        return this.#break(node, scope);
    }
  }

  /** The scope with this function added. Its body is compiled again for calls whose arguments have fewer outputs. */
  define({ name, params, body }: Definition, outer: Scope, global: boolean): Scope {
    const bodies = new Map<string, Body>();
    const bodyFor = (given: readonly Outputs[]): Body => {
      const args = this.#bodies < MAX_BODIES ? given : [];
      const key = args.every((outputs) => outputs === "any") ? "" : args.join();
      const known = bodies.get(key);
      if (known !== undefined) return known;
      const made: Body = {};
      bodies.set(key, made);
      this.#bodies++;
      made.code = this.compile(
        body,
        withSlots(
          scope,
          params.map((param) => `${param}/0`),
          args,
        ),
      );
      return made;
    };
    const scope: Scope = { name: `${name}/${params.length}`, binding: { kind: "function", global, bodyFor }, outer };
    bodyFor([]);
    return scope;
  }

  /** A delete goes through wherever a row may have, so it takes any outputs that are unknown for one. */
  #omissible(node: Node, scope: Scope): Code {
    const code = this.compile(node, scope);
    return code.one ? code : { ...code, isOmissible: () => this.#host.deleting === true || givesOne(node) };
  }

  #variable({ name, at }: NodeOf<"variable">, scope: Scope): Code {
    const found = lookUp(scope, `$${name}`);
    if (found === undefined) {
      if (name === "cdc") return single(() => this.#host.meta());
      if (name !== "ENV") throw new JqSyntaxError(`$${name} is not defined`, at);
    }
    if (found?.binding.kind !== "slot") {
      const value = found?.binding.kind === "constant" ? found.binding.value : environmentOf(this.#host);
      return single(() => value);
    }
    return single((_, env) => {
      const value = slotValue(env, found.depth);
      if (value instanceof NeedsColumn) throw value;
      return value as Json;
    });
  }

  /** `if C then A else empty end` is a `select` in other words, and must treat partial rows as one. */
  #if({ condition, yes, no, at }: NodeOf<"if">, scope: Scope): Code {
    const inner = (child: Node): Code => this.compile(child, scope);
    const isEmpty = (node: Node): boolean => node.kind === "call" && node.name === "empty" && !lookUp(scope, "empty/0");
    if (isEmpty(yes) === isEmpty(no)) return ifForm(inner(condition), inner(yes), inner(no));
    const test = isEmpty(no) ? inner(condition) : pipeForm(inner(condition), this.#builtin("not", [], at));
    return pipeForm(this.#builtin("select", [test], at), inner(isEmpty(no) ? yes : no));
  }

  #binding(node: NodeOf<"bind" | "reduce" | "foreach">, scope: Scope): Code {
    const { patterns } = node;
    const source = this.#omissible(node.source, scope);
    const within = withSlots(
      scope,
      namesOf(patterns).map((name) => `$${name}`),
    );
    const bind = binderFor(patterns, (key) => this.compile(key, scope));
    if (node.kind === "bind") {
      const body = this.compile(node.body, within);
      return patterns.length === 1 && patterns[0].kind === "variable"
        ? variableForm(source, body)
        : bindForm(source, bind, body);
    }
    const extract = node.kind === "foreach" ? this.compile(node.extract, within) : undefined;
    return foldForm(source, bind, this.compile(node.start, scope), this.compile(node.update, within), extract);
  }

  #break({ name, at }: NodeOf<"break">, scope: Scope): Code {
    const found = lookUp(scope, `*${name}`);
    if (found === undefined) throw new JqSyntaxError(`there is no label $${name} around this break`, at);
    return single((_, env) => {
      throw slotValue(env, found.depth);
    });
  }

  #call(node: NodeOf<"call">, scope: Scope): Code {
    const args = node.args.map((arg) => this.compile(arg, scope));
    const found = lookUp(scope, `${node.name}/${args.length}`);
    if (found === undefined) {
      return (
        orderingForm(node, args, this.#host.zone) ??
        this.#shortcut(node, args) ??
        this.#builtin(node.name, args, node.at)
      );
    }
    const { binding, depth } = found;
    if (binding.kind === "function") return invocation(binding, depth, args, node.at);
    return argumentForm(depth, (binding.kind === "slot" && binding.outputs) || "any");
  }

  /** The builtins that can do less for simple arguments. */
  #shortcut({ name, args: nodes, at }: NodeOf<"call">, args: readonly Code[]): Code | undefined {
    const signature = `${name}/${args.length}`;
    const paths = signature === "del/1" ? fixedPaths(nodes[0]) : undefined;
    if (paths) return applyForm((input) => deletePaths(input, paths), [], at);
    if (!args.every(({ one }) => one)) return undefined;
    if (signature === "capture/1" && nodes[0].kind === "literal" && typeof nodes[0].value === "string")
      return pipeForm(applyForm(firstCapture, args, at), this.#builtin("values", [], at));
    const isFixed = /^g?sub\/[23]$/.test(signature) && (nodes[1].kind === "literal" || nodes[1].kind === "variable");
    return isFixed ? applyForm(substitution(name === "gsub"), args, at) : undefined;
  }

  #builtin(name: string, args: readonly Code[], at: Node["at"]): Code {
    const signature = `${name}/${args.length}`;
    const builtin = findBuiltin(signature, this.#host);
    if (builtin === undefined) throw new JqSyntaxError(`${name.startsWith("@") ? name : signature} is not defined`, at);
    this.builtinsUsed.add(name);
    if (builtin.kind === "pure") return applyForm(builtin.apply, args, at);
    if (builtin.kind === "jq") return invocation(this.#fromPrelude(signature, builtin.text), 0, args, at);
    const run: Code["run"] = (input, env, emit) => {
      try {
        builtin.run(input, emit, ...args.map((arg) => bound(arg, env)));
      } catch (thrown) {
        throw located(thrown, at);
      }
    };
    const test = signature === "select/1" ? args[0].one : undefined;
    if (test === undefined) return { run, most: signature === "empty/0" ? () => undefined : undefined };
    const most: Code["most"] = (input, env) => {
      let isKept = !this.#host.deleting && truthy(test(input, env));
      if (this.#host.deleting)
        run(input, env, () => {
          isKept = true;
        });
      return isKept ? input : undefined;
    };
    return { run, most };
  }

  #fromPrelude(signature: string, text: string): Callee {
    let callee = this.#prelude.get(signature);
    if (callee === undefined) {
      const { definition } = parseModule({ name: "", text }).body as NodeOf<"define">;
      callee = this.define(definition, undefined, true)?.binding as Callee;
      this.#prelude.set(signature, callee);
    }
    return callee;
  }
}
