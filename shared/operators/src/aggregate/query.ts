// Splits a program into its aggregates, what they take from each row, and the jq around them.
import { UsageError } from "@cdc/base";
import { contains, type Definition, type Node, type Program, parseModule, shapeOf, withChildren } from "@cdc/jq";
import type { Json } from "@cdc/values";
import { compileSpec, type ProgramSpec } from "../program/spec.ts";
import { AGGREGATES, type Aggregate } from "./aggregates.ts";

/** The space keeps any program from using this variable. */
const RESULTS = " results";

export interface Query {
  /** Each aggregate, and the program that gives its values. */
  readonly aggregates: readonly Aggregate[];
  readonly inputs: readonly Program[];
  /** Takes the group's key and the list of the aggregates' results, in an array. */
  readonly output: Program;
  /** It is equal for two programs that have the same aggregates, and so can share state. */
  readonly shape: string;
}

function isAggregate(node: Node): boolean {
  return node.kind === "call" && AGGREGATES.has(`${node.name}/${node.args.length}`);
}

/**
 * As in SQL, arithmetic on a null is null. So is a division by zero, which would otherwise stop a job for one group.
 */
function nullSafe({ operator, at }: Extract<Node, { kind: "binary" }>, left: Node, right: Node): Node {
  const isZero = /[/%]/.test(operator) ? " or $r == 0" : "";
  const { body } = parseModule({
    name: at.source.name,
    text: `if $l == null or $r == null${isZero} then null else . end`,
  });
  const variable = (name: string): Node => ({ kind: "variable", name, at });
  const bind = (source: Node, name: string, inner: Node): Node => ({
    kind: "bind",
    source,
    patterns: [{ kind: "variable", name }],
    body: inner,
    at,
  });
  const guarded = { ...body, no: { kind: "binary", operator, left: variable("l"), right: variable("r"), at } } as Node;
  return bind(left, " l", bind(right, "r", bind(variable(" l"), "l", guarded)));
}

export function compileQuery(spec: ProgramSpec, isAppendOnly: boolean): Query {
  const aggregates: Aggregate[] = [];
  const inputs: Program[] = [];
  const shapes: string[] = [];

  const register = (call: Extract<Node, { kind: "call" }>, definitions: readonly Definition[]): number => {
    const { name, args, at } = call;
    const within = (body: Node): Node =>
      definitions.reduceRight((inner, definition) => ({ kind: "define", definition, body: inner, at }), body);
    const compile = (body: Node): Program => compileSpec(spec, {}, () => within(body));
    const shape = shapeOf(
      args.some((arg) =>
        contains(arg, (node) => node.kind === "call" && definitions.some((known) => known.name === node.name)),
      )
        ? within(call)
        : call,
    );
    if (shapes.includes(shape)) return shapes.indexOf(shape);
    const { valueAt, aggregate } = AGGREGATES.get(`${name}/${args.length}`) ?? { valueAt: 0 };
    let constant: Json = null;
    if (args.length === 2) {
      compile(args[1 - valueAt]).run(null, (output) => {
        constant = output;
      });
    }
    inputs.push(compile(args[valueAt] ?? { kind: "literal", value: true, at }));
    aggregates.push(aggregate?.(constant, isAppendOnly) as Aggregate);
    return shapes.push(shape) - 1;
  };

  const rewrite = (node: Node, definitions: readonly Definition[]): Node => {
    const { at } = node;
    if (node.kind === "define") return { ...node, body: rewrite(node.body, [...definitions, node.definition]) };
    if (
      node.kind === "call" &&
      isAggregate(node) &&
      !definitions.some(({ name, params }) => name === node.name && params.length === node.args.length)
    ) {
      const place = register(node, definitions);
      const result: Node = {
        kind: "index",
        target: { kind: "variable", name: RESULTS, at },
        key: { kind: "literal", value: place, at },
        optional: false,
        at,
      };
      if (!aggregates[place].ranks && !inputs[place].makesTimes) return result;
      // The jq around the aggregate orders its times as the aggregate does.
      return { kind: "pipe", left: result, right: { kind: "call", name: "_times", args: [], at }, at };
    }
    if (node.kind === "binary" && /^[-+*/%]$/.test(node.operator) && contains(node, isAggregate))
      return nullSafe(node, rewrite(node.left, definitions), rewrite(node.right, definitions));
    return withChildren(node, (child) => rewrite(child, definitions));
  };

  const output = compileSpec(spec, {}, (body) => {
    const { at } = body;
    const element = (value: number): Node => ({
      kind: "index",
      target: { kind: "identity", at },
      key: { kind: "literal", value, at },
      optional: false,
      at,
    });
    const inner: Node = { kind: "pipe", left: element(0), right: rewrite(body, []), at };
    return { kind: "bind", source: element(1), patterns: [{ kind: "variable", name: RESULTS }], body: inner, at };
  });
  if (contains(output.module.body, (node) => node.kind === "call" && node.name === "inputs"))
    throw new UsageError("cdc-agg reads the rows itself; use collect(.) for them");
  return { aggregates, inputs, output, shape: JSON.stringify([shapes, spec.variables]) };
}
