import { CdcError, codeOf, quote, Unreachable, UsageError } from "@cdc/base";
import { classifyMysqlError, connectMysql, dropMysql, errnoOf, MYSQL_NAMES, type MysqlAccount } from "@cdc/mysql";
import { joinTableName } from "@cdc/values";
import type { Connection, ResultSetHeader } from "mysql2/promise";
import { backquoted, columnList, primaryKey, splitName } from "../../table/catalog.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import type { BoundPart, Database, DescribedTable } from "../sql/database.ts";
import { markIn, tokenId } from "../sql/marks.ts";
import { type Failure, Refusal, type StoredMark } from "../transaction.ts";
import { isClash, statementsFor } from "./statements.ts";
import { columnFrom, type Row, typeFor } from "./types.ts";

/** Whatever the server's own settings, a value that does not fit is an error, and a 0 is no request for a number. */
const SESSION = `SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION',
  time_zone = '+00:00', autocommit = 1, ${MYSQL_NAMES}`;
const JOBS_COLUMNS = "(id varchar(64) PRIMARY KEY, batch bigint NOT NULL) ENGINE = InnoDB";
const POSITIONS_COLUMNS = "(id varchar(64) PRIMARY KEY, positions mediumtext NOT NULL) ENGINE = InnoDB";
/** Bad values that have no SQLSTATE of their own, and MySQL's failed CHECK. */
const OF_ROWS = new Set([1265, 1364, 1366, 1526, 3819]);
const ROOM_IN_PACKET = 1024;

function identifier(name: string): string {
  if (!/[\u{10000}-\u{10ffff}]| $/u.test(name)) return backquoted(name);
  throw new CdcError(
    `${quote(name)} cannot name anything in MySQL, which takes no emoji and no space at the end; rename it with cdc-map`,
  );
}

/** MySQL or MariaDB. */
export class MySql implements Database {
  readonly server = "MySQL";
  readonly typeFor = typeFor;
  readonly #account: MysqlAccount;
  readonly #database: string;
  #connection: Connection | undefined;
  #connecting: AbortController | undefined;
  #isMariaDb = false;
  #maxPacketBytes = 0;
  /** The job whose lock this connection holds. */
  #locked: string | undefined;
  #keepsPositions = false;

  /** `database` is for names without one, and holds the jobs' marks. */
  constructor(account: MysqlAccount, database: string) {
    this.#account = account;
    this.#database = database;
  }

  async connect(): Promise<void> {
    await this.#connected();
  }

  async describe(table: string): Promise<DescribedTable | undefined> {
    const [database = this.#database, name] = splitName(table);
    const quoted = this.#quoted(table);
    const about = (view: string, rest = "", schema = "TABLE_SCHEMA"): Promise<Row[]> =>
      this.#rows(
        `SELECT * FROM information_schema.${view} WHERE ${schema} = ? AND TABLE_NAME = ? ${rest}`,
        database,
        name,
      );
    const [{ ENGINE: engine } = { ENGINE: undefined }] = await about("TABLES");
    if (engine === undefined) return undefined;
    const [support] = await this.#rows("SELECT * FROM information_schema.ENGINES WHERE ENGINE = ?", engine);
    if (support?.TRANSACTIONS !== "YES")
      throw new UsageError(
        `${table} is ${engine ? `a ${engine} table` : "a view"}, which has no transactions; use an InnoDB table`,
      );
    const checks = this.#isMariaDb ? await about("CHECK_CONSTRAINTS", "", "CONSTRAINT_SCHEMA") : [];
    const columns = (await about("COLUMNS", "ORDER BY ORDINAL_POSITION")).map((row) => {
      const isJson = checks.some(
        ({ CHECK_CLAUSE }) => CHECK_CLAUSE === `json_valid(${backquoted(String(row.COLUMN_NAME))})`,
      );
      return columnFrom(row, this.#isMariaDb, isJson);
    });
    const indexes = new Map<unknown, string[]>();
    for (const { INDEX_NAME, COLUMN_NAME } of await about("STATISTICS", "AND NON_UNIQUE = 0 ORDER BY SEQ_IN_INDEX"))
      indexes.set(INDEX_NAME, [...(indexes.get(INDEX_NAME) ?? []), String(COLUMN_NAME)]);
    const isRequired = (column: string): boolean => columns.some((found) => found.name === column && !found.nullable);
    const parents = await about("REFERENTIAL_CONSTRAINTS", "", "CONSTRAINT_SCHEMA");
    const spelled = joinTableName(database, name);
    const [{ folds }] = await this.#rows("SELECT @@lower_case_table_names AS folds");
    return {
      quoted,
      identity: Number(folds) === 0 ? spelled : spelled.toLowerCase(),
      columns,
      key: indexes.get("PRIMARY") ?? [],
      // An index that holds nulls identifies no row, though a new one can still clash with it.
      uniques: [...indexes.values()].map((names) => (names.every(isRequired) ? names : [""])),
      parents: parents.map((row) => String(row.REFERENCED_TABLE_NAME)),
    };
  }

  createSql(table: string, { columns, key }: TableSchema): string[] {
    const list = columnList(columns, identifier, ...primaryKey(key, backquoted));
    // Only these tell all keys apart, those that differ by a space at the end too.
    const collation = this.#isMariaDb ? "utf8mb4_nopad_bin" : "utf8mb4_0900_bin";
    return [`CREATE TABLE IF NOT EXISTS ${this.#quoted(table)} ${list} ENGINE = InnoDB COLLATE = ${collation}`];
  }

  addSql({ quoted }: DescribedTable, columns: readonly Column[]): string[] {
    return [
      `ALTER TABLE ${quoted} ${columns.map(({ name, typeName }) => `ADD COLUMN ${identifier(name)} ${typeName}`).join(", ")}`,
    ];
  }

  /** MySQL has no ADD COLUMN IF NOT EXISTS. */
  execute(sql: string): Promise<unknown> {
    return this.#run(sql).catch((thrown) => {
      if (!sql.startsWith("ALTER") || codeOf(thrown) !== "ER_DUP_FIELDNAME") throw thrown;
    });
  }

  async begin(jobId: string | undefined): Promise<StoredMark | undefined> {
    if (jobId !== undefined && this.#locked !== jobId) await this.#lock(jobId);
    await this.#run("START TRANSACTION");
    return jobId === undefined ? undefined : this.#markOf(jobId);
  }

  async readMark(jobId: string): Promise<StoredMark | undefined> {
    const mark = (await this.describe("_cdc_jobs")) && (await this.#markOf(jobId));
    if (mark === undefined) return undefined;
    const select = `SELECT positions FROM ${this.#quoted("_cdc_positions")} WHERE id = ?`;
    const [kept] = (await this.#unlessRefused(this.#rows(select, jobId))) ?? [];
    return { ...mark, positions: kept && String(kept.positions) };
  }

  async apply(bound: BoundPart): Promise<void> {
    const { table } = bound.part;
    for (const { sql, mustMatch = 0 } of statementsFor(bound)) {
      // The server would only drop the connection.
      if (sql.length * 3 > this.#maxPacketBytes && Buffer.byteLength(sql) + ROOM_IN_PACKET > this.#maxPacketBytes)
        throw new Refusal(`a row for ${table} is larger than MySQL's max_allowed_packet`, true);
      const { affectedRows } = await this.#run(sql).catch((thrown) => {
        const clash = `a row clashes with another row of ${table}: in a unique index, in the indexed prefix of its key, or by a key that the collation takes for the same; change the index, or set such rows aside with --dead-letter`;
        throw isClash(thrown) ? new Refusal(clash, true) : thrown;
      });
      if (affectedRows < mustMatch)
        throw new Refusal(
          `a partial row has a key that is new to ${table}, and lacks a column that the table requires`,
          true,
        );
    }
  }

  async writeMark(jobId: string, { number, token, positions }: StoredMark): Promise<void> {
    const rows = [jobId, number, tokenId(jobId), token];
    await this.#rows(`REPLACE INTO ${this.#quoted("_cdc_jobs")} VALUES (?, ?), (?, ?)`, ...rows);
    // Escaping may double its length.
    if (positions !== undefined && this.#keepsPositions && 2 * positions.length + ROOM_IN_PACKET < this.#maxPacketBytes)
      await this.#rows(`REPLACE INTO ${this.#quoted("_cdc_positions")} VALUES (?, ?)`, jobId, positions);
  }

  async commit(): Promise<void> {
    await this.#run("COMMIT");
  }

  async rollback(): Promise<void> {
    await this.#connection?.query("ROLLBACK").catch(() => this.disconnect());
  }

  classifyError(thrown: unknown): Failure {
    const { isRetryable, reason } = classifyMysqlError(thrown, this.#account);
    if (isRetryable) return { status: "unsure", reason };
    const ofRows =
      OF_ROWS.has(errnoOf(thrown) ?? 0) || /^(22|23|45)/.test(String((thrown as { sqlState: unknown }).sqlState));
    return { status: "refused", reason, ofRows };
  }

  async disconnect(): Promise<void> {
    this.#connecting?.abort();
    dropMysql(this.#connection);
    this.#connection = undefined;
    this.#locked = undefined;
  }

  /** The lock is the session's, so it outlasts each transaction, and its holder can be found and ended. */
  async #lock(jobId: string): Promise<void> {
    const create = `CREATE TABLE IF NOT EXISTS ${this.#quoted("_cdc_jobs")} ${JOBS_COLUMNS}`;
    if ((await this.describe("_cdc_jobs")) === undefined) {
      await this.#run(create).catch((thrown) => {
        const { status, reason } = this.classifyError(thrown);
        throw status === "refused"
          ? new CdcError(`${reason}; a job needs a table of its own there: ${create}`)
          : thrown;
      });
    }
    const positions = this.#quoted("_cdc_positions");
    if ((await this.describe("_cdc_positions")) === undefined)
      await this.#unlessRefused(this.#run(`CREATE TABLE IF NOT EXISTS ${positions} ${POSITIONS_COLUMNS}`));
    const tried = await this.#unlessRefused(this.#run(`REPLACE INTO ${positions} SELECT '', '' FROM DUAL WHERE FALSE`));
    this.#keepsPositions = tried !== undefined;
    // Another worker will want the worker store that this one had before.
    if (this.#locked !== undefined) await this.#rows("SELECT RELEASE_LOCK(?)", `cdc_${this.#locked}`);
    this.#locked = undefined;
    const name = `cdc_${jobId}`;
    const [{ locked, holder }] = await this.#rows(
      "SELECT GET_LOCK(?, 0) AS locked, IS_USED_LOCK(?) AS holder",
      name,
      name,
    );
    if (Number(locked) === 1) this.#locked = jobId;
    else {
      // The holder may have ended by itself since. If it has not and cannot be ended, the retries run out and say so.
      await this.#run(`KILL ${Number(holder)}`).catch(() => {});
      throw new Unreachable("an earlier run of the job is still connected");
    }
  }

  async #markOf(jobId: string): Promise<StoredMark | undefined> {
    const select = `SELECT * FROM ${this.#quoted("_cdc_jobs")} WHERE id IN (?, ?)`;
    return markIn(await this.#rows(select, jobId, tokenId(jobId)), jobId);
  }

  /** Undefined where the table is missing, or the account has no right to it. */
  #unlessRefused<T>(work: Promise<T>): Promise<T | undefined> {
    return work.catch((thrown) =>
      this.classifyError(thrown).status === "refused" ? undefined : Promise.reject(thrown),
    );
  }

  #quoted(table: string): string {
    const [database = this.#database, name] = splitName(table);
    return `${identifier(database)}.${identifier(name)}`;
  }

  async #run(sql: string): Promise<ResultSetHeader> {
    return (await (await this.#connected()).query<ResultSetHeader>(sql))[0];
  }

  async #rows(sql: string, ...values: (string | number | null)[]): Promise<Row[]> {
    // The driver's own formatting would take a question mark in a quoted name for a place.
    const connection = await this.#connected();
    const rest = [...values];
    const filled = sql.replace(/`(?:[^`]|``)*`|\?/g, (found) =>
      found === "?" ? connection.escape(rest.shift()) : found,
    );
    return (await connection.query(filled))[0] as Row[];
  }

  async #connected(): Promise<Connection> {
    if (this.#connection !== undefined) return this.#connection;
    this.#connecting = new AbortController();
    const connection = await connectMysql({ ...this.#account, database: this.#database }, {}, this.#connecting.signal);
    this.#connection = connection;
    try {
      await connection.query(SESSION);
      const [server] = await this.#rows("SELECT VERSION() AS version, @@max_allowed_packet AS packet");
      this.#isMariaDb = /MariaDB/i.test(String(server.version));
      this.#maxPacketBytes = Number(server.packet);
      return connection;
    } catch (thrown) {
      await this.disconnect();
      throw thrown;
    }
  }
}
