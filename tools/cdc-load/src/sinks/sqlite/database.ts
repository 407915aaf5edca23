import { existsSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { CdcError, messageOf, Unreachable } from "@cdc/base";
import { columnList, doubleQuoted, primaryKey } from "../../table/catalog.ts";
import { rowsIn } from "../../table/format.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import type { BoundPart, Database } from "../sql/database.ts";
import { markIn, tokenId } from "../sql/marks.ts";
import type { Failure, StoredMark } from "../transaction.ts";
import { Connection } from "./connection.ts";
import { describeTable, nameOf, type SqliteTable } from "./describe.ts";
import { parameterFor } from "./parameters.ts";
import { rowWriter } from "./rows.ts";
import { strictNameFor, typeFor } from "./types.ts";

/** EXTRA also syncs the removal of the journal, which is what commits. Only macOS knows `fullfsync`, and needs it. */
const WRITE_SETTINGS = "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON";
const CREATE_MARK_TABLES = `CREATE TABLE IF NOT EXISTS _cdc_jobs (id VARCHAR(64) PRIMARY KEY, batch BIGINT NOT NULL);
  CREATE TABLE IF NOT EXISTS _cdc_positions (id VARCHAR(64) PRIMARY KEY, positions TEXT NOT NULL)`;
/** The driver is synchronous, so timers and signals get their turn after this many rows. */
const ROWS_PER_YIELD = 2000;

// SQLite's primary result codes: https://sqlite.org/rescode.html
const SQLITE_BUSY = 5;
const SQLITE_TOOBIG = 18;
const SQLITE_CONSTRAINT = 19;

export interface SqliteOptions {
  readonly path: string;
  readonly isDry: boolean;
}

/** The primary result code, which is the lowest byte of the extended one. Undefined if the error is not SQLite's. */
function resultCodeOf(thrown: unknown): number | undefined {
  return thrown instanceof Error && "rawCode" in thrown ? Number(thrown.rawCode) & 0xff : undefined;
}

/** A SQLite file, which is locked only while a batch is written. */
export class SqliteFile implements Database {
  readonly server = "SQLite";
  readonly typeFor = typeFor;
  readonly #options: SqliteOptions;
  #opened: Connection | undefined;

  constructor(options: SqliteOptions) {
    this.#options = options;
  }

  async connect(): Promise<void> {
    await this.#open();
  }

  async describe(table: string): Promise<SqliteTable | undefined> {
    return describeTable(await this.#open(), table);
  }

  createSql(table: string, { columns, key }: TableSchema): string[] {
    const list = columnList(columns, doubleQuoted, ...primaryKey(key, doubleQuoted));
    return [`CREATE TABLE IF NOT EXISTS ${doubleQuoted(nameOf(table))} ${list}`];
  }

  addSql({ quoted, isStrict }: SqliteTable, columns: readonly Column[]): string[] {
    return columns.map(
      (column) =>
        `ALTER TABLE ${quoted} ADD COLUMN ${doubleQuoted(column.name)} ${isStrict ? strictNameFor(column) : column.typeName}`,
    );
  }

  async execute(sql: string): Promise<void> {
    const connection = await this.#open();
    connection.execute(WRITE_SETTINGS);
    try {
      connection.execute(sql);
    } catch (thrown) {
      // ADD COLUMN has no IF NOT EXISTS.
      if (!(sql.startsWith("ALTER") && messageOf(thrown).startsWith("duplicate column name"))) throw thrown;
    }
  }

  /** An exclusive transaction keeps every other run out. It also waits for readers now, so that its commit need not. */
  async begin(jobId: string | undefined): Promise<StoredMark | undefined> {
    await this.execute("BEGIN EXCLUSIVE");
    if (jobId === undefined) return undefined;
    this.#connection.execute(CREATE_MARK_TABLES);
    return this.readMark(jobId);
  }

  async readMark(jobId: string): Promise<StoredMark | undefined> {
    const connection = await this.#open();
    if (connection.query("SELECT 1 FROM sqlite_schema WHERE name = '_cdc_jobs'").length === 0) return undefined;
    // One statement sees the mark and its positions as of one commit.
    const rows = connection.query(
      "SELECT id, batch, positions FROM _cdc_jobs LEFT JOIN _cdc_positions USING (id) WHERE id IN (?, ?)",
      jobId,
      tokenId(jobId),
    );
    const mark = markIn(rows, jobId);
    const positions = rows.find(({ id }) => id === jobId)?.positions;
    return mark && { ...mark, positions: typeof positions === "string" ? positions : undefined };
  }

  async apply(bound: BoundPart): Promise<void> {
    const { part, table, columns } = bound;
    const connection = this.#connection;
    if (part.action === "truncate") return connection.execute(`DELETE FROM ${table.quoted}`);
    const write = rowWriter(connection, bound);
    const parameters = columns.map((column) => parameterFor(column, part.table));
    let written = 0;
    for (const row of rowsIn(part.body)) {
      write(row.map((value, at) => (value === null ? null : parameters[at](value))));
      if (++written % ROWS_PER_YIELD !== 0) continue;
      await setImmediate();
      if (this.#opened !== connection) throw this.#closedError();
    }
  }

  async writeMark(jobId: string, { number, token, positions }: StoredMark): Promise<void> {
    this.#connection.run("REPLACE INTO _cdc_jobs VALUES (?, ?), (?, ?)", [
      jobId,
      BigInt(number),
      tokenId(jobId),
      BigInt(token),
    ]);
    if (positions !== undefined) this.#connection.run("REPLACE INTO _cdc_positions VALUES (?, ?)", [jobId, positions]);
  }

  async commit(): Promise<void> {
    const connection = this.#connection;
    try {
      connection.execute("COMMIT");
    } catch (cause) {
      if (resultCodeOf(cause) === SQLITE_CONSTRAINT) throw cause;
      // After an I/O error the batch may be in. It stays spooled, and the next run finds out from the mark.
      throw new CdcError(
        `SQLite could not commit to ${this.#options.path}: ${messageOf(cause)}; fix that and run the pipe again`,
        { cause },
      );
    }
  }

  async rollback(): Promise<void> {
    try {
      this.#opened?.rollback();
    } catch {
      // The next connection rolls the journal back, or reports why it cannot.
      await this.disconnect();
    }
  }

  classifyError(thrown: unknown): Failure {
    const { path } = this.#options;
    const code = resultCodeOf(thrown);
    if (code === SQLITE_BUSY) return { status: "unsure", reason: `${path} is locked by another process` };
    const ofRows = code === SQLITE_CONSTRAINT || code === SQLITE_TOOBIG;
    return { status: "refused", reason: `SQLite says of ${path}: ${messageOf(thrown).replace(/\s+/g, " ")}`, ofRows };
  }

  async disconnect(): Promise<void> {
    this.#opened?.close();
    this.#opened = undefined;
  }

  async #open(): Promise<Connection> {
    const { path, isDry } = this.#options;
    this.#opened ??= await Connection.open(isDry && !existsSync(path) ? ":memory:" : path);
    return this.#opened;
  }

  /** For the steps of a transaction, which must not go on in a new connection. */
  get #connection(): Connection {
    if (this.#opened === undefined) throw this.#closedError();
    return this.#opened;
  }

  #closedError(): Unreachable {
    return new Unreachable(`${this.#options.path} was closed during a transaction`);
  }
}
