// Where PostgreSQL's log does not tell all, capture gives the right rows or stops, and the way out that it names works.
import { describe, expect, onTestFinished, test } from "vitest";
import { startPostgres } from "../../../test/servers/postgres.ts";
import { loaded } from "../../../test/support/rows.ts";
import { Shell, until } from "../../../test/support/run.ts";
import { shared } from "../../cdc-load/test/targets/target.ts";
import { ARE_RUNNABLE } from "./databases.ts";
import { Mirror } from "./postgres-mirror.ts";

const TABLE = "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 1), (11, 11)";
const PARTITIONS = `CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (0) TO (10);
  CREATE TABLE t2 PARTITION OF t FOR VALUES FROM (10) TO (20)`;
const PARTITIONED = `CREATE TABLE t (id int PRIMARY KEY, n int) PARTITION BY RANGE (id); ${PARTITIONS};
  INSERT INTO t VALUES (1, 1), (11, 11)`;
const THIRD = "CREATE TABLE t3 PARTITION OF t FOR VALUES FROM (20) TO (30)";
const APART = "CREATE TABLE t3 (LIKE t INCLUDING ALL)";
const ATTACH = "ALTER TABLE t ATTACH PARTITION t3 FOR VALUES FROM (20) TO (30)";
const OWN = "--publication own";
const SERVER = shared(() => startPostgres({ locales: ["ja_JP"] }));

async function setUp(statements: string, flags = "", server = SERVER()) {
  const { sql, env, name } = await (await server).database();
  await sql(statements);
  const shell = new Shell({ ...env, JOB: name });
  const pipe = (more = "") => `cdc-read postgres --job $JOB --until latest ${flags} ${more} | cdc-load file out`;
  const mirrored = () => new Mirror().apply(loaded(shell));
  const selected = async (query = "TABLE t") => (await sql(query)).map((row) => row.map(String).join()).sort();
  const agrees = async (query?: string, more?: string) => {
    await shell.out(pipe(more));
    expect(mirrored().rows("t")).toEqual(await selected(query));
  };
  const stops = async (cause: string) => {
    const { status, stderr } = await shell.run(pipe());
    expect(stderr).toContain(cause);
    expect(status).toBe(1);
    return stderr;
  };
  return {
    sql,
    shell,
    name,
    pipe,
    mirrored,
    agrees,
    stops,
    /** Runs the statement that the message names. */
    mend: (message: string) => sql(/run (ALTER .*?(?:FULL|\)))/.exec(message)[1]),
    /** Empties the target, and runs the command that the message names. */
    copyAgain: (message: string) =>
      shell.out(`rm out/*; ${/empty the target and run (cdc-job [\w -]+)/.exec(message)[1]}`),
  };
}

describe.runIf(ARE_RUNNABLE)("capture from PostgreSQL", () => {
  test("reads money with the places of the server's locale, and stops when those change", async () => {
    const { sql, name, shell, agrees, stops, copyAgain } = await setUp("CREATE TABLE t (id int PRIMARY KEY, m money)");
    const query = "SELECT id, m::numeric FROM t";
    await sql(`ALTER DATABASE ${name} SET lc_monetary = 'ja_JP.UTF-8'`);
    await sql("INSERT INTO t VALUES (1, 1000)");
    await agrees(query);
    await sql("INSERT INTO t VALUES (2, -1234567), (3, 0)");
    await agrees(query);
    expect(await shell.out("cdc-read postgres --no-meta --query 'SELECT m FROM t WHERE id = 1'")).toBe('{"m":1000}\n');
    await sql(`ALTER DATABASE ${name} RESET lc_monetary`);
    await copyAgain(await stops("with 0 decimal places, and the server's lc_monetary gives 2"));
    await agrees(query);
  });

  test("refuses a key with a generated column, until the log has whole rows", async () => {
    const { sql, agrees, stops, mend } = await setUp(
      "CREATE TABLE t (tenant int, n int, k int GENERATED ALWAYS AS (2 * n) STORED, PRIMARY KEY (tenant, k))",
    );
    await mend(await stops('the log lacks the generated column "k" of its key'));
    await agrees();
    await sql("INSERT INTO t VALUES (1, 1), (1, 2), (1, 3); UPDATE t SET n = 4 WHERE n = 3; DELETE FROM t WHERE n = 1");
    await agrees("SELECT tenant, n FROM t");
  });

  test("takes a key that only the partitions have, and asks for it where two of them may share a value", async () => {
    const keyed = (key: string) => `CREATE TABLE t (id int, n int) PARTITION BY RANGE (id); ${PARTITIONS};
      ALTER TABLE t1 ADD PRIMARY KEY (${key}); ALTER TABLE t2 ADD PRIMARY KEY (${key}); INSERT INTO t VALUES (1, 1), (11, 11)`;
    const whole = await setUp(keyed("id"));
    await whole.agrees();
    await whole.sql("UPDATE t SET n = 5; UPDATE t SET id = 2 WHERE id = 11");
    await whole.agrees();
    const local = await setUp(keyed("n"));
    await local.stops("is unique only within each partition; pass --key n");
    await local.agrees(undefined, "--key n");
    await local.sql("UPDATE t SET id = id + 1; UPDATE t SET id = 3 WHERE n = 11; UPDATE t SET n = 2 WHERE n = 1");
    await local.agrees(undefined, "--key n");
  });

  test("keeps a large value where only the parent has REPLICA IDENTITY FULL", async () => {
    const { sql, agrees } = await setUp(`CREATE TABLE t (id int PRIMARY KEY, body text) PARTITION BY RANGE (id);
      ALTER TABLE t REPLICA IDENTITY FULL, ALTER body SET STORAGE EXTERNAL; ${PARTITIONS};
      INSERT INTO t VALUES (1, repeat('x', 9000))`);
    await agrees("SELECT id, to_json(body) FROM t");
    await sql("UPDATE t SET id = 2");
    await agrees("SELECT id, to_json(body) FROM t");
  });

  test("takes an old row of nulls as whole where each partition has REPLICA IDENTITY FULL", async () => {
    const { sql, agrees } = await setUp(`CREATE TABLE t (id int, n int) PARTITION BY RANGE (id); ${PARTITIONS};
      ALTER TABLE t1 ADD PRIMARY KEY (id), REPLICA IDENTITY FULL; ALTER TABLE t2 ADD PRIMARY KEY (id), REPLICA IDENTITY FULL;
      INSERT INTO t VALUES (1, NULL), (11, NULL)`);
    await agrees();
    await sql("UPDATE t SET n = 1 WHERE id = 1; DELETE FROM t WHERE id = 11");
    await agrees();
  });

  test("finds a large value again for a new key that has no literal", async () => {
    const { sql, agrees } = await setUp(`CREATE TABLE t (id float8 PRIMARY KEY, body text);
      ALTER TABLE t ALTER body SET STORAGE EXTERNAL; INSERT INTO t VALUES (0.5, repeat('x', 9000)), (1.5, repeat('y', 9000))`);
    await agrees("SELECT id, to_json(body) FROM t");
    await sql("UPDATE t SET id = -id");
    await agrees("SELECT id, to_json(body) FROM t");
  });

  test.for([
    ["a truncated partition", "TRUNCATE t1", "the partition public.t1 of public.t was truncated"],
    ["one truncated and filled", "TRUNCATE t1; INSERT INTO t VALUES (2, 2)", "public.t1 of public.t was truncated"],
    ["a dropped one", "DROP TABLE t1", "a partition of public.t was dropped or detached"],
    ["one that came and went", `${THIRD}; INSERT INTO t VALUES (21, 1); DROP TABLE t3`, "was dropped or detached"],
    ["one attached with rows", `${APART}; INSERT INTO t3 VALUES (21, 1); ${ATTACH}`, "with rows in it"],
    [
      "one that was away",
      "ALTER TABLE t DETACH PARTITION t1; DELETE FROM t1; ALTER TABLE t ATTACH PARTITION t1 FOR VALUES FROM (0) TO (10)",
      "public.t1 was detached from public.t for a time",
    ],
    [
      "a table that had another name",
      "ALTER TABLE t RENAME TO u; DELETE FROM u WHERE id = 1; ALTER TABLE u RENAME TO t",
      "public.t was changed while it was named public.u",
    ],
  ])("stops at %s, and copies the table again when told", async ([, change, cause]) => {
    const { sql, agrees, stops, copyAgain } = await setUp(PARTITIONED, "--table t");
    await agrees();
    await sql(change);
    await copyAgain(await stops(cause));
    await agrees();
  });

  test("goes on through what loses no row of a partitioned table, and past a gap with --on-gap warn", async () => {
    const { sql, shell, pipe, agrees, mirrored } = await setUp(PARTITIONED);
    await agrees();
    for (const change of ["VACUUM FULL t", APART, ATTACH, "INSERT INTO t VALUES (21, 1)", "ANALYZE"]) await sql(change);
    await agrees();
    await sql("TRUNCATE t; INSERT INTO t VALUES (2, 2)");
    await agrees();
    await sql("DROP TABLE t1; INSERT INTO t VALUES (12, 12)");
    expect(await shell.run(pipe("--on-gap warn"))).toMatchObject({
      status: 0,
      stderr: expect.stringMatching("dropped"),
    });
    expect(await shell.run(pipe())).toMatchObject({ status: 0, stderr: "" });
    expect(mirrored().rows("t")).toEqual(["12,12", "2,2"]);
  });

  test("stops while it runs at a truncated partition", async () => {
    const { sql, shell } = await setUp(PARTITIONED);
    const running = shell.start("cdc-read postgres --job $JOB | cdc-load file out --flush-interval 20ms");
    await until("the rows are in", () => loaded(shell) !== "");
    await sql("TRUNCATE t2");
    expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringContaining("public.t2 of public.t") });
  });

  test("copies only the rows and the columns that a publication has", async () => {
    const { sql, agrees } = await setUp(
      `${TABLE}; ALTER TABLE t ADD secret int DEFAULT 7; CREATE PUBLICATION own FOR TABLE t (id, n) WHERE (id > 10)`,
      OWN,
    );
    await agrees("SELECT id, n FROM t WHERE id > 10");
    await sql("UPDATE t SET id = 13 - id; INSERT INTO t VALUES (3, 3), (13, 13)");
    await agrees("SELECT id, n FROM t WHERE id > 10");
  });

  test.for([
    ["truncates", `${TABLE}; CREATE PUBLICATION own FOR TABLE t WITH (publish = 'insert, update, delete')`],
    ["some kinds of change", `${TABLE}; CREATE PUBLICATION own FOR TABLE t WITH (publish = 'insert, truncate')`],
    ["under its partitions' names", `${PARTITIONED}; CREATE PUBLICATION own FOR TABLE t`],
    ["under its partitions' names", `${PARTITIONED}; CREATE PUBLICATION own FOR ALL TABLES`],
  ])("refuses a publication, naming %s, until it is altered", async ([cause, statements]) => {
    const { sql, agrees, stops, mend } = await setUp(statements, `${OWN} --tables t`);
    await mend(await stops(cause));
    await agrees();
    await sql("TRUNCATE t; INSERT INTO t VALUES (2, 2); UPDATE t SET n = 3");
    await agrees();
  });

  test.for([
    ["DROP TABLE t", "ADD TABLE t", "public.t was taken out of the publication and put back"],
    ["SET (publish = 'insert')", "SET (publish = 'insert, update, delete, truncate')", "options were altered"],
  ])("stops where a publication had %s for a time", async ([away, back, cause]) => {
    const { sql, agrees, stops, copyAgain } = await setUp(`${TABLE}; CREATE PUBLICATION own FOR TABLE t`, OWN);
    await agrees();
    for (const change of [`ALTER PUBLICATION own ${away}`, "UPDATE t SET n = 0", `ALTER PUBLICATION own ${back}`])
      await sql(change);
    await copyAgain(await stops(cause));
    await agrees();
  });

  test("stops where a table is taken out of the job's own publication", async () => {
    const { sql, name, agrees, stops, copyAgain } = await setUp(TABLE);
    await agrees();
    await sql(`ALTER PUBLICATION cdc_${name} DROP TABLE t; UPDATE t SET n = 0`);
    await copyAgain(await stops("public.t was taken out of the publication"));
    await agrees();
  });

  test.for([
    ["public.t is a view", "CREATE VIEW t AS SELECT 1"],
    ["public.t is an unlogged table", "CREATE UNLOGGED TABLE t (id int PRIMARY KEY)"],
    ["the log cannot name rows by a deferrable key", "CREATE TABLE t (id int PRIMARY KEY DEFERRABLE)"],
    ["public.heir inherits from public.t", `${TABLE}; CREATE TABLE heir (PRIMARY KEY (id)) INHERITS (t)`],
    ["its partition public.t1 is an unlogged table", `${PARTITIONED}; ALTER TABLE t1 SET UNLOGGED`],
  ])("says that %s", async ([cause, statements]) => {
    await (await setUp(statements, "--tables t")).stops(cause);
  });

  test("takes a column named __proto__", async () => {
    const { sql, shell, agrees } = await setUp(
      'CREATE TABLE t ("__proto__" int PRIMARY KEY); INSERT INTO t VALUES (1)',
    );
    await agrees();
    await sql("INSERT INTO t VALUES (2); UPDATE t SET __proto__ = 3 WHERE __proto__ = 1");
    await agrees();
    for (const read of ["--query 'TABLE t ORDER BY 1'", "--table t --cursor __proto__"])
      expect(await shell.out(`cdc-read postgres --no-meta ${read}`)).toBe('{"__proto__":2}\n{"__proto__":3}\n');
  });

  test("stops at an older copy of the server, promoted or not, and goes on from one that lacks nothing", async () => {
    const starting = startPostgres();
    const server = await starting;
    onTestFinished(server.stop);
    const { sql, agrees, stops, copyAgain } = await setUp(TABLE, "", starting);
    await agrees();
    for (const [round, promotes] of [false, true].entries()) {
      const restore = await server.backUp();
      await sql(`INSERT INTO t VALUES (${100 + round}, 0)`);
      await agrees();
      await restore(promotes);
      // The copy's log grows past the job's place.
      await sql(`INSERT INTO t VALUES (${200 + round}, 0)`);
      await sql("SELECT pg_logical_emit_message(true, 'filler', repeat('x', 1000000))");
      await copyAgain(await stops("the server's log is not the one that this job has read"));
      await agrees();
    }
    await (await server.backUp())(true);
    await sql("UPDATE t SET n = 9");
    await agrees();
  });
});
