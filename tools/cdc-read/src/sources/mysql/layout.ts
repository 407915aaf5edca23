// Matches a table map with the table's definition. MariaDB logs more columns than a query shows: after the table's own
// come the period of a system-versioned table, and then a hash for each long unique index.
import { BadRecord } from "@cdc/base";
import {
  BASES,
  type ColumnDefinition,
  type Definition,
  GEOMETRY_TYPES,
  type MappedColumn,
  type MySql,
  type TableMap,
  withExactChoices,
} from "@cdc/mysql";
import type { Catalog } from "./catalog.ts";

export interface Layout {
  /** The columns that a query shows. */
  readonly columns: readonly ColumnDefinition[];
  readonly hidden: readonly ColumnDefinition[];
  readonly key: readonly string[];
}

const STRING_BASES: Readonly<Record<number, RegExp>> = {
  15: /^(var|vector)/,
  141: /^var/,
  252: /text$|blob$|^json$/,
  140: /text$|blob$/,
  254: /^(char|binary|uuid|inet.)$/,
};
/** The binlog shows these as plain text or bytes, or does not say which geometry. */
const DISGUISED_BASES = /^(json|uuid|inet.|point)$/;
const PERIOD: readonly ColumnDefinition[] = [
  { name: "row_start", base: "timestamp" },
  { name: "row_end", base: "timestamp", isRowEnd: true },
];
const HASH: ColumnDefinition = { name: "DB_ROW_HASH", base: "bigint" };

function fits({ base }: ColumnDefinition, code: number): boolean {
  return STRING_BASES[code]?.test(base) ?? (code === 255 ? GEOMETRY_TYPES.test(base) : BASES[code] === base);
}

/** Returns undefined unless the definition fits the map. With `anyHashes`, all further columns may be hashes. */
function fitted(definition: Definition | undefined, { codes }: TableMap, anyHashes = false): Layout | undefined {
  if (definition === undefined) return undefined;
  const { columns, key, isVersioned } = definition;
  const period = isVersioned && !columns.some(({ isRowEnd }) => isRowEnd) ? PERIOD : [];
  const hashes = anyHashes ? Math.max(codes.length - columns.length - period.length, 0) : (definition.hashes ?? 0);
  const hidden = [...period, ...Array.from({ length: hashes }, () => HASH)];
  const all = [...columns, ...hidden];
  const isFit = all.length === codes.length && all.every((column, at) => fits(column, codes[at]));
  return isFit ? { columns, hidden, key } : undefined;
}

async function fromCatalog(map: TableMap, catalog: Catalog, database: MySql): Promise<Layout | undefined> {
  const exact = fitted(catalog.known(map), map);
  if (exact !== undefined) return exact;
  // DDL does not say which indexes get a hash. Further columns are hashes, unless an ALTER that was not logged added them.
  const hashed = database.isMariaDb ? fitted(catalog.confirmed(map), map, true) : undefined;
  if (hashed !== undefined) {
    const now = fitted((await database.describe(map))?.definition, map);
    if (now === undefined || now.columns.length <= hashed.columns.length) return hashed;
  }
  return fitted(await catalog.guess(map), map);
}

async function decoded({ collation, choices, ...column }: MappedColumn, database: MySql): Promise<ColumnDefinition> {
  const charset = collation === undefined ? "binary" : await database.charsets.ofCollation(collation);
  if (choices === undefined) return { ...column, charset: charset === "binary" ? undefined : charset };
  const read = await database.charsets.reader(charset === "binary" ? "utf8mb4" : charset);
  const texts = choices.map((bytes) => {
    try {
      return read(bytes, 0, bytes.length);
    } catch (thrown) {
      if (thrown instanceof BadRecord) return undefined;
      throw thrown;
    }
  });
  // A choice that is no text stays unchecked, so only a row that holds it is a bad record.
  const { checked } = withExactChoices(
    { ...column, charset: "utf8mb4" },
    texts.map((text) => text ?? ""),
  );
  return { ...column, charset: "utf8mb4", choices: texts.map((text) => text ?? "?"), checked };
}

async function fromMap(
  map: TableMap,
  mapped: readonly MappedColumn[],
  catalog: Catalog,
  database: MySql,
): Promise<Layout> {
  const own = catalog.known(map) ?? (await catalog.guess(map));
  const ownColumn = (name: string): ColumnDefinition | undefined => own?.columns.find((known) => known.name === name);
  const columns: ColumnDefinition[] = [];
  for (const [at, column] of mapped.entries()) {
    const known = ownColumn(column.name);
    const addsFacts = known !== undefined && (DISGUISED_BASES.test(known.base) || known.isRowEnd);
    columns.push(addsFacts && fits(known, map.codes[at]) ? known : await decoded(column, database));
  }
  const isHidden = (at: number, name: RegExp, base: string): boolean => {
    const column = columns.at(at);
    return database.isMariaDb && column?.base === base && name.test(column.name) && !ownColumn(column.name);
  };
  const hidden: ColumnDefinition[] = [];
  while (isHidden(-1, /^DB_ROW_HASH_\d+$/, "bigint")) hidden.push(...columns.splice(-1));
  if (isHidden(-2, /^row_start$/, "timestamp") && isHidden(-1, /^row_end$/, "timestamp")) {
    columns.splice(-PERIOD.length);
    hidden.unshift(...PERIOD);
  }
  // The map takes a unique index for the key of a table that has none.
  const key = fitted(own, map, database.isMariaDb)?.key.length === 0 ? [] : (map.key ?? []);
  return { columns, hidden, key: key.filter((part) => columns.some(({ name }) => name === part)) };
}

/**
 * The table map's own column metadata takes precedence over the catalog. Returns undefined if the columns are unknown.
 */
export function layoutOf(map: TableMap, catalog: Catalog, database: MySql): Promise<Layout | undefined> {
  return map.columns === undefined ? fromCatalog(map, catalog, database) : fromMap(map, map.columns, catalog, database);
}
