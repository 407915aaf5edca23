// The forms that decide what runs next.
import type { Json } from "@cdc/json";
import { Raised } from "../errors.ts";
import {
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
  const [first, second] = [left.one, right.one];
  return {
    run: (input, env, emit) => left.run(input, env, (item) => right.run(item, env, emit)),
    one: first && second && ((input, env) => second(first(input, env), env)),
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
  const [test, oneYes, oneNo] = [condition.one, yes.one, no.one];
  return {
    run: (input, env, emit) => each(condition, input, env, (value) => (truthy(value) ? yes : no).run(input, env, emit)),
    one: test && oneYes && oneNo && ((input, env) => (truthy(test(input, env)) ? oneYes : oneNo)(input, env)),
  };
}

/** `decisive` is the value of one side that settles the result: true for `or`, false for `and`. */
export function logicForm(decisive: boolean, left: Code, right: Code): Code {
  const [first, second] = [left.one, right.one];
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
  const [first, second] = [left.one, right.one];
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
    one:
      first &&
      second &&
      ((input, env) => {
        const value = first(input, env);
        return truthy(value) ? value : second(input, env);
      }),
  };
}

export function tryForm(body: Code, handler: Code | undefined): Code {
  return {
    run(input, env, emit) {
      const failure = guarded((pass) => body.run(input, env, pass), emit, Raised);
      if (failure !== undefined) handler?.run(computed(input, failure.value), env, emit);
    },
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
  const [oneSource, oneBody] = [source.one, body.one];
  return {
    run: (input, env, emit) =>
      eachOrUnknown(source, input, env, (value) => body.run(input, { value, outer: env }, emit)),
    one:
      oneSource &&
      oneBody &&
      ((input, env) => oneBody(input, { value: attempt(() => oneSource(input, env)), outer: env })),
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
