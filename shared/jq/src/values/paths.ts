import { isNumber, type Json, type JsonObject, MAX_DEPTH, toDouble } from "@cdc/values";
import { describe, raise, typeOf } from "../errors.ts";
import { equals } from "./compare.ts";
import { NeedsColumn, objectLike, PartialRow, whole } from "./partial.ts";

/** Setting an index fills the array up to it, so a far one would use up the memory. */
const MAX_INDEX = 2 ** 24;
const SURROGATE = /[\ud800-\udfff]/;

/** The text in a form whose `length` and `slice` count code points. */
export function codePoints(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

function cannotIndex(target: Json, key: Json): never {
  return raise(`Cannot index ${typeOf(target)} with ${describe(key)}`);
}

function sliceBounds(slice: JsonObject, length: number): [start: number, end: number] {
  const bound = (name: string, absent: number, round: (value: number) => number): number => {
    const given = slice.get(name);
    if (given === null || Number.isNaN(given)) return absent;
    if (given === undefined || !isNumber(given)) return raise("Array/string slice indices must be integers");
    const place = toDouble(given);
    return round(Math.min(Math.max(place < 0 ? place + length : place, 0), length));
  };
  const start = bound("start", 0, Math.floor);
  return [start, Math.max(start, bound("end", length, Math.ceil))];
}

/** Where `part` occurs in `items`. */
export function occurrences(items: readonly Json[], part: readonly Json[]): number[] {
  const found: number[] = [];
  for (let at = 0; part.length > 0 && at + part.length <= items.length; at++) {
    if (part.every((item, offset) => equals(items[at + offset], item))) found.push(at);
  }
  return found;
}

/** `target[key]` */
export function index(target: Json, key: Json): Json {
  if (typeof key === "string") {
    if (!(target instanceof Map)) return target === null ? null : cannotIndex(target, key);
    const value = target.get(key);
    if (value === undefined && target instanceof PartialRow && target.lacks(key)) throw new NeedsColumn(key);
    return value ?? null;
  }
  if (target === null && (isNumber(key) || key instanceof Map)) return null;
  if (Array.isArray(target)) {
    if (isNumber(key)) return Number.isNaN(key) ? null : (target.at(toDouble(key)) ?? null);
    if (key instanceof Map) return target.slice(...sliceBounds(key, target.length));
    if (Array.isArray(key)) return occurrences(target, key);
  }
  if (typeof target !== "string" || !(key instanceof Map)) return cannotIndex(target, key);
  const points = codePoints(target);
  const slice = points.slice(...sliceBounds(key, points.length));
  return typeof slice === "string" ? slice : slice.join("");
}

/** `target[]` */
export function itemsOf(target: Json): readonly Json[] {
  if (Array.isArray(target)) return target;
  return target instanceof Map ? [...whole(target).values()] : raise(`Cannot iterate over ${describe(target)}`);
}

export function asPath(path: Json): Json[] {
  if (!Array.isArray(path)) return raise("Path must be specified as an array");
  return path.length > MAX_DEPTH ? raise("Path too deep") : path;
}

export function getPath(root: Json, path: readonly Json[]): Json {
  return path.reduce(index, root);
}

/** A copy of `root` with `value` at `path`. Containers in `owned` are copies that nobody else sees, and are reused. */
export function setPath(root: Json, path: readonly Json[], value: Json, owned = new Set<Json>(), depth = 0): Json {
  if (depth === path.length) return depth === 0 ? value : whole(value);
  const key = path[depth];
  const old = depth + 1 === path.length && root instanceof Map ? null : index(root, key);
  const inner = setPath(old, path, value, owned, depth + 1);
  if (typeof key === "string") {
    const object = root instanceof Map && owned.has(root) ? root : objectLike(root, root instanceof Map ? root : []);
    owned.add(object);
    return object.set(key, inner);
  }
  if (typeof root === "string") return raise("Cannot update string slices");
  if (root instanceof Map) return cannotIndex(root, key);
  const items = !Array.isArray(root) ? [] : owned.has(root) ? root : [...root];
  if (key instanceof Map) {
    if (!Array.isArray(inner)) return raise("A slice of an array can only be assigned another array");
    const [start, end] = sliceBounds(key, items.length);
    return [...items.slice(0, start), ...inner, ...items.slice(end)];
  }
  if (!isNumber(key)) return raise("Cannot update field at array index of array");
  if (Number.isNaN(key)) raise("Cannot set array element at NaN index");
  const given = Math.trunc(toDouble(key));
  const place = given < 0 ? given + items.length : given;
  if (place < 0) raise("Out of bounds negative array index");
  if (place > MAX_INDEX) raise("Array index too large");
  while (items.length < place) items.push(null);
  items[place] = inner;
  owned.add(items);
  return items;
}

/** A copy of `root` without these paths, which all refer to `root` as it is now. */
export function deletePaths(root: Json, paths: readonly (readonly Json[])[]): Json {
  if (paths.length === 0) return root;
  if (root === null || paths.some((path) => path.length === 0)) return null;
  const below = new Map<string | number, Json[][]>();
  const note = (key: string | number, rest: Json[]): void => {
    if (below.get(key)?.push(rest) === undefined) below.set(key, [rest]);
  };
  for (const [key, ...rest] of paths) {
    if (root instanceof Map && typeof key === "string") note(key, rest);
    else if (Array.isArray(root))
      for (const [place, inner] of placesIn(0, root.length, [key, ...rest])) note(place, inner);
    else
      raise(
        root instanceof Map
          ? `Cannot delete ${typeOf(key)} field of object`
          : `Cannot delete fields from ${typeOf(root)}`,
      );
  }
  const kept = <Key extends string | number>(entries: Iterable<[Key, Json]>): [Key, Json][] =>
    [...entries].flatMap(([key, value]) => {
      const inner = below.get(key) ?? [];
      return inner.some((rest) => rest.length === 0) ? [] : [[key, deletePaths(value, inner)]];
    });
  return root instanceof Map ? objectLike(root, kept(root)) : kept(itemsOf(root).entries()).map(([, item]) => item);
}

/** The items in `[start, end)` of an array that a path leads to, each with the rest of the path. */
function placesIn(start: number, end: number, [key, ...rest]: readonly Json[]): [number, Json[]][] {
  if (key instanceof Map) {
    const [from, to] = sliceBounds(key, end - start);
    if (rest.length > 0) return placesIn(start + from, start + to, rest);
    return Array.from({ length: to - from }, (_, offset) => [start + from + offset, []]);
  }
  if (!isNumber(key)) return raise(`Cannot delete ${typeOf(key)} element of array`);
  const place = Math.trunc(toDouble(key)) + (toDouble(key) < 0 ? end : start);
  return place >= start && place < end ? [[place, rest]] : [];
}
