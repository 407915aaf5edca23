import { CdcError, Unreachable } from "@cdc/base";
import {
  type Batch,
  type CellReader,
  type Column,
  type Database,
  type DescribedTable,
  fullName,
  ReceiveBuffer,
  rowOf,
  type SqlColumn,
  type Table,
  type TableName,
  type Watchdog,
  type WatchedConnection,
} from "@cdc/sql";
import type { Zone } from "@cdc/values";
import type { Connection as Core, FieldPacket } from "mysql2";
import type { Connection } from "mysql2/promise";
import { Charsets, readUtf8 } from "./charsets.ts";
import { classifyMysqlError, connectMysql, dropMysql, errnoOf, MYSQL_NAMES, type MysqlAccount } from "./connection.ts";
import { type ColumnDefinition, type Definition, TEXT_TYPES, typeNameOf } from "./definition.ts";
import { fieldType } from "./fields.ts";
import { isWorking } from "./liveness.ts";
import { cellReader, identifier, literal, orderOf } from "./values.ts";

type Cells = (Buffer | null)[];

/** A blocked pipe keeps the server waiting, and a limit that is set for people must not cut a result short. */
const SESSION = "SET SESSION net_write_timeout = 31536000, autocommit = 1, sql_select_limit = 18446744073709551615";
/** Long keys must sort by all of their text, and the server's mode must not pad a CHAR. */
const OWN_QUERIES = `sql_mode = '', max_sort_length = CAST(GREATEST(@@max_sort_length, 65536) AS UNSIGNED),
  sort_buffer_size = CAST(GREATEST(@@sort_buffer_size, 4194304) AS UNSIGNED)`;
/** The binlog has a key that MySQL made up, also where the catalog is told to hide it. */
const SHOWS_KEYS = "/*!80030 , show_gipk_in_create_table_and_information_schema = ON */";
const DENIED = new Set([1044, 1142, 1143]);
const UNKNOWN_ZONE = 1298;
const BYTES_PER_CELL = 64;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", 0: "\0" };

export interface MysqlOptions {
  readonly keepsZero: boolean;
  /** The session's zone. It is set only for a user's own query, which also keeps the server's SQL mode. */
  readonly queryZone: Zone | undefined;
  readonly watchdog: Watchdog;
}

export interface MysqlTable extends DescribedTable {
  readonly definition: Definition;
}

export function coreOf(connection: Connection): Core {
  return (connection as Connection & { connection: Core }).connection;
}

export function socketOf(connection: Connection): NodeJS.ReadableStream {
  return (coreOf(connection) as Core & { stream: NodeJS.ReadableStream }).stream;
}

export function quotedName({ schema, bare }: TableName): string {
  return `${identifier(schema)}.${identifier(bare)}`;
}

export class MySql implements Database {
  isMariaDb = false;
  readonly account: MysqlAccount;
  readonly options: MysqlOptions;
  readonly charsets = new Charsets(this);
  /** The server's ids, which a proxy's greeting does not give. */
  readonly #ids = new WeakMap<Connection, number>();
  #connection: Connection | undefined;

  constructor(account: MysqlAccount, options: MysqlOptions) {
    this.account = account;
    this.options = options;
  }

  async connect(): Promise<Connection> {
    const { queryZone } = this.options;
    let connection: Connection | undefined;
    try {
      connection = await connectMysql(this.account, {
        supportBigNumbers: true,
        bigNumberStrings: true,
        dateStrings: true,
        jsonStrings: true,
      });
      const zone = this.#zone?.name ?? "+00:00";
      const [[version, id]] = await this.run(connection, "SELECT VERSION(), CONNECTION_ID()");
      this.isMariaDb = /MariaDB/i.test(String(version));
      this.#ids.set(connection, Number(id));
      const own = queryZone ? "" : `, ${OWN_QUERIES} ${SHOWS_KEYS}`;
      await this.run(connection, `${SESSION}, ${MYSQL_NAMES}, time_zone = ${literal(zone)}${own}`);
      await this.run(connection, "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
      return connection;
    } catch (thrown) {
      dropMysql(connection);
      throw this.explain(thrown);
    }
  }

  explain(cause: unknown): CdcError {
    if (cause instanceof CdcError) return cause;
    const { isRetryable, reason } = classifyMysqlError(cause, this.account);
    const errno = errnoOf(cause) ?? 0;
    const wayOut = DENIED.has(errno)
      ? "; grant the account SELECT on the tables"
      : errno === UNKNOWN_ZONE
        ? "; give --server-time-zone as an offset, such as +07:00"
        : "";
    return new (isRetryable ? Unreachable : CdcError)(reason + wayOut, { cause });
  }

  query(sql: string): Promise<(string | null)[][]> {
    return this.#on((connection) => this.run(connection, sql));
  }

  /** Runs a query like `query` does, but on a connection that the caller has made and must drop. */
  async run(connection: Connection, sql: string): Promise<(string | null)[][]> {
    const [rows] = await this.#guard(connection, connection.query({ sql, rowsAsArray: true, typeCast: false }));
    return Array.isArray(rows) ? (rows as Cells[]).map((cells) => cells.map((cell) => cell?.toString() ?? null)) : [];
  }

  /** Ends the buffer with an error if the connection freezes. Call the returned function to stop watching. */
  watch(connection: Connection, received: Pick<ReceiveBuffer<unknown>, "end">): () => void {
    return this.options.watchdog.watch(this.#watched(connection), (failure) => received.end(failure));
  }

  async find(name: string): Promise<TableName | undefined> {
    const dots = [...name.matchAll(/\./g)].map(({ index }) => ({
      schema: name.slice(0, index),
      bare: name.slice(index + 1),
    }));
    for (const table of [...dots, { schema: this.account.database ?? "", bare: name }])
      if ((await this.#about("TABLES", "1", table)).length > 0) return table;
    return undefined;
  }

  async describe(table: TableName): Promise<MysqlTable | undefined> {
    const found = await this.#about(
      "COLUMNS",
      "COLUMN_NAME, DATA_TYPE, COLUMN_TYPE, CHARACTER_SET_NAME, COLLATION_NAME, IS_NULLABLE, GENERATION_EXPRESSION",
      table,
      "ORDER BY ORDINAL_POSITION",
    );
    if (found.length === 0) return undefined;
    const [[collation, kind, engine] = []] = await this.#about("TABLES", "TABLE_COLLATION, TABLE_TYPE, ENGINE", table);
    const checks = this.isMariaDb
      ? (await this.#about("CHECK_CONSTRAINTS", "CHECK_CLAUSE", table, "", "CONSTRAINT_SCHEMA")).flat()
      : [];
    const parts = await this.#about(
      "STATISTICS",
      "INDEX_NAME, COLUMN_NAME, SUB_PART, INDEX_TYPE",
      table,
      "AND NON_UNIQUE = 0 ORDER BY INDEX_NAME <> 'PRIMARY', INDEX_NAME, SEQ_IN_INDEX",
    );
    const columnsOf = (index: string | null): string[] =>
      parts.flatMap(([name, column]) => (name === index ? [String(column)] : []));
    const key = columnsOf("PRIMARY");
    const isRequired = (column: string): boolean => found.some((row) => row[0] === column && row[5] === "NO");
    const unique = parts.map(([index]) => columnsOf(index)).find((names) => names.every(isRequired)) ?? [];
    const definitions: ColumnDefinition[] = [];
    const columns: (SqlColumn & CellReader<Buffer>)[] = [];
    for (const [name, given, type, charset, collated, , generation] of found.map((row) =>
      row.map((cell) => cell ?? ""),
    )) {
      const quoted = identifier(name);
      const base = given === "longtext" && checks.includes(`json_valid(${quoted})`) ? "json" : given;
      const size = /\(([\d,]+)\)/.exec(type)?.[1];
      const choices = /^(enum|set)$/.test(base)
        ? [...type.matchAll(/'((?:[^']|'')*)'/gs)].map(([, text]) =>
            text.replace(/''|\\(.)/gs, (_, sign = "'") => ESCAPES[sign] ?? sign),
          )
        : undefined;
      const column = {
        name,
        base,
        unsigned: /^\S+ unsigned/.test(type) && !choices,
        charset: TEXT_TYPES.test(base) ? charset : undefined,
        choices,
        isRowEnd: generation === "ROW END" || undefined,
      };
      // The server's own conversions would put in question marks, and print a FLOAT with six digits.
      // MariaDB's CAST would give null for a value that is longer than max_allowed_packet.
      const isLegacy = column.charset !== undefined && !choices && !charset.startsWith("utf8");
      const expression = isLegacy
        ? `CONVERT(${quoted} USING binary)`
        : /^(float|double)$/.test(base)
          ? `${quoted} + 0e0`
          : quoted;
      const spelling = {
        keepsZero: this.options.keepsZero || key.includes(name),
        readText: isLegacy ? await this.charsets.reader(charset) : readUtf8,
      };
      definitions.push(column);
      columns.push({
        name,
        quoted,
        expression,
        type: typeNameOf(column, size),
        read: cellReader(column, size, spelling),
        ...orderOf(column, collated),
      });
    }
    const hashed = new Set(
      parts.flatMap(([index, , , type]) => (type === "HASH" && engine !== "MEMORY" ? [index] : [])),
    );
    const definition = {
      columns: definitions,
      key,
      charset: collation?.split("_")[0] ?? "utf8mb4",
      isVersioned: kind === "SYSTEM VERSIONED" || undefined,
      hashes: (this.isMariaDb && hashed.size) || undefined,
    };
    const from = quotedName(table);
    return {
      name: fullName(table),
      columns,
      key,
      unique,
      from,
      definition,
      signature: JSON.stringify([found, parts, checks]),
    };
  }

  async *select(sql: string, described?: DescribedTable): AsyncGenerator<Batch> {
    const [table, isBinary] = described ? [described, false] : await this.#tableOf(sql);
    const connection = await this.#on(async (open) => open);
    const core = coreOf(connection);
    const received = new ReceiveBuffer<Cells>(socketOf(connection));
    const unwatch = this.watch(connection, received);
    const end = (thrown?: unknown): void => {
      unwatch();
      received.end(thrown === undefined ? undefined : this.explain(thrown));
    };
    const query = isBinary
      ? core.execute({ sql, rowsAsArray: true })
      : core.query({ sql, rowsAsArray: true, typeCast: false });
    // The driver refuses names such as __proto__, though rows as arrays need no names.
    query.on("fields", (fields?: FieldPacket[]) => {
      for (const field of fields ?? []) field.name = "";
    });
    query.on("result", (given) => {
      const cells = isBinary
        ? (given as unknown[]).map((cell) =>
            cell === null || cell instanceof Buffer ? cell : Buffer.from(String(cell)),
          )
        : (given as Cells);
      received.push(
        cells,
        cells.reduce((sum, cell) => sum + BYTES_PER_CELL + (cell?.length ?? 0), 0),
      );
    });
    query.on("error", end).on("end", () => end());
    core.once("error", end);
    try {
      const columns = table.columns as readonly (Column & CellReader<Buffer>)[];
      for await (const batch of received.batches()) yield { table, rows: batch.map((cells) => rowOf(cells, columns)) };
    } catch (thrown) {
      this.#fail(thrown);
    } finally {
      unwatch();
      core.off("error", end);
      if (!received.isEnded) this.disconnect();
    }
  }

  /** The server would not use an index for a comparison of rows. */
  after(columns: readonly string[], values: readonly string[]): string {
    const equal = columns.map((column, at) => `${column} = ${values[at]} AND `);
    return columns.map((column, at) => `${equal.slice(0, at).join("")}${column} > ${values[at]}`).join(" OR ");
  }

  disconnect(): void {
    dropMysql(this.#connection);
    this.#connection = undefined;
  }

  get #zone(): Zone | undefined {
    return this.options.queryZone?.name === "UTC" ? undefined : this.options.queryZone;
  }

  async #on<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    this.#connection ??= await this.connect();
    return work(this.#connection).catch((thrown) => this.#fail(thrown));
  }

  #fail(thrown: unknown): never {
    if (thrown instanceof Unreachable) this.disconnect();
    throw thrown;
  }

  #guard<T>(connection: Connection, work: Promise<T>): Promise<T> {
    return this.options.watchdog
      .guard(this.#watched(connection), work)
      .catch((thrown) => Promise.reject(this.explain(thrown)));
  }

  #watched(connection: Connection): WatchedConnection {
    const { account } = this;
    const id = this.#ids.get(connection) ?? connection.threadId;
    return {
      server: `MySQL at ${account.host}:${account.port}`,
      socket: socketOf(connection),
      isWorking: (signal) => isWorking(account, id, signal),
    };
  }

  /** These views may fold the case of names. */
  async #about(
    view: string,
    what: string,
    { schema, bare }: TableName,
    rest = "",
    schemaColumn = "TABLE_SCHEMA",
  ): Promise<(string | null)[][]> {
    const rows = await this.query(`SELECT ${schemaColumn}, TABLE_NAME, ${what} FROM information_schema.${view}
      WHERE ${schemaColumn} = ${literal(schema)} AND TABLE_NAME = ${literal(bare)} ${rest}`);
    return rows.flatMap(([inSchema, inTable, ...cells]) => (inSchema === schema && inTable === bare ? [cells] : []));
  }

  /** The columns of a query's result, and whether it has a FLOAT, which only the binary protocol gives whole. */
  async #tableOf(sql: string): Promise<[Table, boolean]> {
    const prepared = await this.#on((connection) => this.#guard(connection, connection.prepare(sql)));
    const fields = (prepared as unknown as { statement: { columns: FieldPacket[] } }).statement.columns;
    // The driver keeps a prepared statement's fields, and `select` takes their names away.
    this.#connection?.unprepare(sql);
    if (fields.length === 0) throw new CdcError("--query gives no rows; write a SELECT");
    const typed = fields.map(fieldType);
    const spelling = { keepsZero: this.options.keepsZero, readText: readUtf8 };
    const columns = typed.map(([column, size]) => ({
      name: column.name,
      type: typeNameOf(column, size),
      read: cellReader(column, size, spelling, this.#zone),
    }));
    const has = (base: string): boolean => typed.some(([column]) => column.base === base);
    if (has("float") && has("geometry"))
      throw new CdcError("a FLOAT cannot be read whole beside a geometry; select it as CAST(... AS DOUBLE)");
    return [{ name: "", columns, key: [] }, has("float")];
  }
}
