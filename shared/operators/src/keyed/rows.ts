// How stateful operators identify a row, and their errors for a change that does not.
import { BadRecord } from "@cdc/base";
import type { Op } from "@cdc/lines";
import { canonical, type Json } from "@cdc/values";

/** The id of a keyed row in a stage's state. It starts with `rowIdPrefix(table)`. */
export function rowId(table: string | undefined, key: Json): string {
  return rowIdPrefix(table) + canonical(key);
}

export function rowIdPrefix(table: string | undefined): string {
  return JSON.stringify(table ?? "");
}

export function removalRefused(op: Op): BadRecord {
  return new BadRecord(`a ${op} cannot be taken back with --append-only; leave that flag out`);
}

export function keyMissing(op: Op): BadRecord {
  return new BadRecord(`this ${op} has neither a key nor a whole old row; give cdc-read the key's columns with --key`);
}
