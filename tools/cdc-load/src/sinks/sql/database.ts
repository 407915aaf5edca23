// What a SQL sink implements. `SqlSink` makes a whole sink of it.
import type { Part } from "../../batch/part.ts";
import type { Catalog } from "../../table/catalog.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import type { Transactor } from "../transaction.ts";

export interface DescribedTable extends TableSchema {
  /** The table's name as statements spell it. */
  readonly quoted: string;
}

/** A part, bound to its table as that is now. The part's body is in memory, in the `text` format that `rowsIn` reads. */
export interface BoundPart {
  readonly part: Part;
  readonly table: DescribedTable;
  /** The columns that the part lists, in its order. */
  readonly columns: readonly Column[];
  /** The columns that identify a row. */
  readonly key: readonly Column[];
  /** Whether the server keeps that key unique. It need not, since `--key` may name any columns. */
  readonly isUnique: boolean;
}

/**
 * One connection to a SQL database. It is used by one caller at a time, and its methods throw the driver's own errors,
 * which `classifyError` then reads. After an `unsure` error it may be disconnected, and must connect again when next used.
 */
export interface Database extends Omit<Transactor, "apply">, Pick<Catalog, "typeFor"> {
  /** Loads the driver and connects. In a dry run it must create nothing. */
  connect(): Promise<void>;
  /** Gives undefined if the table is missing. `splitName` takes the name apart. */
  describe(table: string): Promise<DescribedTable | undefined>;
  /** Gives the statements that create a table. They must be safe to run twice. */
  createSql(table: string, schema: TableSchema): string[];
  /** Gives the statements that add columns. They must be safe to run twice, if need be with the help of `execute`. */
  addSql(table: DescribedTable, columns: readonly Column[]): string[];
  /** Runs one statement of `createSql` or `addSql`, outside a transaction. */
  execute(sql: string): Promise<unknown>;
  /** Writes the rows of one part within the open transaction, as its `Action` says. */
  apply(bound: BoundPart): Promise<void>;
  /** Drops the connection, which fails whatever waits on it. It must never throw. */
  disconnect(): Promise<void>;
  /** Ends the running statement, for a driver that must not be disconnected while one runs. */
  interrupt?(): void;
}

/** The columns that a row loses to an upsert that does not list them. */
export function unlisted({ table, columns }: BoundPart): Column[] {
  return table.columns.filter((column) => !columns.includes(column) && !column.generated && !column.serial);
}

/** Whether the server would refuse the part's rows as new ones. */
export function lacksRequired(bound: BoundPart): boolean {
  return unlisted(bound).some((column) => !column.nullable && column.default === undefined);
}
