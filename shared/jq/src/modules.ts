import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, quote, UsageError } from "@cdc/base";
import { decodeText, type Json, parse } from "@cdc/values";
import { JqSyntaxError, raise } from "./errors.ts";
import { parseModule } from "./parse.ts";
import type { Import, Module, Source } from "./syntax.ts";

export function readSource(path: string): Source {
  try {
    return { name: path, text: decodeText(readFileSync(path)) };
  } catch (cause) {
    throw new UsageError(`cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

export function find({ path, alias, metadata, at }: Import, searchPaths: readonly string[]): string {
  const search = metadata instanceof Map ? metadata.get("search") : undefined;
  const beside = dirname(at.source.name);
  const folders = typeof search === "string" ? [resolve(beside, search)] : [...searchPaths, beside];
  const suffix = alias?.startsWith("$") ? ".json" : ".jq";
  const candidates = folders.flatMap((folder) => [join(folder, path), join(folder, path, basename(path))]);
  const found = candidates.find((candidate) => existsSync(candidate + suffix));
  if (found === undefined) throw new JqSyntaxError(`module ${quote(path)} is not found; name its folder with -L`, at);
  return found + suffix;
}

/** One JSON text, or one per line. */
export function readData(file: string, { at }: Import): Json[] {
  const { text } = readSource(file);
  try {
    return [parse(text)];
  } catch (whole) {
    try {
      return text.split("\n").flatMap((line) => (line.trim() === "" ? [] : [parse(line)]));
    } catch {
      // The file is neither form. The error from reading it as one text is the more useful one.
      throw new JqSyntaxError(`${file}: ${messageOf(whole)}`, at);
    }
  }
}

/** What `modulemeta` gives: the module's own metadata, its imports and its functions. */
export function describeModule(path: string, searchPaths: readonly string[]): Json {
  const members = (metadata: Json): [string, Json][] => (metadata instanceof Map ? [...metadata] : []);
  let module: Module;
  try {
    module = parseModule(
      readSource(
        find(
          { path, alias: undefined, metadata: null, at: { source: { name: "modulemeta", text: "" }, offset: 0 } },
          searchPaths,
        ),
      ),
    );
  } catch (thrown) {
    return raise(messageOf(thrown));
  }
  const deps = module.imports.map(({ path: relpath, alias, metadata }): Json => {
    const named: [string, Json][] = alias === undefined ? [] : [["as", alias.replace(/^\$/, "")]];
    return new Map([
      ...members(metadata),
      ...named,
      ["is_data", alias?.startsWith("$") ?? false],
      ["relpath", relpath],
    ]);
  });
  const defs: string[] = [];
  for (let node = module.body; node.kind === "define"; node = node.body)
    defs.push(`${node.definition.name}/${node.definition.params.length}`);
  return new Map([...members(module.metadata), ["deps", deps], ["defs", defs]]);
}

const libraries = new WeakMap<Import, Module>();

/** The same syntax each time, so that what is noted about its nodes holds when they are compiled. */
export function libraryOf(entry: Import, searchPaths: readonly string[]): Module {
  const library = libraries.get(entry) ?? parseModule(readSource(find(entry, searchPaths)));
  libraries.set(entry, library);
  return library;
}
