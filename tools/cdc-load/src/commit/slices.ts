// A load that the server refuses for some of its rows is tried again in slices, until each such row stands alone.

import { formatLine, withMembers } from "@cdc/lines";
import type { JsonObject } from "@cdc/values";
import { inMemory, linesIn, type Part } from "../batch/part.ts";
import { readOrigins } from "../input/origin.ts";
import { ROW_FORMATS } from "../table/format.ts";

const starts = new WeakMap<Buffer, number[]>();

function cut(body: Buffer, from: number, to: number): Buffer {
  let offsets = starts.get(body);
  if (offsets === undefined) {
    offsets = [0];
    for (const { length } of linesIn(body)) offsets.push(offsets[offsets.length - 1] + length + 1);
    starts.set(body, offsets);
  }
  return body.subarray(offsets[from], offsets[to]);
}

/** Counts what a slice can hold: each row is one entry, and so is a truncate. */
export function entriesIn(parts: readonly Part[]): number {
  return parts.reduce((sum, { rows }) => sum + Math.max(rows, 1), 0);
}

export function sliceOf(parts: readonly Part[], from: number, size: number): Part[] {
  let before = 0;
  return parts.flatMap((part) => {
    const entries = entriesIn([part]);
    const start = Math.max(from - before, 0);
    const end = Math.min(from + size - before, entries);
    before += entries;
    if (start >= end) return [];
    if (end - start === entries) return [part];
    const { body, origins, ...rest } = inMemory(part);
    return [{ ...rest, rows: end - start, body: cut(body, start, end), origins: origins && cut(origins, start, end) }];
  });
}

/** The input lines of a part of one row. Where they were not kept, the line is made anew from the row. */
export function inputLinesOf(part: Part): [Buffer, number][] {
  const { origins, body, format = "text", action, table, columns } = inMemory(part);
  if (origins !== undefined) return readOrigins(origins.subarray(0, -1));
  const stored = ROW_FORMATS[format].parse(body.toString().slice(0, -1), columns);
  // What a row has beside its columns is its server's flag for a delete.
  const removes = action === "delete" || [...stored].some(([name, value]) => value === 1 && !columns.includes(name));
  const row: JsonObject = new Map(columns.map((name) => [name, stored.get(name) ?? null]));
  const members = withMembers(undefined, [
    ["op", removes ? "delete" : action === "append" ? "insert" : "upsert"],
    ["table", table],
    ["partial", (action !== "append" && action !== "upsert") || undefined],
  ]);
  return [[Buffer.from(formatLine(members, row)), 0]];
}
