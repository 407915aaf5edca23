// The column types that StarRocks and Doris share.
import { bitsFor, type ColumnType, integerType } from "@cdc/schema";
import type { Column } from "../../table/schema.ts";
import type { Row } from "./vendor.ts";

const MAX_PRECISION = 38;
const INTEGERS = new Map(Object.entries({ tinyint: 8, smallint: 16, int: 32, bigint: 64, largeint: 128 }));
const PLAIN_TYPES = new Map<string, ColumnType>([
  ["boolean", { kind: "boolean" }],
  ["float", { kind: "float", bits: 32 }],
  ["double", { kind: "float", bits: 64 }],
  ["date", { kind: "date" }],
  ["bitmap", { kind: "bitmap", spelling: "list" }],
  ...["json", "jsonb", "variant"].map((name) => [name, { kind: "json", binary: true }] as const),
  ...["ipv4", "ipv6"].map((name) => [name, { kind: "text" }] as const),
]);

/** What a server gives a DATETIME and a STRING that name no size. */
export interface Sizes {
  readonly timePlaces: number;
  readonly stringBytes: number;
}

export function typeNamed(spelled: string, sizes: Sizes): ColumnType {
  const name = spelled.toLowerCase();
  const element = /^array<(.*)>$/.exec(name)?.[1];
  if (element !== undefined) return { kind: "array", element: typeNamed(element, sizes) };
  const [, base = "", size, scale] = /^(ipv\d|[a-z]+?)(?:v?\d+)?(?:\((\d+)(?:, ?(\d+))?\))?$/.exec(name) ?? [];
  const bits = INTEGERS.get(base);
  if (bits !== undefined) return integerType(bits);
  if (base === "decimal") return { kind: "decimal", precision: Number(size ?? 10), scale: Number(scale ?? 0) };
  if (base === "varchar" || base === "char")
    return { kind: "text", maxBytes: Number(size ?? 1), refusesNul: base === "char" };
  if (base === "string" || base === "text") return { kind: "text", maxBytes: sizes.stringBytes };
  if (base === "datetime") return { kind: "datetime", places: Number(size ?? sizes.timePlaces) };
  return PLAIN_TYPES.get(base) ?? { kind: "unsupported" };
}

/** Neither has a type for instants, so those become wall clocks; bytes stay base64. */
export function typeNameFor(type: ColumnType, names: { datetime: string; text: string }): string {
  if (type.kind === "integer")
    return String([...INTEGERS].find(([, bits]) => bits === bitsFor(type))?.[0]).toUpperCase();
  if (type.kind === "decimal" && type.precision <= MAX_PRECISION) return `DECIMAL(${type.precision},${type.scale})`;
  if (type.kind === "float") return type.bits === 32 ? "FLOAT" : "DOUBLE";
  if (type.kind === "datetime" || type.kind === "instant") return names.datetime;
  return /^(boolean|date|json)$/.test(type.kind) ? type.kind.toUpperCase() : names.text;
}

/** Whether a table can be sorted by such a column. */
export function isSortable({ kind }: ColumnType): boolean {
  return kind !== "float" && kind !== "json";
}

/** From a row of DESC. */
export function columnFrom({ Field, Null, Default: given, Extra }: Row, typeName: string, type: ColumnType): Column {
  const isComputed =
    /auto_increment|default_generated/i.test(String(Extra)) || /^current_(timestamp|date)|\(.*\)/i.test(String(given));
  const constant = given === undefined || given === null ? undefined : ({ kind: "text", text: String(given) } as const);
  return {
    name: String(Field),
    typeName,
    type,
    nullable: /^yes$/i.test(String(Null)),
    default: isComputed ? { kind: "server" } : constant,
    generated: /\bgenerated\b/i.test(String(Extra)),
  };
}
