import type { Json } from "@cdc/values";
import { located, Raised } from "../errors.ts";
import { type Code, type Env, each } from "../runtime.ts";
import { type Node, type Pattern, variablesOf } from "../syntax.ts";
import { attempt, NeedsColumn } from "../values/partial.ts";
import { index } from "../values/paths.ts";
import type { Binder } from "./control.ts";

type Value = Json | NeedsColumn;
type Matcher = (value: Value, env: Env, slots: Value[], matched: () => void) => void;

/** The names that the patterns of one `as` bind, in the order of their frames. */
export function namesOf(patterns: readonly Pattern[]): string[] {
  return [...new Set(patterns.flatMap(variablesOf))];
}

/** With `?//`, a failure in one pattern, or in what runs after it, moves on to the next. */
export function binderFor(patterns: readonly Pattern[], compile: (key: Node) => Code): Binder {
  const names = namesOf(patterns);
  const matchers = patterns.map((pattern) => matcherFor(pattern, names, compile));
  return (value, env, use) => {
    for (const matcher of matchers) {
      const slots: Value[] = names.map(() => null);
      try {
        return matcher(value, env, slots, () => use(slots.reduce<Env>((outer, slot) => ({ value: slot, outer }), env)));
      } catch (thrown) {
        if (matcher === matchers.at(-1) || !(thrown instanceof Raised)) throw thrown;
      }
    }
  };
}

function matcherFor(pattern: Pattern, names: readonly string[], compile: (key: Node) => Code): Matcher {
  if (pattern.kind === "variable") {
    const slot = names.indexOf(pattern.name);
    return (value, _, slots, matched) => {
      slots[slot] = value;
      matched();
    };
  }
  const members = pattern.members.map(([key, inner]) => ({
    at: key.at,
    key: compile(key),
    match: matcherFor(inner, names, compile),
  }));
  return (value, env, slots, matched) => {
    const from = (place: number): void => {
      if (place === members.length) return matched();
      const { at, key, match } = members[place];
      if (value instanceof NeedsColumn) return match(value, env, slots, () => from(place + 1));
      try {
        each(key, value, env, (name) =>
          match(
            attempt(() => index(value, name)),
            env,
            slots,
            () => from(place + 1),
          ),
        );
      } catch (thrown) {
        throw located(thrown, at);
      }
    };
    from(0);
  };
}
