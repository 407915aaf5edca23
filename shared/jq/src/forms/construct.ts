// The forms that compute new values.
import type { Json, JsonObject } from "@cdc/values";
import { describe, located, Raised } from "../errors.ts";
import { type Code, computed, each, eachOrUnknown, plain, single } from "../runtime.ts";
import type { Position } from "../syntax.ts";
import { attempt, NeedsColumn, omit, PartialRow, whole } from "../values/partial.ts";

export type Pure = (input: Json, ...args: Json[]) => Json;

/** Applies a function to each combination of its arguments' outputs. As in jq, the first one varies fastest. */
export function applyForm(apply: Pure, args: readonly Code[], at: Position): Code {
  const [first, second] = args.map(({ one }) => one);
  if (args.length <= 2 && args.every(({ one }) => one)) {
    return single((input, env) => {
      const b = second?.(input, env) as Json;
      const a = first?.(input, env) as Json;
      try {
        return second ? apply(input, a, b) : first ? apply(input, a) : apply(input);
      } catch (thrown) {
        throw located(thrown, at);
      }
    });
  }
  const invoke = (input: Json, values: Json[]): Json => {
    try {
      return apply(input, ...values);
    } catch (thrown) {
      throw located(thrown, at);
    }
  };
  const ones = args.flatMap(({ one }) => one ?? []);
  if (ones.length === args.length) {
    return single((input, env) => {
      const values = new Array<Json>(ones.length);
      for (let place = ones.length - 1; place >= 0; place--) values[place] = ones[place](input, env);
      return invoke(input, values);
    });
  }
  return {
    run(input, env, emit) {
      const values = new Array<Json>(args.length);
      const fill = (place: number): void => {
        if (place < 0) return emit(computed(input, invoke(plain(input), values)));
        each(args[place], input, env, (value) => {
          values[place] = value;
          fill(place - 1);
        });
      };
      fill(args.length - 1);
    },
  };
}

export function arrayForm(body: Code): Code {
  return single((input, env) => {
    const items: Json[] = [];
    each(body, input, env, (item) => items.push(whole(item)));
    return items;
  });
}

type Member = readonly [key: Json, value: Json | NeedsColumn];

function build(members: readonly Member[], at: Position): JsonObject {
  let object: JsonObject = new Map();
  for (const [key, value] of members) {
    if (typeof key !== "string") throw located(new Raised(`Cannot use ${describe(key)} as object key`), at);
    if (value instanceof NeedsColumn || value instanceof PartialRow) object = omit(object, [key]);
    else object.set(key, value);
  }
  return object;
}

/** A member whose value is unknown is left out. */
export function objectForm(members: readonly (readonly [key: Code, value: Code])[], at: Position): Code {
  const ones = members.flatMap(([{ one: key }, { one: value }]) => (key && value ? [{ key, value }] : []));
  if (ones.length === members.length) {
    return single((input, env) =>
      build(
        ones.map(({ key, value }) => [key(input, env), attempt(() => value(input, env))]),
        at,
      ),
    );
  }
  return {
    run(input, env, emit) {
      const chosen = new Array<Member>(members.length);
      const fill = (place: number): void => {
        if (place === members.length) return emit(computed(input, build(chosen, at)));
        each(members[place][0], input, env, (key) => {
          eachOrUnknown(members[place][1], input, env, (value) => {
            chosen[place] = [key, value];
            fill(place + 1);
          });
        });
      };
      fill(0);
    },
  };
}
