// The forms that lead to a part of their input.
import type { Json } from "@cdc/values";
import { brief, located, Raised, raise } from "../errors.ts";
import { atMostOneOf, type Code, type Emit, each, type Item, plain, Tracked } from "../runtime.ts";
import type { NodeOf } from "../syntax.ts";
import { index, itemsOf } from "../values/paths.ts";

export function step(target: Item, key: Json): Item {
  if (!(target instanceof Tracked)) return index(target, key);
  const path =
    target.path ??
    raise(`Invalid path expression near attempt to access element ${brief(key)} of ${brief(target.value)}`);
  return new Tracked(index(target.value, key), [...path, key]);
}

export function children(target: Item): readonly Item[] {
  if (!(target instanceof Tracked)) return itemsOf(target);
  const { value } = target;
  const path = target.path ?? raise(`Invalid path expression near attempt to iterate through ${brief(value)}`);
  const entries = value instanceof Map ? value.entries() : itemsOf(value).entries();
  return [...entries].map(([key, item]) => new Tracked(item, [...path, key]));
}

/** Undefined where `?` hides the failure. */
function access<Key, Found>(
  node: NodeOf<"index" | "iterate">,
  find: (target: Item, key: Key) => Found,
): (target: Item, key: Key) => Found | undefined {
  return (target, key) => {
    try {
      return find(target, key);
    } catch (thrown) {
      if (node.optional && thrown instanceof Raised) return undefined;
      throw located(thrown, node.at);
    }
  };
}

export function indexForm(node: NodeOf<"index">, target: Code, key: Code): Code {
  const find = access(node, step);
  const emitFound = (item: Item | undefined, emit: Emit): void => {
    if (item !== undefined) emit(item);
  };
  const oneTarget = target.one;
  const oneKey = key.one;
  const mostTarget = atMostOneOf(target);
  return {
    most:
      mostTarget &&
      oneKey &&
      ((input, env) => {
        const name = oneKey(input, env);
        const within = mostTarget(input, env);
        return within === undefined ? within : (find(within, name) as Json | undefined);
      }),
    run: (input, env, emit) =>
      each(key, input, env, (name) => target.run(input, env, (item) => emitFound(find(item, name), emit))),
    one:
      oneTarget && oneKey && !node.optional
        ? (input, env) => {
            const name = oneKey(input, env);
            return plain(find(oneTarget(input, env), name) ?? null);
          }
        : undefined,
  };
}

export function iterateForm(node: NodeOf<"iterate">, target: Code): Code {
  const find = access(node, children);
  return {
    run: (input, env, emit) =>
      target.run(input, env, (item) => {
        for (const child of find(item, undefined) ?? []) emit(child);
      }),
  };
}
