// What the outputs of builtins depend on. One that has no rule here depends on all of its input and its arguments.
import type { Builtin } from "../builtins/index.ts";
import { fixedPath } from "../forms/assign.ts";
import type { Node, NodeOf } from "../syntax.ts";
import { alternativesOf, changedWithin, replaced } from "./assignments.ts";
import {
  ANY,
  AT_MOST_ONE,
  after,
  type Flow,
  NONE,
  ONE,
  Origin,
  type Sources,
  sourcesOf,
  TIME,
  type Trace,
  union,
  VOLATILE,
  WHOLE_ROW,
} from "./origin.ts";
import { isOrdering, noteOrdering } from "./times.ts";

export const TIME_MAKERS = ["timestamp", "datetime", "_times"];
const VOLATILES = ["now", "input", "inputs"];
const IGNORES_INPUT =
  /^(?:(?:now|env|infinite|nan|empty)\/0|(?:error|last)\/1|(?:pow|atan2|fmin|fmax|fmod|limit|skip)\/2|range\/3)$/;
/** These give their arguments the input alone. Other generators may also give them their own outputs. */
const RUNS_ONCE = /^(?:limit|skip|last|range|path|_known_path)$/;
/** Stands for the value of an entry while `with_entries` is traced. */
const ENTRY_VALUE = "entry";

let renamings = 0;

/** The sources that a builtin adds by itself. */
export function sourcesMadeBy(name: string): Sources {
  return TIME_MAKERS.includes(name) ? new Set([TIME]) : VOLATILES.includes(name) ? new Set([VOLATILE]) : NONE;
}

function textIn(node: Node): string | undefined {
  return node.kind === "literal" && typeof node.value === "string" ? node.value : undefined;
}

/** The names in a path such as `["a", "b"]`. */
function namesIn(path: Node): string[] | undefined {
  const names = path.kind === "array" ? alternativesOf(path.body).map(textIn) : [undefined];
  return names.every((name) => name !== undefined) ? names : undefined;
}

type Rule = (args: readonly Node[], input: Origin, trace: Trace) => Flow | undefined;

const passesOn: Rule = (args, input, trace) => after(input, ...args.map((arg) => trace(arg, input)));

/** With one replacement for each match there is one result. */
const substitution: Rule = (args, input, trace) => {
  const flows = args.map((arg) => trace(arg, Origin.of(input.sources)));
  const origin = Origin.of(input.sources, ...flows.map(sourcesOf));
  return flows.every(({ count }) => count === ONE) ? after(origin) : undefined;
};

const RULES: Readonly<Record<string, Rule | undefined>> = {
  "select/1"([test], input, trace) {
    const flow = trace(test, input);
    return after(input, flow, { count: AT_MOST_ONE, when: flow.origin.control });
  },
  "empty/0": (_, input) => after(input, { count: AT_MOST_ONE, when: NONE }),
  "type/0": (_, input) => after(Origin.of(input.isObject ? NONE : input.control)),
  "set_table/1": passesOn,
  "set_key/1": passesOn,
  "debug/0": passesOn,
  "stderr/0": passesOn,
  "sub/2": substitution,
  "sub/3": substitution,
  "gsub/2": substitution,
  "gsub/3": substitution,
  "has/1"([key], input) {
    const name = textIn(key);
    return name === undefined ? undefined : after(Origin.of(input.member(name).control));
  },
  "first/1"([outputs], input, trace) {
    const flow = trace(outputs, input);
    return flow.count === ONE ? flow : { origin: flow.origin.and(flow.when), count: AT_MOST_ONE, when: flow.when };
  },
  "getpath/1"([path], input, trace) {
    const names = namesIn(path);
    if (names !== undefined) return after(names.reduce((outer, name) => outer.member(name), input));
    const flow = trace(path, input);
    return after(Origin.of(input.sources, flow.origin.control), flow);
  },
  "setpath/2"([path, value], input, trace) {
    const names = namesIn(path);
    if (names === undefined) return undefined;
    const flow = trace(value, input);
    return after(replaced(input, names, flow.origin, true), flow);
  },
  "del/1"([paths], input, trace) {
    const without = (all: Origin, path: Node): Origin => {
      const names = fixedPath(path);
      if (names?.length === 1) return all.with(names[0], Origin.of(), false);
      return changedWithin(all, path, sourcesOf(trace(path, input)));
    };
    return after(alternativesOf(paths).reduce(without, input));
  },
  /** Where a value decides neither its name nor whether it stays, each member comes from one column, under some name. */
  "with_entries/1"([change], input, trace) {
    if (!input.isObject || input.sources.has(TIME)) return undefined;
    const members = new Map(Object.entries({ key: Origin.of(), value: Origin.of(new Set([ENTRY_VALUE])) }));
    const { origin, when } = trace(change, new Origin({ members, isObject: true }));
    const naming = union(when, ...["key", "Key", "name", "Name"].map((name) => origin.member(name).sources));
    if (naming.has(ENTRY_VALUE) || origin.sources.has(TIME)) return undefined;
    const outside = new Set([...origin.sources, ...when].filter((source) => source !== ENTRY_VALUE));
    const isMixed = ({ sources }: Origin): boolean => sources.size > 1 || sources.has(WHOLE_ROW);
    const mixed = [...input.members.values()].filter(isMixed).map(({ sources }) => sources);
    const others = Origin.of(outside, input.others?.sources ?? NONE, ...mixed);
    return after(new Origin({ own: input.own, others, prefix: `?${++renamings}.`, isObject: true }));
  },
};

function traceOrdering(node: NodeOf<"call">, input: Origin, trace: Trace): Flow {
  const { name, args } = node;
  const item = input.item();
  if (name === "bsearch") {
    const wanted = trace(args[0], input);
    noteOrdering(node, item.or(wanted.origin));
    return after(Origin.of(input.control, wanted.origin.control), wanted);
  }
  const key = args.length > 0 ? trace(args[0], item) : undefined;
  noteOrdering(node, key ? new Origin({ others: key.origin }) : item);
  const order = union(input.control, key?.origin.control ?? NONE, key?.when ?? NONE);
  if (/^(min|max)/.test(name)) return after(item.and(order));
  return after(new Origin({ own: order, others: name === "group_by" ? new Origin({ others: item }) : item }));
}

/** Undefined for a builtin that is written in jq and has no rule: its definition tells. */
export function traceBuiltin(
  node: NodeOf<"call">,
  builtin: Builtin | undefined,
  input: Origin,
  trace: Trace,
): Flow | undefined {
  const { name, args } = node;
  const signature = `${name}/${args.length}`;
  if (isOrdering(node)) return traceOrdering(node, input, trace);
  const ruled = RULES[signature]?.(args, input, trace);
  if (ruled !== undefined || builtin === undefined || builtin.kind === "jq") return ruled;
  const read = union(IGNORES_INPUT.test(signature) ? NONE : input.sources, sourcesMadeBy(name));
  const flows = args.map((arg) => trace(arg, input));
  let origin = Origin.of(read, ...flows.map(sourcesOf));
  if (builtin.kind === "pure") return after(origin, ...flows);
  for (let known = -1; !RUNS_ONCE.test(name) && known < origin.sources.size; ) {
    known = origin.sources.size;
    origin = Origin.of(origin.sources, ...args.map((arg) => sourcesOf(trace(arg, origin))));
  }
  return { origin, count: ANY, when: origin.control };
}
