// What a change becomes on a topic.
import { BadRecord } from "@cdc/base";
import { formatLine, type Meta, removes, withMembers } from "@cdc/lines";
import { type Json, type JsonObject, splitTableName, stringify } from "@cdc/values";
import { WHOLE_ROWS } from "../../table/rules.ts";

export const FORMATS = ["json", "debezium", "lines"] as const;
export type Format = (typeof FORMATS)[number];

export interface Keyed {
  readonly row: JsonObject;
  readonly meta: Meta;
  /** The message's. */
  readonly key: JsonObject | undefined;
}

/** A tombstone has no value. */
export const TOMBSTONE = "";

function envelope(op: string, before: Json, after: Json, { table, members }: Meta): string {
  const parts = table === undefined ? [] : splitTableName(table);
  const source = new Map<string, Json>([
    ["connector", "cdc-pipes"],
    ["ts_ms", members?.get("ts") ?? null],
    ["db", parts.slice(0, -1).join(".") || null],
    ["table", parts.at(-1) ?? null],
  ]);
  return stringify(new Map(Object.entries({ before, after, source, op, ts_ms: Date.now() })));
}

/** Throws for a change that the format would pass off as something else. */
export function assertFits(format: Format, { meta: { op, partial }, key }: Keyed): void {
  if (format === "lines") return;
  if (partial && !removes(op))
    throw new BadRecord(`this row is partial, and its message would look whole; ${WHOLE_ROWS}, or use --format lines`);
  if (op === "truncate" && format === "json")
    throw new BadRecord("no plain message stands for a truncate; use --format debezium, or --on-truncate ignore");
  if (removes(op) && key === undefined && (format === "json" || partial))
    throw new BadRecord(
      `this ${op} has no key to make a tombstone of; pass --key, --format debezium or --on-delete ignore`,
    );
}

/** The values of the change's messages. `retracted` is the old image of an update that keeps its key. */
export function valuesOf(format: Format, { row, meta, key }: Keyed, retracted?: JsonObject): string[] {
  // A reader would take a plain row with a message key for an upsert of that key.
  if (format === "lines") return [formatLine(meta.members ?? (key && withMembers(undefined, [])), row)];
  if (format === "json") return [removes(meta.op) ? TOMBSTONE : stringify(row)];
  if (meta.op === "truncate") return [envelope("t", null, null, meta)];
  if (removes(meta.op)) return [envelope("d", (meta.partial && key) || row, null, meta), ...(key ? [TOMBSTONE] : [])];
  return [envelope(meta.op === "upsert" || retracted ? "u" : "c", retracted ?? null, row, meta)];
}
