// Follows values through a program without running it.
import { findBuiltin } from "../builtins/index.ts";
import { libraryOf } from "../modules.ts";
import { find, type NameList, withFunction } from "../names.ts";
import { parseModule } from "../parse.ts";
import type { Host } from "../runtime.ts";
import { contains, type Definition, type Module, type Node, type NodeOf, type Pattern } from "../syntax.ts";
import { operated, traceAssignment } from "./assignments.ts";
import { sourcesMadeBy, traceBuiltin } from "./builtins.ts";
import { noteCount } from "./counts.ts";
import {
  ANY,
  AT_MOST_ONE,
  after,
  type Flow,
  NONE,
  ONE,
  OP,
  Origin,
  type Sources,
  sourcesOf,
  union,
  VOLATILE,
} from "./origin.ts";
import { isOrdering, noteOrdering } from "./times.ts";

/** Calls are followed into their functions. Past this many steps, they are taken to depend on all that they can reach. */
const MAX_STEPS = 50_000;

type Binding =
  | { readonly kind: "variable"; readonly origin: Origin }
  /** `home` holds the names that its body sees. Without it, those are the names up to itself. */
  | { readonly kind: "function"; readonly definition: Definition; readonly home?: Names }
  | { readonly kind: "argument"; readonly node: Node; readonly home: Names };

type Names = NameList<Binding>;

function variable(name: string, names: Names): Origin {
  const binding = find(names, `$${name}`)?.binding;
  if (binding?.kind === "variable") return binding.origin;
  if (name !== "cdc") return Origin.of();
  const members = new Map(Object.entries({ op: Origin.of(new Set([OP])), table: Origin.of(), key: Origin.of() }));
  return new Origin({ members, others: Origin.of(new Set([VOLATILE])) });
}

function indexed(target: Origin, key: Node, { origin }: Flow): Origin {
  if (key.kind === "literal" && typeof key.value === "string") return target.member(key.value);
  if (key.kind === "literal" && typeof key.value === "number") return target.item();
  // It may be a slice as well as an item.
  return target.or(target.item()).and(origin.control);
}

export class Tracer {
  readonly #host: Host;
  /** The sources of the values that were computed so far, in order. */
  readonly #computed: Sources[] = [];

  constructor(host: Host) {
    this.#host = host;
  }

  /** The module must have compiled. */
  traceModule(module: Module, row: Origin): Flow {
    return this.#trace(module.body, row, this.#imported(module));
  }

  #imported({ imports }: Module): Names {
    let names: Names;
    for (const entry of imports.filter(({ alias }) => !alias?.startsWith("$"))) {
      const library = libraryOf(entry, this.#host.searchPaths ?? []);
      let home = this.#imported(library);
      for (let node = library.body; node.kind === "define"; node = node.body) {
        const { definition } = node;
        home = withFunction(home, definition);
        const name = entry.alias ? `${entry.alias}::${home.name}` : home.name;
        names = { name, binding: { kind: "function", definition, home }, outer: names };
      }
    }
    return names;
  }

  #trace(node: Node, input: Origin, names: Names): Flow {
    const flow = this.#traceForm(node, input, names);
    noteCount(node, flow.count);
    // Handing an object on reads nothing of it.
    this.#computed.push(flow.origin.isObject ? flow.when : sourcesOf(flow));
    return flow;
  }

  #traceForm(node: Node, input: Origin, names: Names): Flow {
    const trace = (part: Node, from = input): Flow => this.#trace(part, from, names);
    switch (node.kind) {
      case "identity":
        return after(input);
      case "literal":
        return after(Origin.of());
      case "variable":
        return after(variable(node.name, names));
      case "index": {
        const target = trace(node.target);
        const key = trace(node.key);
        const found = after(indexed(target.origin, node.key, key), target, key);
        if (!node.optional || (target.origin.isObject && node.key.kind === "literal")) return found;
        return after(found.origin, found, {
          count: AT_MOST_ONE,
          when: union(target.origin.control, key.origin.control),
        });
      }
      case "iterate": {
        const target = trace(node.target);
        return after(target.origin.item(), target, { count: ANY, when: target.origin.control });
      }
      case "pipe": {
        const left = trace(node.left);
        const right = trace(node.right, left.origin);
        return after(right.origin, left, right);
      }
      case "comma": {
        const left = trace(node.left);
        const right = trace(node.right);
        return after(left.origin.or(right.origin), left, right, { count: ANY, when: NONE });
      }
      case "alternative": {
        const left = trace(node.left);
        const right = trace(node.right);
        const choice = union(left.origin.control, left.when);
        const origin = left.origin.or(right.origin, choice);
        if (left.count !== ANY && right.count === ONE) return after(origin);
        return after(origin, left, right, { count: ONE, when: choice });
      }
      case "logic": {
        const left = trace(node.left);
        const right = trace(node.right);
        const origin = Origin.of(left.origin.control, right.origin.control);
        return after(origin, left, right, { count: ONE, when: right.count === ONE ? NONE : left.origin.control });
      }
      case "binary": {
        const left = trace(node.left);
        const right = trace(node.right);
        if (!isOrdering(node)) return after(operated(node.operator, left.origin, right.origin), left, right);
        noteOrdering(node, left.origin.or(right.origin));
        return after(Origin.of(left.origin.control, right.origin.control), left, right);
      }
      case "assign":
        return traceAssignment(node, input, trace);
      case "if": {
        const condition = trace(node.condition);
        const yes = trace(node.yes);
        const no = trace(node.no);
        const choice = condition.origin.control;
        const when = yes.count === ONE && no.count === ONE ? NONE : choice;
        return after(yes.origin.or(no.origin, choice), condition, yes, no, { count: ONE, when });
      }
      case "try": {
        const first = this.#computed.length;
        const body = trace(node.body);
        // A part whose value is dropped can fail too.
        const failure = Origin.of(this.#computed.slice(first).reduce((all, sources) => union(all, sources)));
        const handler = node.handler && trace(node.handler, failure);
        const origin = handler ? body.origin.or(handler.origin, failure.control) : body.origin;
        if (body.count === ONE && handler?.count === ONE) return after(origin);
        return after(origin, body, handler ?? body, { count: AT_MOST_ONE, when: failure.control });
      }
      case "array": {
        const { origin, when } = trace(node.body);
        return after(new Origin({ own: when, others: origin }));
      }
      case "object":
        return objectOf(node, trace);
      case "bind": {
        if (node.patterns.length > 1) return this.#assumeWorst(node, input, names);
        const source = trace(node.source);
        const { inner, keys } = this.#bind(node.patterns[0], source.origin, names);
        const body = this.#trace(node.body, input, inner);
        return after(body.origin, source, ...keys, body);
      }
      case "reduce":
      case "foreach":
        return node.patterns.length > 1 ? this.#assumeWorst(node, input, names) : this.#fold(node, input, names);
      case "define":
        return this.#trace(node.body, input, withFunction(names, node.definition));
      case "call":
        return this.#call(node, input, names);
      case "label":
      case "break":
        return this.#assumeWorst(node, input, names);
    }
  }

  #bind(pattern: Pattern, origin: Origin, names: Names): { inner: Names; keys: Flow[] } {
    const keys: Flow[] = [];
    let inner = names;
    const match = (part: Pattern, value: Origin): void => {
      if (part.kind === "variable") {
        inner = { name: `$${part.name}`, binding: { kind: "variable", origin: value }, outer: inner };
        return;
      }
      for (const [key, within] of part.members) {
        const flow = this.#trace(key, value, names);
        keys.push(flow);
        match(within, indexed(value, key, flow));
      }
    };
    match(pattern, origin);
    return { inner, keys };
  }

  #fold(node: NodeOf<"reduce" | "foreach">, input: Origin, names: Names): Flow {
    const source = this.#trace(node.source, input, names);
    const start = this.#trace(node.start, input, names);
    const { inner, keys } = this.#bind(node.patterns[0], source.origin, names);
    const rounds = after(input, source, ...keys).when;
    let state = Origin.of(start.origin.sources, rounds);
    for (let known = -1; known < state.sources.size; ) {
      known = state.sources.size;
      state = Origin.of(state.sources, sourcesOf(this.#trace(node.update, state, inner)));
    }
    if (node.kind === "reduce") return after(state, start);
    const extract = this.#trace(node.extract, state, inner);
    return after(extract.origin, start, extract, { count: ANY, when: state.control });
  }

  #call(node: NodeOf<"call">, input: Origin, names: Names): Flow {
    if (this.#computed.length > MAX_STEPS) return this.#assumeWorst(node, input, names);
    const signature = `${node.name}/${node.args.length}`;
    let callee = find(names, signature);
    if (callee === undefined) {
      const builtin = findBuiltin(signature, this.#host);
      const flow = traceBuiltin(node, builtin, input, (part, from) => this.#trace(part, from, names));
      if (flow !== undefined) return flow;
      if (builtin?.kind === "jq") callee = withFunction(undefined, preludeDefinition(builtin.text));
    }
    const binding = callee?.binding;
    if (binding?.kind === "argument") return this.#trace(binding.node, input, binding.home);
    if (binding?.kind !== "function") return this.#assumeWorst(node, input, names);
    const { definition, home = callee } = binding;
    if (isRecursive(definition)) return this.#assumeWorst(node, input, names);
    const inner = definition.params.reduce<Names>(
      (outer, param, at) => ({
        name: `${param}/0`,
        binding: { kind: "argument", node: node.args[at], home: names },
        outer,
      }),
      home,
    );
    return this.#trace(definition.body, input, inner);
  }

  /** For recursion, and for the forms that jump: each value within may come from all that the expression can reach. */
  #assumeWorst(node: Node, input: Origin, names: Names): Flow {
    const reached = [input.sources];
    const orderings: Node[] = [];
    const visited = new Set<Names>();
    const visit = (part: Node, within: Names): boolean => {
      noteCount(part, ANY);
      if (isOrdering(part)) orderings.push(part);
      if (part.kind === "variable") reached.push(variable(part.name, within).sources);
      if (part.kind !== "call") return false;
      reached.push(sourcesMadeBy(part.name));
      const callee = find(within, `${part.name}/${part.args.length}`);
      if (callee === undefined || callee.binding.kind === "variable" || visited.has(callee)) return false;
      visited.add(callee);
      const { binding } = callee;
      if (binding.kind === "argument") return contains(binding.node, (inner) => visit(inner, binding.home));
      return contains(binding.definition.body, (inner) => visit(inner, binding.home ?? callee));
    };
    contains(node, (part) => visit(part, names));
    const origin = Origin.of(...reached);
    for (const ordering of orderings) noteOrdering(ordering, origin);
    return { origin, count: ANY, when: origin.control };
  }
}

function isRecursive({ name, params, body }: Definition): boolean {
  return contains(body, (part) => part.kind === "call" && part.name === name && part.args.length === params.length);
}

function preludeDefinition(text: string): Definition {
  return (parseModule({ name: "", text }).body as NodeOf<"define">).definition;
}

function objectOf({ members }: NodeOf<"object">, trace: (part: Node) => Flow): Flow {
  const steps: Flow[] = [];
  let origin = new Origin({ isObject: true });
  for (const [key, value] of members) {
    const name = trace(key);
    const member = trace(value);
    steps.push(name, member);
    origin =
      key.kind === "literal" && typeof key.value === "string"
        ? origin.with(key.value, member.origin)
        : operated("+", origin, new Origin({ others: member.origin.and(name.origin.control), isObject: true }));
  }
  return after(origin, ...steps);
}
