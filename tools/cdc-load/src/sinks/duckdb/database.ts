import { closeSync, existsSync } from "node:fs";
import { CdcError, messageOf, ScratchFile, statOf, Unreachable } from "@cdc/base";
import { withInfinities } from "@cdc/schema";
import { joinTableName } from "@cdc/values";
import type { DuckDBConnection, DuckDBInstance, DuckDBValue, JS } from "@duckdb/node-api";
import { columnList, doubleQuoted, primaryKey, splitName } from "../../table/catalog.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import type { SizedLoad } from "../load.ts";
import type { BoundPart, Database, DescribedTable } from "../sql/database.ts";
import { markIn, tokenId } from "../sql/marks.ts";
import { statementsFor } from "../sql/statements.ts";
import type { Failure, StoredMark } from "../transaction.ts";
import { assertAllRead, SETTINGS, selectFrom, typeFor, typeNamed } from "./sql.ts";

const CONSTANT = /^(?:'((?:[^']|'')*)'|(-?\d+(?:\.\d+)?))$/s;

/** No batch has this many rows unless one transaction of the source had, or a flag asks for it. */
const LARGE_BATCH_ROWS = 1_000_000;
const ROWS_PER_SPLIT = 200_000;

export interface FileOptions {
  readonly path: string;
  readonly memoryBytes: number;
  readonly splitsLargeBatches: boolean;
  readonly isDry: boolean;
  readonly scratchFolder: () => string;
}

/** The first line of DuckDB's message; the others quote the statement. */
function reasonOf(thrown: unknown): string {
  return messageOf(thrown).split("\n")[0];
}

/** DuckDB ignores the case of ASCII letters alone, so `É` and `é` are two tables. */
function sameName(...expressions: [string, string]): string {
  const letters = "abcdefghijklmnopqrstuvwxyz";
  return expressions.map((name) => `translate(${name}, '${letters.toUpperCase()}', '${letters}')`).join(" = ");
}

function defaultOf(expression: JS): Column["default"] {
  if (expression === null || expression === "NULL") return undefined;
  const match = CONSTANT.exec(String(expression));
  return match === null ? { kind: "server" } : { kind: "text", text: match[2] ?? match[1].replaceAll("''", "'") };
}

/** A DuckDB file, which this process keeps locked while it is connected. */
export class DuckDbFile implements Database {
  readonly server = "DuckDB";
  readonly typeFor = typeFor;
  readonly #options: FileOptions;
  #opened: { readonly instance: DuckDBInstance; readonly connection: DuckDBConnection } | undefined;
  #name = "";
  #onlyAppends = true;
  #isSplitting = false;
  /** The marks that this connection has written, with the open transaction's. */
  readonly #marks = new Map<string, StoredMark>();

  constructor(options: FileOptions) {
    this.#options = options;
  }

  async connect(): Promise<void> {
    const { DuckDBInstance } = await import("@duckdb/node-api");
    const { path, memoryBytes, isDry } = this.#options;
    const reads = isDry && existsSync(path);
    const options = { ...SETTINGS, write_buffer_row_group_count: "1", memory_limit: `${memoryBytes}B` };
    try {
      const instance = await DuckDBInstance.create(isDry && !reads ? ":memory:" : path, {
        ...options,
        access_mode: reads ? "READ_ONLY" : "READ_WRITE",
      });
      this.#opened = { instance, connection: await instance.connect() };
    } catch (cause) {
      const problem = `cannot open ${path}: ${reasonOf(cause)}`;
      throw /Could not set lock/.test(problem)
        ? new Unreachable(`${path} is open in another process`, { cause })
        : new CdcError(problem, { cause });
    }
    this.#name = doubleQuoted(String((await this.#query("SELECT current_database() AS name"))[0].name));
  }

  async describe(table: string): Promise<DescribedTable | undefined> {
    const [definition] = await this.#about(table, "duckdb_tables()");
    if (definition === undefined) return undefined;
    const columns = (await this.#about(table, "duckdb_columns()", "ORDER BY column_index")).map((row): Column => {
      const name = String(row.column_name);
      const typeName = String(row.data_type);
      // The catalog shows a generated column's expression as its default; only the definition tells them apart.
      const generated = [name, doubleQuoted(name)].some((spelled) =>
        new RegExp(`[(,] ?${spelled.replace(/\W/g, "\\$&")} ${typeName.replace(/\W/g, "\\$&")} GENERATED`).test(
          String(definition.sql),
        ),
      );
      const nullable = row.is_nullable === true;
      return {
        name,
        typeName,
        type: withInfinities(typeNamed(typeName)),
        nullable,
        default: defaultOf(row.column_default),
        generated,
      };
    });
    const constraints = await this.#about(table, "duckdb_constraints()");
    const of = (kind: string): Record<string, JS>[] => constraints.filter((row) => row.constraint_type === kind);
    return {
      quoted: `${this.#name}.${this.#inDatabase(table).join(".")}`,
      identity: joinTableName(String(definition.schema_name), String(definition.table_name)),
      columns,
      key: (of("PRIMARY KEY")[0]?.constraint_column_names ?? []) as string[],
      parents: of("FOREIGN KEY").map((row) => String(row.referenced_table)),
    };
  }

  createSql(table: string, { columns, key }: TableSchema): string[] {
    const [schema, name] = this.#inDatabase(table);
    const list = columnList(columns, doubleQuoted, ...primaryKey(key, doubleQuoted));
    if (splitName(table)[0] === undefined) return [`CREATE TABLE IF NOT EXISTS ${name} ${list}`];
    // A schema may have the name of the file, so the database is spelled out.
    return [
      `CREATE SCHEMA IF NOT EXISTS ${this.#name}.${schema}`,
      `CREATE TABLE IF NOT EXISTS ${this.#name}.${schema}.${name} ${list}`,
    ];
  }

  addSql({ quoted }: DescribedTable, columns: readonly Column[]): string[] {
    return columns.map(
      ({ name, typeName }) => `ALTER TABLE ${quoted} ADD COLUMN IF NOT EXISTS ${doubleQuoted(name)} ${typeName}`,
    );
  }

  execute(sql: string): Promise<unknown> {
    return this.#connection.run(sql);
  }

  /** No other process can have the file open, so there is nothing to fence. */
  async begin(jobId: string | undefined): Promise<StoredMark | undefined> {
    this.#onlyAppends = true;
    await this.execute("BEGIN");
    if (jobId === undefined) return undefined;
    if (this.#marks.has(jobId)) return this.#marks.get(jobId);
    await this.execute(`CREATE SCHEMA IF NOT EXISTS ${this.#name}._cdc;
      CREATE TABLE IF NOT EXISTS ${this.#name}._cdc.jobs (id VARCHAR PRIMARY KEY, batch BIGINT NOT NULL);
      CREATE TABLE IF NOT EXISTS ${this.#name}._cdc.positions (id VARCHAR PRIMARY KEY, positions VARCHAR NOT NULL)`);
    return this.readMark(jobId);
  }

  async readMark(jobId: string): Promise<StoredMark | undefined> {
    const rowsOf = async (table: string): Promise<Record<string, JS>[]> =>
      (await this.#about(`_cdc.${table}`, "duckdb_tables()")).length === 0
        ? []
        : this.#query(`SELECT * FROM ${this.#name}._cdc.${table} WHERE id IN ($1, $2)`, jobId, tokenId(jobId));
    const mark = markIn(await rowsOf("jobs"), jobId);
    if (mark === undefined) return undefined;
    const [kept] = await rowsOf("positions");
    return { ...mark, positions: kept && String(kept.positions) };
  }

  /**
   * DuckDB holds the keys of an open transaction in memory, so a large batch of keyed rows is committed as several. No
   * reader sees the steps, because the file is locked meanwhile.
   */
  isTooLarge({ batchRows, parts }: SizedLoad): boolean {
    const hasKeys = parts.some(({ key }) => key.length > 0);
    this.#isSplitting = this.#options.splitsLargeBatches && hasKeys && batchRows >= LARGE_BATCH_ROWS;
    return this.#isSplitting && parts.reduce((sum, { rows }) => sum + rows, 0) > ROWS_PER_SPLIT;
  }

  async apply(bound: BoundPart): Promise<void> {
    this.#onlyAppends &&= bound.part.action === "append";
    const file = new ScratchFile(this.#options.scratchFolder());
    try {
      const given = `(${selectFrom(file, [bound.part.body], bound.columns)}) AS given`;
      for (const statement of statementsFor(bound, given, { usesConflicts: false, overriding: "" })) {
        const result = await this.#connection.run(statement);
        if (statement.startsWith("INSERT") && bound.part.action !== "partial") assertAllRead(result, bound.part);
      }
    } finally {
      closeSync(file.fd);
    }
  }

  /** An UPDATE costs far less than an INSERT OR REPLACE, so that is only for rows that may be missing. */
  async writeMark(jobId: string, mark: StoredMark): Promise<void> {
    const { number, token, positions } = mark;
    const before = this.#marks.get(jobId);
    await this.#connection.run(
      before === undefined
        ? `INSERT OR REPLACE INTO ${this.#name}._cdc.jobs VALUES ($1, $2), ($3, $4)`
        : `UPDATE ${this.#name}._cdc.jobs SET batch = if(id = $1, $2, $4) WHERE id IN ($1, $3)`,
      [jobId, BigInt(number), tokenId(jobId), BigInt(token)],
    );
    if (positions !== undefined) {
      await this.#connection.run(
        before?.positions === undefined
          ? `INSERT OR REPLACE INTO ${this.#name}._cdc.positions VALUES ($1, $2)`
          : `UPDATE ${this.#name}._cdc.positions SET positions = $2 WHERE id = $1`,
        [jobId, positions],
      );
    }
    this.#marks.set(jobId, mark);
  }

  async commit(): Promise<void> {
    await this.execute("COMMIT").catch((cause) => {
      this.#marks.clear();
      if (/constraint/i.test(reasonOf(cause))) throw cause;
      // The batch stays spooled, and the next run finds out from the file whether it is in.
      throw new CdcError(`DuckDB could not commit: ${reasonOf(cause)}; fix that and run the pipe again`, { cause });
    });
    // Blocks are written at a checkpoint, which empties the log.
    if (this.#isSplitting || (this.#onlyAppends && !statOf(`${this.#options.path}.wal`)?.size)) await this.#dropCache();
  }

  async rollback(): Promise<void> {
    this.#marks.clear();
    // This fails where no transaction is open. After any other failure the next BEGIN fails too, and is reported.
    await this.execute("ROLLBACK").catch(() => {});
  }

  classifyError(thrown: unknown): Failure {
    const reason = reasonOf(thrown);
    const hint = /Out of Memory/.test(reason) ? " (raise --memory)" : "";
    return {
      status: "refused",
      reason: `DuckDB says: ${reason}${hint}`,
      ofRows: /constraint|^Conversion Error/i.test(reason),
    };
  }

  interrupt(): void {
    this.#opened?.connection.interrupt();
  }

  async disconnect(): Promise<void> {
    this.#marks.clear();
    this.#opened?.connection.closeSync();
    this.#opened?.instance.closeSync();
    this.#opened = undefined;
  }

  get #connection(): DuckDBConnection {
    if (this.#opened === undefined) throw new CdcError(`${this.#options.path} is not open`);
    return this.#opened.connection;
  }

  /** DuckDB keeps the blocks that it has written, and an append never reads them. Lowering its limit evicts them. */
  async #dropCache(): Promise<void> {
    // DuckDB evicts what it can, and then fails for the rest. The batch is committed, so neither failure may be reported.
    await this.execute("SET memory_limit = '4MB'").catch(() => {});
    await this.execute(`SET memory_limit = '${this.#options.memoryBytes}B'`).catch(() => {});
  }

  #inDatabase(table: string): string[] {
    const [schema = "main", name] = splitName(table);
    return [schema, name].map(doubleQuoted);
  }

  #about(table: string, source: string, rest = ""): Promise<Record<string, JS>[]> {
    const [schema = "main", name] = splitName(table);
    const where = `database_name = current_database() AND ${sameName("schema_name", "$1")} AND ${sameName("table_name", "$2")}`;
    return this.#query(`SELECT * FROM ${source} WHERE ${where} ${rest}`, schema, name);
  }

  async #query(sql: string, ...values: DuckDBValue[]): Promise<Record<string, JS>[]> {
    return (await this.#connection.runAndReadAll(sql, values)).getRowObjectsJS();
  }
}
