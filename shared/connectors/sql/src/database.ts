// What the SQL sources need of a server. Each method throws an Unreachable for a failure that may be temporary, and
// connects when it must.
import { type Json, joinTableName, splitTableName } from "@cdc/values";

/**
 * The JSON of each column's value, or undefined where the server did not send it. A value must be spelled the same,
 * whether it came from a query or from the log. `problem` says why a value could not be read.
 */
export type Row = (string | undefined)[] & { problem?: string };

export interface Column {
  readonly name: string;
  /** The type's name in `_cdc.types`. It is undefined where the type is better inferred from the values. */
  readonly type: string | undefined;
}

/** A table as it was at one time. The same object stands for it while it does not change. */
export interface Table {
  /** `schema.table`, or empty for the result of a query. */
  readonly name: string;
  readonly columns: readonly Column[];
  readonly key: readonly string[];
}

export interface SqlColumn extends Column {
  readonly quoted: string;
  /** The SQL expression that selects the column. */
  readonly expression: string;
  /** SQL for a value, which compares as the column's values sort. Absent where there is none. */
  readonly literal?: (value: Json) => string;
  /** Set if values sort as their JSON does, as integers or as text. */
  readonly sorts?: "integer" | "text";
}

export interface DescribedTable extends Table {
  readonly columns: readonly SqlColumn[];
  /** The SQL that names the table after FROM. */
  readonly from: string;
  /** Indexed columns that are never null, and unique together. Empty if there are none. */
  readonly unique: readonly string[];
  /** Equal for two descriptions only if rows are read alike. */
  readonly signature: string;
}

export interface TableName {
  readonly schema: string;
  readonly bare: string;
}

export interface Batch {
  readonly table: Table;
  readonly rows: readonly Row[];
}

export interface Database {
  /** `TABLE` or `SCHEMA.TABLE`, as a user wrote it. */
  find(name: string): Promise<TableName | undefined>;
  describe(name: TableName): Promise<DescribedTable | undefined>;
  /** Streams a result, at the pace at which it is taken. With `table`, `sql` selects that table's expressions. */
  select(sql: string, table?: DescribedTable): AsyncIterable<Batch>;
  /** Runs a query whose result is small, and returns all its cells as text. */
  query(sql: string): Promise<(string | null)[][]>;
  /** A condition that an index can serve: the columns, in their order, come after the values. */
  after(columns: readonly string[], values: readonly string[]): string;
  /** Drops the connection, which also ends any transaction. The next call connects again. */
  disconnect(): void;
}

export function fullName({ schema, bare }: TableName): string {
  return joinTableName(schema, bare);
}

/** A full name without its quotes, which two tables may share. Users may write it, and older jobs have stored it. */
export function unquotedName(name: string): string {
  return splitTableName(name).join(".");
}

/** `name` is as `fullName` gives it. */
export function describeExact(database: Database, name: string): Promise<DescribedTable | undefined> {
  const [schema, bare] = splitTableName(name);
  return database.describe({ schema, bare });
}

/** `name` is as a user wrote it: with or without its schema, and with or without the quotes of `fullName`. */
export async function describeNamed(database: Database, name: string): Promise<DescribedTable | undefined> {
  const parts = splitTableName(name);
  const exact = parts.length === 2 ? await describeExact(database, name) : undefined;
  if (exact !== undefined) return exact;
  const found = (await database.find(name)) ?? (parts.length === 1 ? await database.find(parts[0]) : undefined);
  return found && database.describe(found);
}

export function selectAll({ columns, from }: DescribedTable, ...more: string[]): string {
  return `SELECT ${[...columns.map(({ expression }) => expression), ...more].join(", ")} FROM ${from}`;
}

export async function collect(batches: AsyncIterable<Batch>): Promise<Row[]> {
  const all: Row[] = [];
  for await (const { rows } of batches) all.push(...rows);
  return all;
}
