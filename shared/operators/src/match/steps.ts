// A pattern's steps, as in `small 3+: .bet < 1` or `not cashout: .kind == "out"`.
import { quote, UsageError } from "@cdc/base";
import type { Node, Program, Source } from "@cdc/jq";
import { compileSpec, type ProgramSpec } from "../program/spec.ts";

const STEP = /^\s*(not\s+)?([A-Za-z_]\w*)\s*(?:([*+?])|(\d+)(\+|-\d+)?)?\s*:/;
const SIGNS: Readonly<Record<string, [number, number]>> = { "*": [0, Infinity], "+": [1, Infinity], "?": [0, 1] };

export interface Step {
  readonly name: string;
  /** A row for which its condition holds ends the attempt. It takes no rows. */
  readonly isNegated: boolean;
  readonly min: number;
  readonly max: number;
  /** Its input is `[row, what each step has taken]`. */
  readonly condition: Program;
}

/** A program whose input is `[its own, [a value for each name]]`, and which sees those as variables. */
export function withVariables(spec: ProgramSpec, source: Source, names: readonly string[]): Program {
  return compileSpec({ ...spec, source }, {}, (body) => {
    const { at } = body;
    const element = (target: Node, value: number): Node => ({
      kind: "index",
      target,
      key: { kind: "literal", value, at },
      optional: false,
      at,
    });
    const input: Node = { kind: "identity", at };
    return names.reduceRight<Node>(
      (inner, name, place) => ({
        kind: "bind",
        source: element(element(input, 1), place),
        patterns: [{ kind: "variable", name }],
        body: inner,
        at,
      }),
      { kind: "pipe", left: element(input, 0), right: body, at },
    );
  });
}

export function parseSteps(texts: readonly string[], spec: ProgramSpec): Step[] {
  const names: string[] = [];
  const steps = texts.map((text): Step => {
    const [head, not, name, sign, count, more] = STEP.exec(text) ?? [];
    if (head === undefined)
      throw new UsageError(
        `write each step as NAME: CONDITION, with any repeat after the name, as in 'small 3+: .bet < 1', not ${quote(text)}`,
      );
    const [min, max] = sign
      ? SIGNS[sign]
      : [Number(count ?? 1), more === "+" ? Infinity : Number(more?.slice(1) ?? count ?? 1)];
    if (names.includes(name) || name === "cdc")
      throw new UsageError(`the name ${quote(name)} is taken; give the step another`);
    if (max < Math.max(min, 1) || (not && (sign ?? count) !== undefined))
      throw new UsageError(`the step ${quote(name)} cannot repeat like that`);
    names.push(name);
    // Spaces stand for the head, so that a message counts columns as the user sees them.
    const source = { name: `the step ${name}`, text: " ".repeat(head.length) + text.slice(head.length) };
    return {
      name,
      isNegated: not !== undefined,
      min: not ? 0 : min,
      max: not ? 0 : max,
      condition: withVariables(spec, source, [...names]),
    };
  });
  if (!steps.some(({ min }) => min > 0) || steps[0].isNegated)
    throw new UsageError(
      "give steps, the first without not and at least one that takes a row, as in 'small 3+: .bet < 1' 'big: .bet > 100'",
    );
  return steps;
}
