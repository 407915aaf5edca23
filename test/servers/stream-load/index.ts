// A StarRocks or Doris cluster of two FEs and one BE, simulated from the vendors' docs and source.
import { setTimeout as sleep } from "node:timers/promises";
import { DOWN_MS, listen } from "../listen.ts";
import { type Catalog, Database } from "./database.ts";
import { type Backend, backendServer, frontend } from "./http.ts";
import { execute, sqlServer } from "./sql.ts";

export interface Simulator extends Backend {
  readonly catalog: Catalog;
  /** The one database that it starts with. */
  readonly database: Database;
  /** The settings that lead cdc-load to it. */
  readonly env: Record<string, string>;
  /** Runs statements that end in `;`, and gives the last one's rows. */
  sql(statements: string): (string | null)[][];
  stopFrontend(index: number): Promise<void>;
  /** Drops every connection, and takes none for a while. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** The ports are those of the first FE; 0 takes any that is free. */
export async function startSimulator({
  isDoris = false,
  name = "test",
  password = "s3cret:pa55",
  httpPort = 0,
  sqlPort = 0,
} = {}): Promise<Simulator> {
  const database = new Database(isDoris);
  const catalog: Catalog = {
    isDoris,
    user: "loader",
    password,
    databases: new Map([[name, database]]),
    version: "3.4.0-simulated",
    hasTransactions: true,
  };
  const backend: Backend = { origin: "", faults: [], attempts: [] };
  const be = await listen(backendServer(catalog, backend));
  backend.origin = `http://${be.address}`;
  const http = await Promise.all([httpPort, 0].map((port) => listen(frontend(catalog, backend), port)));
  const sql = await Promise.all([sqlPort, 0].map((port) => listen(sqlServer(catalog), port)));
  const { user } = catalog;
  const loadUrl = http.map(({ address }) => address).join(";");
  const jdbcUrl = `jdbc:mysql://${sql.map(({ address }) => address)}`;
  const session = { database: name };
  return Object.assign(backend, {
    catalog,
    database,
    env: isDoris
      ? {
          DORIS_LOAD_URL: loadUrl,
          DORIS_JDBC_URL: jdbcUrl,
          DORIS_DATABASE_NAME: name,
          DORIS_USERNAME: user,
          DORIS_PASSWORD: password,
        }
      : {
          STARROCKS_LOAD_URL: loadUrl,
          STARROCKS_JDBC_URL: `${jdbcUrl}/${name}`,
          STARROCKS_USER: user,
          STARROCKS_PASSWORD: password,
        },
    async restart() {
      const all = [be, ...http, ...sql];
      await Promise.all(all.map(({ close }) => close()));
      await sleep(DOWN_MS);
      await Promise.all(all.map(({ reopen }) => reopen()));
    },
    sql: (statements) =>
      statements
        .trim()
        .split(/;\s*\n/)
        .map((statement) => execute(catalog, session, statement))
        .at(-1)?.rows ?? [],
    stopFrontend: async (index) => void (await Promise.all([http[index].close(), sql[index].close()])),
    stop: async () => void (await Promise.all([be, ...http, ...sql].map(({ close }) => close()))),
  });
}
