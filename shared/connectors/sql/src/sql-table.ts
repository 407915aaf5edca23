import { CdcError, quote } from "@cdc/base";
import { type Json, type JsonObject, parse, textOf } from "@cdc/values";
import {
  collect,
  type Database,
  type DescribedTable,
  describeNamed,
  type Row,
  type SqlColumn,
  selectAll,
} from "./database.ts";
import { assertColumns, type DatabaseTable, groupByKeyIndex, type TableLayout } from "./lookup-table.ts";

/** What differs between the servers' INSERT statements. */
export interface Dialect {
  readonly beforeInsert: readonly string[];
  ignoringClashes(column: string): string;
}

/**
 * Returns undefined for a value that no row can have there. A server would convert some of those, or fail all keys for
 * one.
 */
function literalOf({ literal, sorts, type }: SqlColumn, value: Json): string | undefined {
  const text = textOf(value);
  if (sorts === "integer") return /^-?\d+(\.0+)?$/.test(text) ? text.replace(/\..*/, "") : undefined;
  if (type?.startsWith("decimal")) return /^-?\d+(\.\d+)?$/.test(text) ? text : undefined;
  if (sorts === "text" && !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return undefined;
  return text.includes("\0") ? undefined : literal?.(value);
}

function objectOf(table: DescribedTable, row: Row): JsonObject {
  if (row.problem !== undefined) throw new CdcError(`in ${table.name}, ${row.problem}; fix that row`);
  return new Map(table.columns.map(({ name }, at) => [name, parse(String(row[at]))]));
}

/** A table of MySQL, PostgreSQL or Hologres. The server says which rows have a key, by its own collation. */
export class SqlTable implements DatabaseTable {
  readonly #database: Database;
  readonly #dialect: Dialect;
  readonly #name: string;
  readonly #keyNames: readonly string[];
  #opened: { readonly table: DescribedTable; readonly key: readonly SqlColumn[] } | undefined;

  constructor(database: Database, dialect: Dialect, name: string, key: readonly string[]) {
    this.#database = database;
    this.#dialect = dialect;
    this.#name = name;
    this.#keyNames = key;
  }

  async open(): Promise<string[]> {
    return (await this.#described()).table.columns.map(({ name }) => name);
  }

  async find(keys: readonly Json[][]): Promise<JsonObject[][]> {
    const { table, key } = await this.#described();
    const wanted = this.#literals(key, keys).map(
      ([index, literals]) => `SELECT ${index} AS _cdc_at, ${literals.map((text, at) => `${text} AS _cdc_${at}`)}`,
    );
    if (wanted.length === 0) return groupByKeyIndex(keys.length, []);
    const on = key.map(({ quoted }, at) => `${quoted} = _cdc_${at}`).join(" AND ");
    const sql = `SELECT ${table.columns.map(({ expression }) => expression)}, _cdc_at FROM ${table.from} JOIN (${wanted.join(" UNION ALL ")}) wanted ON ${on}`;
    const rows = await collect(this.#database.select(sql, table));
    return groupByKeyIndex(
      keys.length,
      rows.map((row) => [Number(row.at(-1)), objectOf(table, row)]),
    );
  }

  async layout(): Promise<TableLayout> {
    return (await this.#described()).table;
  }

  async *scan(where: string | undefined): AsyncGenerator<JsonObject[]> {
    const { table } = await this.#described();
    for await (const { rows } of this.#database.select(selectAll(table) + (where ? ` WHERE (${where}\n)` : ""), table))
      yield rows.map((row) => objectOf(table, row));
  }

  async insert(keys: readonly Json[][]): Promise<void> {
    const { table, key } = await this.#described();
    const rows = this.#literals(key, keys).map(([, literals]) => `(${literals})`);
    if (rows.length === 0) return;
    for (const statement of this.#dialect.beforeInsert) await this.#database.query(statement);
    await this.#database.query(
      `INSERT INTO ${table.from} (${key.map(({ quoted }) => quoted)}) VALUES ${rows} ${this.#dialect.ignoringClashes(key[0].quoted)}`,
    );
  }

  close(): void {
    this.#database.disconnect();
  }

  #literals(columns: readonly SqlColumn[], keys: readonly Json[][]): [index: number, literals: string[]][] {
    return keys.flatMap((key, index) => {
      const literals = columns.map((column, at) => literalOf(column, key[at]));
      return literals.every((text) => text !== undefined) ? [[index, literals]] : [];
    });
  }

  async #described(): Promise<{ readonly table: DescribedTable; readonly key: readonly SqlColumn[] }> {
    if (this.#opened !== undefined) return this.#opened;
    const table = await describeNamed(this.#database, this.#name);
    if (table === undefined)
      throw new CdcError(`there is no table ${quote(this.#name)} that the account may read; check --table`);
    assertColumns(
      this.#keyNames,
      table.columns.map(({ name }) => name),
      table.name,
    );
    const key = this.#keyNames.flatMap((wanted) => table.columns.filter(({ name }) => name === wanted));
    const unfit = key.find(({ literal }) => literal === undefined);
    if (unfit !== undefined)
      throw new CdcError(
        `the column ${quote(unfit.name)} of ${table.name} has no type for a key; use a number, a time or a varchar`,
      );
    this.#opened = { table, key };
    return this.#opened;
  }
}
