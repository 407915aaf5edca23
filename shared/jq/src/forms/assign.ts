import type { Json, JsonObject } from "@cdc/values";
import { located } from "../errors.ts";
import {
  atMostOneOf,
  bound,
  type Code,
  collectPaths,
  computed,
  type Env,
  eachOrUnknown,
  plain,
  single,
  stoppable,
} from "../runtime.ts";
import type { Arithmetic, Node, NodeOf } from "../syntax.ts";
import { truthy } from "../values/compare.ts";
import { OPERATORS } from "../values/operators.ts";
import { attempt, NeedsColumn, omit, PartialRow } from "../values/partial.ts";
import { deletePaths, getPath, setPath } from "../values/paths.ts";

/** The new value at a path; undefined deletes it. `old` throws if the old one is unknown. */
type Change = (old: () => Json) => Json | undefined;

/** The names in a path such as `.a.b`. */
export function fixedPath(node: Node): string[] | undefined {
  if (node.kind === "identity") return [];
  if (node.kind !== "index" || node.optional || node.key.kind !== "literal" || typeof node.key.value !== "string")
    return undefined;
  const outer = fixedPath(node.target);
  return outer && [...outer, node.key.value];
}

/** The paths that `node` names, if they do not depend on the input. A partial row need not have them. */
export function fixedPaths(node: Node): string[][] | undefined {
  if (node.kind !== "comma") {
    const path = fixedPath(node);
    return path && [path];
  }
  const left = fixedPaths(node.left);
  const right = fixedPaths(node.right);
  return left && right && [...left, ...right];
}

function modify(root: Json, paths: readonly (readonly Json[])[], change: Change): Json {
  const owned = new Set<Json>();
  const deleted: (readonly Json[])[] = [];
  let result = root;
  for (const path of paths) {
    const unknown = attempt(() => {
      const value = change(() => {
        const old = getPath(result, path);
        // The change may keep this value in several places, so it must not be altered from now on.
        if (owned.has(old)) owned.clear();
        return old;
      });
      if (value === undefined) deleted.push(path);
      else result = setPath(result, path, value, owned);
    });
    if (unknown instanceof NeedsColumn) {
      if (!(result instanceof Map) || typeof path[0] !== "string") throw unknown;
      result = omit(result, [path[0]]);
    }
  }
  return deletePaths(result, deleted);
}

/** `.[] |= f` without its paths. Undefined unless `root` is a whole object. */
function updateMembers(root: Json, update: (old: Json) => Json | undefined): Json | undefined {
  if (!(root instanceof Map) || root instanceof PartialRow) return undefined;
  let object: JsonObject = new Map();
  for (const [name, old] of root) {
    const value = attempt(() => update(old));
    if (value instanceof NeedsColumn) object = omit(object, [name]);
    else if (value !== undefined) object.set(name, value);
  }
  return object;
}

export function assignForm({ operator, left, at }: NodeOf<"assign">, target: Code, source: Code): Code {
  const fixed = fixedPaths(left);
  const assign = (input: Json, env: Env, change: Change): Json => {
    try {
      return modify(input, fixed ?? collectPaths(bound(target, env), input), change);
    } catch (thrown) {
      throw located(thrown, at);
    }
  };
  if (operator === "|=") {
    const isEach = left.kind === "iterate" && left.target.kind === "identity";
    return single((input, env) => {
      const update = (old: Json): Json | undefined => firstOutput(source, old, env);
      return (isEach && updateMembers(input, update)) || assign(input, env, (old) => update(old()));
    });
  }

  const combine = OPERATORS[operator[0] as Arithmetic];
  const changeTo =
    (value: Json | NeedsColumn): Change =>
    (old) => {
      if (operator === "//=" && truthy(old())) return old();
      if (value instanceof NeedsColumn) throw value;
      return operator === "=" || operator === "//=" ? value : combine(old(), value);
    };
  const { one } = source;
  if (one) return single((input, env) => assign(input, env, changeTo(attempt(() => one(input, env)))));
  return {
    run: (input, env, emit) =>
      eachOrUnknown(source, input, env, (value) => emit(computed(input, assign(plain(input), env, changeTo(value))))),
  };
}

function firstOutput(code: Code, input: Json, env: Env): Json | undefined {
  const most = atMostOneOf(code);
  if (most) return most(input, env);
  let first: Json | undefined;
  stoppable((stop) =>
    bound(code, env)(input, (output) => {
      first = plain(output);
      throw stop;
    }),
  );
  return first;
}
