// PostgreSQL on loopback, in a temporary folder.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { chown, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { missingCommand } from "../support/needs.ts";
import { makeCertificate } from "./certificate.ts";
import { type Daemon, startDaemon } from "./daemon.ts";
import { freePorts } from "./listen.ts";
import { fromConda } from "./programs.ts";

const DEBIAN = "/usr/lib/postgresql";
const NOBODY = 65_534;
const ACCOUNT = { user: "loader", password: "p@ss/w:rd pa55" };

export interface SqlDatabase {
  readonly name: string;
  readonly url: string;
  /** The variables that lead cdc-load and the server's own client to it. */
  readonly env: Record<string, string>;
  /** Gives the last statement's rows, with every value as text. */
  sql(statements: string): Promise<(string | null)[][]>;
}

export interface SqlServer extends Daemon {
  readonly port: number;
  /** Only with `secure`. */
  readonly certFile: string;
  /** Makes an empty one. `port` is for a proxy. */
  database(port?: number): Promise<SqlDatabase>;
}

function program(name: string): string {
  const newest = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a))[0] : undefined;
  return newest === undefined ? name : join(DEBIAN, newest, "bin", name);
}

export function postgresProblem(): string | undefined {
  return existsSync(program("initdb")) ? undefined : missingCommand("initdb");
}

/**
 * The folder of a newer version's programs than Debian has. They run only from the place that they were installed for,
 * and the server's user may not be let into the cache, so they are copied out of it.
 */
export async function newestPostgres(): Promise<string> {
  const place = join(tmpdir(), `cdc-pipes-postgres-18-${process.getuid?.()}`);
  const fetched = join(await fromConda("postgres", ["postgresql=18", `--relocate-prefix=${place}`]), "../..");
  if (!existsSync(place)) {
    const draft = await mkdtemp(`${place}.draft-`);
    await promisify(execFile)("cp", ["-a", `${fetched}/.`, draft]);
    await rename(draft, place);
  }
  return join(place, "bin");
}

export interface PostgresOptions {
  readonly syncs?: boolean;
  readonly secure?: boolean;
  readonly walLevel?: string;
  /** The folder of its programs, if they are not the system's. */
  readonly programs?: string;
  /** Locales that it must know, as in ja_JP. */
  readonly locales?: readonly string[];
}

export interface PostgresServer extends SqlServer {
  /** Copies its files, with its slots. The result puts them back, and with `promotes` starts a new timeline. */
  backUp(): Promise<(promotes: boolean) => Promise<void>>;
}

export async function startPostgres(options: PostgresOptions = {}): Promise<PostgresServer> {
  const { syncs = false, secure = false, walLevel = "logical", programs, locales = [] } = options;
  const folder = await mkdtemp(join(tmpdir(), "cdc-postgres-"));
  const path = (name: string): string => (programs === undefined ? program(name) : join(programs, name));
  const [data, passwordFile, certFile, keyFile] = ["data", "password", "cert.pem", "key.pem"].map((name) =>
    join(folder, name),
  );
  const [port] = await freePorts(1);
  await writeFile(passwordFile, ACCOUNT.password);
  if (secure) await makeCertificate(certFile, keyFile);
  // It will not run as root.
  const uid = process.getuid?.() === 0 ? NOBODY : undefined;
  if (uid) for (const path of secure ? [folder, keyFile] : [folder]) await chown(path, uid, uid);
  const initial = [
    "-U",
    ACCOUNT.user,
    "-A",
    "scram-sha-256",
    "--pwfile",
    passwordFile,
    "-E",
    "UTF8",
    "--no-locale",
    "--no-sync",
  ];
  const execute = (command: string, ...operands: string[]) =>
    promisify(execFile)(command, operands, { uid, cwd: folder });
  await Promise.all([
    execute(path("initdb"), ...initial, data),
    ...locales.map((name) => execute("localedef", "-i", name, "-f", "UTF-8", join(folder, `${name}.UTF-8`))),
  ]);
  const tls = secure ? { ssl: "on", ssl_cert_file: certFile, ssl_key_file: keyFile } : {};
  // A zone other than UTC shows where a result depends on it.
  const settings = {
    listen_addresses: "127.0.0.1",
    port,
    unix_socket_directories: folder,
    fsync: syncs,
    wal_level: walLevel,
    max_replication_slots: 60,
    timezone: "Asia/Kathmandu",
    ...tls,
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  const env = locales.length > 0 ? { ...process.env, LOCPATH: folder } : undefined;
  const launch = () =>
    startDaemon([path("postgres"), "-D", data, ...flags], /ready to accept (read.only )?connections/, {
      uid,
      env,
      signal: "QUIT",
    });
  let daemon = await launch();
  const whileDown = async (work: () => Promise<unknown>): Promise<void> => {
    await daemon.stop();
    await work();
    daemon = await launch();
  };
  const run = async (database: string, text: string) => {
    const types = { getTypeParser: () => (value: string) => value };
    const client = new pg.Client({ host: "127.0.0.1", port, database, ...ACCOUNT, types, options: "-c timezone=UTC" });
    await client.on("error", () => {}).connect();
    return [await client.query({ text, rowMode: "array" }).finally(() => client.end())].flat().at(-1)?.rows ?? [];
  };
  return {
    restart: () => daemon.restart(),
    async stop() {
      await daemon.stop();
      await rm(folder, { recursive: true, force: true });
    },
    async backUp() {
      const copy = join(folder, `backup-${randomBytes(6).toString("hex")}`);
      await run("postgres", "CHECKPOINT");
      await whileDown(() => execute("cp", "-a", data, copy));
      return async (promotes) => {
        await whileDown(async () => {
          await rm(data, { recursive: true });
          await execute("cp", "-a", copy, data);
          if (promotes) await execute("touch", join(data, "standby.signal"));
        });
        if (promotes) await run("postgres", "SELECT pg_promote()");
      };
    },
    port,
    certFile,
    async database(via = port) {
      const name = `test_${randomBytes(6).toString("hex")}`;
      await run("postgres", `CREATE DATABASE ${name}`);
      return {
        url: `postgres://${ACCOUNT.user}:${encodeURIComponent(ACCOUNT.password)}@127.0.0.1:${via}/${name}`,
        env: {
          PGHOST: "127.0.0.1",
          PGPORT: String(via),
          PGUSER: ACCOUNT.user,
          PGPASSWORD: ACCOUNT.password,
          PGDATABASE: name,
        },
        name,
        sql: (statements) => run(name, statements),
      };
    },
  };
}
