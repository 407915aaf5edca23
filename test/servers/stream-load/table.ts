import { randomUUID } from "node:crypto";
import { bitmapFromString, Filtered, readerFor } from "./values.ts";

export type Row = (string | null)[];

export interface Column {
  name: string;
  /** In lower case, as in `varchar(20)`. */
  type: string;
  nullable: boolean;
  default: string | null;
  /** The default is a function, not a constant. */
  computesDefault: boolean;
  /** Of a generated column. The simulator leaves its values null. */
  expression: string | undefined;
  comment: string;
  autoIncrement: boolean;
  /** `BITMAP_UNION`, in an aggregate table. */
  unites: boolean;
  read: (value: unknown) => string | undefined;
}

export interface LoadOptions {
  /** From the `columns` header. */
  fields: string[] | undefined;
  strict: boolean;
  partial: boolean;
  /** The field that is 1 in a delete, if the load has one. */
  deleteField: string | undefined;
  /** Doris: the field that orders rows, from the header. */
  sequence: string | undefined;
  /** Doris: whether a partial load may add keys. */
  addsKeys: boolean;
}

/** `primary_key_limit_size` */
const MAX_KEY_BYTES = 128;
const KEY_WIDTHS = { boolean: 1, tinyint: 1, smallint: 2, int: 4, bigint: 8, largeint: 16, date: 4, datetime: 8 };
const NAME = "(?:`(?:[^`]|``)+`|\\w+)";
const COLUMN = new RegExp(
  `\\s*(${NAME})\\s+(\\w+(?:<.*?>+|\\([\\d, ]+\\))?)((?:"[^"]*"|'[^']*'|\\((?:\\(\\)|[^)])*\\)|[^,"'()])*)([,)])`,
  "y",
);

export function unquote(name: string): string {
  return name.trim().replace(/^`((?:[^`]|``)*)`$/s, (_, inner) => inner.replaceAll("``", "`"));
}

export function namesIn(list: string): string[] {
  return (list.match(/(?:`(?:[^`]|``)+`|[^,])+/g) ?? []).map(unquote);
}

const BITMAP_EXPRESSION = /^(.*)=bitmap_from_string\((.*)\)$/s;

/** The columns up to the closing bracket, and what follows that. */
export function parseColumns(definition: string, isDoris: boolean): [Column[], string] {
  const columns: Column[] = [];
  COLUMN.lastIndex = 0;
  for (let closer = ","; closer === ","; ) {
    const match = COLUMN.exec(definition);
    if (match === null) throw new Error("Getting syntax error in a column definition");
    const type = match[2]
      .toLowerCase()
      .replaceAll(" ", "")
      .replace(/\bstring\b/, isDoris ? "text" : "varchar(65533)");
    const given = /DEFAULT\s+(?:"([^"]*)"|'([^']*)'|(CURRENT_TIMESTAMP)|\((uuid\(\))\))/i.exec(match[3]);
    const words = match[3].replace(/"[^"]*"|'[^']*'/g, "");
    columns.push({
      name: unquote(match[1]),
      type,
      nullable: !/NOT NULL/i.test(words),
      autoIncrement: /AUTO_INCREMENT/i.test(words),
      computesDefault: (given?.[3] ?? given?.[4]) !== undefined,
      expression: /\bAS (.*)/i.exec(words)?.[1],
      comment: /COMMENT "([^"]*)"/i.exec(match[3])?.[1] ?? "",
      unites: /BITMAP_UNION/i.test(match[3]),
      default: given?.[1] ?? given?.[2] ?? given?.[3] ?? given?.[4] ?? null,
      read: readerFor(type, isDoris),
    });
    closer = match[4];
  }
  return [columns, definition.slice(COLUMN.lastIndex)];
}

export class Table {
  readonly columns: Column[];
  readonly model: "DUP_KEYS" | "PRIMARY_KEYS" | "UNIQUE_KEYS" | "AGG_KEYS";
  readonly key: string[];
  /** From ORDER BY, or else the key. */
  readonly sortKey: string[];
  readonly properties: Map<string, string>;
  /** By key; in an append-only table, by a running number. Each is a Row as JSON, which takes less memory. */
  readonly rows = new Map<string | number, string>();
  /** Stands in for the partitions of a table: a row for which it gives false has none. */
  hasPartitionFor: (row: Row) => boolean = () => true;
  /** Asked at each statement that a running schema change would forbid. */
  isChanging: () => boolean = () => false;
  /** By key, that of deleted rows too. */
  readonly #sequences = new Map<string | number, string | null>();
  readonly #isDoris: boolean;
  #serial = 0;

  /** `definition` is CREATE TABLE's text from after the first bracket. */
  constructor(definition: string, isDoris: boolean) {
    const [columns, rest] = parseColumns(definition, isDoris);
    const [, kind = "DUP", key = ""] =
      /(PRIMARY|UNIQUE|DUP|AGG)\w* KEY\s*\(((?:`(?:[^`]|``)+`|[^)])*)\)/i.exec(rest) ?? [];
    this.#isDoris = isDoris;
    this.columns = columns;
    this.model = `${kind.toUpperCase()}_KEYS` as Table["model"];
    this.key = namesIn(key);
    this.sortKey = namesIn(/ORDER BY\s*\(([^)]*)\)/i.exec(rest)?.[1] ?? key);
    this.properties = new Map([...rest.matchAll(/"([^"]*)"\s*=\s*"([^"]*)"/g)].map(([, name, value]) => [name, value]));
    if (isDoris && this.model === "PRIMARY_KEYS") throw new Error("Syntax error at PRIMARY");
    if (isDoris && this.model === "UNIQUE_KEYS" && !this.properties.has("enable_unique_key_merge_on_write"))
      this.properties.set("enable_unique_key_merge_on_write", "true");
    for (const [at, name] of this.key.entries()) {
      if (columns[at].name !== name) throw new Error("Key columns should be a ordered prefix of the schema");
      if (/^(text|float|double|json)$/.test(columns[at].type))
        throw new Error(`${columns[at].type} should not be used in a key column`);
      if (this.model === "PRIMARY_KEYS" && columns[at].type.startsWith("decimal"))
        throw new Error(`primary key column[${name}] type not supported: ${columns[at].type}`);
      if (this.model === "PRIMARY_KEYS") columns[at].nullable = false;
    }
  }

  addColumns(columns: Column[]): void {
    const taken = columns.find((added) =>
      this.columns.some(({ name }) => name.toLowerCase() === added.name.toLowerCase()),
    );
    if (taken) throw new Error(`Can not add column which already exists in base table: ${taken.name}`);
    this.columns.push(...columns);
    for (const [key, row] of this.rows)
      this.rows.set(key, JSON.stringify([...JSON.parse(row), ...columns.map(() => null)]));
  }

  /** Checks the objects of a load. It gives the reasons for those that are filtered, and what commits the others. */
  stage(objects: Record<string, unknown>[], options: LoadOptions): { filtered: string[]; commit: () => void } {
    const { strict, partial, deleteField } = options;
    const keyed = this.model !== "DUP_KEYS";
    const listed = options.fields ?? this.columns.map(({ name }) => name);
    const sources = this.columns.map(({ name }) => listed.find((field) => field.toLowerCase() === name.toLowerCase()));
    const bitmaps = new Map(
      listed.flatMap((field) =>
        BITMAP_EXPRESSION.test(field) ? [BITMAP_EXPRESSION.exec(field).slice(1).map(unquote)] : [],
      ),
    );
    const sequence = this.#assertPlan(sources, options);
    const filtered: string[] = [];
    const changes: [key: string | number, row: Row, deletes: boolean, sequence: string | null | undefined][] = [];
    for (const object of objects) {
      try {
        const given = this.columns.map((column, at) => {
          if (bitmaps.has(column.name)) return bitmapFromString(object[bitmaps.get(column.name)]) ?? null;
          // A missing key gives NULL in StarRocks, and the default in Doris.
          const isAbsent = sources[at] === undefined || (this.#isDoris && !(sources[at] in object));
          return isAbsent ? undefined : this.#read(column, object[sources[at]], strict);
        });
        const key = keyed ? JSON.stringify(this.key.map((_, at) => given[at])) : undefined;
        const deletes = deleteField !== undefined && Number(object[deleteField]) === 1;
        const old: Row | null = partial ? JSON.parse(this.rows.get(key) ?? "null") : null;
        if (partial && !old && !deletes && !options.addsKeys)
          throw new Filtered("Can't append new rows in partial update");
        const row = given.map((value, at) =>
          value !== undefined ? value : old ? old[at] : this.#defaultOf(this.columns[at]),
        );
        const missing = this.columns.find((column, at) => row[at] === null && !column.nullable);
        if (missing && !(partial && deletes)) throw new Filtered(`NULL value in non-nullable column '${missing.name}'`);
        if (!this.hasPartitionFor(row))
          throw new Filtered("The row is out of partition ranges. Please add a new partition.");
        if (this.model === "PRIMARY_KEYS" && this.#keyBytes(row) > MAX_KEY_BYTES)
          throw new Error("Cancelled: primary key size exceed the limit.");
        const isFresh = this.key.some((_, at) => given[at] === undefined);
        changes.push([key === undefined || isFresh ? ++this.#serial : key, row, deletes, given[sequence]]);
      } catch (thrown) {
        if (!(thrown instanceof Filtered)) throw thrown;
        filtered.push(`Error: ${thrown.message}. Row: ${JSON.stringify(object)}`);
      }
    }
    // No order is promised for equal keys within a load, so take the one that a careless client would not expect.
    if (keyed) changes.reverse();
    const commit = (): void => {
      for (const change of changes) this.#commit(...change);
    };
    return { filtered, commit };
  }

  /** Two bytes end each text but the last. */
  #keyBytes(row: Row): number {
    const widths = this.key.map(
      (_, at) => KEY_WIDTHS[this.columns[at].type] ?? Buffer.byteLength(row[at]) + (at < this.key.length - 1 ? 2 : 0),
    );
    return widths.reduce((sum, width) => sum + width);
  }

  #commit(key: string | number, row: Row, deletes: boolean, sequence: string | null | undefined): void {
    if (sequence !== undefined) {
      const [value, stored] = [sequence, this.#sequences.get(key) ?? null].map((text) =>
        /^-?\d+$/.test(text) ? BigInt(text) : text,
      );
      if (stored !== null && (value === null || value < stored)) return;
      this.#sequences.set(key, sequence);
    }
    const old: Row = this.model === "AGG_KEYS" ? JSON.parse(this.rows.get(key) ?? "[]") : [];
    const united = row.map((value, at) =>
      this.columns[at].unites ? bitmapFromString([old[at], value].filter(Boolean).join()) : value,
    );
    if (deletes) this.rows.delete(key);
    else this.rows.set(key, JSON.stringify(united));
  }

  /** Gives the place of the sequence column, or -1. */
  #assertPlan(sources: (string | undefined)[], { partial, deleteField, sequence }: LoadOptions): number {
    const mapped = this.properties.get("function_column.sequence_col");
    const hasSequence = mapped !== undefined || this.properties.has("function_column.sequence_type");
    if (
      partial &&
      (this.#isDoris
        ? this.properties.get("enable_unique_key_merge_on_write") !== "true"
        : this.model !== "PRIMARY_KEYS")
    )
      throw new Error("Only primary key and merge on write tables support partial update");
    if (deleteField && this.model !== (this.#isDoris ? "UNIQUE_KEYS" : "PRIMARY_KEYS"))
      throw new Error(`Unknown column ${deleteField}`);
    if (sequence && !hasSequence) throw new Error("There is no sequence column in the table");
    if (hasSequence && !(mapped ?? sequence))
      throw new Error("Table has sequence column, need to specify the sequence column");
    for (const [at, column] of this.columns.entries()) {
      if (sources[at] !== undefined || column.autoIncrement) continue;
      if (this.model !== "DUP_KEYS" && this.key.includes(column.name))
        throw new Error(`key column ${column.name} not in partial update columns`);
      if (partial && !this.#isDoris && this.sortKey.includes(column.name))
        throw new Error("partial update on table with sort key must provide all sort key columns");
      if (!partial && !column.nullable && column.default === null)
        throw new Error(`Column has no default value. column: ${column.name}`);
    }
    return this.columns.findIndex(({ name }) => name === (mapped ?? sequence));
  }

  #defaultOf(column: Column): string | null {
    if (column.autoIncrement) return String(++this.#serial);
    if (column.default === null) return null;
    if (column.computesDefault && column.default === "uuid()") return randomUUID();
    return (
      column.read(
        /^CURRENT_TIMESTAMP$/i.test(column.default) ? new Date().toISOString().slice(0, 19) : column.default,
      ) ?? null
    );
  }

  #read(column: Column, value: unknown, strict: boolean): string | null {
    if (value === undefined || value === null) return null;
    const size = /^varchar\((\d+)\)$/.exec(column.type)?.[1];
    const cuts = this.#isDoris && !strict && size !== undefined && typeof value === "string";
    const text = column.read(
      cuts
        ? Buffer.from(value)
            .subarray(0, Number(size))
            .toString()
            .replace(/\ufffd$/, "")
        : value,
    );
    if (text === undefined && strict)
      throw new Filtered(`Value '${value}' is out of range. The type of '${column.name}' is ${column.type}`);
    return text ?? null;
  }
}
