import { BadRecord, quote } from "@cdc/base";
import type { Json, JsonObject } from "@cdc/values";
import type { Context } from "./change.ts";

/** The column that a flag means: the one of that name, else the one that differs from it only in case. */
export function columnNamed(name: string, columns: Iterable<string>): string | undefined {
  const lower = name.toLowerCase();
  const alike = [...columns].filter((column) => column.toLowerCase() === lower);
  if (alike.includes(name)) return name;
  if (alike.length > 1)
    throw new BadRecord(
      `${quote(name)} may mean the column ${alike.map((column) => quote(column)).join(" or ")}; spell it as the one that is meant`,
    );
  return alike[0];
}

/** The key of a row: the columns of `--key`, else those of the Kafka key, spelled as the row spells them. */
export function keyOf(row: JsonObject, { key, keyColumns }: Context): JsonObject | undefined {
  const names = keyColumns.length > 0 ? keyColumns : [...(key?.keys() ?? [])];
  const memberFor = (given: string): [string, Json] => {
    const name = row.has(given) || key?.has(given) ? given : (columnNamed(given, row.keys()) ?? given);
    const value = row.has(name) ? row.get(name) : key?.get(name);
    if (value === undefined) throw new BadRecord(`the change has no key column ${quote(name)}; check --key`);
    return [name, value];
  };
  return names.length === 0 ? undefined : new Map(names.map(memberFor));
}

export function namesNoRow(): BadRecord {
  return new BadRecord(
    "this delete names no row, having no key and no old image; give the source table a primary key or REPLICA IDENTITY FULL",
  );
}
