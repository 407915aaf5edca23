import type { Json, JsonObject } from "@cdc/values";
import { describe, raise } from "../errors.ts";
import type { Pure } from "../forms/construct.ts";
import { add } from "../values/operators.ts";
import { codePoints, index, itemsOf } from "../values/paths.ts";
import { asDouble, asText, type Pures } from "./builtin.ts";
import { type Pattern, translate } from "./oniguruma.ts";

const MAX_CACHED = 256;
/** By modifiers, then by source. */
const cache = new Map<string, Map<string, Pattern>>();

interface Search extends Pattern {
  readonly text: string;
  readonly modifiers: string;
}

function learn(pattern: Json, modifiers: string): Pattern {
  if (/[^gixnpsl]/.test(modifiers)) raise(`${modifiers} is not a valid modifier string`);
  const found = translate(asText(pattern), modifiers);
  const known = cache.get(modifiers) ?? new Map();
  if (Math.max(cache.size, known.size) >= MAX_CACHED) cache.clear();
  else cache.set(modifiers, known.set(pattern, found));
  return found;
}

function prepare(input: Json, pattern: Json, flags: Json): Search {
  if (Array.isArray(pattern) && flags === null) return prepare(input, pattern[0] ?? null, pattern[1] ?? "");
  if (typeof input !== "string") return raise(`${describe(input)} cannot be matched, as it is not a string`);
  const modifiers = asText(flags ?? "");
  const found = cache.get(modifiers)?.get(asText(pattern)) ?? learn(pattern, modifiers);
  found.regex.lastIndex = 0;
  found.bare.lastIndex = 0;
  return { regex: found.regex, bare: found.bare, names: found.names, text: input, modifiers };
}

function matches({ regex, names, text, modifiers }: Search): Json[] {
  const simple = codePoints(text) === text;
  const span = (bounds: readonly number[] | undefined): JsonObject => {
    const string = bounds === undefined ? null : text.slice(bounds[0], bounds[1]);
    const offset = bounds === undefined ? -1 : simple ? bounds[0] : codePoints(text.slice(0, bounds[0])).length;
    return new Map<string, Json>([
      ["offset", offset],
      ["length", codePoints(string ?? "").length],
      ["string", string],
    ]);
  };
  const capture = (bounds: readonly number[] | undefined): JsonObject => {
    const members = span(bounds);
    if (members.get("length") !== 0) return members;
    // jq puts the length of an empty one after its string.
    members.delete("length");
    return members.set("length", 0);
  };
  const found: Json[] = [];
  for (const { 0: matched, indices } of text.matchAll(regex)) {
    if (matched === "" && modifiers.includes("n")) continue;
    found.push(
      span(indices?.[0]).set(
        "captures",
        names.map((name, group) => capture(indices?.[group + 1]).set("name", name)),
      ),
    );
    if (!modifiers.includes("g")) break;
  }
  return found;
}

/** The pieces of `text` around the matches. */
function between(text: Json, found: Json): string[] {
  const points = codePoints(asText(text));
  const piece = (start: number, end?: number): string => [points.slice(start, end)].flat().join("");
  let from = 0;
  const pieces = itemsOf(found).map((match) => {
    const start = from;
    const offset = asDouble(index(match, "offset"));
    from = offset + asDouble(index(match, "length"));
    return piece(start, offset);
  });
  return [...pieces, piece(from)];
}

/** `choices` holds the replacements for each match; the nth result takes the nth of each. */
function replace(text: Json, found: Json, choices: Json): Json[] {
  const pieces = between(text, found);
  const lists = itemsOf(choices).map(itemsOf);
  const results = lists.reduce((most, list) => Math.max(most, list.length), 0);
  if (results === 0) return [text];
  return Array.from({ length: results }, (_, nth) =>
    lists.reduce<Json>((joined, list, place) => add(add(joined, list[nth] ?? null), pieces[place + 1]), pieces[0]),
  );
}

function named(match: Json): Json {
  const groups = itemsOf(index(match, "captures")).filter((group) => index(group, "name") !== null);
  return new Map(groups.map((group) => [asText(index(group, "name")), index(group, "string")]));
}

/** `sub` or `gsub` with a replacement that is the same for each match. */
export function substitution(isGlobal: boolean): Pure {
  return (input, pattern, text, flags = "") => {
    const search = prepare(input, pattern, isGlobal ? add("g", flags) : flags);
    if (typeof text !== "string" || search.modifiers.includes("n")) {
      const found = matches(search);
      return replace(
        input,
        found,
        found.map(() => [text]),
      )[0];
    }
    if (search.modifiers.includes("g")) return search.text.replace(search.bare, () => text);
    const match = search.bare.exec(search.text);
    return match === null ? input : search.text.slice(0, match.index) + text + search.text.slice(search.bare.lastIndex);
  };
}

/** `capture`, but null without a match. */
export function firstCapture(input: Json, pattern: Json): Json {
  const { bare, names, text } = prepare(input, pattern, null);
  const match = bare.exec(text);
  return match && new Map(names.flatMap((name, group) => (name === null ? [] : [[name, match[group + 1] ?? null]])));
}

export const REGEX: Pures = {
  "test/2"(input, pattern, flags) {
    const search = prepare(input, pattern, flags);
    return search.modifiers.includes("n") ? matches(search).length > 0 : search.bare.test(search.text);
  },
  "_matches/2": (input, pattern, flags) => matches(prepare(input, pattern, flags)),
  "_named/0": named,
  "_between/1": between,
  "_replace/2": replace,
};
