// Capture beside the Debezium engine, on the same database, and the reader's memory at large sizes.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Connector, debezium, propertiesFor } from "../test/servers/debezium.ts";
import { mysqlProblem, startMysql } from "../test/servers/mysql.ts";
import { postgresProblem, type SqlDatabase, startPostgres } from "../test/servers/postgres.ts";
import { duck } from "../test/support/duckdb.ts";
import { hold } from "./contest.ts";
import { type Bench, printTable } from "./measure.ts";

const ROWS_PER_TRANSACTION = 20;
const TABLE = `CREATE TABLE t (id bigint PRIMARY KEY, user_id int, game varchar(20), session_id varchar(32),
  bet decimal(12, 2), win decimal(12, 2), placed_at TIME_TYPE, note varchar(200))`;
/** Without schemas, which would make its messages ten times as long. */
const LEAN = {
  "converter.schemas.enable": "false",
  "decimal.handling.mode": "string",
  "max.batch.size": "8192",
  "max.queue.size": "32768",
};
const AS_OURS = `cdc-map --no-meta -e '(.bet, .win) |= decimal(12; 2) | .placed_at |= (timestamp("ms") | datetime)'`;

interface Peer {
  readonly title: string;
  readonly connector: Connector;
  readonly timeType: string;
  problem(): Promise<string | undefined> | string | undefined;
  start(): Promise<{ database(): Promise<SqlDatabase>; stop(): Promise<void> }>;
  /** Adds rows from `first` on, in transactions of `each`. */
  fill(first: number, count: number, each: number): string;
  /** Gives our flags for reading from now on, and a command that takes Debezium back here. */
  mark(database: SqlDatabase): Promise<[flags: string, reset: string]>;
}

const columns = (n: string, text: string, time: string): string =>
  `${n}, ${n} % 9973, concat('game-', ${n} % 10), md5(${text}), ${n} % 5000 / 100.0, ${n} % 7000 / 100.0, ${time}, concat('a note about the wager ', ${n})`;

const PEERS: readonly Peer[] = [
  {
    title: "PostgreSQL",
    connector: "postgres",
    timeType: "timestamp(3)",
    problem: postgresProblem,
    start: startPostgres,
    fill: (first, count, each) => `DO $$ BEGIN FOR start IN ${first}..${first + count - 1} BY ${each} LOOP
      INSERT INTO t SELECT ${columns("n", "n::text", "timestamp '2025-01-01' + n * interval '41 ms'")} FROM generate_series(start, start + ${each - 1}) n;
      COMMIT; END LOOP; END $$`,
    async mark({ sql, name }) {
      await sql(`SELECT pg_create_logical_replication_slot('marked', 'pgoutput')`);
      const again = `SELECT pg_drop_replication_slot('debezium_${name}'), pg_copy_logical_replication_slot('marked', 'debezium_${name}')`;
      return ["--from earliest --slot marked --publication dbz_publication", `psql -qc "${again}"`];
    },
  },
  {
    title: "MySQL",
    connector: "mysql",
    timeType: "datetime(3)",
    problem: mysqlProblem,
    start: startMysql,
    fill: (first, count, each) => `SET cte_max_recursion_depth = ${each}; DROP PROCEDURE IF EXISTS fill;
      CREATE PROCEDURE fill(start bigint) WHILE start < ${first + count} DO
        INSERT INTO t WITH RECURSIVE numbers (n) AS (SELECT start UNION ALL SELECT n + 1 FROM numbers WHERE n < start + ${each - 1})
          SELECT ${columns("n", "n", "timestamp '2025-01-01 00:00:00' + INTERVAL n * 41000 MICROSECOND")} FROM numbers;
        SET start = start + ${each}; END WHILE; CALL fill(${first})`,
    async mark({ sql }) {
      const [[file, position]] = await sql("SHOW BINARY LOG STATUS");
      return [`--from ${file}:${position}`, ":"];
    },
  },
];

async function onEach(
  bench: Bench,
  work: (peer: Peer, database: SqlDatabase, read: string) => Promise<void>,
): Promise<void> {
  for (const peer of PEERS) {
    const problem = await peer.problem();
    if (problem !== undefined) {
      console.error(`${problem}, so ${peer.title} is left out`);
      continue;
    }
    const server = await peer.start();
    try {
      const database = await server.database();
      // Neither reader uses TLS.
      Object.assign(bench.env, database.env, { MYSQL_SSL_MODE: "disable", MYSQL_GET_SERVER_PUBLIC_KEY: "1" });
      await database.sql(TABLE.replace("TIME_TYPE", peer.timeType));
      await work(peer, database, `cdc-read ${peer.connector} --until latest`);
    } finally {
      await server.stop();
    }
  }
}

export async function compareSources(bench: Bench, rows: number, runs: number): Promise<void> {
  const { command, problem } = await debezium();
  if (command === undefined) return console.error(`${problem}, so the sources are left out`);
  await onEach(bench, async ({ title, connector, fill, mark }, database, read) => {
    const against = (what: string, flags: string, count: number, reset: string): Promise<void> => {
      const entries = [
        {
          name: "cdc-read",
          command: `${read} ${flags} > lines`,
          collect: "cdc-map --no-meta -e . < lines | sort > out",
        },
        {
          name: "Debezium",
          command: `${command} properties ${count} lines 2> log`,
          collect: `cdc-read file lines | ${AS_OURS} | sort > out`,
        },
      ];
      return hold(bench, { title: `${what} from ${title}`, entries, runs, reset });
    };
    const afresh = "rm -f offsets history";
    const inClear = { "database.ssl.mode": "disabled", "database.allowPublicKeyRetrieval": "true" };
    writeFileSync(
      join(bench.folder, "properties"),
      propertiesFor(connector, database, { ...LEAN, ...(connector === "mysql" ? inClear : {}) }),
    );
    await database.sql(fill(1, 1, 1));
    await against("A start, with one row,", "", 1, afresh);
    await bench.run("mkdir -p kept; cp offsets kept; [ ! -e history ] || cp history kept");
    const [flags, rewind] = await mark(database);
    await database.sql(fill(2, rows, ROWS_PER_TRANSACTION));
    await against(`A stream in transactions of ${ROWS_PER_TRANSACTION} rows`, flags, rows, `cp kept/* .; ${rewind}`);
    await against("A snapshot", "", rows + 1, afresh);
    await bench.run("rm -r kept");
  });
}

/** A table of `5 * rows`, and then one transaction of `rows`. */
export async function measureSourceMemory(bench: Bench, rows: number): Promise<void> {
  const table: string[][] = [];
  await onEach(bench, async ({ title, fill }, { sql }, read) => {
    const peaks = async (count: number): Promise<string[]> => {
      await bench.run(
        `rm -rf parts; measured 0 ${read} --job memory | measured 1 cdc-load file parts --roll 5m; [ $(cat parts/* | wc -l) = ${count} ]`,
      );
      return ["0", "1"].map((stage) => bench.usage(stage).peakMb.toFixed(0));
    };
    await bench.run("rm -rf state");
    await sql(fill(1, 5 * rows, rows / 10));
    const [reader, loader] = await peaks(5 * rows);
    await sql(fill(5 * rows + 1, rows, rows));
    const [readerLater, loaderLater] = await peaks(rows);
    table.push([`cdc-read from ${title}`, reader, readerLater], ["cdc-load file --roll 5m", loader, loaderLater]);
  });
  printTable("Peak memory of capture, in MB", ["", `A table of ${5 * rows} rows`, `One transaction of ${rows}`], table);
}

/** One `UPDATE` of every row of a captured table, into each kind of table sink that runs here. */
export async function measureLargeTransaction(bench: Bench, rows: number): Promise<void> {
  const problem = postgresProblem();
  if (problem !== undefined) return console.error(`${problem}, so the large transaction is left out`);
  const server = await startPostgres();
  try {
    const source = await server.database();
    const target = await server.database();
    Object.assign(bench.env, source.env);
    await source.sql(`CREATE TABLE t (id bigint PRIMARY KEY, n int, note text);
      INSERT INTO t SELECT n, 0, 'a note about the row ' || n FROM generate_series(1, ${rows}) n`);
    const pipes = [
      { sink: "postgres", load: `env PGDATABASE=${target.name} cdc-load postgres --table t --create` },
      { sink: "duckdb", load: "cdc-load duckdb large.duckdb --table t" },
    ];
    const run = ({ sink, load }: (typeof pipes)[number]): Promise<void> =>
      bench.run(
        `measured 0 cdc-read postgres --until latest --job ${sink} | measured 1 cdc-map -e '.n += 1' | measured 2 ${load}`,
      );
    for (const pipe of pipes) await run(pipe);
    await source.sql("UPDATE t SET n = 1");
    const table: string[][] = [];
    for (const pipe of pipes) {
      await run(pipe);
      table.push([`Into ${pipe.sink}`, ...["0", "1", "2"].map((stage) => bench.usage(stage).peakMb.toFixed(0))]);
    }
    const [[updated, commits]] = await target.sql("SELECT count(*), count(DISTINCT xmin::text) FROM t WHERE n = 2");
    const [[inDuckdb]] = await duck(bench.path("large.duckdb"), "SELECT count(*) FROM t WHERE n = 2");
    if (Number(updated) !== rows || Number(inDuckdb) !== rows || Number(commits) !== 1)
      throw new Error(`PostgreSQL has ${updated} new rows from ${commits} commits, and DuckDB ${inDuckdb}`);
    printTable(`Peak memory for one UPDATE of ${rows} rows, in MB`, ["", "cdc-read", "cdc-map", "cdc-load"], table);
  } finally {
    await server.stop();
  }
}
