// A segment is a file of sorted lines, each the JSON of a key, a tab, and the key's value. A removed key has no value.
import type { Write } from "./level-store.ts";

const CHUNK_CHARACTERS = 256 * 1024;

export function lineOf([key, value = ""]: Write): string {
  return `${JSON.stringify(key)}\t${value}`;
}

export function* writesOf(lines: Iterable<string>): Generator<Write> {
  for (const line of lines) {
    const tab = line.indexOf("\t");
    yield [JSON.parse(line.slice(0, tab)), line.slice(tab + 1) || undefined];
  }
}

export function* linesOf(chunks: Iterable<Buffer>): Generator<string, undefined> {
  let rest: Buffer[] = [];
  for (const chunk of chunks) {
    const end = chunk.lastIndexOf(0x0a);
    if (end >= 0) {
      yield* Buffer.concat([...rest, chunk.subarray(0, end)])
        .toString()
        .split("\n");
      rest = [];
    }
    rest.push(Buffer.from(chunk.subarray(end + 1)));
  }
}

/** With `isFirst`, no segment comes before, so that removals have nothing left to hide. */
export function* chunksOf(lines: Iterable<string>, isFirst: boolean): Generator<Buffer> {
  let text = "";
  for (const line of lines) {
    if (!(isFirst && line.endsWith("\t"))) text += `${line}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(text);
    text = "";
  }
  yield Buffer.from(text);
}

/**
 * Where both have a key, the newer counts. A tab sorts before all that a key can hold, so lines sort as their keys do.
 */
export function* merged(older: Iterator<string, undefined>, newer: Iterable<string>): Generator<string, undefined> {
  let old = older.next().value;
  for (const line of newer) {
    const key = line.slice(0, line.indexOf("\t") + 1);
    for (; old !== undefined && old < key; old = older.next().value) yield old;
    if (old?.startsWith(key)) old = older.next().value;
    yield line;
  }
  for (; old !== undefined; old = older.next().value) yield old;
}
