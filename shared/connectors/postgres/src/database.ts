import { CdcError, messageOf, Unreachable } from "@cdc/base";
import {
  type Account,
  type Batch,
  type CellReader,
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
import type { Client, QueryArrayConfig, QueryResult } from "pg";
import { classifyPostgresError, connectPostgres, dropPostgres } from "./connection.ts";
import { isWorking, type Request } from "./liveness.ts";
import { identifier, literal, quotedName } from "./quoting.ts";
import { arrayOf, baseType, moneyType, POSTGRES_SESSION, SESSION, type ValueType } from "./types.ts";

type Cells = (string | null)[];

const AS_TEXT = { getTypeParser: () => (text: string) => text } as never;
const BYTES_PER_CELL = 16;

/** What the log has of a table. It never has the rows of tables that inherit from it. */
export interface PublishedView {
  readonly rowFilter: string | undefined;
  readonly columnList: readonly string[] | undefined;
  /** Which of the stored generated columns are read. */
  readonly storedColumns: "none" | "key" | "all";
  /** If it is set, it replaces the table's own key. */
  readonly key: readonly string[] | undefined;
}

export interface PostgresTable extends DescribedTable {
  /** The table itself, where `from` may be a query of it. */
  readonly target: string;
  /** Generated columns that the log may have, and that are not read. */
  readonly omitted: readonly string[];
}

export class Postgres implements Database {
  /** Capture sets it, because its snapshot of a table must have the same rows and columns as the log. */
  publishedView: ((table: TableName) => PublishedView) | undefined;
  readonly account: Account;
  readonly #server: string;
  readonly #tool: string;
  readonly #watchdog: Watchdog;
  readonly #types = new Map<string, ValueType>();
  #client: Client | undefined;

  /** `server` is what messages call it. */
  constructor(account: Account, server: "PostgreSQL" | "Hologres", watchdog: Watchdog, tool = "cdc-read") {
    this.#watchdog = watchdog;
    this.#tool = tool;
    this.account = account;
    this.#server = server;
  }

  /** A connection whose values have the text that we read. */
  async connect(more: { readonly replication?: "database" } = {}): Promise<Client> {
    let client: Client | undefined;
    try {
      client = await connectPostgres(this.account, this.#tool, { ...more, types: AS_TEXT });
      const settings = this.#server === "Hologres" ? SESSION : POSTGRES_SESSION;
      await this.run(client, settings.map((setting) => `SET ${setting}`).join("; "));
      return client;
    } catch (thrown) {
      dropPostgres(client);
      throw this.explain(thrown);
    }
  }

  explain(cause: unknown): CdcError {
    if (cause instanceof CdcError) return cause;
    const { isRetryable, reason } = classifyPostgresError(cause, this.#server, this.account);
    const wayOut = /^permission denied for (table|view|schema)|row-level security/.test(messageOf(cause))
      ? "; grant the account SELECT on the table, USAGE on its schema, and BYPASSRLS if it has policies"
      : "";
    return new (isRetryable ? Unreachable : CdcError)(reason + wayOut, { cause });
  }

  async query(sql: string): Promise<Cells[]> {
    this.#client ??= await this.connect();
    return this.run(this.#client, sql).catch((thrown) => this.#fail(thrown));
  }

  /** Runs a query like `query` does, but on a connection that the caller has made and must drop. */
  async run(client: Client, sql: string): Promise<Cells[]> {
    const result = await this.#watchdog
      .guard(this.#watched({ client, sql }), client.query({ text: sql, rowMode: "array" }))
      .catch((thrown) => Promise.reject(this.explain(thrown)));
    return [result].flat().at(-1)?.rows ?? [];
  }

  /** Ends the buffer with an error if the request's connection freezes. Call the returned function to stop watching. */
  watch(request: Request, received: Pick<ReceiveBuffer<unknown>, "end">): () => void {
    return this.#watchdog.watch(this.#watched(request), (failure) => received.end(failure));
  }

  async find(name: string): Promise<TableName | undefined> {
    const [found] =
      await this.query(`SELECT n.nspname, c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')
        AND (n.nspname || '.' || c.relname = ${literal(name)} OR c.relname = ${literal(name)} AND pg_table_is_visible(c.oid))`);
    return found && { schema: String(found[0]), bare: String(found[1]) };
  }

  /** The key is the one that the log has for old rows. */
  async describe(name: TableName): Promise<PostgresTable | undefined> {
    const view = this.publishedView?.(name);
    const relation = `(SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE n.nspname = ${literal(name.schema)} AND c.relname = ${literal(name.bare)})`;
    const found = await this.query(`SELECT a.attname, a.atttypid, a.atttypmod, format_type(a.atttypid, -1),
        (SELECT collnamespace::regnamespace || '.' || quote_ident(collname) FROM pg_collation WHERE oid = a.attcollation),
        (SELECT array_position(i.indkey::int2[], a.attnum) FROM pg_index i WHERE i.indrelid = a.attrelid AND i.indimmediate
          AND (i.indisprimary OR i.indisreplident) ORDER BY i.indisreplident DESC LIMIT 1),
        (SELECT i.indnkeyatts FROM pg_index i WHERE i.indrelid = a.attrelid AND i.indimmediate
          AND (i.indisprimary OR i.indisreplident) ORDER BY i.indisreplident DESC LIMIT 1),
        (SELECT relkind FROM pg_class WHERE oid = a.attrelid), ${view ? "a.attgenerated" : "''"}
      FROM pg_attribute a WHERE a.attrelid = ${relation} AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`);
    if (found.length === 0) return undefined;
    // An index counts its columns from 0, and those that it only includes come last.
    const ownKey = found
      .filter(([, , , , , place, count]) => place !== null && Number(place) < Number(count))
      .sort((a, b) => Number(a[5]) - Number(b[5]))
      .map(([column]) => String(column));
    const wholeKey = view?.key ?? ownKey;
    const omitted: string[] = [];
    const columns: (SqlColumn & CellReader<string>)[] = [];
    for (const [column, oid, modifier, typeName, collation, , , , generated] of found) {
      if (view?.columnList?.includes(String(column)) === false) continue;
      if (generated !== "" && (generated !== "s" || view?.storedColumns === "none")) continue;
      if (generated === "s" && view?.storedColumns === "key" && !wholeKey.includes(String(column))) {
        omitted.push(String(column));
        continue;
      }
      const { spell, ...type } = await this.typeOf(Number(oid), Number(modifier));
      // It has no size, which would cut or round a value that is only compared.
      const cast = `::${typeName}${collation ? ` COLLATE ${collation}` : ""}`;
      const quoted = identifier(String(column));
      columns.push({
        ...type,
        name: String(column),
        quoted,
        expression: quoted,
        literal: spell && ((value) => literal(spell(value)) + cast),
      });
    }
    const key = wholeKey.every((wanted) => columns.some((column) => column.name === wanted)) ? wholeKey : [];
    const target = (view && found[0][7] === "r" ? "ONLY " : "") + quotedName(name);
    const from = view?.rowFilter
      ? `(SELECT ${columns.map(({ quoted }) => quoted)} FROM ${target} WHERE ${view.rowFilter}) published`
      : target;
    const signature = JSON.stringify([found, view]);
    return { name: fullName(name), columns, key, unique: key, from, target, omitted, signature };
  }

  async typeOf(oid: number, modifier: number): Promise<ValueType> {
    const known = this.#types.get(`${oid} ${modifier}`);
    if (known !== undefined) return known;
    const [[name, base, baseModifier, element, separator] = []] = await this.query(
      `SELECT format_type(oid, ${modifier}), typbasetype, typtypmod, typelem, typdelim FROM pg_type WHERE oid = ${oid}`,
    );
    const type =
      Number(base) > 0
        ? await this.typeOf(Number(base), Number(baseModifier))
        : name?.endsWith("[]")
          ? arrayOf(await this.typeOf(Number(element), modifier), separator === ";" ? ";" : ",")
          : name === "money"
            ? await this.#money()
            : baseType(name ?? "text");
    this.#types.set(`${oid} ${modifier}`, type);
    return type;
  }

  async *select(sql: string, described?: DescribedTable): AsyncGenerator<Batch> {
    const table = described ?? (await this.#tableOf(sql));
    const { Query } = await import("pg");
    if (described === undefined) await this.query("BEGIN READ ONLY");
    this.#client ??= await this.connect();
    const received = new ReceiveBuffer<Cells>(this.#client.connection.stream);
    const query = new Query({ text: sql, rowMode: "array", queryMode: "extended" } as QueryArrayConfig);
    query.on("row", (cells: Cells) =>
      received.push(
        cells,
        cells.reduce((sum, cell) => sum + BYTES_PER_CELL + (cell?.length ?? 0), 0),
      ),
    );
    const unwatch = this.watch({ client: this.#client, sql }, received);
    const end = (thrown?: unknown): void => {
      unwatch();
      received.end(thrown === undefined ? undefined : this.explain(thrown));
    };
    query.on("error", end).on("end", () => end());
    this.#client.query(query);
    try {
      const columns = table.columns as readonly (SqlColumn & CellReader<string>)[];
      for await (const batch of received.batches()) yield { table, rows: batch.map((cells) => rowOf(cells, columns)) };
    } catch (thrown) {
      this.#fail(thrown);
    } finally {
      unwatch();
      if (!received.isEnded || described === undefined) this.disconnect();
    }
  }

  after(columns: readonly string[], values: readonly string[]): string {
    return `(${columns.join(", ")}) > (${values.join(", ")})`;
  }

  disconnect(): void {
    dropPostgres(this.#client);
    this.#client = undefined;
  }

  /** The server stores a count of the smallest unit, and the session's lc_monetary says which that is. */
  async #money(): Promise<ValueType> {
    if (this.#server === "Hologres") return moneyType(2);
    const [[scale, locale, ...samples]] =
      await this.query(`SELECT scale(0::money::numeric), current_setting('lc_monetary'),
      1234567::money, 1234567::money::numeric, (-1)::money, (-1)::money::numeric`);
    const type = moneyType(Number(scale));
    if (type.read(String(samples[0])) === samples[1] && type.read(String(samples[2])) === samples[3]) return type;
    throw new CdcError(
      `money cannot be read as the locale ${locale} spells it; set the account's lc_monetary to one with ${scale} decimal places`,
    );
  }

  #fail(thrown: unknown): never {
    if (thrown instanceof Unreachable) this.disconnect();
    throw thrown;
  }

  #watched(request: Request): WatchedConnection {
    const { account } = this;
    return {
      server: `${this.#server} at ${account.host}:${account.port}`,
      socket: request.client.connection.stream,
      isWorking: (signal) => isWorking(account, this.#tool, request, signal),
    };
  }

  /** The columns of a query's result, without running it. */
  async #tableOf(sql: string): Promise<Table> {
    this.#client ??= await this.connect();
    const client = this.#client;
    const describing = new Promise<QueryResult["fields"]>((resolve, reject) => {
      let described: QueryResult["fields"] = [];
      client.query({
        submit(connection) {
          connection.parse({ name: "", text: sql, types: [] }, true);
          connection.describe({ type: "S", name: "" }, true);
          connection.sync();
        },
        handleRowDescription(message: Pick<QueryResult, "fields">) {
          described = message.fields;
        },
        handleError: (thrown: unknown) => reject(this.explain(thrown)),
        handleReadyForQuery: () => resolve(described),
      });
    });
    const fields = await this.#watchdog
      .guard(this.#watched({ client, sql }), describing)
      .catch((thrown) => this.#fail(thrown));
    if (fields.length === 0) throw new CdcError("--query gives no rows; write a SELECT");
    const columns: (Table["columns"][number] & CellReader<string>)[] = [];
    for (const { name, dataTypeID, dataTypeModifier } of fields)
      columns.push({ ...(await this.typeOf(dataTypeID, dataTypeModifier)), name });
    return { name: "", columns, key: [] };
  }
}
