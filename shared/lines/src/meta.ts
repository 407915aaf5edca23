import { BadRecord, quote } from "@cdc/base";
import { type Json, type JsonObject, stringify, textOf } from "@cdc/values";

export const META_KEY = "_cdc";

export const OPS = ["insert", "retract", "update", "upsert", "delete", "truncate"] as const;
export type Op = (typeof OPS)[number];

export function removes(op: Op): boolean {
  return op === "delete" || op === "retract";
}

/** What a line says about its change. */
export interface Meta {
  readonly op: Op;
  readonly table: string | undefined;
  readonly key: JsonObject | undefined;
  readonly partial: boolean;
  /** All of `_cdc`, members unknown to this version too; undefined in a line without it. */
  readonly members: JsonObject | undefined;
}

export const PLAIN_INSERT: Meta = {
  op: "insert",
  table: undefined,
  key: undefined,
  partial: false,
  members: undefined,
};

/** Checks the value of `_cdc` in a row. Null, which jq leaves behind for a missing member, counts as absent. */
export function toMeta(members: Json | undefined): Meta {
  if (members === undefined || members === null) return PLAIN_INSERT;
  if (!(members instanceof Map)) throw wrong("_cdc", "an object", members);
  const named = members.get("op") ?? "insert";
  const op = OPS.find((known) => known === named);
  const table = members.get("table") ?? undefined;
  const key = members.get("key") ?? undefined;
  const partial = members.get("partial") ?? false;
  if (op === undefined) throw wrong("_cdc.op", `one of ${OPS.join(", ")}`, named);
  if (table !== undefined && typeof table !== "string") throw wrong("_cdc.table", "text", table);
  if (key !== undefined && !(key instanceof Map)) throw wrong("_cdc.key", "an object", key);
  if (typeof partial !== "boolean") throw wrong("_cdc.partial", "true or false", partial);
  return { op, table, key, partial, members };
}

function wrong(name: string, rule: string, value: Json): BadRecord {
  return new BadRecord(`${name} must be ${rule}, not ${quote(textOf(value))}`);
}

/** Takes `_cdc` out of a parsed line, which leaves the row. */
export function takeMeta(line: Json): Meta {
  if (!(line instanceof Map)) return PLAIN_INSERT;
  const members = line.get(META_KEY);
  line.delete(META_KEY);
  return toMeta(members);
}

const MEMBER_ORDER = ["op", "table", "key", "partial"];

/** A copy of `_cdc` with these members set, or removed where undefined, in the order that tools write them. */
export function withMembers(
  members: JsonObject | undefined,
  changes: Iterable<readonly [string, Json | undefined]>,
): JsonObject {
  const all = new Map<string, Json | undefined>([
    ...MEMBER_ORDER.map((name) => [name, name === "op" ? "insert" : undefined] as const),
    ...(members ?? []),
    ...changes,
  ]);
  return new Map([...all].filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

/** The line for a row, without its newline. Only an object can carry `_cdc`. */
export function formatLine(members: JsonObject | undefined, row: Json): string {
  if (members === undefined || !(row instanceof Map)) return stringify(row);
  return `{"${META_KEY}":${stringify(members)}${row.size === 0 ? "}" : `,${stringify(row).slice(1)}`}`;
}

/** Where the row came from, for a message, if `_cdc` says. */
export function placeOf(members: Json | undefined): string | undefined {
  if (!(members instanceof Map)) return undefined;
  const [topic, partition, offset] = ["topic", "partition", "offset"].map((name) => members.get(name));
  if (typeof topic !== "string" || partition === undefined || offset === undefined) return undefined;
  return `topic ${topic}, partition ${stringify(partition)}, offset ${stringify(offset)}`;
}
