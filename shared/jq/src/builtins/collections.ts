import { isNumber, type Json, type JsonObject, toDouble } from "@cdc/values";
import { describe, raise, typeOf } from "../errors.ts";
import { compare, equals, sortedKeys, truthy } from "../values/compare.ts";
import { add, negate } from "../values/operators.ts";
import { omit, PartialRow, whole } from "../values/partial.ts";
import { asPath, codePoints, deletePaths, index, itemsOf, occurrences, setPath } from "../values/paths.ts";
import { asArray, asDouble, asText, type Pures } from "./builtin.ts";

function length(value: Json): Json {
  if (typeof value === "string") return codePoints(value).length;
  if (value === null) return 0;
  if (isNumber(value)) return compare(value, 0) < 0 ? negate(value) : value;
  return typeof value === "boolean" ? raise(`${describe(value)} has no length`) : itemsOf(value).length;
}

function keys(value: Json): Json[] {
  return [...(value instanceof Map ? whole(value) : asArray(value, "has no keys")).keys()];
}

function has(value: Json, key: Json): boolean {
  if (value instanceof Map && typeof key === "string") return index(value, key) !== null || value.has(key);
  if (Array.isArray(value) && isNumber(key)) return toDouble(key) >= 0 && toDouble(key) < value.length;
  return value === null ? false : raise(`Cannot check whether ${typeOf(value)} has a ${typeOf(key)} key`);
}

function contains(value: Json, part: Json): boolean {
  if (typeof value === "string" && typeof part === "string") return value.includes(part);
  if (Array.isArray(value) && Array.isArray(part))
    return part.every((wanted) => value.some((item) => contains(item, wanted)));
  if (!(value instanceof Map && part instanceof Map)) return equals(value, part);
  return [...whole(part)].every(([name, wanted]) => has(value, name) && contains(index(value, name), wanted));
}

function entries(value: Json): Json {
  const pairs = value instanceof Map ? [...value] : [...asArray(value, "has no keys").entries()];
  return pairs.map(
    ([key, item]) =>
      new Map<string, Json>([
        ["key", key],
        ["value", item],
      ]),
  );
}

function fromEntries(list: Json): JsonObject {
  const pairs = itemsOf(list).map((entry): [string, Json] => {
    const key = ["key", "Key", "name"].map((name) => index(entry, name)).find(truthy) ?? index(entry, "Name");
    if (typeof key !== "string") return raise(`Cannot use ${describe(key)} as object key`);
    return [key, index(entry, has(entry, "value") ? "value" : "Value")];
  });
  return new Map(pairs);
}

/** The items in the order of their keys; equal ones keep theirs. */
export function sorted(items: Json, sortKeys: Json): { key: Json; item: Json }[] {
  const list = asArray(items, "cannot be sorted, as it is not an array");
  return list.map((item, place) => ({ key: index(sortKeys, place), item })).sort((a, b) => compare(a.key, b.key));
}

export function groups(items: Json, sortKeys: Json): Json[][] {
  const found: Json[][] = [];
  sorted(items, sortKeys).forEach(({ key, item }, place, all) => {
    if (place > 0 && equals(key, all[place - 1].key)) found[found.length - 1].push(item);
    else found.push([item]);
  });
  return found;
}

function extreme(items: Json, sortKeys: Json, beats: (order: number) => boolean): Json {
  const list = asArray(items, "has no minimum or maximum, as it is not an array");
  let best = 0;
  for (let place = 1; place < list.length; place++)
    if (beats(compare(index(sortKeys, place), index(sortKeys, best)))) best = place;
  return list[best] ?? null;
}

export const least = (items: Json, sortKeys: Json): Json => extreme(items, sortKeys, (order) => order < 0);
export const greatest = (items: Json, sortKeys: Json): Json => extreme(items, sortKeys, (order) => order >= 0);

function flatten(value: Json, depth: number): Json[] {
  return itemsOf(value).flatMap((item) => (Array.isArray(item) && depth > 0 ? flatten(item, depth - 1) : [item]));
}

function indices(value: Json, part: Json): Json {
  if (typeof value === "string" && typeof part === "string") return occurrences([...value], [...part]);
  return index(value, Array.isArray(value) && !Array.isArray(part) ? [part] : part);
}

export function search(value: Json, wanted: Json): number {
  const items = asArray(value, "cannot be searched from");
  let low = 0;
  let high = items.length;
  while (low < high) {
    // The upper of two middles, as in jq: it decides which of several equal items is found.
    const middle = (low + high) >> 1;
    const order = compare(items[middle], wanted);
    if (order === 0) return middle;
    [low, high] = order < 0 ? [middle + 1, high] : [low, middle];
  }
  return -1 - low;
}

export const COLLECTIONS: Pures = {
  "type/0": typeOf,
  "_is_scalar/0": (value) => !(value instanceof Map || Array.isArray(value)),
  "not/0": (value) => !truthy(value),
  "error/0": raise,
  "error/1": (_, message) => raise(message),
  "length/0": length,
  "keys/0": (value) => (value instanceof Map ? sortedKeys(value) : keys(value)),
  "keys_unsorted/0": keys,
  "has/1": has,
  "contains/1": (value, part) =>
    typeOf(value) === typeOf(part) && (typeof value !== "boolean" || value === part)
      ? contains(value, part)
      : raise(`${describe(value)} and ${describe(part)} cannot have their containment checked`),
  "to_entries/0": (value) => entries(whole(value)),
  "from_entries/0": fromEntries,
  // `with_entries` treats each column by itself, so it can work on a partial row; the result is partial too.
  "_entries/0": entries,
  "_partial_like/1": (model, object) =>
    model instanceof PartialRow && object instanceof Map ? Object.assign(omit(object, []), { open: true }) : object,
  "setpath/2": (value, path, item) => setPath(value, asPath(path), item),
  "delpaths/1": (value, paths) =>
    Array.isArray(paths) ? deletePaths(value, paths.map(asPath)) : raise("Paths must be specified as an array"),
  "add/0": (value) => itemsOf(value).reduce(add, null),
  "sort/0": (items) => sorted(items, items).map(({ item }) => item),
  "_sort_by/1": (items, sortKeys) => sorted(items, sortKeys).map(({ item }) => item),
  "_group_by/1": groups,
  "unique/0": (items) => groups(items, items).map(([first]) => first),
  "min/0": (items) => least(items, items),
  "max/0": (items) => greatest(items, items),
  "_min_by/1": least,
  "_max_by/1": greatest,
  "reverse/0": (value) => (length(value) === 0 ? [] : asArray(value, "cannot be reversed").toReversed()),
  "flatten/0": (value) => flatten(value, Infinity),
  "flatten/1": (value, depth) =>
    asDouble(depth) < 0 ? raise("flatten depth must not be negative") : flatten(value, asDouble(depth)),
  "indices/1": indices,
  "_strindices/1": (value, part) =>
    typeof value === "string"
      ? indices(value, asText(part))
      : raise(`${describe(value)} cannot be searched, as it is not a string`),
  "bsearch/1": search,
};
