import { CdcError, codeOf, messageOf } from "@cdc/errors";
import { Unreachable } from "@cdc/retry";
import type { Connection } from "mysql2/promise";
import type { TableSchema } from "../../table/schema.ts";
import type { Cluster } from "./settings.ts";
import { type Row, schemaFrom, timePlacesOf } from "./types.ts";

const CONNECT_TIMEOUT_MS = 5000;

export function backquote(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** Whether the server answered with an error, as against not answering. */
function isAnswer(thrown: unknown): boolean {
  return thrown instanceof Error && "sqlState" in thrown && thrown.sqlState !== undefined;
}

/** Queries are rare, so each use has a connection of its own, to the first FE that answers. */
async function withConnection<T>(cluster: Cluster, use: (connection: Connection) => Promise<T>): Promise<T> {
  const { createConnection } = await import("mysql2/promise");
  const { user, password, sqlAddresses, sqlUsesTls } = cluster;
  const problems: string[] = [];
  for (const { host, port } of sqlAddresses) {
    let connection: Connection | undefined;
    try {
      connection = await createConnection({
        host,
        port,
        user,
        password,
        connectTimeout: CONNECT_TIMEOUT_MS,
        ssl: sqlUsesTls ? {} : undefined,
      });
      return await use(connection.on("error", () => {}));
    } catch (cause) {
      if (cause instanceof CdcError) throw cause;
      const hint = codeOf(cause) === "ER_ACCESS_DENIED_ERROR" ? "; check STARROCKS_USER and STARROCKS_PASSWORD" : "";
      if (isAnswer(cause))
        throw new CdcError(`StarRocks at ${host}:${port} says: ${messageOf(cause)}${hint}`, { cause });
      problems.push(`${host}:${port}: ${messageOf(cause)}`);
    } finally {
      connection?.destroy();
    }
  }
  throw new Unreachable(`no FE answers on its MySQL port (${problems.join(", ")})`);
}

export function describeTable(cluster: Cluster, table: string): Promise<TableSchema> {
  const { database, timeoutMs: timeout } = cluster;
  return withConnection(cluster, async (connection) => {
    const query = async (sql: string, values?: string[]): Promise<Row[]> =>
      (await connection.query({ sql, values, timeout }))[0] as Row[];
    // These add to what COLUMNS says, and need a version or a privilege that it does not.
    const optional = (sql: string, values?: string[]): Promise<Row[]> =>
      query(sql, values).catch((thrown) => (isAnswer(thrown) ? [] : Promise.reject(thrown)));
    const about = (view: string): string =>
      `SELECT * FROM information_schema.${view} WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ?`;
    const columns = await query(about("COLUMNS"), [database, table]);
    if (columns.length === 0)
      throw new CdcError(
        `StarRocks has no table ${database}.${table} that ${cluster.user} may see; create it, or check --table`,
      );
    const [config] = await optional(about("tables_config"), [database, table]);
    const description = await optional(`DESC ${backquote(database)}.${backquote(table)}`);
    const [server] = await optional("SELECT current_version() AS version");
    return schemaFrom(columns, description, config, timePlacesOf(String(server?.version)));
  });
}

export async function truncateTable(cluster: Cluster, table: string): Promise<void> {
  const sql = `TRUNCATE TABLE ${backquote(cluster.database)}.${backquote(table)}`;
  await withConnection(cluster, (connection) => connection.query({ sql, timeout: cluster.timeoutMs }));
}
