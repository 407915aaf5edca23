import { Unreachable } from "@cdc/base";
import type { Account } from "@cdc/sql";
import { columnList, primaryKey, splitName } from "../../table/catalog.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import type { BoundPart, Database, DescribedTable } from "../sql/database.ts";
import { markIn, tokenId } from "../sql/marks.ts";
import { namesOf, statementsFor } from "../sql/statements.ts";
import { type Failure, Refusal, type StoredMark } from "../transaction.ts";
import { describeTable, findUnlogged, identifier, type PostgresTable, tableName } from "./catalog.ts";
import { CheckedWrite } from "./checked-write.ts";
import { Connection, classifyError } from "./connection.ts";
import { interferenceWith } from "./interference.ts";
import { GIVEN, stage, UNSTAGE } from "./staging.ts";
import { typeFor } from "./types.ts";

/** The first half of our advisory locks' keys: "cdc " in ASCII. */
const LOCK_CLASS = 0x63646320;
const JOBS = "_cdc_jobs";
const POSITIONS = "_cdc_positions";

// Where the server does not wait for its log, it could lose a commit that the job has moved past.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; SET CONSTRAINTS ALL DEFERRED;
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;
const EVICT = `SELECT pg_terminate_backend(pid) FROM pg_locks
  WHERE locktype = 'advisory' AND granted AND classid = $1 AND objid = $2 AND objsubid = 2`;

export interface PostgresOptions {
  /** Whether a table may skip or change a write. The default is false. */
  readonly trustsTables?: boolean;
  readonly warn: (message: string) => void;
}

export class Postgres implements Database {
  server = "PostgreSQL";
  readonly typeFor = typeFor;
  readonly connection: Connection;
  protected readonly account: Account;
  readonly #trustsTables: boolean;
  readonly #warn: (message: string) => void;
  /** The tables that `#warnIfUnlogged` has looked at. */
  readonly #checkedTables = new Set<string>();
  #isJob = false;
  #hasJobsTable = false;
  #keepsPositions = false;

  constructor(account: Account, { trustsTables = false, warn }: PostgresOptions) {
    this.#warn = warn;
    this.#trustsTables = trustsTables;
    this.account = account;
    this.connection = new Connection(account);
  }

  async connect(): Promise<void> {
    await this.connection.query("SELECT 1");
  }

  describe(table: string): Promise<PostgresTable | undefined> {
    return describeTable(this.connection, table);
  }

  createSql(table: string, { columns, key }: TableSchema): string[] {
    const [schema] = splitName(table);
    const list = columnList(columns, identifier, ...primaryKey(key, identifier));
    const create = `CREATE TABLE IF NOT EXISTS ${tableName(table)} ${list}`;
    return schema === undefined || schema === "public"
      ? [create]
      : [`CREATE SCHEMA IF NOT EXISTS ${identifier(schema)}`, create];
  }

  addSql({ quoted }: DescribedTable, columns: readonly Column[]): string[] {
    const added = columns.map(({ name, typeName }) => `ADD COLUMN IF NOT EXISTS ${identifier(name)} ${typeName}`);
    return [`ALTER TABLE ${quoted} ${added.join(", ")}`];
  }

  /** A user who may not make schemas is refused even one that exists, so that refusal is left to the table. */
  execute(sql: string): Promise<unknown> {
    return this.connection.query(sql).catch((thrown) => {
      if (!sql.startsWith("CREATE SCHEMA") || this.classifyError(thrown).status !== "refused") throw thrown;
    });
  }

  async begin(jobId: string | undefined): Promise<StoredMark | undefined> {
    const { connection } = this;
    this.#isJob = jobId !== undefined;
    if (jobId !== undefined && !this.#hasJobsTable) await this.#makeTables();
    await connection.query(BEGIN);
    if (jobId === undefined) return undefined;
    const key = [LOCK_CLASS, Number.parseInt(jobId.slice(-7), 16)];
    const [{ locked }] = await connection.query("SELECT pg_try_advisory_xact_lock($1, $2) AS locked", ...key);
    if (!locked) {
      await connection.query(EVICT, ...key);
      throw new Unreachable("an earlier run of the job has a transaction open");
    }
    return this.#markOf(jobId);
  }

  async readMark(jobId: string): Promise<StoredMark | undefined> {
    const mark = (await this.has(JOBS)) ? await this.#markOf(jobId) : undefined;
    if (mark === undefined || !(await this.#mayUse(POSITIONS))) return mark;
    const [kept] = await this.connection.query(`SELECT positions FROM ${POSITIONS} WHERE id = $1`, jobId);
    return { ...mark, positions: kept && String(kept.positions) };
  }

  async apply(bound: BoundPart): Promise<void> {
    const { connection } = this;
    const { part, table, columns } = bound;
    if (this.#isJob) await this.#warnIfUnlogged(table);
    const copy = `COPY ${table.quoted} (${namesOf(columns)}) FROM STDIN`;
    const statements = statementsFor(bound, GIVEN, this.#abilities(table));
    // It is asked each time, since a trigger or a policy may be added while a job runs.
    const interference = this.#trustsTables ? undefined : await interferenceWith(connection, table.quoted);
    if (interference !== undefined) {
      const write = new CheckedWrite(connection, bound, interference);
      if (part.action === "append") return write.append(copy, statements[0]);
      return part.action === "truncate" ? write.truncate(statements[0]) : write.change(statements);
    }
    if (part.action === "append") return void (await connection.copy(copy, part.body));
    if (part.action === "truncate") return void (await connection.query(statements[0]));
    await stage(connection, bound);
    await connection.query([...statements, UNSTAGE].join("; "));
  }

  async writeMark(jobId: string, { number, token, positions }: StoredMark): Promise<void> {
    const values = [jobId, number, tokenId(jobId), token];
    const mark = `INSERT INTO ${JOBS} VALUES ($1, $2), ($3, $4) ON CONFLICT (id) DO UPDATE SET batch = excluded.batch`;
    const keep = `INSERT INTO ${POSITIONS} VALUES ($1, $5) ON CONFLICT (id) DO UPDATE SET positions = $5`;
    if (positions === undefined || !this.#keepsPositions) await this.connection.query(mark, ...values);
    else await this.connection.query(`WITH marked AS (${mark}) ${keep}`, ...values, positions);
  }

  async commit(): Promise<void> {
    await this.connection.query("COMMIT");
  }

  rollback(): Promise<void> {
    // The server may have been replaced by an older copy, which lacks the tables.
    this.#hasJobsTable = false;
    return this.connection.rollBack();
  }

  classifyError(thrown: unknown): Failure {
    return classifyError(thrown, this.server, this.account);
  }

  async disconnect(): Promise<void> {
    this.connection.drop();
  }

  protected async has(table: string): Promise<boolean> {
    return Boolean((await this.connection.query("SELECT to_regclass($1) AS found", table))[0].found);
  }

  /** Whether the table is there now. */
  protected makeIfAllowed(table: string, columns: string): Promise<boolean> {
    return this.makeUnlessThere(table, columns).then(
      () => true,
      (thrown) => (thrown instanceof Refusal ? false : Promise.reject(thrown)),
    );
  }

  /** It looks first, so that an administrator can make the table for a user who may not. */
  protected async makeUnlessThere(table: string, columns: string): Promise<void> {
    if (await this.has(table)) return;
    const sql = `CREATE TABLE ${table} (${columns})`;
    await this.connection.query(sql).catch(async (thrown) => {
      const { status, reason } = this.classifyError(thrown);
      if (status !== "refused") throw thrown;
      // Another job may have made it in the same moment.
      if (!(await this.has(table))) throw new Refusal(`${reason}; a job needs a table of its own there: ${sql}`);
    });
  }

  /** A crash empties such a table and leaves the job's mark, so the job would not notice the loss. */
  async #warnIfUnlogged({ quoted }: DescribedTable): Promise<void> {
    if (this.#checkedTables.has(quoted)) return;
    const name = await findUnlogged(this.connection, quoted);
    this.#checkedTables.add(quoted);
    if (name === undefined) return;
    this.#warn(
      `${name} is UNLOGGED, so a crash of the server would empty it, and this job would not load those rows again; run ALTER TABLE ${name} SET LOGGED`,
    );
  }

  async #makeTables(): Promise<void> {
    await this.makeUnlessThere(JOBS, "id text PRIMARY KEY, batch bigint NOT NULL");
    await this.makeIfAllowed(POSITIONS, "id text PRIMARY KEY, positions text NOT NULL");
    this.#keepsPositions = await this.#mayUse(POSITIONS);
    this.#hasJobsTable = true;
  }

  async #mayUse(table: string): Promise<boolean> {
    const rights = ["SELECT", "INSERT", "UPDATE"].map((right) => `has_table_privilege(to_regclass($1), '${right}')`);
    return Boolean((await this.connection.query(`SELECT ${rights.join(" AND ")} AS may`, table))[0].may);
  }

  async #markOf(jobId: string): Promise<StoredMark | undefined> {
    const rows = await this.connection.query(`SELECT * FROM ${JOBS} WHERE id IN ($1, $2)`, jobId, tokenId(jobId));
    return markIn(rows, jobId);
  }

  #abilities(table: DescribedTable): Parameters<typeof statementsFor>[2] {
    return { usesConflicts: !(table as PostgresTable).defersKey, overriding: "OVERRIDING SYSTEM VALUE" };
  }
}
