import { type ColumnType, integerType } from "@cdc/schema";

export const POSTGRES_TEXT = { kind: "text", refusesNul: true } as const;
const PLAIN_TYPES = new Map<string, ColumnType>([
  ["boolean", { kind: "boolean" }],
  ["smallint", integerType(16)],
  ["integer", integerType(32)],
  ["bigint", integerType(64)],
  ["real", { kind: "float", bits: 32 }],
  ["double precision", { kind: "float", bits: 64 }],
  ["numeric", { kind: "numeric" }],
  ["date", { kind: "date" }],
  ["json", { kind: "json" }],
  ["jsonb", { kind: "json" }],
  ["bytea", { kind: "bytes" }],
  ["roaringbitmap", { kind: "bitmap", spelling: "roaring" }],
  ["name", { ...POSTGRES_TEXT, maxBytes: 63 }],
  ['"char"', { ...POSTGRES_TEXT, maxBytes: 1 }],
  ...["text", "character varying", "uuid", "interval"].map((name) => [name, POSTGRES_TEXT] as const),
]);

/** `name` is as `format_type` spells it. Undefined for a type that we do not know. */
export function postgresType(name: string): ColumnType | undefined {
  const [, size, scale] = /\((\d+)(?:,(-?\d+))?\)/.exec(name) ?? [];
  const base = name.replace(/\(.*\)/, "").replace(/^\w+\.(?=roaringbitmap$)/, "");
  const places = Number(size ?? 6);
  if (base === "timestamp without time zone") return { kind: "datetime", places };
  if (base === "timestamp with time zone") return { kind: "instant", places };
  if (base === "time without time zone") return { kind: "time", places };
  if (size === undefined) return /^(money|interval .*)$/.test(base) ? { kind: "unsupported" } : PLAIN_TYPES.get(base);
  if (/^(character|bit)( varying)?$/.test(base)) return { ...POSTGRES_TEXT, maxCharacters: Number(size) };
  if (base === "numeric" && Number(scale) >= 0)
    return { kind: "decimal", precision: Number(size), scale: Number(scale), words: ["NaN"] };
  // These round what they are given.
  return /^(numeric|interval|time)/.test(base) ? { kind: "unsupported" } : undefined;
}
