// JavaScript callers have no type checker, and an option that was silently ignored would give wrong results.
import { inspect } from "node:util";
import { clip, quote, UsageError } from "@cdc/base";

/** What an option must be, in the words of a message, and the test for it. */
export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

/** One rule for each member, so the compiler notices an option that has none. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

const isText = (value: unknown): boolean => typeof value === "string";

export const TEXT: Rule = ["a string", isText];
export const TEXTS: Rule = ["an array of strings", (value) => Array.isArray(value) && value.every(isText)];
export const BOOLEAN: Rule = ["true or false", (value) => typeof value === "boolean"];
export const AMOUNT: Rule = ["a whole number from 0 up", (value) => Number.isSafeInteger(value) && Number(value) >= 0];
export const POSITIVE: Rule = ["a whole number above 0", (value) => Number.isSafeInteger(value) && Number(value) > 0];
export const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
export const OBJECT: Rule = [
  "an object",
  (value) => typeof value === "object" && value !== null && !Array.isArray(value),
];
export const TEXT_BY_NAME: Rule = [
  "an object whose values are strings",
  (value) => OBJECT[1](value) && Object.values(value as object).every(isText),
];

export function oneOf(...choices: readonly string[]): Rule {
  return [`one of ${choices.join(", ")}`, (value) => choices.some((choice) => choice === value)];
}

export function check(name: string, value: unknown, [expected, accepts]: Rule): void {
  if (!accepts(value))
    throw new UsageError(`${name} must be ${expected}, not ${clip(inspect(value, { breakLength: Infinity }))}`);
}

/** Throws for an option that is unknown or breaks its rule. One that is undefined counts as absent. */
export function checkOptions<Options extends object>(options: Options, rules: Rules<Options>): void {
  check("the options", options, OBJECT);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name))
      throw new UsageError(`there is no option ${quote(name)}; the options are ${Object.keys(rules).join(", ")}`);
    if (value !== undefined) check(name, value, rules[name as keyof Options]);
  }
}
