import { BadRecord, quote } from "@cdc/errors";
import type { Json, JsonObject } from "@cdc/json";
import type { Context } from "./change.ts";

/** The key of a row: the columns of `--key`, else those of the Kafka key, spelled as the row spells them. */
export function keyOf(row: JsonObject, { key, keyColumns }: Context): JsonObject | undefined {
  const names = keyColumns.length > 0 ? keyColumns : [...(key?.keys() ?? [])];
  const valueIn = (name: string): Json => {
    const value = row.has(name) ? row.get(name) : key?.get(name);
    if (value === undefined) throw new BadRecord(`the change has no key column ${quote(name)}; check --key`);
    return value;
  };
  return names.length === 0 ? undefined : new Map(names.map((name) => [name, valueIn(name)]));
}

export function namesNoRow(): BadRecord {
  return new BadRecord(
    "this delete names no row, having no key and no old image; give the source table a primary key or REPLICA IDENTITY FULL",
  );
}
