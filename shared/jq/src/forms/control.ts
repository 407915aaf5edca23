// The forms that decide what runs next.
import type { Json } from "@cdc/values";
import { Raised } from "../errors.ts";
import {
  atMostOneOf,
  type Code,
  computed,
  type Emit,
  type Env,
  each,
  eachOrUnknown,
  guarded,
  type Item,
  plain,
  single,
  stoppable,
} from "../runtime.ts";
import { truthy } from "../values/compare.ts";
import { attempt, NeedsColumn } from "../values/partial.ts";

export const IDENTITY: Code = { run: (input, _, emit) => emit(input), one: (input) => input };

export function pipeForm(left: Code, right: Code): Code {
  const first = left.one;
  const second = right.one;
  const before = atMostOneOf(left);
  const after = atMostOneOf(right);
  return {
    run: (input, env, emit) => left.run(input, env, (item) => right.run(item, env, emit)),
    one: first && second && ((input, env) => second(first(input, env), env)),
    most:
      before &&
      after &&
      ((input, env) => {
        const value = before(input, env);
        return value === undefined ? value : after(value, env);
      }),
  };
}

export function commaForm(left: Code, right: Code): Code {
  return {
    run(input, env, emit) {
      left.run(input, env, emit);
      right.run(input, env, emit);
    },
  };
}

export function ifForm(condition: Code, yes: Code, no: Code): Code {
  const test = condition.one;
  const oneYes = yes.one;
  const oneNo = no.one;
  const mostYes = atMostOneOf(yes);
  const mostNo = atMostOneOf(no);
  return {
    most: test && mostYes && mostNo && ((input, env) => (truthy(test(input, env)) ? mostYes : mostNo)(input, env)),
    run: (input, env, emit) => each(condition, input, env, (value) => (truthy(value) ? yes : no).run(input, env, emit)),
    one: test && oneYes && oneNo && ((input, env) => (truthy(test(input, env)) ? oneYes : oneNo)(input, env)),
  };
}

/** `decisive` is the value of one side that decides the result: true for `or`, false for `and`. */
export function logicForm(decisive: boolean, left: Code, right: Code): Code {
  const first = left.one;
  const second = right.one;
  if (first && second) {
    return single((input, env) => {
      const value = attempt(() => first(input, env));
      if (!(value instanceof NeedsColumn)) return truthy(value) === decisive ? decisive : truthy(second(input, env));
      if (truthy(second(input, env)) === decisive) return decisive;
      throw value;
    });
  }
  return {
    run: (input, env, emit) =>
      each(left, input, env, (value) => {
        if (truthy(value) === decisive) emit(computed(input, decisive));
        else each(right, input, env, (other) => emit(computed(input, truthy(other))));
      }),
  };
}

export function alternativeForm(left: Code, right: Code): Code {
  const first = atMostOneOf(left);
  const otherwise = <T>(
    second: ((input: Json, env: Env) => T) | undefined,
  ): ((input: Json, env: Env) => T | Json) | undefined =>
    first &&
    second &&
    ((input, env) => {
      const value = first(input, env);
      return value !== undefined && truthy(value) ? value : second(input, env);
    });
  return {
    run(input, env, emit) {
      let found = false;
      left.run(input, env, (item) => {
        if (!truthy(plain(item))) return;
        found = true;
        emit(item);
      });
      if (!found) right.run(input, env, emit);
    },
    one: otherwise(right.one),
    most: otherwise(right.most),
  };
}

export function tryForm(body: Code, handler: Code | undefined): Code {
  const first = atMostOneOf(body);
  const rescue = handler ? atMostOneOf(handler) : () => undefined;
  return {
    run(input, env, emit) {
      const failure = guarded((pass) => body.run(input, env, pass), emit, Raised);
      if (failure !== undefined) handler?.run(computed(input, failure.value), env, emit);
    },
    most:
      first &&
      rescue &&
      ((input, env) => {
        try {
          return first(input, env);
        } catch (thrown) {
          if (thrown instanceof Raised) return rescue(thrown.value, env);
          throw thrown;
        }
      }),
  };
}

export function labelForm(body: Code): Code {
  return { run: (input, env, emit) => stoppable((stop) => body.run(input, { value: stop, outer: env }, emit)) };
}

/** Calls `use` with the variables of a pattern added to `env`, once for each way that they match. */
export type Binder = (value: Json, env: Env, use: (env: Env) => void) => void;

export function bindForm(source: Code, bind: Binder, body: Code): Code {
  return {
    run: (input, env, emit) =>
      each(source, input, env, (value) => bind(value, env, (inner) => body.run(input, inner, emit))),
  };
}

/** `SOURCE as $name | BODY`. An unknown value only matters where the variable is read. */
export function variableForm(source: Code, body: Code): Code {
  const { one } = source;
  const within = <T>(inner: ((input: Json, env: Env) => T) | undefined): typeof inner =>
    one && inner && ((input, env) => inner(input, { value: attempt(() => one(input, env)), outer: env }));
  return {
    run: (input, env, emit) =>
      eachOrUnknown(source, input, env, (value) => body.run(input, { value, outer: env }, emit)),
    one: within(body.one),
    most: within(body.most),
  };
}

/** `foreach`, or `reduce` where there is no `extract`. */
export function foldForm(source: Code, bind: Binder, start: Code, update: Code, extract: Code | undefined): Code {
  const fold = (input: Item, first: Item, env: Env, emit: Emit): void => {
    let state = first;
    const advance = (inner: Env): void => {
      const before = state;
      state = computed(before, null);
      update.run(before, inner, (after) => {
        state = after;
        extract?.run(after, inner, emit);
      });
    };
    each(source, input, env, (value) => bind(value, env, advance));
    if (extract === undefined) emit(state);
  };
  return { run: (input, env, emit) => start.run(input, env, (first) => fold(input, first, env, emit)) };
}
