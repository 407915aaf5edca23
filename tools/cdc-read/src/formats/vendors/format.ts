// What the messages of Canal, Maxwell, Oracle GoldenGate and AWS DMS have in common.
import { BadRecord } from "@cdc/base";
import { type Json, type JsonObject, joinTableName, parseTime, stringify } from "@cdc/values";
import { type Context, type Decoded, textMember } from "../change.ts";
import { keyOf } from "../keys.ts";

export interface VendorFormat {
  readonly name: "canal" | "maxwell" | "ogg" | "dms";
  /**
   * A row may have some of these members as columns, but not all of them with such values. `isNamed` says that
   * `--format` names this tool, so that no message is a plain row.
   */
  recognises(message: JsonObject, isNamed: boolean): boolean;
  decode(message: JsonObject, context: Context): Decoded[];
}

export const TRUNCATE: Decoded = { op: "truncate", row: new Map() };

export function rowOf(value: Json | undefined, name: string): JsonObject {
  if (!(value instanceof Map)) throw new BadRecord(`the message's ${name} is not a row`);
  return value;
}

/** `--key` comes before the columns that the message names. Their Kafka keys hold more than the row's key. */
export function keyed(context: Context, columns: Json | undefined): Context {
  const named = Array.isArray(columns) ? columns.map(String) : [];
  return { ...context, key: undefined, keyColumns: context.keyColumns.length > 0 ? context.keyColumns : named };
}

/** `members` hold the parts of its name. */
export function tableIn(message: Json | undefined, members = ["database", "table"]): string | undefined {
  return joinTableName(...members.flatMap((name) => textMember(message, name) || [])) || undefined;
}

/** Text without a zone is taken as UTC. */
export function epochMs(text: string | undefined): number | undefined {
  const time = parseTime(text ?? "");
  return time && 1000 * time.seconds + Math.floor(time.nanos / 1e6);
}

export function whole(op: Decoded["op"], row: JsonObject, context: Context): Decoded {
  return { op, key: keyOf(row, context), row };
}

export function replacement(old: JsonObject, row: JsonObject, context: Context): Decoded[] {
  return [whole("retract", old, context), whole("update", row, context)];
}

/** The delete of a row's old key, if `before`, which holds some of its old values, shows that it had another. */
export function oldKeyDeletion(before: JsonObject, row: JsonObject, context: Context): Decoded[] {
  const oldKey = keyOf(new Map([...row, ...before]), context);
  if (oldKey === undefined || stringify(oldKey) === stringify(keyOf(row, context) ?? null)) return [];
  return [{ op: "delete", key: oldKey, row: oldKey, partial: true }];
}
