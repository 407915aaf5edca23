import { BadRecord } from "@cdc/base";
import type { JsonObject } from "@cdc/values";
import { type Context, type Decoded, textMember } from "../change.ts";
import { keyOf, namesNoRow } from "../keys.ts";
import { epochMs, keyed, oldKeyDeletion, replacement, rowOf, TRUNCATE, type VendorFormat, whole } from "./format.ts";

/** By default an update holds only the key and what changed, and a delete only the key. Nothing says which it is. */
function changesOf(op: string, message: JsonObject, context: Context): Decoded[] {
  if (op === "T") return [TRUNCATE];
  if (op === "I") return [whole("insert", rowOf(message.get("after"), "after"), context)];
  const before = rowOf(message.get("before") ?? new Map(), "before");
  if (op === "D") {
    if (before.size === 0) throw namesNoRow();
    return [{ ...whole("delete", before, context), partial: true }];
  }
  const row = new Map([...before, ...rowOf(message.get("after"), "after")]);
  const key = keyOf(row, context);
  if (key !== undefined) return [...oldKeyDeletion(before, row, context), { op: "upsert", key, row, partial: true }];
  if (before.size < row.size) throw new BadRecord("this update has neither a key nor a whole old image; pass --key");
  return replacement(before, row, context);
}

export const ogg: VendorFormat = {
  name: "ogg",
  recognises: (message) =>
    /^[IUDT]$/.test(textMember(message, "op_type") ?? "") &&
    ["table", "op_ts"].every((name) => message.has(name)) &&
    (message.get("op_type") === "T" || ["before", "after"].some((name) => message.get(name) instanceof Map)),
  decode(message, given) {
    // It gives the table's name with its parts joined already.
    const about = { table: textMember(message, "table"), ts: epochMs(textMember(message, "op_ts")) };
    const changes = changesOf(String(message.get("op_type")), message, keyed(given, message.get("primary_keys")));
    return changes.map((change) => ({ ...change, ...about }));
  },
};
