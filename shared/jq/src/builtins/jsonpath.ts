import { createRequire } from "node:module";
import { messageOf } from "@cdc/base";
import { isNumber, type Json } from "@cdc/values";
import { raise } from "../errors.ts";

let library: typeof import("jsonpath-plus") | undefined;

/** The matches of a JSONPath. The library walks a plain copy, in which a symbol stands for each number, to keep its digits. */
export function jsonPath(value: Json, path: string): Json[] {
  if (!(value instanceof Map || Array.isArray(value))) return path === "$" ? [value] : [];
  library ??= createRequire(import.meta.url)("jsonpath-plus") as typeof import("jsonpath-plus");
  const originals = new Map<unknown, Json>();
  const copy = (item: Json): unknown => {
    const twin =
      item instanceof Map
        ? Object.fromEntries([...item].map(([name, member]) => [name, copy(member)]))
        : Array.isArray(item)
          ? item.map(copy)
          : isNumber(item)
            ? Symbol()
            : item;
    originals.set(twin, item);
    return twin;
  };
  try {
    const matches: unknown[] = library.JSONPath({ path, json: copy(value) as object, eval: false, wrap: true });
    return matches.map((match) => (originals.has(match) ? (originals.get(match) ?? null) : (match as Json)));
  } catch (thrown) {
    return raise(`${path} is not a JSONPath without scripts: ${messageOf(thrown)}`);
  }
}
