import { closeSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { oneAtATime, writeAll } from "@cdc/cli";
import { CdcError, messageOf, quote, UsageError } from "@cdc/errors";
import { randomId } from "@cdc/job";
import { Unreachable } from "@cdc/retry";
import type { DuckDBConnection, DuckDBInstance, DuckDBValue, JS } from "@duckdb/node-api";
import type { Delivery, Load, Part } from "../../sink.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import { applyPart, createTable, identifier, splitName, typeNamed } from "./sql.ts";

const SETTINGS = {
  threads: "1",
  autoinstall_known_extensions: "false",
  // Memory that a batch has used goes back to the system at once.
  allocator_flush_threshold: "1MB",
  allocator_bulk_deallocation_flush_threshold: "1MB",
  write_buffer_row_group_count: "1",
  enable_external_file_cache: "false",
};
const CONSTANT = /^(?:'((?:[^']|'')*)'|(-?\d+(?:\.\d+)?))$/s;

/** The first line of DuckDB's message; the others quote the statement. */
function reasonOf(thrown: unknown): string {
  return messageOf(thrown).split("\n")[0];
}

function defaultOf(expression: JS): Column["default"] {
  if (expression === null || expression === "NULL") return undefined;
  const match = CONSTANT.exec(String(expression));
  return match === null ? { kind: "server" } : { kind: "text", text: match[2] ?? match[1].replaceAll("''", "'") };
}

/** An open DuckDB file. It has one connection, which callers get in turn. */
export class Database {
  readonly #instance: DuckDBInstance;
  readonly #connection: DuckDBConnection;
  readonly #memoryBytes: number;
  #name = "";
  readonly #inTurn = oneAtATime();

  static async open(path: string, memoryBytes: number): Promise<Database> {
    const { DuckDBInstance } = await import("@duckdb/node-api");
    try {
      const options = { ...SETTINGS, memory_limit: `${memoryBytes}B` };
      const instance = await DuckDBInstance.create(path, options);
      const database = new Database(instance, await instance.connect(), memoryBytes);
      database.#name = identifier(String((await database.#query("SELECT current_database() AS name"))[0].name));
      return database;
    } catch (cause) {
      const problem = `cannot open ${path}: ${reasonOf(cause)}`;
      throw /Could not set lock/.test(problem)
        ? new Unreachable(`${path} is open in another process`, { cause })
        : new CdcError(problem, { cause });
    }
  }

  private constructor(instance: DuckDBInstance, connection: DuckDBConnection, memoryBytes: number) {
    this.#memoryBytes = memoryBytes;
    this.#instance = instance;
    this.#connection = connection;
  }

  /** `wantedKey` stands in for a primary key where the table has none. */
  describe(table: string, wantedKey: readonly string[] | undefined): Promise<TableSchema | undefined> {
    return this.#inTurn(async () => {
      const columns = await this.#columnsOf(table);
      if (columns.length === 0) return undefined;
      const [constraint] = await this.#about(table, "duckdb_constraints()", "AND constraint_type = 'PRIMARY KEY'");
      const key = (constraint?.constraint_column_names ?? wantedKey ?? []) as readonly string[];
      const folded = (names: readonly string[]): string =>
        names
          .map((name) => name.toLowerCase())
          .sort()
          .join();
      if (wantedKey && folded(wantedKey) !== folded(key))
        throw new UsageError(`${table} has the primary key (${key.join(", ")}); leave --key out`);
      const absent = key.find((name) => !columns.some((column) => folded([column.name]) === folded([name])));
      if (absent !== undefined) throw new UsageError(`${table} has no column ${quote(absent)}; check --key`);
      return { columns, key };
    });
  }

  async create(table: string, schema: TableSchema): Promise<void> {
    await this.#inTurn(() => this.#connection.run(createTable(this.#name, table, schema))).catch((cause) => {
      throw new CdcError(`cannot create ${table} from the rows: ${reasonOf(cause)}`, { cause });
    });
  }

  /** A job's last batch number is kept in the same transaction as its rows. */
  deliver({ jobId, batch, parts }: Load): Promise<Delivery> {
    const jobs = `${this.#name}._cdc.jobs`;
    return this.#inTurn(async () => {
      await this.#connection.run("BEGIN");
      try {
        if (jobId !== undefined) {
          await this.#connection.run(
            `CREATE SCHEMA IF NOT EXISTS ${this.#name}._cdc; CREATE TABLE IF NOT EXISTS ${jobs} (id VARCHAR PRIMARY KEY, batch BIGINT NOT NULL)`,
          );
          const [last] = await this.#query(`SELECT batch FROM ${jobs} WHERE id = $1`, jobId);
          if (Number(last?.batch ?? 0) >= batch) return await this.#end("ROLLBACK", { status: "committed" });
        }
      } catch (thrown) {
        return this.#end("ROLLBACK", { status: "unsure", reason: `DuckDB cannot read _cdc.jobs: ${reasonOf(thrown)}` });
      }
      try {
        for (const part of parts) await this.#apply(part);
        if (jobId !== undefined) await this.#query(`INSERT OR REPLACE INTO ${jobs} VALUES ($1, $2)`, jobId, batch);
      } catch (thrown) {
        const hint = /Out of Memory/.test(reasonOf(thrown)) ? " (raise --memory)" : "";
        return this.#end("ROLLBACK", {
          status: "refused",
          reason: `DuckDB refused the batch: ${reasonOf(thrown)}${hint}`,
        });
      }
      const delivery = await this.#end("COMMIT", { status: "committed" });
      if (parts.every(({ action }) => action === "append")) await this.#dropCache();
      return delivery;
    });
  }

  async close(): Promise<void> {
    await this.#inTurn(async () => {});
    this.#connection.closeSync();
    this.#instance.closeSync();
  }

  /** DuckDB keeps the blocks that it has written, and an append never reads them. Lowering its limit evicts them. */
  async #dropCache(): Promise<void> {
    // It evicts what it can, and then complains of the rest.
    await this.#connection.run("SET memory_limit = '4MB'").catch(() => {});
    await this.#connection.run(`SET memory_limit = '${this.#memoryBytes}B'`);
  }

  async #end(statement: string, delivery: Delivery): Promise<Delivery> {
    try {
      await this.#connection.run(statement);
      return delivery;
    } catch (cause) {
      // The batch stays spooled, and the next run finds out from the file whether it is in.
      throw new CdcError(`DuckDB could not end its transaction: ${reasonOf(cause)}; fix that and run the pipe again`, {
        cause,
      });
    }
  }

  /** DuckDB reads the body from a file that has no name, so a kill leaves no rows behind. */
  async #apply(part: Part): Promise<void> {
    const all = await this.#columnsOf(part.table);
    const columns = part.columns.map((name) => {
      const column = all.find((candidate) => candidate.name === name);
      if (column === undefined) throw new Error(`${part.table} has no column ${quote(name)} any more`);
      return column;
    });
    const path = join(tmpdir(), `cdc-load-${randomId()}`);
    const fd = openSync(path, "wx+", 0o600);
    try {
      rmSync(path);
      writeAll(fd, part.body);
      for (const statement of applyPart(this.#name, part, columns, `/dev/fd/${fd}`))
        await this.#connection.run(statement);
    } finally {
      closeSync(fd);
    }
  }

  async #columnsOf(table: string): Promise<Column[]> {
    const [definition] = await this.#about(table, "duckdb_tables()", "");
    return (await this.#about(table, "duckdb_columns()", "ORDER BY column_index")).map((row) => {
      const [name, typeName] = [String(row.column_name), String(row.data_type)];
      // The catalog shows a generated column's expression as its default; only the definition tells them apart.
      const generated = [name, identifier(name)].some((spelled) =>
        new RegExp(`[(,] ?${spelled.replace(/\W/g, "\\$&")} ${typeName.replace(/\W/g, "\\$&")} GENERATED`).test(
          String(definition?.sql),
        ),
      );
      return {
        name,
        typeName,
        type: typeNamed(typeName),
        nullable: row.is_nullable === true,
        default:
          typeName === "BLOB" && row.column_default !== null ? { kind: "server" } : defaultOf(row.column_default),
        generated,
      };
    });
  }

  #about(table: string, source: string, rest: string): Promise<Record<string, JS>[]> {
    const where =
      "database_name = current_database() AND lower(schema_name) = lower($1) AND lower(table_name) = lower($2)";
    return this.#query(`SELECT * FROM ${source} WHERE ${where} ${rest}`, ...splitName(table));
  }

  async #query(sql: string, ...values: DuckDBValue[]): Promise<Record<string, JS>[]> {
    return (await this.#connection.runAndReadAll(sql, values)).getRowObjectsJS();
  }
}
