import { type Column, type ColumnType, integerType, type TableSchema } from "../../table/schema.ts";

export type Row = Readonly<Record<string, string | number | null | undefined>>;

const INTEGER_BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64, largeint: 128 };
const PLAIN_TYPES: Readonly<Record<string, ColumnType>> = {
  boolean: { kind: "boolean" },
  float: { kind: "float", bits: 32 },
  double: { kind: "float", bits: 64 },
  date: { kind: "date" },
  json: { kind: "json" },
  string: { kind: "text", maxBytes: 65_533 },
};

/** The catalog speaks MySQL's dialect, in which BOOLEAN is `tinyint(1)` and LARGEINT an unsigned `bigint`. */
export function typeNamed(spelled: string, timePlaces: number): ColumnType {
  const name = spelled
    .toLowerCase()
    .replace(/^tinyint\(1\)$/, "boolean")
    .replace(/^bigint.* unsigned$/, "largeint");
  const element = /^array<(.*)>$/.exec(name)?.[1];
  if (element !== undefined) return { kind: "array", element: typeNamed(element, timePlaces) };
  const [, base = "", size, scale] = /^([a-z]+)(?:v?\d+)?(?:\((\d+)(?:, ?(\d+))?\))?$/.exec(name) ?? [];
  if (Object.hasOwn(INTEGER_BITS, base)) return integerType(INTEGER_BITS[base]);
  if (/^decimalv?$/.test(base)) return { kind: "decimal", precision: Number(size ?? 10), scale: Number(scale ?? 0) };
  if (base === "varchar" || base === "char") return { kind: "text", maxBytes: Number(size ?? 1) };
  return base === "datetime"
    ? { kind: "datetime", places: timePlaces }
    : (PLAIN_TYPES[base] ?? { kind: "unsupported" });
}

/** DATETIME keeps microseconds from 3.3.5 on; earlier versions cut them. */
export function timePlacesOf(version: string): number {
  const [major, minor, patch] = (/^(\d+)\.(\d+)\.(\d+)/.exec(version) ?? []).slice(1).map(Number);
  return major * 1e6 + minor * 1e3 + patch < 3_003_005 ? 0 : 6;
}

/** `described` is the column's row in DESC. Only that shows AUTO_INCREMENT, and in old versions NULL and DEFAULT too. */
function columnFrom(row: Row, described: Row | undefined, timePlaces: number): Column {
  const typeName = String(row.COLUMN_TYPE);
  const given = described?.Default ?? row.COLUMN_DEFAULT ?? undefined;
  const extra = `${described?.Extra} ${row.EXTRA}`;
  const isComputed = /auto_increment/i.test(extra) || /^current_timestamp|\(.*\)/i.test(String(given));
  return {
    name: String(row.COLUMN_NAME),
    typeName,
    type: typeNamed(typeName, timePlaces),
    nullable: /^yes$/i.test(String(described?.Null ?? row.IS_NULLABLE)),
    default: isComputed ? { kind: "server" } : given === undefined ? undefined : { kind: "text", text: String(given) },
    generated: Boolean(row.GENERATION_EXPRESSION) || /generated column/i.test(extra),
  };
}

/** `config` is the table's row in `information_schema.tables_config`. */
export function schemaFrom(
  rows: readonly Row[],
  description: readonly Row[],
  config: Row | undefined,
  timePlaces: number,
): TableSchema {
  const sorted = rows.toSorted((a, b) => Number(a.ORDINAL_POSITION) - Number(b.ORDINAL_POSITION));
  const columns = sorted.map((row) =>
    columnFrom(
      row,
      description.find(({ Field }) => Field === row.COLUMN_NAME),
      timePlaces,
    ),
  );
  const marked = sorted.filter((row) => row.COLUMN_KEY);
  const model = String(config?.TABLE_MODEL ?? marked[0]?.COLUMN_KEY);
  // Shared-data clusters of 3.1 mark no column as a key.
  const listed = [...String(config?.PRIMARY_KEY).matchAll(/`([^`]+)`/g)].map(([, name]) => name);
  const key = listed.length > 0 ? listed : marked.map((row) => String(row.COLUMN_NAME));
  return /^(PRI|UN)/.test(model) ? { columns, key, replaceOnly: model.startsWith("UN") } : { columns, key: [] };
}
