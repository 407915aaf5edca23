import { CdcError, messageOf, quote, statOf, Unreachable } from "@cdc/base";
import { assertColumns, type DatabaseTable, groupByKeyIndex, type TableLayout } from "@cdc/sql";
import {
  formatInstant,
  formatWall,
  type Json,
  type JsonObject,
  parse,
  parseTime,
  splitTableName,
  textOf,
} from "@cdc/values";
import type { DuckDBConnection } from "@duckdb/node-api";

const NUMBER = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DECIMAL\(.*\)|FLOAT|DOUBLE)$/;

const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const literal = (text: string): string => `'${text.replaceAll("'", "''").replaceAll("\0", "' || chr(0) || '")}'`;

/** The expression for a column's text, and how to read that. */
function readerFor(name: string, type: string): [expression: string, read: (text: string) => Json] {
  const column = `t.${identifier(name)}`;
  const time =
    (format: typeof formatWall) =>
    (text: string): Json => {
      const parsed = parseTime(text);
      return parsed ? format(parsed) : text;
    };
  if (/\]$|^(STRUCT|MAP|JSON|BOOLEAN)/.test(type)) return [`to_json(${column})::VARCHAR`, parse];
  if (NUMBER.test(type))
    return [`${column}::VARCHAR`, (text) => (/\d$/.test(text) ? parse(text.replace(/^(-?)\./, "$10.")) : text)];
  if (type === "BLOB") return [`to_base64(${column})`, String];
  return [
    `${column}::VARCHAR`,
    type.startsWith("TIMESTAMP") ? time(type.includes("ZONE") ? formatInstant : formatWall) : String,
  ];
}

/** Returns the type's name in `_cdc.types`, with only the detail that matters for comparing values. */
function typeNameOf(type: string): string | undefined {
  if (NUMBER.test(type)) return { FLOAT: "float32", DOUBLE: "float64" }[type] ?? "decimal";
  if (/^TIMESTAMP[\w ]*$/.test(type)) return type.includes("ZONE") ? "instant" : "datetime";
  return { BOOLEAN: "boolean", DATE: "date", VARCHAR: "text", JSON: "json", BLOB: "bytes" }[type];
}

/** A table in a DuckDB file. The file is open only during a query, so that others can write it in between. */
export class DuckdbTable implements DatabaseTable {
  readonly #path: string;
  readonly #table: string;
  readonly #key: readonly string[];
  #types = new Map<string, string>();

  constructor(path: string, table: string, key: readonly string[]) {
    this.#path = path;
    this.#table = splitTableName(table).map(identifier).join(".");
    this.#key = key;
  }

  async open(): Promise<string[]> {
    return (await this.layout()).columns.map(({ name }) => name);
  }

  async layout(): Promise<TableLayout> {
    if (statOf(this.#path) === undefined) throw new CdcError(`no file is named ${quote(this.#path)}`);
    const described = await this.#run(`DESCRIBE ${this.#table}`);
    this.#types = new Map(described.map(([name, type]) => [String(name), String(type)]));
    assertColumns(this.#key, [...this.#types.keys()], this.#table);
    return {
      columns: [...this.#types].map(([name, type]) => ({ name, type: typeNameOf(type) })),
      key: described.flatMap(([name, , , key]) => (key === "PRI" ? [String(name)] : [])),
    };
  }

  async find(keys: readonly Json[][]): Promise<JsonObject[][]> {
    const [expressions, objectOf] = this.#reading();
    const on = this.#key.map((name, at) => `t.${identifier(name)} = ${this.#cast(at)}`).join(" AND ");
    const rows = await this.#run(
      `SELECT w.place, ${expressions} FROM ${this.#table} t JOIN ${this.#wanted(keys)} ON ${on}`,
    );
    return groupByKeyIndex(
      keys.length,
      rows.map(([index, ...cells]) => [Number(index), objectOf(cells)]),
    );
  }

  async *scan(where = "true"): AsyncGenerator<JsonObject[]> {
    const [expressions, objectOf] = this.#reading();
    for await (const rows of this.#stream(`SELECT ${expressions} FROM ${this.#table} t WHERE (${where}\n)`))
      yield rows.map(objectOf);
  }

  async insert(keys: readonly Json[][]): Promise<void> {
    const casts = this.#key.map((_, at) => this.#cast(at));
    const fit = casts.map((cast) => `${cast} IS NOT NULL`).join(" AND ");
    await this.#run(
      `INSERT INTO ${this.#table} (${this.#key.map(identifier)}) SELECT ${casts} FROM ${this.#wanted(keys)} WHERE ${fit} ORDER BY place`,
      "READ_WRITE",
    );
  }

  close(): void {}

  /** What to select for a row, and how to read that. */
  #reading(): [expressions: string, objectOf: (cells: readonly unknown[]) => JsonObject] {
    const readers = [...this.#types].map(([name, type]) => [name, ...readerFor(name, type)] as const);
    return [
      readers.map(([, expression]) => expression).join(),
      (cells) =>
        new Map(readers.map(([name, , read], at) => [name, cells[at] === null ? null : read(String(cells[at]))])),
    ];
  }

  #wanted(keys: readonly Json[][]): string {
    return `(VALUES ${keys.map((key, index) => `(${index}, ${key.map((value) => literal(textOf(value)))})`)}) w (place, ${this.#key.map((_, at) => `k${at}`)})`;
  }

  /** Null for a value that the column cannot hold, also one that a cast would round. */
  #cast(at: number): string {
    const type = String(this.#types.get(this.#key[at]));
    const cast = `TRY_CAST(k${at} AS ${type})`;
    return /INT|^DECIMAL/.test(type) && NUMBER.test(type)
      ? `CASE WHEN ${cast}::VARCHAR::DOUBLE = TRY_CAST(k${at} AS DOUBLE) THEN ${cast} END`
      : cast;
  }

  async #run(sql: string, mode?: string): Promise<unknown[][]> {
    const all: unknown[][] = [];
    for await (const rows of this.#stream(sql, mode)) all.push(...rows);
    return all;
  }

  async *#stream(sql: string, mode = "READ_ONLY"): AsyncGenerator<unknown[][]> {
    const { DuckDBInstance } = await import("@duckdb/node-api");
    let instance: InstanceType<typeof DuckDBInstance> | undefined;
    let connection: DuckDBConnection | undefined;
    try {
      instance = await DuckDBInstance.create(this.#path, { access_mode: mode, autoinstall_known_extensions: "false" });
      connection = await instance.connect();
      await connection.run("SET TimeZone = 'UTC'");
      yield* (await connection.stream(sql)).yieldRowsJson();
    } catch (cause) {
      const problem = `DuckDB says: ${messageOf(cause).split("\n")[0]}`;
      throw /Could not set lock/.test(problem)
        ? new Unreachable(`${this.#path} is being written`, { cause })
        : new CdcError(`${problem} (${this.#path})`, { cause });
    } finally {
      connection?.closeSync();
      instance?.closeSync();
    }
  }
}
