// The order of a table's keys, which only the server knows for sure.
import { CdcError } from "@cdc/base";
import { type Database, type DescribedTable, type Row, type SqlColumn, selectAll, type Table } from "@cdc/sql";
import { parse } from "@cdc/values";
import { indexesOf } from "./lines.ts";

/** The JSON of each of its values. */
export type Key = readonly string[];

/** PostgreSQL takes 1,664 columns in a result. */
const COMPARED_AT_ONCE = 500;

function compareIntegers(one: string, other: string): number {
  const isNegative = one[0] === "-";
  const isOtherNegative = other[0] === "-";
  if (isNegative !== isOtherNegative) return isNegative ? -1 : 1;
  return (isNegative ? -1 : 1) * (one.length - other.length || (one < other ? -1 : 1));
}

export class KeyOrder {
  readonly table: DescribedTable;
  readonly names: readonly string[];
  readonly #database: Database;
  readonly #columns: readonly SqlColumn[];
  readonly #indexes = new WeakMap<Table, number[]>();

  /** Returns undefined unless the table has these columns, and their values can be written in SQL. */
  static of(database: Database, table: DescribedTable, names: readonly string[]): KeyOrder | undefined {
    const columns = indexesOf(table, names).map((at) => table.columns[at]);
    return columns.length > 0 && columns.every((column) => column?.literal)
      ? new KeyOrder(database, table, columns)
      : undefined;
  }

  /** Returns the order in which a table's snapshot has begun, and throws if the table no longer has that key. */
  static require(database: Database, table: DescribedTable, names: readonly string[]): KeyOrder {
    const order = KeyOrder.of(database, table, names);
    if (order !== undefined && names.join() === table.unique.join()) return order;
    throw new CdcError(
      `${table.name} no longer has the key (${names.join(", ")}) that it is half copied by; put that back, or start a new job`,
    );
  }

  private constructor(database: Database, table: DescribedTable, columns: readonly SqlColumn[]) {
    this.table = table;
    this.names = columns.map(({ name }) => name);
    this.#database = database;
    this.#columns = columns;
  }

  /** `table` is the one that the row is of, which may be an older or a newer form of ours. */
  keyOf(table: Table, row: Row): Key {
    const indexes = this.#indexes.get(table) ?? indexesOf(table, this.names);
    this.#indexes.set(table, indexes);
    return indexes.map((at) => {
      const value = row[at];
      if (value !== undefined) return value;
      const problem = row.problem ?? `a change lacks its key (${this.names.join(", ")})`;
      throw new CdcError(`${problem}, so ${table.name} cannot be copied in that order; fix that, or start a new job`);
    });
  }

  /** Whether the key sorts after the bound; undefined if the server must say. */
  isAfter(key: Key, bound: Key): boolean | undefined {
    const at = key.findIndex((value, index) => value !== bound[index]);
    if (at < 0) return false;
    const { sorts } = this.#columns[at];
    return sorts && (sorts === "integer" ? compareIntegers(key[at], bound[at]) > 0 : key[at] > bound[at]);
  }

  async queryIsAfter(keys: readonly Key[], bound: Key): Promise<boolean[]> {
    const answers: boolean[] = [];
    for (let at = 0; at < keys.length; at += COMPARED_AT_ONCE) {
      const tests = keys
        .slice(at, at + COMPARED_AT_ONCE)
        .map((key) => `CASE WHEN (${this.#literals(key)}) > (${this.#literals(bound)}) THEN 1 ELSE 0 END`);
      const [row] = await this.#database.query(`SELECT ${tests.join(", ")}`);
      answers.push(...row.map((answer) => answer === "1"));
    }
    return answers;
  }

  selectAfter(bound: Key | undefined, limit: number): string {
    const quoted = this.#columns.map((column) => column.quoted);
    const where = bound === undefined ? "" : ` WHERE ${this.#database.after(quoted, this.#literals(bound))}`;
    return `${selectAll(this.table)}${where} ORDER BY ${quoted.join(", ")} LIMIT ${limit}`;
  }

  selectAt(key: Key): string {
    const literals = this.#literals(key);
    return `${selectAll(this.table)} WHERE ${this.#columns.map(({ quoted }, at) => `${quoted} = ${literals[at]}`).join(" AND ")}`;
  }

  #literals(key: Key): string[] {
    return this.#columns.map(({ literal }, at) => literal?.(parse(key[at])) ?? "NULL");
  }
}
