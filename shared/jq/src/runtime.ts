import type { Json, JsonObject, Zone } from "@cdc/values";
import { brief, raise } from "./errors.ts";
import { NeedsColumn } from "./values/partial.ts";

/** A value on its way through `path(...)`. It has no path once something has computed a new value from it. */
export class Tracked {
  readonly value: Json;
  readonly path: readonly Json[] | undefined;

  constructor(value: Json, path: readonly Json[] | undefined) {
    this.value = value;
    this.path = path;
  }
}

export type Item = Json | Tracked;
export type Emit = (output: Item) => void;
/** A filter with its variables bound. A tracked input gives tracked outputs, and a plain one plain outputs. */
export type Filter = (input: Item, emit: Emit) => void;

/** The values of the names in scope, innermost first. */
export interface Frame {
  readonly value: Json | NeedsColumn | Argument | Stop;
  readonly outer: Env;
}

/** What was passed to a function, with the frames of the place where it was written. */
export interface Argument {
  readonly code: Code;
  readonly env: Env;
}

export type Env = Frame | undefined;

export interface Code {
  readonly run: (input: Item, env: Env, emit: Emit) => void;
  /** A faster way to run on plain input, where there is always exactly one output. */
  readonly one?: (input: Json, env: Env) => Json;
  /** Like `one`, where there is one output or none. It saves the throw that leaving a generator takes. */
  readonly most?: AtMostOne;
  /** For code without `one`: whether its outputs may be taken for one unknown value, where they cannot be computed. */
  readonly isOmissible?: () => boolean;
}

export type AtMostOne = (input: Json, env: Env) => Json | undefined;

export function atMostOneOf(code: Code): AtMostOne | undefined {
  return code.one ?? code.most;
}

/** Thrown to leave a generator early; whoever made it catches it. */
export class Stop {}

/** What `set_table` and `set_key` said about a row. */
export interface Route {
  readonly table?: string;
  readonly key?: JsonObject;
}

/** All that a program can see or change outside its input. */
export interface Host {
  readonly zone: Zone;
  readonly environment: Readonly<Record<string, string | undefined>>;
  /** Gives the next input, or undefined after the last. */
  readonly input?: () => Json | undefined;
  /** Text for people, from `debug` and `stderr`. */
  readonly log?: (text: string) => void;
  /** The folders of modules, which the program sets. */
  searchPaths?: readonly string[];
  /** The value of `$cdc`. */
  meta: () => Json;
  /** The input is a key-only delete, so `select` keeps it unless the condition is false for any row at all. */
  deleting?: boolean;
  /** The route of the output being emitted. */
  route?: Route;
}

export function plain(item: Item): Json {
  return item instanceof Tracked ? item.value : item;
}

/** `value` as an output for `input`, where it is not a part of the input. */
export function computed(input: Item, value: Json): Item {
  if (!(input instanceof Tracked)) return value;
  return value === input.value ? input : new Tracked(value, undefined);
}

export function pathOf(item: Item): readonly Json[] {
  return (item instanceof Tracked && item.path) || raise(`Invalid path expression with result ${brief(plain(item))}`);
}

export function collect(filter: Filter, input: Json): Json[] {
  const outputs: Json[] = [];
  filter(input, (output) => outputs.push(output as Json));
  return outputs;
}

export function collectPaths(filter: Filter, input: Json): Json[][] {
  const paths: Json[][] = [];
  filter(new Tracked(input, []), (output) => paths.push([...pathOf(output)]));
  return paths;
}

/** Runs `work` until it ends or throws the Stop that it is given. */
export function stoppable(work: (stop: Stop) => void): void {
  const stop = new Stop();
  try {
    work(stop);
  } catch (thrown) {
    if (thrown !== stop) throw thrown;
  }
}

/** Runs a filter, and gives what it threw if `catches` wants that. What `emit` throws is never its failure. */
export function guarded<T>(
  run: (emit: Emit) => void,
  emit: Emit,
  catches: abstract new (...args: never[]) => T,
): T | undefined {
  let emitting = false;
  try {
    run((output) => {
      emitting = true;
      emit(output);
      emitting = false;
    });
    return undefined;
  } catch (thrown) {
    if (emitting || !(thrown instanceof catches)) throw thrown;
    return thrown;
  }
}

/** Code that has one output, which is no part of its input. */
export function single(one: (input: Json, env: Env) => Json): Code {
  return { one, run: (input, env, emit) => emit(computed(input, one(plain(input), env))) };
}

/** Runs `code` for its values alone. */
export function each(code: Code, input: Item, env: Env, use: (value: Json) => void): void {
  const most = atMostOneOf(code);
  if (most === undefined) return code.run(plain(input), env, use as Emit);
  const value = most(plain(input), env);
  if (value !== undefined) use(value);
}

/** Like `each`, but where a value is unknown, `use` is told why. It throws where the number of values is unknown too. */
export function eachOrUnknown(code: Code, input: Item, env: Env, use: (value: Json | NeedsColumn) => void): void {
  const unknown = guarded((pass) => each(code, input, env, pass), use as Emit, NeedsColumn);
  if (unknown === undefined) return;
  if (code.one === undefined && !code.isOmissible?.()) throw unknown;
  use(unknown);
}

export function bound(code: Code, env: Env): Filter {
  return (input, emit) => code.run(input, env, emit);
}
