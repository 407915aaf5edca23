// The protocol's codes for types, which results and the binlog share.
import type { FieldPacket } from "mysql2";
import type { ColumnDefinition } from "./definition.ts";

const UNSIGNED_FLAG = 32;
const BINARY_CHARSET = 63;

/** Text and bytes share their codes. */
export const BASES: Readonly<Record<number, string | undefined>> = {
  1: "tinyint",
  2: "smallint",
  3: "int",
  4: "float",
  5: "double",
  7: "timestamp",
  8: "bigint",
  9: "mediumint",
  10: "date",
  11: "time",
  12: "datetime",
  13: "year",
  16: "bit",
  17: "timestamp",
  18: "datetime",
  19: "time",
  245: "json",
  246: "decimal",
  247: "enum",
  248: "set",
  255: "geometry",
};

/** A column of a result, and what would stand in its type's brackets. */
export function fieldType(field: FieldPacket): [ColumnDefinition, string | undefined] {
  const { name, columnType = 0, columnLength = 0, decimals, characterSet, flags, extendedFormat } = field;
  const unsigned = (Number(flags) & UNSIGNED_FLAG) !== 0;
  const base =
    extendedFormat === "json" ? "json" : (BASES[columnType] ?? (characterSet === BINARY_CHARSET ? "blob" : "text"));
  const digits = Math.max(decimals, columnLength - Number(decimals > 0) - Number(!unsigned));
  return [
    { name, base, unsigned },
    base === "decimal" ? `${digits},${decimals}` : String(base === "bit" ? columnLength : Math.min(decimals, 6)),
  ];
}
