import { resolve } from "node:path";
import type { Compiler } from "./compile.ts";
import { JqSyntaxError } from "./errors.ts";
import { find, libraryOf, readData } from "./modules.ts";
import type { Scope } from "./scope.ts";
import type { Module } from "./syntax.ts";

/** `base` with what the module imports. `loading` holds the files that are importing it. */
export function link(
  module: Module,
  base: Scope,
  compiler: Compiler,
  searchPaths: readonly string[],
  loading: readonly string[] = [],
): Scope {
  let scope = base;
  for (const entry of module.imports) {
    const file = find(entry, searchPaths);
    const { alias } = entry;
    if (alias?.startsWith("$")) {
      const binding = { kind: "constant", value: readData(file, entry) } as const;
      scope = { name: alias, binding, outer: { name: `${alias}::${alias.slice(1)}`, binding, outer: scope } };
      continue;
    }
    if (loading.includes(resolve(file))) throw new JqSyntaxError(`${file} imports itself`, entry.at);
    const library = libraryOf(entry, searchPaths);
    let own = link(library, base, compiler, searchPaths, [...loading, resolve(file)]);
    let node = library.body;
    for (; node.kind === "define"; node = node.body) {
      own = compiler.define(node.definition, own, true);
      if (own) scope = { name: alias ? `${alias}::${own.name}` : own.name, binding: own.binding, outer: scope };
    }
    if (node.kind !== "identity") throw new JqSyntaxError("a module may hold only definitions", node.at);
  }
  return scope;
}
