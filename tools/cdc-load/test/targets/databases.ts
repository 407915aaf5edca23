import { randomBytes } from "node:crypto";
import { createConnection } from "mysql2/promise";
import { onTestFinished } from "vitest";
import { hologresOn } from "../../../../test/servers/hologres.ts";
import { mariaDbProblem, mysqlProblem, startMariaDb, startMysql } from "../../../../test/servers/mysql.ts";
import { postgresProblem, startPostgres } from "../../../../test/servers/postgres.ts";
import { startSimulator } from "../../../../test/servers/stream-load/index.ts";
import { duck } from "../../../../test/support/duckdb.ts";
import { Shell } from "../../../../test/support/run.ts";
import { flags, informationSchema, sqlTarget } from "./sql.ts";
import { pythonProblem, sqliteRows } from "./sqlite.ts";
import { type Kind, shared, type Target } from "./target.ts";

export const postgres = shared(startPostgres);
export const mariaDb = shared(startMariaDb);
export const mysql = shared(startMysql);

const COMMIT = { request: /COMMIT\0?$/ };

const POSTGRES = {
  ...informationSchema("'public'"),
  types: { LARGEINT: "NUMERIC(39)", DATETIME: "TIMESTAMP", DOUBLE: "DOUBLE PRECISION" },
};

function hologres(name: string, load: string, more: Partial<Kind>): Kind {
  return {
    name,
    problem: postgresProblem,
    async start() {
      const server = await postgres();
      const { env, sql, stop } = await hologresOn(server);
      onTestFinished(stop);
      return { ...sqlTarget({ shell: new Shell(env), load, sql, ...POSTGRES }), restart: server.restart };
    },
    ...more,
  };
}

/** The real cluster that CDC_TEST_STARROCKS_* or CDC_TEST_DORIS_* names, else the simulator. */
function warehouse(name: "starrocks" | "doris"): Kind {
  const prefix = name.toUpperCase();
  const start = async (): Promise<Target> => {
    const real = Object.entries(process.env).flatMap(([variable, value]) =>
      variable.startsWith(`CDC_TEST_${prefix}_`) ? [[variable.slice("CDC_TEST_".length), value]] : [],
    );
    const simulator = real.length > 0 ? undefined : await startSimulator({ isDoris: name === "doris" });
    const env = simulator?.env ?? Object.fromEntries(real);
    const [, host, port] = /\/\/([^:,/]+):(\d+)/.exec(env[`${prefix}_JDBC_URL`]);
    const account = { user: env[`${prefix}_USER`] ?? env[`${prefix}_USERNAME`], password: env[`${prefix}_PASSWORD`] };
    const query = async (sql: string) => {
      const options = {
        host,
        port: Number(port),
        ...account,
        rowsAsArray: true,
        typeCast: (field) => field.string("utf8"),
      };
      const connection = await createConnection(options);
      return connection.query(sql).finally(() => connection.destroy());
    };
    const database = `cdc_test_${randomBytes(6).toString("hex")}`;
    await query(`CREATE DATABASE ${database}`);
    onTestFinished(async () => {
      await query(`DROP DATABASE ${database}`);
      await simulator?.stop();
    });
    return {
      shell: new Shell({ ...env, [`${prefix}_DATABASE`]: database }),
      load: `cdc-load ${name} --property replication_num=1`,
      flags,
      async create(table, columns, key) {
        const first = key ?? /^\w+/.exec(columns)[0];
        const list = columns
          .replace(/"((?:[^"]|"")*)"/g, (_, column) => `\`${column.replaceAll('""', '"')}\``)
          .replaceAll("DATETIME", name === "doris" ? "DATETIME(6)" : "DATETIME");
        const model = key ? { starrocks: "PRIMARY", doris: "UNIQUE" }[name] : "DUPLICATE";
        await query(
          `CREATE TABLE ${database}.${table} (${list}) ${model} KEY(${first}) DISTRIBUTED BY HASH(${first}) PROPERTIES ("replication_num" = "1")`,
        );
      },
      tables: async () => (await query(`SHOW TABLES FROM ${database}`))[0].flat().sort(),
      async read(table) {
        const [rows, fields] = await query(`SELECT * FROM ${database}.\`${table.replaceAll("`", "``")}\``);
        return { columns: fields.map((field) => field.name), rows };
      },
      rejectSevens:
        simulator &&
        (async (table) => {
          simulator.catalog.databases.get(database).tables.get(table).hasPartitionFor = ([, , n]) =>
            n === null || Number(n) % 7 !== 0;
        }),
      backUp:
        simulator &&
        (async () => {
          const { labels, tables } = simulator.catalog.databases.get(database);
          const known = new Set(labels.keys());
          const held = [...tables.values()].map((table) => [table, structuredClone(table.rows)]);
          return async () => {
            for (const label of [...labels.keys()]) if (!known.has(label)) labels.delete(label);
            for (const [table, rows] of held) table.rows = structuredClone(rows);
          };
        }),
      restart: simulator?.restart,
    };
  };
  return {
    name,
    start,
    problem: () => undefined,
    hasLoadTimeout: true,
    commit: { request: /^PUT /, reply: /"NumberLoadedRows": ?[1-9]/ },
  };
}

function mysqlKind(name: string, problem: Kind["problem"], started: typeof mysql): Kind {
  return {
    name,
    problem,
    keepsPositions: true,
    hasLoadTimeout: true,
    commit: COMMIT,
    async start() {
      const server = await started();
      const { url, sql } = await server.database();
      const types = { LARGEINT: "DECIMAL(39)", DATETIME: "DATETIME(6)" };
      // In clear, so that the faults can see a commit.
      const shell = new Shell({ URL: url, MYSQL_SSL_MODE: "disable", MYSQL_GET_SERVER_PUBLIC_KEY: "1" });
      return {
        ...sqlTarget({ shell, load: 'cdc-load mysql "$URL"', sql, types, ...informationSchema("DATABASE()") }),
        restart: server.restart,
      };
    },
  };
}

export const DATABASES: Kind[] = [
  {
    name: "duckdb",
    locksFile: true,
    hiddenSteps: ["committed"],
    keepsPositions: true,
    problem: () => undefined,
    async start() {
      const shell = new Shell();
      // The driver drops a byte order mark that starts a value, so each is read with a sign before it.
      const sql = async (statements: string) =>
        (await duck(shell.path("test.duckdb"), "SET TimeZone = 'UTC'", statements)).map((row) =>
          row.map((value) => (statements.includes("'>' ||") && value !== null ? value.slice(1) : value)),
        );
      return sqlTarget({
        shell,
        load: "cdc-load duckdb test.duckdb",
        sql,
        ...informationSchema("'main'"),
        types: { LARGEINT: "HUGEINT" },
        allColumns: "'>' || COLUMNS(*)::VARCHAR",
        markTables: ["_cdc.jobs", "_cdc.positions"],
      });
    },
  },
  warehouse("starrocks"),
  warehouse("doris"),
  {
    name: "postgres",
    keepsPositions: true,
    problem: postgresProblem,
    hasLoadTimeout: true,
    commit: COMMIT,
    async start() {
      const server = await postgres();
      const { url, sql } = await server.database();
      return {
        ...sqlTarget({ shell: new Shell({ URL: url }), load: 'cdc-load postgres "$URL"', sql, ...POSTGRES }),
        restart: server.restart,
      };
    },
  },
  hologres("hologres", "cdc-load hologres", {
    needsKey: true,
    hasLoadTimeout: true,
    commit: { request: /^c\0{3}.$/s },
  }),
  hologres("hologres --transactions", "cdc-load hologres --transactions", { commit: COMMIT, isVariant: true }),
  { ...mysqlKind("mysql", mysqlProblem, mysql), isVariant: true },
  mysqlKind("mysql on MariaDB", mariaDbProblem, mariaDb),
  {
    name: "sqlite",
    problem: pythonProblem,
    isVariant: true,
    keepsPositions: true,
    hiddenSteps: ["sending", "committed"],
    async start() {
      const shell = new Shell();
      return sqlTarget({
        shell,
        load: "cdc-load sqlite test.sqlite",
        sql: (statements) => sqliteRows(shell.path("test.sqlite"), statements),
        tablesSql: "SELECT name FROM sqlite_master WHERE type = 'table'",
        columnsSql: (table) => `SELECT name FROM pragma_table_info(${table})`,
        types: { INT: "INT4", LARGEINT: "TEXT DECIMAL(39)", DECIMAL: "TEXT DECIMAL", DATETIME: "DATETIME(6)" },
      });
    },
  },
];
