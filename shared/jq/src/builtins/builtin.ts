import { isNumber, type Json, toDouble } from "@cdc/values";
import { describe, raise } from "../errors.ts";
import type { Pure } from "../forms/construct.ts";
import type { Emit, Filter, Item } from "../runtime.ts";

/** A builtin that takes filters, or has any number of outputs. */
export type Generator = (input: Item, emit: Emit, ...args: Filter[]) => void;

/** Builtins by `name/arity`. */
export type Table<T> = Readonly<Record<string, T>>;
export type Pures = Table<Pure>;

export function asText(value: Json, problem?: string): string {
  return typeof value === "string" ? value : raise(problem ?? `${describe(value)} is not a string`);
}

export function asDouble(value: Json): number {
  return isNumber(value) ? toDouble(value) : raise(`${describe(value)} number required`);
}

export function asArray(value: Json, problem: string): Json[] {
  return Array.isArray(value) ? value : raise(`${describe(value)} ${problem}`);
}
