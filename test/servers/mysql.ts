// MariaDB or MySQL on loopback, in a temporary folder.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { createConnection } from "mysql2/promise";
import { missingCommand } from "../support/needs.ts";
import { problemOf } from "./cache.ts";
import { makeCertificate } from "./certificate.ts";
import { startDaemon } from "./daemon.ts";
import { freePorts } from "./listen.ts";
import type { SqlServer } from "./postgres.ts";
import { fromConda } from "./programs.ts";

const MARIADB = existsSync("/usr/sbin/mariadbd") ? "/usr/sbin/mariadbd" : "mariadbd";
const ACCOUNT = { user: "loader", password: "p@ss/w:rd pa55" };
const execute = promisify(execFile);

export interface MysqlOptions {
  readonly secure?: boolean;
  /** More of the server's own flags. */
  readonly flags?: string[];
}

export interface MysqlServer extends SqlServer {
  /** As root, in no database. */
  sql(statements: string): Promise<(string | null)[][]>;
}

/** Debian has no MySQL, so it comes from conda-forge. */
function mysqlProgram(): Promise<string> {
  return fromConda("mysqld", ["mysql-server=8.4.2"]);
}

export function mariaDbProblem(): string | undefined {
  return missingCommand("mariadb-install-db");
}

export async function mysqlProblem(): Promise<string | undefined> {
  return missingCommand("micromamba") ?? problemOf(mysqlProgram());
}

export function startMariaDb(options: MysqlOptions = {}): Promise<MysqlServer> {
  const own = ["--innodb-log-file-size=16M"];
  const install = ["--auth-root-authentication-method=normal", "--skip-test-db"];
  return start(MARIADB, own, (shared) => execute("mariadb-install-db", [...shared, ...install]), options);
}

export async function startMysql(options: MysqlOptions = {}): Promise<MysqlServer> {
  const program = await mysqlProgram();
  const own = [
    `--basedir=${join(program, "../..")}`,
    "--innodb-redo-log-capacity=32M",
    "--performance-schema=OFF",
    "--mysqlx=OFF",
    "--max-allowed-packet=16M",
  ];
  return start(program, own, (shared) => execute(program, [...shared, "--initialize-insecure"]), options);
}

async function start(
  program: string,
  own: string[],
  install: (flags: string[]) => Promise<unknown>,
  { secure = false, flags = [] }: MysqlOptions,
): Promise<MysqlServer> {
  const folder = await mkdtemp(join(tmpdir(), "cdc-mysql-"));
  const [data, socketPath, certFile, keyFile] = ["data", "socket", "cert.pem", "key.pem"].map((name) =>
    join(folder, name),
  );
  const [port] = await freePorts(1);
  // A server that starts removes the temporary tables that it finds, so each has its own folder for them.
  const shared = ["--no-defaults", `--datadir=${data}`, `--tmpdir=${folder}`, `--user=${userInfo().username}`, ...own];
  await install(shared);
  if (secure) await makeCertificate(certFile, keyFile);
  // No tool may depend on the server's mode or zone, so these are the least helpful ones.
  const lax = ["--sql-mode=NO_BACKSLASH_ESCAPES", "--default-time-zone=+05:45", "--character-set-server=utf8mb4"];
  const network = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${socketPath}`, "--skip-name-resolve"];
  const tls = secure ? [`--ssl-cert=${certFile}`, `--ssl-key=${keyFile}`] : [];
  // The tests kill the server, never the machine, so its log need not reach the disk.
  const unsynced = ["--innodb-flush-log-at-trx-commit=2", "--sync-binlog=0"];
  const logged = ["--log-bin=binlog", "--binlog-format=ROW", "--server-id=1"];
  const command = [program, ...shared, ...lax, ...logged, ...network, ...tls, ...unsynced, ...flags];
  const daemon = await startDaemon(command, /ready for connections/, { folder });
  const run = async (database: string | undefined, sql: string) => {
    const options = {
      socketPath,
      user: "root",
      database,
      charset: "utf8mb4",
      multipleStatements: true,
      rowsAsArray: true,
    };
    const connection = await createConnection({ ...options, typeCast: (field) => field.string("utf8") });
    try {
      await connection.query("SET sql_mode = 'ANSI_QUOTES', time_zone = '+00:00'");
      const [result, fields] = await connection.query(sql);
      const last =
        fields === undefined
          ? []
          : fields[0] === undefined || Array.isArray(fields[0])
            ? (result as unknown[]).at(-1)
            : result;
      return last as (string | null)[][];
    } finally {
      await connection.end();
    }
  };
  await run(
    undefined,
    `CREATE USER ${ACCOUNT.user} IDENTIFIED BY '${ACCOUNT.password}'; GRANT REPLICATION SLAVE, REPLICATION CLIENT, RELOAD ON *.* TO ${ACCOUNT.user}`,
  );
  return {
    ...daemon,
    port,
    certFile,
    sql: (statements) => run(undefined, statements),
    async database() {
      const name = `test_${randomBytes(6).toString("hex")}`;
      await run(undefined, `CREATE DATABASE ${name}; GRANT ALL ON ${name}.* TO ${ACCOUNT.user}`);
      return {
        url: `mysql://${ACCOUNT.user}:${encodeURIComponent(ACCOUNT.password)}@127.0.0.1:${port}/${name}`,
        env: {
          MYSQL_HOST: "127.0.0.1",
          MYSQL_TCP_PORT: String(port),
          MYSQL_USER: ACCOUNT.user,
          MYSQL_PWD: ACCOUNT.password,
          MYSQL_DATABASE: name,
        },
        name,
        sql: (statements) => run(name, statements),
      };
    },
  };
}
