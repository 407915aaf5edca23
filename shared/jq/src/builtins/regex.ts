import type { Json, JsonObject } from "@cdc/json";
import { describe, raise } from "../errors.ts";
import { add } from "../values/operators.ts";
import { codePoints, index, itemsOf } from "../values/paths.ts";
import { asDouble, asText, type Pures } from "./builtin.ts";
import { type Pattern, translate } from "./oniguruma.ts";

const MAX_CACHED = 256;
const cache = new Map<string, Pattern>();

interface Search extends Pattern {
  readonly text: string;
  readonly modifiers: string;
}

function prepare(input: Json, pattern: Json, flags: Json): Search {
  if (Array.isArray(pattern) && flags === null) return prepare(input, pattern[0] ?? null, pattern[1] ?? "");
  if (typeof input !== "string") return raise(`${describe(input)} cannot be matched, as it is not a string`);
  const modifiers = asText(flags ?? "");
  if (/[^gixnpsl]/.test(modifiers)) raise(`${modifiers} is not a valid modifier string`);
  const key = `${modifiers}/${asText(pattern)}`;
  const found = cache.get(key) ?? translate(asText(pattern), modifiers);
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(key, found);
  found.regex.lastIndex = 0;
  return { regex: found.regex, names: found.names, text: input, modifiers };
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
  const found: Json[] = [];
  for (const { 0: matched, indices } of text.matchAll(regex)) {
    if (matched === "" && modifiers.includes("n")) continue;
    found.push(
      span(indices?.[0]).set(
        "captures",
        names.map((name, group) => span(indices?.[group + 1]).set("name", name)),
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
    const [start, offset] = [from, asDouble(index(match, "offset"))];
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

export const REGEX: Pures = {
  "test/2"(input, pattern, flags) {
    const search = prepare(input, pattern, flags);
    return search.modifiers.includes("n") ? matches(search).length > 0 : search.regex.test(search.text);
  },
  "_matches/2": (input, pattern, flags) => matches(prepare(input, pattern, flags)),
  "_named/0"(match) {
    const named = itemsOf(index(match, "captures")).filter((group) => index(group, "name") !== null);
    return new Map(named.map((group) => [asText(index(group, "name")), index(group, "string")]));
  },
  "_between/1": between,
  "_replace/2": replace,
};
