// What capture promises on every server.
import { connect, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../../test/servers/listen.ts";
import { storedState } from "../../../test/support/crash.ts";
import { duck } from "../../../test/support/duckdb.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { parseLines, until } from "../../../test/support/run.ts";
import { ALL, ARE_RUNNABLE, brief, databaseOn } from "./databases.ts";

const values = (from: number, to: number, rest = "") =>
  range(from, to)
    .map((id) => `(${id}${rest})`)
    .join();
const idsIn = (text: string) =>
  parseLines(text)
    .flatMap(({ id }) => id ?? [])
    .sort((a, b) => a - b);

describe.runIf(ARE_RUNNABLE).for(ALL)("capture from %s", (name) => {
  const whole = (table: string) => (name === "PostgreSQL" ? `; ALTER TABLE ${table} REPLICA IDENTITY FULL` : "");

  test("gives the rows, and then each change once", async () => {
    const { sql, catchUp, schema } = await databaseOn(
      name,
      `CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 1), (2, NULL)${whole("t")}`,
    );
    expect(parseLines(await catchUp())).toEqual([
      { _cdc: { op: "insert", table: `${schema}.t`, key: { id: 1 }, types: { id: "int32", n: "int32" } }, id: 1, n: 1 },
      { _cdc: { op: "insert", table: `${schema}.t`, key: { id: 2 } }, id: 2, n: null },
    ]);
    await sql("UPDATE t SET n = 5 WHERE id = 2; UPDATE t SET id = 3 WHERE id = 1; DELETE FROM t WHERE id = 2");
    await sql("BEGIN; INSERT INTO t VALUES (8, 8); ROLLBACK");
    await sql("TRUNCATE t");
    const changes = await catchUp();
    expect(brief(changes)).toEqual([
      "retract t 2 null",
      "update t 2 5",
      "retract t 1 1",
      "update t 3 1",
      "delete t 2 5",
      "truncate t",
    ]);
    expect(Math.abs(parseLines(changes)[0]._cdc.ts - Date.now())).toBeLessThan(120_000);
    expect(await catchUp()).toBe("");
  });

  test("copies a table that is added to a job, and no other again", async () => {
    const { sql, catchUp } = await databaseOn(
      name,
      "CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int PRIMARY KEY); INSERT INTO a VALUES (1); INSERT INTO b VALUES (1)",
    );
    expect(brief(await catchUp("--table a"))).toEqual(["insert a 1"]);
    await sql("INSERT INTO a VALUES (2); INSERT INTO b VALUES (2)");
    expect(brief(await catchUp("--tables a,b"))).toEqual(["insert a 2", "insert b 1", "insert b 2"]);
    await sql("INSERT INTO a VALUES (3); INSERT INTO b VALUES (3)");
    expect(brief(await catchUp("--tables b"))).toEqual(["insert b 3"]);
  });

  test("merges shards, and picks up a table that is made while it runs", async () => {
    const shard = (month: number) =>
      `CREATE TABLE log_2024${month} (id int PRIMARY KEY); INSERT INTO log_2024${month} VALUES (${month})`;
    const { sql, shell, read } = await databaseOn(
      name,
      `${shard(10)}; ${shard(11)}; CREATE TABLE log_202410_old (id int PRIMARY KEY); INSERT INTO log_202410_old VALUES (0)`,
    );
    const running = shell.start(
      `trap : TERM; ${read} --job $JOB --tables 'log_202[3-9][0-9]{1,2}' | cdc-load file out --flush-interval 50ms`,
    );
    await until("the shards are copied", () => idsIn(loaded(shell)).length === 2);
    await sql(shard(12));
    await until("the new one is", () => idsIn(loaded(shell)).length === 3);
    await sql("INSERT INTO log_202412 VALUES (13)");
    await until("its changes come", () => idsIn(loaded(shell)).length === 4);
    running.signal("SIGTERM");
    expect([await running.done, idsIn(loaded(shell))]).toEqual([
      { status: 0, stdout: "", stderr: "" },
      [10, 11, 12, 13],
    ]);
  });

  test("keeps to --rate, and goes on after a kill where the copy stood", async () => {
    const {
      shell,
      read,
      catchUp,
      name: job,
    } = await databaseOn(name, `CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES ${values(-300, 700)}`);
    const startedMs = Date.now();
    const running = shell.start(`${read} --job $JOB --rate 200 | cdc-load file out --flush-interval 20ms`);
    await until("some rows are in", () => idsIn(loaded(shell)).length >= 250);
    running.signal("SIGKILL");
    await running.done;
    expect(Date.now() - startedMs).toBeGreaterThanOrEqual(1000);
    expect(JSON.stringify((await storedState(shell, job)).positions)).toContain("upTo");
    expect(idsIn(await catchUp())).toEqual(range(-300, 700));
  });

  test("takes new columns as they come, and declares their types for --create", async () => {
    const { sql, shell, read } = await databaseOn(
      name,
      "CREATE TABLE t (id smallint PRIMARY KEY, price decimal(9,3), day date, note text); INSERT INTO t (id) VALUES (1)",
    );
    const job = `${read} --job $JOB --until latest | cdc-load duckdb db --table '{table}' --evolve`;
    await shell.out(job);
    for (const statement of [
      "INSERT INTO t (id, note) VALUES (2, '2024-01-01')",
      "ALTER TABLE t ADD n bigint",
      "INSERT INTO t (id, n) VALUES (3, 3)",
      "ALTER TABLE t DROP price",
      "UPDATE t SET n = 4 WHERE id = 3",
    ])
      await sql(statement);
    await shell.out(job);
    expect((await duck(shell.path("db"), "SELECT column_type FROM (DESCRIBE t)")).flat()).toEqual([
      "SMALLINT",
      "DECIMAL(9,3)",
      "DATE",
      "VARCHAR",
      "BIGINT",
    ]);
    expect(await duck(shell.path("db"), "SELECT id, note, n FROM t ORDER BY id")).toEqual([
      [1, null, null],
      [2, "2024-01-01", null],
      [3, null, "4"],
    ]);
  });

  test("keeps a transaction in one batch, also when the connection breaks within it", async () => {
    const { sql, shell, read, server, catchUp } = await databaseOn(
      name,
      "CREATE TABLE t (id int PRIMARY KEY, body text)",
    );
    await catchUp();
    const noise = name === "PostgreSQL" ? "md5(random()::text)" : "md5(rand())";
    await sql(`INSERT INTO t VALUES ${values(0, 20_000, `, concat(${noise}, ${noise})`)}`);
    await sql("INSERT INTO t VALUES (20000, '')");
    let cuts = 0;
    const proxy = await listen(
      createServer((client) => {
        const upstream = connect(server.port, "127.0.0.1");
        client
          .on("error", () => {})
          .on("close", () => upstream.destroy())
          .pipe(upstream)
          .on("error", () => {})
          .pipe(client);
        upstream.on("data", () => {
          if (cuts < 2 && upstream.bytesRead > 200_000 * (cuts + 1) && ++cuts)
            upstream.unpipe(client).destroy() && client.end();
        });
      }),
    );
    onTestFinished(proxy.close);
    await shell.out(`${read} --job $JOB --until latest --port ${proxy.port} | cdc-load file out --flush-rows 10`);
    expect([cuts, await shell.out("for part in out/*; do wc -l < $part; done")]).toEqual([2, "20000\n1\n"]);
    expect(idsIn(loaded(shell))).toEqual(range(0, 20_001));
  });

  test("goes on when the server comes back", async () => {
    const { sql, shell, read, server } = await databaseOn(
      name,
      "CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)",
    );
    shell.start(`${read} --job $JOB | cdc-load file out --flush-interval 20ms`);
    await until("the row is in", () => loaded(shell) !== "");
    await server.restart();
    await sql("INSERT INTO t VALUES (2)");
    await until("the next is", () => idsIn(loaded(shell)).includes(2));
    expect(idsIn(loaded(shell))).toEqual([1, 2]);
  });

  test("with --from latest leaves out the rows that are there, and a dry run moves nothing", async () => {
    const { sql, shell, read, catchUp } = await databaseOn(
      name,
      "CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)",
    );
    expect(await catchUp("--from latest")).toBe("");
    await sql("INSERT INTO t VALUES (2)");
    expect(await shell.out(`${read} --job $JOB --until latest | cdc-load file out --dry-run`)).toContain('"id":2');
    expect(brief(await catchUp("--from latest"))).toEqual(["insert t 2"]);
  });

  test("takes awkward names and keys", async () => {
    const table = `"a.b'c\\ \`é"`;
    const keys = ["", "'", "\\", "a\nb", "é", "😀", "Z"];
    const inserts = keys.map(
      (key) => `(${name === "PostgreSQL" ? `$$${key}$$` : `X'${Buffer.from(key).toString("hex")}'`}, 1)`,
    );
    const { sql, catchUp } = await databaseOn(
      name,
      `CREATE TABLE ${table} ("k""?" varchar(9), "select" int, PRIMARY KEY ("select", "k""?")); INSERT INTO ${table} VALUES ${inserts}`,
    );
    const keysIn = (text: string) =>
      parseLines(text)
        .map(({ _cdc }) => _cdc.key['k"?'])
        .sort();
    expect(keysIn(await catchUp("--chunk-rows 1 --tables '.*'"))).toEqual(keys.toSorted());
    await sql(`DELETE FROM ${table}`);
    expect(keysIn(await catchUp())).toEqual(keys.toSorted());
  });

  test.for([
    ["--tables nope", 1, 'matches "nope"; check the database and --tables'],
    ["--tables '('", 2, "--tables must be a regular expression"],
    ["--key nope", 1, 'has no column "nope"; check --key'],
    ["--password wrong-pa55", 1, "check the user and the password"],
    ["--from yesterday", 2, "--from must be"],
    ["--cursor id", 2, "--cursor needs --table"],
  ])("says what is wrong with %s", async ([flags, status, message]) => {
    const { shell, read } = await databaseOn(name, "CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)");
    const result = await shell.run(`${read} --until latest ${flags}`);
    expect(result).toEqual({ status, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toContain("pa55");
  });

  test("runs on Deno", async () => {
    const { shell, read } = await databaseOn(name, "CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)");
    expect(
      brief(await shell.out(`${read.replace("cdc-read", 'deno run -A "$(command -v cdc-read)"')} --until latest`)),
    ).toEqual(["insert t 1"]);
  });
});
