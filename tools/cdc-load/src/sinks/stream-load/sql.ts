import { CdcError, codeOf, messageOf, quote, Unreachable, UsageError } from "@cdc/base";
import { connectMysql, dropMysql } from "@cdc/mysql";
import { isCertificateFault } from "@cdc/sql";
import type { Connection } from "mysql2/promise";
import { backquoted, type Catalog, columnList, type Ddl, type Dialect, ddlOf } from "../../table/catalog.ts";
import type { Column, TableSchema } from "../../table/schema.ts";
import { abortable } from "../abort.ts";
import { type Cluster, checkAccount } from "./cluster.ts";
import { isSortable } from "./types.ts";
import type { Row, Vendor } from "./vendor.ts";

/** A table takes no other DDL while its schema changes. */
const BUSY = /operation is in progress|state\S* is not NORMAL/i;

/** Whether the server answered with an error, as against not answering. */
function isAnswer(thrown: unknown): boolean {
  return thrown instanceof Error && "sqlState" in thrown && thrown.sqlState !== undefined;
}

function isNamed(column: Column, name: string): boolean {
  return column.name.toLowerCase() === name.toLowerCase();
}

function property(text: string): string {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new UsageError(`--property must be NAME=VALUE, not ${quote(text)}`);
  return `${JSON.stringify(name)} = ${JSON.stringify(value)}`;
}

/** The FEs' MySQL port. */
export class Warehouse implements Catalog {
  readonly dialect: Dialect;
  readonly typeFor: Catalog["typeFor"];
  readonly #cluster: Cluster;
  readonly #vendor: Vendor;
  readonly #properties: readonly string[];
  readonly #signal: AbortSignal;
  readonly #known = new Map<string, TableSchema>();

  constructor(cluster: Cluster, vendor: Vendor, properties: readonly string[], signal: AbortSignal) {
    this.#signal = signal;
    this.dialect = vendor.dialect;
    this.typeFor = vendor.typeFor;
    this.#cluster = cluster;
    this.#vendor = vendor;
    this.#properties = properties.map(property);
  }

  describe(table: string): Promise<TableSchema | undefined> {
    const { database, timeoutMs: timeout } = this.#cluster;
    return this.#withConnection(async (connection) => {
      const query = async (sql: string): Promise<Row[]> => (await connection.query({ sql, timeout }))[0] as Row[];
      const optional = (sql: string): Promise<Row[]> =>
        query(sql).catch((thrown) => (isAnswer(thrown) ? [] : Promise.reject(thrown)));
      const about = (view: string): string =>
        connection.format(`SELECT * FROM information_schema.${view} WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ?`, [
          database,
          table,
        ]);
      const columns = await query(about("COLUMNS"));
      if (columns.length === 0) return undefined;
      const schema = await this.#vendor.describe({ table: this.#quoted(table), columns, about, query, optional });
      this.#known.set(table, schema);
      return { ...schema, identity: String(columns[0].TABLE_NAME ?? table) };
    });
  }

  /** As it was last described. */
  async known(table: string): Promise<TableSchema | undefined> {
    return this.#known.get(table) ?? this.describe(table);
  }

  lacks(table: string): string {
    const { server, database, user } = this.#cluster;
    return `${server} has no table ${database}.${table} that ${user} may see`;
  }

  /** The columns of the key, or the one to sort by, must come first. */
  create(table: string, { columns, key }: TableSchema): Ddl {
    const keyed = key.length > 0 ? this.#vendor.keyed(key) : undefined;
    const first = keyed
      ? key.flatMap((name) => columns.filter((column) => isNamed(column, name)))
      : columns.filter(({ type }) => isSortable(type)).slice(0, 1);
    if (first.length === 0)
      throw new CdcError(`the rows have no field that ${table} could be sorted by; create it yourself`);
    const ordered = [
      ...first.map((column) => ({
        ...column,
        ...this.typeFor(keyed ? this.#keyType(table, column) : column.type, true),
      })),
      ...columns.filter((column) => !first.includes(column)),
    ];
    const properties = [...(keyed?.properties.map(property) ?? []), ...this.#properties];
    const clauses = [
      `CREATE TABLE IF NOT EXISTS ${this.#quoted(table)} ${columnList(ordered, backquoted)}`,
      keyed?.model ?? this.#vendor.unkeyed(first[0].name),
      ...(properties.length > 0 ? [`PROPERTIES (${properties.join(", ")})`] : []),
    ];
    return ddlOf([clauses.join("\n")], (sql) => this.#execute(sql));
  }

  add(table: string, columns: readonly Column[]): Ddl {
    const sqlFor = (added: readonly Column[]): string => {
      const list = added.map(({ name, typeName }) => `${backquoted(name)} ${typeName}`);
      return `ALTER TABLE ${this.#quoted(table)} ADD COLUMN (${list.join(", ")})`;
    };
    return ddlOf([sqlFor(columns)], async () => {
      // The schema change that this one has waited for may have added some of them.
      const present = (await this.describe(table))?.columns ?? [];
      const missing = columns.filter(({ name }) => !present.some((column) => isNamed(column, name)));
      if (missing.length > 0) await this.#execute(sqlFor(missing));
    });
  }

  truncate(table: string): Promise<unknown> {
    return this.#execute(`TRUNCATE TABLE ${this.#quoted(table)}`);
  }

  #keyType(table: string, { name, type, typeName }: Column): Column["type"] {
    const keyType = this.#vendor.keyType(type);
    if (keyType !== undefined) return keyType;
    throw new CdcError(
      `${this.#cluster.server} cannot key ${table} by ${quote(name)}, which is ${typeName}; make it an integer or text with --types, or pass another --key`,
    );
  }

  #quoted(table: string): string {
    return `${backquoted(this.#cluster.database)}.${backquoted(table)}`;
  }

  #execute(sql: string): Promise<unknown> {
    return this.#withConnection((connection) => connection.query({ sql, timeout: this.#cluster.timeoutMs }));
  }

  /** Queries are rare, so each use has a connection of its own, to the first FE that answers. */
  async #withConnection<T>(use: (connection: Connection) => Promise<T>): Promise<T> {
    const { server, user, password, sqlAddresses, sqlTls } = this.#cluster;
    const problems: string[] = [];
    for (const { host, port } of sqlAddresses) {
      let connection: Connection | undefined;
      try {
        connection = await connectMysql(
          {
            host,
            port,
            user,
            password,
            database: undefined,
            ...sqlTls,
            parameters: new Map(),
            trustsServerKey: false,
          },
          {},
          this.#signal,
        );
        const connected = connection;
        return await abortable(
          this.#signal,
          () => use(connected),
          () => dropMysql(connected),
        );
      } catch (cause) {
        this.#signal.throwIfAborted();
        if (cause instanceof CdcError) throw cause;
        const hint = codeOf(cause) === "ER_ACCESS_DENIED_ERROR" ? `; ${checkAccount(this.#cluster)}` : "";
        const place = `${server} at ${host}:${port}`;
        if (isAnswer(cause) && BUSY.test(messageOf(cause)))
          throw new Unreachable(`${place} says: ${messageOf(cause).split("\n")[0]}`, { cause });
        if (isAnswer(cause)) throw new CdcError(`${place} says: ${messageOf(cause)}${hint}`, { cause });
        if (isCertificateFault(cause))
          throw new CdcError(`${place}: ${messageOf(cause)}; check --tls-ca and the JDBC URL's sslMode`, { cause });
        problems.push(`${host}:${port}: ${messageOf(cause)}`);
      } finally {
        connection?.destroy();
      }
    }
    throw new Unreachable(`no FE answers on its MySQL port (${problems.join(", ")})`);
  }
}
