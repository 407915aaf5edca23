import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { lines, parseLines, type Shell } from "./run.ts";

/** The lines `{"n":from}` up to, not including, `{"n":to}`. */
export function numberedLines(from: number, to: number): string {
  return range(from, to)
    .map((n) => lines({ n }))
    .join("");
}

export function numbersIn(text: string): number[] {
  return parseLines(text).map(({ n }) => n);
}

export function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, at) => from + at);
}

/** What `cdc-load file out` has committed. */
export function loaded(shell: Shell): string {
  const folder = shell.path("out");
  const parts = existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith(".")) : [];
  return parts
    .sort()
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .join("");
}
