// A connection that freezes is dropped and made again. A server that is slow, or a pipe that is blocked, is waited for.
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { freezingProxy } from "../../../test/servers/proxy.ts";
import { loaded, numbersIn, range } from "../../../test/support/rows.ts";
import { parseLines, until } from "../../../test/support/run.ts";
import { ARE_RUNNABLE, databaseOn } from "./databases.ts";

const ROWS = 6000;
const TABLE = `CREATE TABLE t (n int PRIMARY KEY, day int, body text);
  INSERT INTO t SELECT n, n / 1000, repeat('x', 200) FROM generate_series(0, ${ROWS - 1}) n`;
const SILENCE = "has given no sign of life for 1 s";
const sorted = (text: string) => numbersIn(text).sort((a, b) => a - b);

async function behindProxy(statements = TABLE) {
  const database = await databaseOn("PostgreSQL", statements);
  const proxy = await freezingProxy(database.server.port);
  onTestFinished(proxy.close);
  Object.assign(database.shell.env, { PGPORT: String(proxy.port), CDC_SOURCE_TIMEOUT: "1s" });
  return { ...database, proxy };
}

describe.runIf(ARE_RUNNABLE)("a frozen connection to PostgreSQL", () => {
  test("shows in the status until the stream is back, with its slot taken from the old one", async () => {
    const { shell, sql, proxy } = await behindProxy("CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (0)");
    const status = async () => {
      const [{ lag_seconds, copies }] = parseLines(await shell.out("cdc-job status $JOB --json"));
      return { lag: lag_seconds, trouble: copies[0]?.stages[0].trouble };
    };
    const running = shell.start("cdc-read postgres --job $JOB | cdc-load file out --flush-interval 20ms");
    await until("the row is in", () => loaded(shell) !== "");
    proxy.freeze();
    await sql("INSERT INTO t VALUES (1)");
    await until("it says so", () => running.stderr.includes(SILENCE));
    await until("the status has trouble, and no lag to give", async () => {
      const { lag, trouble } = await status();
      return lag === null && trouble?.includes("PostgreSQL at");
    });
    proxy.thaw();
    await until("the status is clear", async () => {
      const { lag, trouble } = await status();
      return lag === 0 && trouble === null && sorted(loaded(shell)).length > 1;
    });
    expect(sorted(loaded(shell))).toEqual([0, 1]);
  });

  test.for([
    ["a snapshot", "postgres --job $JOB --until latest | cdc-load file out && cat out/*", 500_000],
    ["the first questions", "postgres --job $JOB --until latest | cdc-load file out && cat out/*", 1500],
    ["a query", "postgres --query 'SELECT * FROM t ORDER BY n'", 500_000],
    ["a cursor", "postgres --table t --cursor day", 500_000],
    ["a job's cursor", "postgres --table t --cursor day --job j | cdc-load file out && cat out/*", 500_000],
    ["a Hologres table", "hologres --table t", 500_000],
  ])("loses and repeats no row of %s", async ([, command, bytes]) => {
    const { shell, proxy } = await behindProxy();
    proxy.freezeAfter(bytes);
    const running = shell.start(`cdc-read ${command}`);
    await until("it is frozen", () => proxy.isFrozen);
    proxy.thaw();
    expect(await running.done).toMatchObject({ status: 0 });
    if (bytes > 1500) expect(running.stderr).toContain(SILENCE);
    expect(sorted(running.stdout)).toEqual(range(0, ROWS));
  });

  test("stops a query whose rows come in another order the second time", async () => {
    const { shell, proxy } = await behindProxy();
    proxy.freezeAfter(500_000);
    const running = shell.start("cdc-read postgres --query 'SELECT * FROM t ORDER BY random()'");
    await until("it is frozen", () => proxy.isFrozen);
    proxy.thaw();
    expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringContaining("no longer starts with") });
  });

  test("is made again for a lookup", async () => {
    const { shell, proxy } = await behindProxy();
    const running = shell.start("cdc-join lookup postgres --table t --on n --columns day --append-only");
    running.child.stdin.write('{"n":1}\n');
    await until("the first is answered", () => running.stdout !== "");
    proxy.freeze();
    proxy.thaw();
    running.child.stdin.end('{"n":2000}\n');
    expect(await running.done).toMatchObject({ status: 0, stdout: '{"n":1,"day":0}\n{"n":2000,"day":2}\n' });
    expect(running.stderr).toContain(SILENCE);
  });

  test("is not taken for a slow query, a lock, an open transaction or a blocked pipe", async () => {
    const { shell, url, sql } = await behindProxy(`${TABLE}; CREATE TABLE locked AS SELECT 7 AS n`);
    const holder = new pg.Client(url);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query("BEGIN; LOCK TABLE locked; SELECT txid_current()");
    const capture = "cdc-read postgres --table t --until latest";
    const runs = [
      "cdc-read postgres --query 'SELECT 7 AS n FROM pg_sleep(5)' | wc -l",
      "cdc-read postgres --query 'SELECT n FROM locked' | wc -l",
      "cdc-read postgres --query 'SELECT t.* FROM t, generate_series(1, 20)' | { sleep 6; wc -l; }",
      `${capture} | { read -r _; sleep 3; wc -l; }`,
    ].map((command) => shell.run(`CDC_SOURCE_TIMEOUT=2s; ${command}`));
    const waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND now() - query_start > '3 s'";
    await until("the query and the new slot have long waited", async () => (await sql(waiting)).length === 2);
    await holder.query("COMMIT");
    expect(await Promise.all(runs)).toEqual(
      [1, 1, 20 * ROWS, ROWS - 1].map((count) => ({ status: 0, stdout: `${count}\n`, stderr: "" })),
    );
  });
});
