import { OP_COPY, OP_TRUTH } from "@cdc/kernel";
import { META_KEY } from "@cdc/lines";
import type { Register } from "@cdc/values";
import { findBuiltin } from "../builtins/index.ts";
import { operatorOf, ordersByTime } from "../flow/times.ts";
import { fixedPath, fixedPaths } from "../forms/assign.ts";
import { find, withFunction } from "../names.ts";
import { parseModule } from "../parse.ts";
import type { Host } from "../runtime.ts";
import { contains, type Node, type NodeOf, type Pattern } from "../syntax.ts";
import { callBuiltin } from "./builtins.ts";
import { GeneralPath } from "./general.ts";
import { type Names, withArguments } from "./names.ts";
import { operate } from "./operators.ts";
import type { RowMachine } from "./rows.ts";
import { EMPTY, inRegister, type Shape, withMembers, without } from "./shapes.ts";

const MAX_PLACE = 2 ** 30;
/** Calls are inlined, which could make a small program huge. Past this they go to the general path. */
const MAX_INLINED_CALLS = 2000;
const MAX_COPIES = 8;

/** Emits what happens to a value next. At the end of a program, that is to write it, within each branch. */
type Continuation = ((shape: Shape) => void) | undefined;

function isFixed(pattern: Pattern): boolean {
  return (
    pattern.kind === "variable" || pattern.members.every(([key, inner]) => key.kind === "literal" && isFixed(inner))
  );
}

function isMeta(node: Node, names: Names): boolean {
  return node.kind === "variable" && node.name === "cdc" && find(names, "$cdc") === undefined;
}

/**
 * Compiles a program to instructions on registers. Each expression may have one output or none; one that turns out to
 * have more sends the row to the general path.
 */
export class Planner {
  readonly #machine: RowMachine;
  readonly #host: Host;
  readonly #general: GeneralPath;
  #inlined = 0;
  #copies = 1;

  constructor(machine: RowMachine, host: Host) {
    this.#machine = machine;
    this.#host = host;
    this.#general = new GeneralPath(machine, host);
  }

  plan(node: Node, input: Shape, names: Names, finish?: Continuation): Shape {
    if (node.kind === "pipe") {
      const rest = (shape: Shape): Shape => this.plan(node.right, shape, names, finish);
      return finish && this.#forks(node.left)
        ? this.plan(node.left, input, names, rest)
        : rest(this.plan(node.left, input, names));
    }
    if (node.kind === "define") return this.plan(node.body, input, withFunction(names, node.definition), finish);
    if (node.kind === "if") return this.#if(node, input, names, finish);
    if (node.kind === "bind" && node.patterns.length === 1 && isFixed(node.patterns[0]))
      return this.plan(
        node.body,
        input,
        this.#bind(node.patterns[0], this.plan(node.source, input, names), names),
        finish,
      );
    const inlined = node.kind === "call" ? this.#inline(node, names) : undefined;
    if (inlined !== undefined) return this.plan(inlined.body, input, inlined.names, finish);
    const shape = this.#value(node, input, names) ?? this.#general.evaluate(node, input, names);
    finish?.(shape);
    return shape;
  }

  /** Whether what follows is to be emitted in each branch. Branches that meet again must build their objects. */
  #forks(node: Node): boolean {
    const count = (part: Node): number => (part.kind === "if" ? count(part.yes) + count(part.no) : 1);
    const copies = this.#copies * count(node);
    if (node.kind !== "if" || copies > MAX_COPIES) return false;
    this.#copies = copies;
    return true;
  }

  /** Undefined for what only the general path can do. */
  #value(node: Node, input: Shape, names: Names): Shape | undefined {
    switch (node.kind) {
      case "identity":
        return input;
      case "literal":
        return this.#machine.constant(node.value);
      case "variable": {
        const binding = find(names, `$${node.name}`)?.binding;
        return binding?.kind === "variable" ? binding.shape : undefined;
      }
      case "index":
        return this.#index(node, input, names);
      case "alternative":
        return this.#alternative(node, input, names);
      case "logic":
        return this.#logic(node, input, names);
      case "binary": {
        const right = this.plan(node.right, input, names);
        return operate(
          this.#machine,
          node.operator,
          this.plan(node.left, input, names),
          right,
          operatorOf(node, this.#host.zone),
        );
      }
      case "object":
        return this.#object(node, input, names);
      case "assign":
        return this.#assign(node, input, names);
      case "call":
        return find(names, `${node.name}/${node.args.length}`) || ordersByTime(node)
          ? undefined
          : this.#builtin(node, input, names);
      default:
        return undefined;
    }
  }

  #inline(node: NodeOf<"call">, names: Names): { body: Node; names: Names } | undefined {
    const callee = find(names, `${node.name}/${node.args.length}`);
    if (callee === undefined || callee.binding.kind === "variable" || ++this.#inlined > MAX_INLINED_CALLS)
      return undefined;
    if (callee.binding.kind === "argument") return { body: callee.binding.node, names: callee.binding.names };
    const { definition } = callee.binding;
    if (contains(definition.body, (part) => part.kind === "call" && part.name === definition.name)) return undefined;
    return { body: definition.body, names: withArguments(callee, definition, node.args, names) };
  }

  #bind(pattern: Pattern, shape: Shape, names: Names): Names {
    if (pattern.kind === "variable")
      return { name: `$${pattern.name}`, binding: { kind: "variable", shape }, outer: names };
    return pattern.members.reduce((outer, [key, inner]) => {
      const { at } = key;
      const lookUp: Node = { kind: "index", target: { kind: "identity", at }, key, optional: false, at };
      return this.#bind(inner, this.plan(lookUp, shape, outer), outer);
    }, names);
  }

  #register(node: Node, input: Shape, names: Names): Register {
    return this.#machine.toRegister(this.plan(node, input, names));
  }

  #index(node: NodeOf<"index">, input: Shape, names: Names): Shape {
    const machine = this.#machine;
    const key = this.plan(node.key, input, names);
    // Only `op` is in `$cdc` without being in the line.
    if (
      isMeta(node.target, names) &&
      key.kind === "register" &&
      typeof key.constant === "string" &&
      key.constant !== "op"
    )
      return inRegister(machine.memberOf(machine.memberOf(machine.line, META_KEY), key.constant));
    const target = this.plan(node.target, input, names);
    if (key.kind === "register" && typeof key.constant === "string")
      return machine.member(target, key.constant, node.optional);
    const place = key.kind === "register" && !node.optional ? key.constant : undefined;
    if (typeof place === "number" && Number.isInteger(place) && place >= 0 && place < MAX_PLACE)
      return machine.item(machine.toRegister(target), place);
    const { at } = node;
    const lookUp: Node = { ...node, target: { kind: "identity", at }, key: { kind: "variable", name: "key", at } };
    return this.#general.evaluate(lookUp, target, {
      name: "$key",
      binding: { kind: "variable", shape: key },
      outer: undefined,
    });
  }

  #if(node: NodeOf<"if">, input: Shape, names: Names, finish: Continuation): Shape {
    const machine = this.#machine;
    const out = machine.register();
    const no = machine.label();
    const end = machine.label();
    const branch = (body: Node): void => {
      const shape = this.plan(body, input, names, finish);
      if (finish === undefined) machine.add(OP_COPY, { out, a: machine.toRegister(shape) });
    };
    machine.jumpUnless(this.#register(node.condition, input, names), no);
    branch(node.yes);
    machine.jump(end);
    machine.place(no);
    branch(node.no);
    machine.place(end);
    return inRegister(out);
  }

  #alternative(node: NodeOf<"alternative">, input: Shape, names: Names): Shape {
    const machine = this.#machine;
    const out = machine.register();
    const right = machine.label();
    const end = machine.label();
    const left = machine.orElse(right, () => this.#register(node.left, input, names));
    machine.jumpUnless(left, right);
    machine.add(OP_COPY, { out, a: left });
    machine.jump(end);
    machine.place(right);
    machine.add(OP_COPY, { out, a: this.#register(node.right, input, names) });
    machine.place(end);
    return inRegister(out);
  }

  #logic(node: NodeOf<"logic">, input: Shape, names: Names): Shape {
    const machine = this.#machine;
    const out = machine.compute(OP_TRUTH, { a: this.#register(node.left, input, names) });
    const end = machine.label();
    machine.jumpUnless(node.operator === "and" ? out : machine.compute(OP_TRUTH, { a: out, x: 1 }), end);
    machine.add(OP_TRUTH, { out, a: this.#register(node.right, input, names) });
    machine.place(end);
    return inRegister(out);
  }

  #object({ members }: NodeOf<"object">, input: Shape, names: Names): Shape | undefined {
    const keys = members.flatMap(([key]) =>
      key.kind === "literal" && typeof key.value === "string" ? [key.value] : [],
    );
    if (keys.length < members.length) return undefined;
    return withMembers(
      EMPTY,
      members.map(([, value], place) => [keys[place], this.plan(value, input, names)]),
    );
  }

  #assign({ operator, left, right }: NodeOf<"assign">, input: Shape, names: Names): Shape | undefined {
    const path = fixedPath(left);
    if (input.kind !== "composite" || path?.length !== 1 || operator === "//=") return undefined;
    const machine = this.#machine;
    const old = (): Shape => machine.member(input, path[0], false);
    if (operator !== "|=") {
      const value = this.plan(right, input, names);
      const assigned = operator === "=" ? value : operate(machine, operator[0] as "+", old(), value);
      return withMembers(input, [[path[0], assigned]]);
    }
    // An update without an output deletes the member.
    const value = machine.orElse(machine.giveUp, () => this.plan(right, old(), names));
    return withMembers(input, [[path[0], value]]);
  }

  #builtin(node: NodeOf<"call">, input: Shape, names: Names): Shape | undefined {
    const machine = this.#machine;
    const signature = `${node.name}/${node.args.length}`;
    if (signature === "select/1" || signature === "empty/0") {
      const condition =
        node.args.length > 0 ? this.#register(node.args[0], input, names) : machine.constant(false).register;
      machine.jumpUnless(condition);
      return input;
    }
    const paths = signature === "del/1" ? fixedPaths(node.args[0]) : undefined;
    if (input.kind === "composite" && paths?.every((path) => path.length === 1)) return without(input, paths.flat());
    const builtin = findBuiltin(signature, this.#host);
    if (builtin?.kind === "jq" && /: select\(/.test(builtin.text)) {
      return this.plan(
        (parseModule({ name: "", text: builtin.text }).body as NodeOf<"define">).definition.body,
        input,
        undefined,
      );
    }
    if (builtin?.kind !== "pure") return undefined;
    const args = node.args
      .toReversed()
      .map((arg) => this.plan(arg, input, names))
      .reverse();
    return callBuiltin(machine, { signature, apply: builtin.apply, zone: this.#host.zone }, input, args);
  }
}
