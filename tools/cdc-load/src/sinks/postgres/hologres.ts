// Hologres speaks PostgreSQL's protocol. It has no temporary tables, and by default no transactions for rows.

import { CdcError, randomId, UsageError } from "@cdc/base";
import type { Mark } from "@cdc/job";
import { literal } from "@cdc/postgres";
import type { Account } from "@cdc/sql";
import { rowsIn } from "../../table/format.ts";
import type { Load } from "../load.ts";
import { type BoundPart, lacksRequired } from "../sql/database.ts";
import { namesOf, statementsFor } from "../sql/statements.ts";
import type { StoredMark } from "../transaction.ts";
import type { PostgresTable } from "./catalog.ts";
import { Connection } from "./connection.ts";
import { Postgres, type PostgresOptions } from "./database.ts";
import { shardFinder } from "./shards.ts";
import { inHologres, typeFor } from "./types.ts";

type Values = readonly (string | null)[];

const ROWS_PER_STATEMENT = 1000;
/** More than a batch can have parts. */
const LOADS_PER_BATCH = 2 ** 20;
/** Row 1 has the mark's number, and row 2 its token. */
const MARK_COLUMNS = "id integer PRIMARY KEY, batch bigint NOT NULL";
/** The dialect in which the vendor's client copies. */
const CSV = "FORMAT csv, DELIMITER ',', ESCAPE '\\', QUOTE '\"', NULL '\\N'";
/** The fixed plan is a shortcut for simple statements, which commits their rows one by one. */
const WHOLE_STATEMENTS = "SET hg_experimental_enable_fixed_dispatcher = off";
const TRANSACTIONS = "hg_experimental_enable_transaction";
const EVICT =
  "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name LIKE $1 AND application_name <> $2";
const SHARDING = `SELECT k.property_value AS key, g.property_value AS shards
  FROM hologres.hg_table_properties k
  JOIN hologres.hg_table_properties t ON t.table_namespace = k.table_namespace AND t.table_name = k.table_name
  JOIN hologres.hg_table_group_properties g ON g.tablegroup_name = t.property_value
  WHERE k.table_namespace = $1 AND k.table_name = $2
    AND k.property_key = 'distribution_key' AND t.property_key = 'table_group' AND g.property_key = 'shard_count'`;

const PARENT_VERSION = "SELECT hg_version() AS version FROM pg_class WHERE oid = to_regclass($1) AND relkind = 'p'";

interface HologresTable extends PostgresTable {
  readonly isPartitioned?: boolean;
}

export interface HologresOptions extends PostgresOptions {
  /** Undefined streams keyed rows, and copies the others in bulk. */
  readonly copy: "stream" | "bulk" | undefined;
  /** How many connections share the shards of a bulk copy. Undefined sends it as one. */
  readonly shardWriters: number | undefined;
  readonly transactions: boolean;
}

function csvOf(rows: readonly Values[]): Buffer {
  const field = (value: string | null): string => (value === null ? "\\N" : `"${value.replace(/["\\]/g, "\\$&")}"`);
  return Buffer.from(rows.map((row) => `${row.map(field)}\n`).join(""));
}

/** It behaves as `Postgres` does unless `connect` finds that the server is Hologres. */
export class Hologres extends Postgres {
  isHologres = false;
  usesTransactions = false;
  override readonly typeFor: typeof typeFor = (wanted) => {
    const { type, typeName } = typeFor(wanted);
    return { type: this.isHologres ? inHologres(type) : type, typeName };
  };
  readonly #options: HologresOptions;
  readonly #writers: Connection[];

  constructor(account: Account, options: HologresOptions) {
    super(account, options);
    this.#options = options;
    this.#writers = Array.from({ length: options.shardWriters ?? 0 }, () => new Connection(account));
  }

  get loadsPerBatch(): number {
    return this.isHologres ? LOADS_PER_BATCH : 1;
  }

  /** Format 1 wrote no mark outside a transaction. */
  mayLack({ token }: Pick<Mark, "token">): boolean {
    return this.isHologres && token === undefined;
  }

  override async connect(): Promise<void> {
    const { copy, shardWriters, transactions, warn } = this.#options;
    this.isHologres = (await this.connection.query("SELECT 1 FROM pg_proc WHERE proname = 'hg_version'")).length > 0;
    if (!this.isHologres) {
      if (copy !== undefined || shardWriters !== undefined)
        warn("the server is PostgreSQL, which has one kind of COPY and no shards, so each batch is a transaction");
      return;
    }
    this.server = "Hologres";
    const [{ setting }] = await this.connection.query(`SELECT current_setting('${TRANSACTIONS}', true) AS setting`);
    this.usesTransactions = transactions || (setting === "on" && copy === undefined && shardWriters === undefined);
  }

  override async describe(name: string): Promise<HologresTable | undefined> {
    const table = await super.describe(name);
    if (table === undefined || !this.isHologres) return table;
    const [parent] = await this.connection.query(PARENT_VERSION, table.quoted);
    if (parent !== undefined) this.#assertWritesParent(name, String(parent.version));
    const columns = table.columns.map((column) => ({ ...column, type: inHologres(column.type) }));
    return { ...table, columns, isPartitioned: parent !== undefined };
  }

  /**
   * Ends the job's other connections, so that a frozen run can neither keep a lock nor write old rows over new ones when
   * it wakes. A run that connects later than this finds out in `assertOwner`.
   */
  async fenceOtherRuns({ jobId, assertOwner }: Load): Promise<void> {
    const prefix = `cdc-load ${jobId ?? randomId()} `;
    const name = prefix + randomId().slice(0, 8);
    for (const connection of [this.connection, ...this.#writers])
      await connection.query(`SET application_name = '${name}'`);
    await assertOwner();
    if (jobId !== undefined) await this.connection.query(EVICT, `${prefix}%`, name);
  }

  /** Without transactions a job needs no mark, so it does without where its account may not make the table. */
  keepsMark(jobId: string): Promise<boolean> {
    return this.makeIfAllowed(`_cdc_job_${jobId}`, MARK_COLUMNS);
  }

  override async readMark(jobId: string): Promise<StoredMark | undefined> {
    if (!this.isHologres) return super.readMark(jobId);
    return (await this.has(`_cdc_job_${jobId}`)) ? this.#markOf(jobId) : undefined;
  }

  /** A transaction locks each table that it reads, so jobs share no table of marks, and keep no positions. */
  override async begin(jobId: string | undefined): Promise<StoredMark | undefined> {
    if (!this.isHologres) return super.begin(jobId);
    if (jobId !== undefined) await this.makeUnlessThere(`_cdc_job_${jobId}`, MARK_COLUMNS);
    await this.connection.query(`SET ${TRANSACTIONS} = on; ${WHOLE_STATEMENTS}`);
    await this.connection.query("BEGIN");
    if (jobId === undefined) return undefined;
    // A write that changes nothing, for the table's lock.
    await this.connection.query(`INSERT INTO _cdc_job_${jobId} VALUES (1, 0) ON CONFLICT (id) DO UPDATE SET id = 1`);
    return this.#markOf(jobId);
  }

  override async apply(bound: BoundPart): Promise<void> {
    if (!this.isHologres) return super.apply(bound);
    const { part, columns } = bound;
    const rows = rowsIn(part.body);
    const tuple = (row: Values): string =>
      `(${row.map((value, at) => `CAST(${value === null ? "NULL" : literal(value)} AS ${columns[at].typeName})`)})`;
    for (let at = 0; at === 0 || at < rows.length; at += ROWS_PER_STATEMENT) {
      const given = `(VALUES ${rows.slice(at, at + ROWS_PER_STATEMENT).map(tuple)}) AS given (${namesOf(columns)})`;
      for (const statement of statementsFor(bound, given, { usesConflicts: true, overriding: "" }))
        await this.connection.query(statement);
    }
  }

  override async writeMark(jobId: string, mark: StoredMark): Promise<void> {
    if (!this.isHologres) return super.writeMark(jobId, mark);
    await this.connection.query(
      `INSERT INTO _cdc_job_${jobId} VALUES (1, $1), (2, $2) ON CONFLICT (id) DO UPDATE SET batch = excluded.batch`,
      mark.number,
      // Outside a transaction two rows do not change together, so there the number stands alone.
      this.usesTransactions ? mark.token : 0,
    );
  }

  override async disconnect(): Promise<void> {
    for (const connection of [this.connection, ...this.#writers]) connection.drop();
  }

  /** How a part is written outside a transaction. Only `bulk` is whole or nothing. */
  writeMethodFor(bound: BoundPart): "stream" | "bulk" | "shards" | "statements" {
    const { copy, shardWriters } = this.#options;
    const { action } = bound.part;
    if (action === "partial") return bound.isUnique && !lacksRequired(bound) ? "stream" : "statements";
    if (action !== "append" && !(action === "upsert" && bound.isUnique)) return "statements";
    if ((bound.table as HologresTable).isPartitioned) return "stream";
    return shardWriters === undefined ? (copy ?? (action === "append" ? "bulk" : "stream")) : "shards";
  }

  async write(bound: BoundPart): Promise<void> {
    const method = this.writeMethodFor(bound);
    if (method === "statements") return this.apply(bound);
    const { part, table, columns } = bound;
    const replaces = part.action !== "append";
    const options = [
      ...(method === "stream" ? ["STREAM_MODE true"] : []),
      CSV,
      ...(replaces ? ["ON_CONFLICT update"] : []),
    ];
    const copy = async (connection: Connection, rows: readonly Values[]): Promise<void> => {
      if (replaces && method !== "stream") await connection.query("SET hg_experimental_copy_enable_on_conflict = on");
      await connection.copy(
        `COPY ${table.quoted} (${namesOf(columns)}) FROM STDIN WITH (${options.join(", ")})`,
        csvOf(rows),
      );
    };
    if (method !== "shards") return copy(this.connection, rowsIn(part.body));
    const byShard = await this.#group(bound);
    const results = await Promise.allSettled(
      this.#writers.map(async (connection, writer) => {
        const own = [...byShard.keys()]
          .filter((shard) => shard % this.#writers.length === writer)
          .sort((a, b) => a - b);
        if (own.length === 0) return;
        await connection.query(`SET hg_experimental_target_shard_list = '${own}'`);
        await copy(
          connection,
          own.flatMap((shard) => byShard.get(shard) ?? []),
        );
      }),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  #assertWritesParent(name: string, version: string): void {
    const { copy, shardWriters } = this.#options;
    const [major, minor] = (/(\d+)\.(\d+)/.exec(version) ?? []).slice(1).map(Number);
    const wayOut = "send each row to its partition with cdc-map's set_table and --table '{table}'";
    if (!(major > 3 || (major === 3 && minor >= 1)))
      throw new CdcError(`${name} is partitioned, and loading such a table needs Hologres 3.1; ${wayOut}`);
    if (copy === "bulk" || shardWriters !== undefined)
      throw new UsageError(
        `${name} is partitioned, so it takes only a stream copy; leave --copy bulk and --by-shard out, or ${wayOut}`,
      );
  }

  async #markOf(jobId: string): Promise<StoredMark | undefined> {
    const rows = await this.connection.query(`SELECT batch FROM _cdc_job_${jobId} ORDER BY id`);
    const [number = 0, token = 0] = rows.map(({ batch }) => Number(batch));
    return number === 0 ? undefined : { number, token };
  }

  async #group({ part, table, columns }: BoundPart): Promise<Map<number, Values[]>> {
    const { schema, name } = table as PostgresTable;
    const [sharding] = await this.connection.query(SHARDING, schema, name);
    const names = String(sharding?.key ?? "").match(/"(?:[^"]|"")+"|[^,\s]+/g) ?? [];
    const places = names.map((quoted) => part.columns.indexOf(quoted.replace(/^"|"$/g, "").replaceAll('""', '"')));
    const shardOf = places.includes(-1)
      ? undefined
      : shardFinder(
          places.map((at) => columns[at]),
          Number(sharding?.shards),
        );
    if (shardOf === undefined)
      throw new UsageError(
        `the rows do not tell their shards in ${part.table}, whose distribution key is (${names}); leave --by-shard out`,
      );
    const byShard = new Map<number, Values[]>();
    for (const row of rowsIn(part.body)) {
      const shard = shardOf(places.map((at) => row[at]));
      if (byShard.get(shard)?.push(row) === undefined) byShard.set(shard, [row]);
    }
    return byShard;
  }
}
