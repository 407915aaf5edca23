import { Filtered, readerFor } from "./values.ts";

export type Row = (string | null)[];

export interface Column {
  name: string;
  /** In lower case, as in `varchar(20)`. */
  type: string;
  nullable: boolean;
  default: string | null;
  autoIncrement: boolean;
  read: (value: unknown) => string | undefined;
}

export interface LoadOptions {
  /** From the `columns` header. */
  fields: string[] | undefined;
  strict: boolean;
  partial: boolean;
}

const NAME = "(?:`(?:[^`]|``)+`|\\w+)";
const COLUMN = new RegExp(
  `\\s*(${NAME})\\s+(\\w+(?:<.*?>+|\\([\\d, ]+\\))?)((?:"[^"]*"|'[^']*'|\\([^)]*\\)|[^,"'()])*)([,)])`,
  "y",
);

export function unquote(name: string): string {
  return name
    .trim()
    .replace(/^`(.*)`$/s, "$1")
    .replaceAll("``", "`");
}

export function namesIn(list: string): string[] {
  return (list.match(/(?:`(?:[^`]|``)+`|[^,])+/g) ?? []).map(unquote);
}

export class Table {
  readonly columns: Column[] = [];
  readonly model: "DUP_KEYS" | "PRIMARY_KEYS" | "UNIQUE_KEYS";
  readonly key: string[];
  /** By key; in an append-only table, by a running number. Each is a Row as JSON, which takes less memory. */
  readonly rows = new Map<string | number, string>();
  /** Stands in for the partitions of a table: a row for which it gives false has none. */
  hasPartitionFor: (row: Row) => boolean = () => true;
  #serial = 0;

  /** `definition` is CREATE TABLE's text from after the first bracket. */
  constructor(definition: string) {
    COLUMN.lastIndex = 0;
    for (let closer = ","; closer === ","; ) {
      const match = COLUMN.exec(definition);
      if (match === null) throw new Error("Getting syntax error in a column definition");
      const type = match[2]
        .toLowerCase()
        .replaceAll(" ", "")
        .replace(/\bstring\b/, "varchar(65533)");
      const given = /DEFAULT\s+(?:"([^"]*)"|'([^']*)'|(CURRENT_TIMESTAMP))/i.exec(match[3]);
      const flags = { nullable: !/NOT NULL/i.test(match[3]), autoIncrement: /AUTO_INCREMENT/i.test(match[3]) };
      this.columns.push({
        name: unquote(match[1]),
        type,
        ...flags,
        default: given?.[1] ?? given?.[2] ?? given?.[3] ?? null,
        read: readerFor(type),
      });
      closer = match[4];
    }
    const [, kind = "DUP", key = ""] =
      /(PRIMARY|UNIQUE|DUP)\w* KEY\s*\(([^)]*)\)/i.exec(definition.slice(COLUMN.lastIndex)) ?? [];
    this.model = `${kind.toUpperCase()}_KEYS` as Table["model"];
    this.key = namesIn(key);
    for (const column of this.columns)
      if (this.model === "PRIMARY_KEYS" && this.key.includes(column.name)) column.nullable = false;
  }

  /** Checks the objects of a load. It gives the reasons for those that are filtered, and what commits the others. */
  stage(
    objects: Record<string, unknown>[],
    { fields, strict, partial }: LoadOptions,
  ): { filtered: string[]; commit: () => void } {
    const keyed = this.model !== "DUP_KEYS";
    const listed = fields ?? this.columns.map(({ name }) => name);
    if (partial && this.model !== "PRIMARY_KEYS") throw new Error("Only primary key table support partial update");
    const sources = this.columns.map(({ name }) => listed.find((field) => field.toLowerCase() === name.toLowerCase()));
    for (const [at, column] of this.columns.entries()) {
      if (sources[at] !== undefined || column.autoIncrement) continue;
      if (keyed && this.key.includes(column.name))
        throw new Error(`key column ${column.name} not in partial update columns`);
      if (!partial && !column.nullable && column.default === null)
        throw new Error(`Column has no default value. column: ${column.name}`);
    }
    const keyPlaces = this.key.map((name) => this.columns.findIndex((column) => column.name === name));
    const filtered: string[] = [];
    const changes: [key: string | number, row: string | undefined][] = [];
    for (const object of objects) {
      try {
        const given = this.columns.map((column, at) =>
          sources[at] === undefined ? undefined : readValue(column, object[sources[at]], strict),
        );
        const old: Row | undefined = partial
          ? JSON.parse(this.rows.get(JSON.stringify(keyPlaces.map((at) => given[at]))) ?? "null")
          : undefined;
        const row = given.map((value, at) =>
          value !== undefined ? value : old ? old[at] : this.#defaultOf(this.columns[at]),
        );
        const missing = this.columns.find((column, at) => row[at] === null && !column.nullable);
        if (missing) throw new Filtered(`NULL value in non-nullable column '${missing.name}'`);
        if (!this.hasPartitionFor(row))
          throw new Filtered("The row is out of partition ranges. Please add a new partition.");
        const deletes =
          this.model === "PRIMARY_KEYS" &&
          (fields === undefined || fields.includes("__op")) &&
          Number(object.__op) === 1;
        changes.push([
          keyed ? JSON.stringify(keyPlaces.map((at) => row[at])) : ++this.#serial,
          deletes ? undefined : JSON.stringify(row),
        ]);
      } catch (thrown) {
        if (!(thrown instanceof Filtered)) throw thrown;
        filtered.push(`Error: ${thrown.message}. Row: ${JSON.stringify(object)}`);
      }
    }
    const commit = (): void => {
      for (const [key, row] of changes) {
        if (row === undefined) this.rows.delete(key);
        else this.rows.set(key, row);
      }
    };
    // No order is promised for equal keys within a load, so take the one that a careless client would not expect.
    if (keyed) changes.reverse();
    return { filtered, commit };
  }

  #defaultOf(column: Column): string | null {
    if (column.autoIncrement) return String(++this.#serial);
    if (column.default === null) return null;
    return (
      column.read(
        /^CURRENT_TIMESTAMP$/i.test(column.default) ? new Date().toISOString().slice(0, 19) : column.default,
      ) ?? null
    );
  }
}

/** A missing key gives NULL, not the default. */
function readValue(column: Column, value: unknown, strict: boolean): string | null {
  if (value === undefined || value === null) return null;
  const text = column.read(value);
  if (text === undefined && strict)
    throw new Filtered(`Value '${value}' is out of range. The type of '${column.name}' is ${column.type}`);
  return text ?? null;
}
