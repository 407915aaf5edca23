// A connection that freezes is dropped and made again. A server that is slow, or a pipe that is blocked, is waited for.
import { createConnection } from "mysql2/promise";
import { describe, expect, onTestFinished, test } from "vitest";
import { freezingProxy } from "../../../test/servers/proxy.ts";
import { loaded, numbersIn, range } from "../../../test/support/rows.ts";
import { until } from "../../../test/support/run.ts";
import { ARE_RUNNABLE, databaseOn, type ServerName } from "./databases.ts";

const ROWS = 6000;
const CREATE = "CREATE TABLE t (n int PRIMARY KEY, day int, body text)";
const rowsUpTo = (count: number) =>
  `INSERT INTO t VALUES ${range(0, count).map((n) => `(${n}, ${n} DIV 1000, REPEAT('x', 200))`)}`;
const TABLE = `${CREATE}; ${rowsUpTo(ROWS)}`;
const JOB = "--job $JOB --until latest | cdc-load file out && cat out/*";
const SILENCE = "has given no sign of life for 1 s";
const sorted = (text: string) => numbersIn(text).sort((a, b) => a - b);

async function behindProxy(name: ServerName, statements = TABLE) {
  const database = await databaseOn(name, statements);
  const proxy = await freezingProxy(database.server.port);
  onTestFinished(proxy.close);
  Object.assign(database.shell.env, { MYSQL_TCP_PORT: String(proxy.port), CDC_SOURCE_TIMEOUT: "1s" });
  return {
    ...database,
    proxy,
    /** The numbers that a command gives whose connections freeze once. */
    async readFrozen(flags: string, bytes: number): Promise<number[]> {
      proxy.freezeAfter(bytes);
      const running = database.shell.start(`cdc-read mysql ${flags}`);
      await until("it is frozen", () => proxy.isFrozen);
      proxy.thaw();
      expect(await running.done).toMatchObject({ status: 0, stderr: expect.stringContaining(SILENCE) });
      return sorted(running.stdout);
    },
  };
}

describe.runIf(ARE_RUNNABLE).for(["MariaDB", "MySQL"])("a frozen connection to %s", (name) => {
  test("is reported while the stream is idle, and made again", async () => {
    const { shell, sql, proxy } = await behindProxy(name, `${CREATE}; ${rowsUpTo(1)}`);
    const running = shell.start("cdc-read mysql --job $JOB | cdc-load file out --flush-interval 20ms");
    await until("the row is in", () => loaded(shell) !== "");
    proxy.freeze();
    await sql("INSERT INTO t (n) VALUES (1)");
    await until("it says so", () => running.stderr.includes(SILENCE));
    proxy.thaw();
    await until("the next row is in", () => sorted(loaded(shell)).length > 1);
    expect(sorted(loaded(shell))).toEqual([0, 1]);
  });

  test("loses and repeats no row of a snapshot", async () => {
    expect(await (await behindProxy(name)).readFrozen(JOB, 500_000)).toEqual(range(0, ROWS));
  });

  test("is not taken for a slow query, a lock or a blocked pipe", async () => {
    const { shell, url, sql } = await behindProxy(name, `${TABLE}; CREATE TABLE locked AS SELECT 7 AS n`);
    const holder = await createConnection({ uri: url, allowPublicKeyRetrieval: true });
    onTestFinished(() => holder.destroy());
    await holder.query("LOCK TABLES locked WRITE");
    const runs = [
      "cdc-read mysql --query 'SELECT SLEEP(4) AS n' | wc -l",
      "cdc-read mysql --table locked --until latest | wc -l",
      "cdc-read mysql --query 'SELECT t.* FROM t, t u WHERE u.n < 20' | { sleep 4; wc -l; }",
    ].map((command) => shell.run(`CDC_SOURCE_TIMEOUT=2s; ${command}`));
    const waiting = "SELECT 1 FROM information_schema.PROCESSLIST WHERE STATE LIKE '%metadata lock' AND TIME > 3";
    await until("the copy has long waited", async () => (await sql(waiting)).length > 0);
    await holder.query("UNLOCK TABLES");
    expect(await Promise.all(runs)).toEqual(
      [1, 1, 20 * ROWS].map((count) => ({ status: 0, stdout: `${count}\n`, stderr: "" })),
    );
  });
});

describe.runIf(ARE_RUNNABLE)("a frozen connection to MariaDB", () => {
  test.for([
    ["a query", "--query 'SELECT * FROM t ORDER BY n'"],
    ["a job's cursor", "--table t --cursor day --job j | cdc-load file out && cat out/*"],
  ])("loses and repeats no row of %s", async ([, flags]) => {
    expect(await (await behindProxy("MariaDB")).readFrozen(flags, 500_000)).toEqual(range(0, ROWS));
  });

  test.for([
    ["while it looks for its end", 28],
    ["while it passes it on", 47],
  ])("loses and repeats no row of a large transaction, %s", async ([, megabytes]) => {
    const { sql, catchUp, readFrozen } = await behindProxy("MariaDB", CREATE);
    await catchUp("--source-timeout 1m");
    // Its 24 MB are read twice, and the second read starts once the first has taken 8 to 24 of them.
    await sql("INSERT INTO t SELECT seq, 0, REPEAT('x', 10000) FROM seq_0_to_2399");
    expect(await readFrozen(JOB, megabytes * 1_000_000)).toEqual(range(0, 2400));
  });

  test("is made again for a lookup", async () => {
    const { shell, proxy } = await behindProxy("MariaDB");
    const running = shell.start("cdc-join lookup mysql --table t --on n --columns day --append-only");
    running.child.stdin.write('{"n":1}\n');
    await until("the first is answered", () => running.stdout !== "");
    proxy.freeze();
    proxy.thaw();
    running.child.stdin.end('{"n":2000}\n');
    expect(await running.done).toMatchObject({ status: 0, stdout: '{"n":1,"day":0}\n{"n":2000,"day":2}\n' });
  });
});
