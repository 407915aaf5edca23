import type { Json } from "@cdc/json";
import { environmentOf, findBuiltin } from "./builtins/index.ts";
import { JqSyntaxError, located } from "./errors.ts";
import { indexForm, iterateForm } from "./forms/access.ts";
import { assignForm, fixedPaths } from "./forms/assign.ts";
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
import { bound, type Code, type Env, type Filter, type Host, single } from "./runtime.ts";
import { lookUp, type Meaning, outward, type Scope, slotValue, withSlots } from "./scope.ts";
import type { Definition, Node, NodeOf } from "./syntax.ts";
import { OPERATORS } from "./values/operators.ts";
import { NeedsColumn } from "./values/partial.ts";
import { deletePaths } from "./values/paths.ts";

type Callee = Extract<Meaning, { kind: "function" }>;

/** Turns syntax into JavaScript closures. No source text is generated, so no data can ever become code. */
export class Compiler {
  readonly builtinsUsed = new Set<string>();
  readonly #host: Host;
  /** The builtins written in jq that have been needed so far. */
  readonly #prelude = new Map<string, Callee>();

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
        const operate = OPERATORS[node.operator];
        return applyForm((_, left, right) => operate(left, right), [inner(node.left), inner(node.right)], node.at);
      }
      case "assign":
        return assignForm(node, inner(node.left), inner(node.right));
      case "if":
        return this.#if(node, scope);
      case "try":
        return tryForm(inner(node.body), node.handler && inner(node.handler));
      case "array":
        return arrayForm(inner(node.body));
      case "object":
        return objectForm(
          node.members.map(([key, value]) => [inner(key), inner(value)]),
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

  /** The scope with this function added. */
  define({ name, params, body }: Definition, outer: Scope, global: boolean): Scope {
    const meaning: Callee = { kind: "function", global, code: undefined };
    const scope = { name: `${name}/${params.length}`, meaning, outer };
    meaning.code = this.compile(
      body,
      withSlots(
        scope,
        params.map((param) => `${param}/0`),
      ),
    );
    return scope;
  }

  #variable({ name, at }: NodeOf<"variable">, scope: Scope): Code {
    const found = lookUp(scope, `$${name}`);
    if (found === undefined) {
      if (name === "cdc") return single(() => this.#host.meta());
      if (name !== "ENV") throw new JqSyntaxError(`$${name} is not defined`, at);
    }
    if (found?.meaning.kind !== "slot") {
      const value = found?.meaning.kind === "constant" ? found.meaning.value : environmentOf(this.#host);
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
    const source = this.compile(node.source, scope);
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
      const paths = node.name === "del" && args.length === 1 ? fixedPaths(node.args[0]) : undefined;
      return paths
        ? applyForm((input) => deletePaths(input, paths), [], node.at)
        : this.#builtin(node.name, args, node.at);
    }
    const { meaning, depth } = found;
    if (meaning.kind === "function") return invocation(meaning, depth, args, node.at);
    return { run: (input, env, emit) => (slotValue(env, depth) as Filter)(input, emit) };
  }

  #builtin(name: string, args: readonly Code[], at: Node["at"]): Code {
    const signature = `${name}/${args.length}`;
    const builtin = findBuiltin(signature, this.#host);
    if (builtin === undefined) throw new JqSyntaxError(`${name.startsWith("@") ? name : signature} is not defined`, at);
    this.builtinsUsed.add(name);
    if (builtin.kind === "pure") return applyForm(builtin.apply, args, at);
    if (builtin.kind === "jq") return invocation(this.#fromPrelude(signature, builtin.text), 0, args, at);
    return {
      run(input, env, emit) {
        try {
          builtin.run(input, emit, ...args.map((arg) => bound(arg, env)));
        } catch (thrown) {
          throw located(thrown, at);
        }
      },
    };
  }

  #fromPrelude(signature: string, text: string): Callee {
    let callee = this.#prelude.get(signature);
    if (callee === undefined) {
      const { definition } = parseModule({ name: "", text }).body as NodeOf<"define">;
      callee = this.define(definition, undefined, true)?.meaning as Callee;
      this.#prelude.set(signature, callee);
    }
    return callee;
  }
}

function invocation(callee: Callee, depth: number, args: readonly Code[], at: Node["at"]): Code {
  const enter = (env: Env): Env => {
    let inner = callee.global ? undefined : outward(env, depth);
    for (const arg of args) inner = { value: bound(arg, env), outer: inner };
    return inner;
  };
  const one = callee.code?.one;
  return {
    run(input, env, emit) {
      try {
        callee.code?.run(input, enter(env), emit);
      } catch (thrown) {
        throw located(thrown, at);
      }
    },
    one:
      one &&
      ((input, env) => {
        try {
          return one(input, enter(env));
        } catch (thrown) {
          throw located(thrown, at);
        }
      }),
  };
}
