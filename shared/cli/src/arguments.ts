import { quote, UsageError } from "@cdc/base";
import yargsParser from "yargs-parser";
import type { Flag, Flags } from "./settings.ts";

export interface Arguments {
  /** Each flag's values in order; a switch has "true" or the text after its `=`. */
  readonly given: Map<string, string[]>;
  readonly operands: string[];
}

/** Returns the Levenshtein distance: how many letters must change to turn one word into the other. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** The end of a message about a mistyped word. */
export function suggestion(word: string, known: readonly string[], prefix = ""): string {
  const near = known.find((name) => distance(word, name) <= Math.min(2, name.length / 3));
  return near === undefined ? "see --help" : `did you mean ${prefix}${near}?`;
}

/**
 * yargs reads a few forms otherwise than getopt does, so such words are escaped on their way in. No argument can hold
 * this character, which makes it safe to take the escape out of whatever comes back.
 */
const ESCAPE = "\0";
const FLAG = /^--([^=]+)(=.*)?$|^-([A-Za-z].*)$/s;

/** Values stay text, and a flag takes the words after it, whatever they start with. */
const CONFIGURATION = {
  "boolean-negation": false,
  "camel-case-expansion": false,
  "dot-notation": false,
  "nargs-eats-options": true,
  "parse-numbers": false,
  "parse-positional-numbers": false,
  "populate--": true,
  "strip-aliased": true,
};

function flagOfLetter(letter: string, flags: Flags): Flag | undefined {
  return Object.values(flags).find(({ alias }) => alias === letter);
}

/** In a group such as `-rnLdir`, the place of the first letter that is not a switch, or -1. */
function endOfSwitches(letters: string, flags: Flags): number {
  return [...letters].findIndex((letter) => {
    const flag = flagOfLetter(letter, flags);
    return flag === undefined || flag.value !== undefined;
  });
}

/**
 * yargs would let a switch take a following `true`, read `-Ldir` as four switches, and read the jq program `-.a` as a
 * flag. So a switch gets an empty value, an attached value gets its `=`, and all but known flags become operands.
 */
function escapeWord(word: string, flags: Flags): string {
  const [, name, attached, letters] = FLAG.exec(word) ?? [];
  if (name !== undefined && Object.hasOwn(flags, name))
    return flags[name].value === undefined && attached === undefined ? `${word}=${ESCAPE}` : word;
  if (letters === undefined) return word === "--" ? word : ESCAPE + word;
  const at = endOfSwitches(letters, flags);
  if (at < 0) return `${word}=${ESCAPE}`;
  if (flagOfLetter(letters[at], flags) === undefined) return ESCAPE + word;
  return at === letters.length - 1 ? word : `-${letters.slice(0, at + 1)}=${ESCAPE}${letters.slice(at + 1)}`;
}

function unescapeWord(word: unknown): string {
  return String(word).replace(`=${ESCAPE}`, "").replace(ESCAPE, "");
}

function refuseUnknownFlag(operand: string, flags: Flags): void {
  const [, name, , letters] = FLAG.exec(operand) ?? [];
  if (name !== undefined)
    throw new UsageError(`unknown flag ${quote(`--${name}`)}; ${suggestion(name, Object.keys(flags), "--")}`);
  if (letters !== undefined)
    throw new UsageError(`unknown flag ${quote(`-${[...letters][endOfSwitches(letters, flags)]}`)}; see --help`);
}

export function parseArguments(words: readonly string[], flags: Flags): Arguments {
  const narg: Record<string, number> = {};
  const alias: Record<string, string> = {};
  for (const [name, flag] of Object.entries(flags)) {
    narg[name] = flag.value?.split(" ").length ?? 1;
    if (flag.alias !== undefined) alias[name] = flag.alias;
  }
  const escaped = words.map((word) => escapeWord(word, flags));
  const {
    _: beforeDashes,
    "--": afterDashes = [],
    ...parsed
  } = yargsParser(escaped, { narg, alias, configuration: CONFIGURATION });
  const operands = beforeDashes.map(unescapeWord);
  for (const operand of operands) refuseUnknownFlag(operand, flags);
  const given = new Map<string, string[]>();
  for (const [name, found] of Object.entries(parsed)) {
    const values: unknown[] = [found].flat();
    if (values.includes(undefined)) throw new UsageError(`--${name} needs ${flags[name].value} after it`);
    given.set(
      name,
      values.map((value) => (value === ESCAPE && flags[name].value === undefined ? "true" : unescapeWord(value))),
    );
  }
  return { given, operands: [...operands, ...afterDashes.map(unescapeWord)] };
}
