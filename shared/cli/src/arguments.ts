import { quote, UsageError } from "@cdc/base";
import type { Flags } from "./settings.ts";

export interface Arguments {
  /** Each flag's values in order; a switch has "true" or the text after its `=`. */
  readonly given: Map<string, string[]>;
  readonly operands: string[];
}

/** How many letters must change to turn one word into the other. */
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
 * A value is taken as it is, whatever it starts with. yargs, which writes the help, cannot do that: it strips the
 * quotes from `-e '"text"'` and takes `-e '-.a'` for two flags.
 */
export function parseArguments(words: readonly string[], flags: Flags): Arguments {
  const given = new Map<string, string[]>();
  const operands: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const match = /^--([^=]+)(?:=(.*))?$|^-([A-Za-z].*)$/s.exec(word);
    if (match === null) {
      operands.push(...(word === "--" ? rest.splice(0) : [word]));
      continue;
    }
    const [names, attached] = match[1] === undefined ? shortFlags(match[3], flags) : [[match[1]], match[2]];
    for (const [place, name] of names.entries()) {
      if (!Object.hasOwn(flags, name)) {
        throw new UsageError(`unknown flag ${quote(`--${name}`)}; ${suggestion(name, Object.keys(flags), "--")}`);
      }
      const count = flags[name].value?.split(" ").length ?? 0;
      const values = attached !== undefined && place === names.length - 1 ? [attached] : [];
      values.push(...rest.splice(0, count - values.length));
      if (values.length < count) throw new UsageError(`--${name} needs ${flags[name].value} after it`);
      given.set(name, [...(given.get(name) ?? []), ...(values.length > 0 ? values : ["true"])]);
    }
  }
  return { given, operands };
}

/** `-rn` is two switches, and `-Ldir` a flag with its value. */
function shortFlags(letters: string, flags: Flags): [names: string[], attached: string | undefined] {
  const names: string[] = [];
  for (const [at, letter] of [...letters].entries()) {
    const name = Object.keys(flags).find((known) => flags[known].alias === letter);
    if (name === undefined) throw new UsageError(`unknown flag ${quote(`-${letter}`)}; see --help`);
    names.push(name);
    if (flags[name].value) return [names, letters.slice(at + 1) || undefined];
  }
  return [names, undefined];
}
