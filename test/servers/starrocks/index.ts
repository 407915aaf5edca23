// A StarRocks cluster of two FEs and one BE, simulated from the vendor's docs and source.
import { once } from "node:events";
import type { AddressInfo, Server, Socket } from "node:net";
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
  stop(): Promise<void>;
}

async function listen(server: Server, port = 0): Promise<{ address: string; close: () => Promise<void> }> {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
    });
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

/** The ports are those of the first FE; 0 takes any that is free. */
export async function startStarRocks({
  name = "test",
  password = "s3cret:pa55",
  httpPort = 0,
  sqlPort = 0,
} = {}): Promise<Simulator> {
  const database = new Database();
  const catalog: Catalog = {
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
  const session = { database: name };
  return Object.assign(backend, {
    catalog,
    database,
    env: {
      STARROCKS_LOAD_URL: http.map(({ address }) => address).join(";"),
      STARROCKS_JDBC_URL: `jdbc:mysql://${sql.map(({ address }) => address)}/${name}`,
      STARROCKS_USER: catalog.user,
      STARROCKS_PASSWORD: password,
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
