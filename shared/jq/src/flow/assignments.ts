// The origins of values that are made by changing others.
import { fixedPath } from "../forms/assign.ts";
import type { Node, NodeOf } from "../syntax.ts";
import { after, type Flow, NONE, ONE, Origin, type Sources, sourcesOf, type Trace, union } from "./origin.ts";

/** Each part may come from either side. It is a new value also where both sides are one. */
function summed(left: Origin, right: Origin): Origin {
  const either = left.or(right);
  return left.isObject && right.isObject ? either : either.and(NONE);
}

/** The result of arithmetic. A sum of objects or of arrays keeps its parts apart. */
export function operated(operator: string, left: Origin, right: Origin): Origin {
  if (operator !== "+") return Origin.of(left.sources, right.sources);
  const isFixed = right.isObject && right.prefix === undefined && right.others === undefined && right.own.size === 0;
  if (!left.isObject || !isFixed) return summed(left, right);
  // A member that only one branch of the right side has may be the left's.
  const merged = (name: string, member: Origin): Origin =>
    right.sure.has(name) ? member : member.or(left.member(name));
  return [...right.members].reduce(
    (sum, [name, member]) => sum.with(name, merged(name, member), right.sure.has(name)),
    left,
  );
}

/** The members within which all paths of the expression lie. Undefined where its text does not tell. */
export function rootsOf(path: Node): string[] | undefined {
  const fixed = fixedPath(path);
  if (fixed !== undefined) return fixed.length > 0 ? [fixed[0]] : undefined;
  if (path.kind === "index" && path.target.kind === "identity")
    return path.key.kind === "literal" && typeof path.key.value === "string" ? [path.key.value] : undefined;
  if (path.kind === "index" || path.kind === "iterate") return rootsOf(path.target);
  if (path.kind === "pipe") return rootsOf(path.left);
  if (path.kind !== "comma") return undefined;
  const left = rootsOf(path.left);
  const right = rootsOf(path.right);
  return left && right && [...left, ...right];
}

/** The input after a change somewhere along `path`, which depends on `sources`. */
export function changedWithin(input: Origin, path: Node, sources: Sources): Origin {
  const roots = rootsOf(path);
  if (roots === undefined) return Origin.of(input.sources, sources);
  return roots.reduce((all, name) => all.with(name, Origin.of(input.member(name).sources, sources), false), input);
}

/** The input with `value` at a path of names. */
export function replaced(input: Origin, [name, ...rest]: readonly string[], value: Origin, isSure: boolean): Origin {
  return name === undefined ? value : input.with(name, replaced(input.member(name), rest, value, isSure), isSure);
}

/** The sides of `a, b, c`. */
export function alternativesOf(node: Node): Node[] {
  return node.kind === "comma" ? [...alternativesOf(node.left), ...alternativesOf(node.right)] : [node];
}

/** An object of which each member is changed by itself, with the help of `outside`. */
function changedEach(input: Origin, outside: Sources): Origin {
  const members = new Map([...input.members].map(([name, member]) => [name, Origin.of(member.sources, outside)]));
  return new Origin({ ...input, members, others: Origin.of(input.others?.sources ?? outside, outside) });
}

export function traceAssignment({ operator, left, right }: NodeOf<"assign">, input: Origin, trace: Trace): Flow {
  const given = operator === "|=" ? undefined : trace(right, input);
  const updated = (old: Origin): Origin => {
    if (given !== undefined) return operator === "=" ? given.origin : Origin.of(old.sources, given.origin.sources);
    const { origin, count, when } = trace(right, old);
    return count === ONE ? origin : origin.and(when);
  };
  const paths = alternativesOf(left).map(fixedPath);
  let origin = input;
  if (paths.every((path) => path !== undefined)) {
    for (const path of paths)
      origin = replaced(
        origin,
        path,
        updated(path.reduce((outer, name) => outer.member(name), origin)),
        given !== undefined,
      );
  } else {
    const old = trace(left, input);
    const value = updated(old.origin);
    const isEach = left.kind === "iterate" && left.target.kind === "identity" && input.isObject;
    const keepsAll = given !== undefined || trace(right, old.origin).count === ONE;
    origin =
      isEach && keepsAll
        ? changedEach(input, updated(Origin.of()).sources)
        : changedWithin(input, left, union(value.sources, sourcesOf(old)));
  }
  return given ? after(origin, given) : after(origin);
}
