import { describe, expect, onTestFinished, test } from "vitest";
import { postgresProblem, startPostgres } from "../../../test/servers/postgres.ts";
import { canRun } from "../../../test/support/needs.ts";
import { range } from "../../../test/support/rows.ts";
import { lines, Shell } from "../../../test/support/run.ts";
import { postgres } from "./targets/databases.ts";

const change = (op: string, row: object, more = {}) => ({ _cdc: { op, ...more }, ...row });

async function setUp(statements: string) {
  const { env, sql } = await (await postgres()).database();
  await sql(statements);
  const shell = new Shell({ ...env, POSTGRES_TABLE: "t" });
  return {
    shell,
    sql,
    load: (flags: string, ...rows: unknown[]) => shell.run(`cdc-load postgres ${flags}`, lines(...rows)),
  };
}

describe.runIf(canRun("the tests of PostgreSQL's own features", postgresProblem()))("cdc-load postgres", () => {
  // The type, the value in a line, and the same in SQL.
  const VALUES = [
    ["numeric(38,2)", "123456789012345678901234567890123456.7", "123456789012345678901234567890123456.70"],
    ["numeric", "1.500e-40", "1.500e-40"],
    ["timestamptz", '"2024-03-01T09:30:00.000001+07:00"', "'2024-03-01 02:30:00.000001Z'"],
    ["timestamptz", '"2024-03-01 09:30:00"', "'2024-03-01 09:30:00 Asia/Tokyo'"],
    ["timestamp(3)", '"infinity"', "'infinity'"],
    ["time", '"09:30:00.25"', "'09:30:00.25'"],
    ["float8", '"NaN"', "'NaN'"],
    [
      "text[]",
      JSON.stringify(['a,"b"', null, "NULL", "", "\\", "{\t}"]),
      `ARRAY['a,"b"', NULL, 'NULL', '', '\\', E'{\\t}']`,
    ],
    ["bigint[]", "[[9007199254740993,null],[3,4]]", "ARRAY[[9007199254740993, NULL], [3, 4]]"],
    ["bytea[]", '["AFw="]', "ARRAY['\\x005c'::bytea]"],
    ["int[]", "[]", "'{}'"],
    ["jsonb", '{"a":[0.10000000000000000001,"\\n\\\\"]}', `'{"a": [0.10000000000000000001, "\\n\\\\"]}'`],
    ["json", '"text"', `'"text"'`],
    ["bytea", '"AP9cCg=="', "'\\x00ff5c0a'"],
    ["uuid", '"0b9e3f6a-52c1-4d7e-8a10-6f2d4c9b7e35"', "'0b9e3f6a-52c1-4d7e-8a10-6f2d4c9b7e35'"],
    ["cents", '"1.5"', "1.50"],
    ["mood", '"glad"', "'glad'"],
    ["inet", '"192.0.2.1"', "'192.0.2.1'"],
  ];
  const TYPES = "CREATE DOMAIN cents AS numeric(4,2); CREATE TYPE mood AS ENUM ('glad')";

  test.for(["", "PRIMARY KEY"])("stores each type as SQL does, into (id int %s)", async (key) => {
    const { load, sql } =
      await setUp(`${TYPES}; CREATE TABLE t (id int ${key}, ${VALUES.map(([type], at) => `c${at} ${type}`)});
      CREATE TABLE wanted (LIKE t); INSERT INTO wanted VALUES (1, ${VALUES.map(([, , value]) => value)})`);
    const { stderr } = await load(
      "--time-zone Asia/Tokyo",
      `{"id":1,${VALUES.map(([, value], at) => `"c${at}":${value}`)}}`,
    );
    expect([stderr, await sql("TABLE t")]).toEqual(["", await sql("TABLE wanted")]);
  });

  test("refuses what the server would round or cut without a word", async () => {
    const { load, sql } = await setUp(
      `${TYPES}; CREATE TABLE t (a cents, b numeric(4,1)[], c timestamptz(0), d varchar(2), e money, f bytea, g mood)`,
    );
    const rows = [
      { a: 1.005 },
      { b: [1.25] },
      { c: "2024-01-01T00:00:00.5Z" },
      { d: "ab " },
      { e: 1.005 },
      { f: "no base64" },
      { g: "sad" },
    ];
    const { stderr } = await load("--on-error skip", ...rows, { d: "😀😀" });
    expect([stderr, await sql("SELECT d FROM t")]).toEqual([
      expect.stringContaining("skipped 7 bad records"),
      [["😀😀"]],
    ]);
  });

  test("upserts and deletes in sets", async () => {
    const { load, sql } = await setUp(`CREATE TABLE t (id int PRIMARY KEY, n int); CREATE TABLE seen (statement text);
      INSERT INTO t SELECT generate_series(0, 999);
      CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO seen VALUES (TG_OP); RETURN NULL; END $$;
      CREATE TRIGGER notes AFTER INSERT OR DELETE ON t EXECUTE FUNCTION note()`);
    await load(
      "--flush-interval 1m",
      ...range(0, 2000).map((id) => change(id % 2 ? "upsert" : "delete", { id, n: 1 })),
    );
    expect([await sql("SELECT count(*), sum(n) FROM t"), await sql("TABLE seen ORDER BY 1")]).toEqual([
      [["1000", "1000"]],
      [["DELETE"], ["INSERT"]],
    ]);
  });

  test("leaves numbers and generated columns to the server, and keeps a row's number when it is replaced", async () => {
    const { load, sql } =
      await setUp(`CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, code text NOT NULL UNIQUE,
      n int, twice int GENERATED ALWAYS AS (2 * n) STORED)`);
    await load("--key code", { code: "a", n: 1 });
    await load("--key code", { code: "a", n: 2 });
    await load("", { id: 70, code: "b", n: 3 });
    expect(await sql("TABLE t ORDER BY 1")).toEqual([
      ["1", "a", "2", "4"],
      ["70", "b", "3", "6"],
    ]);
  });

  test("keeps foreign keys whole within a batch, in whatever order its tables come", async () => {
    const { load, sql } = await setUp(
      "CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE child (id int PRIMARY KEY, parent int REFERENCES parent)",
    );
    const of = (table: string, op: string, row: object) => change(op, row, { table });
    await load(
      "--table '{table}'",
      of("child", "insert", { id: 0 }),
      of("parent", "insert", { id: 1 }),
      of("child", "insert", { id: 1, parent: 1 }),
    );
    const { stderr } = await load(
      "--table '{table}'",
      of("parent", "insert", { id: 2 }),
      of("child", "upsert", { id: 0, parent: 2 }),
      of("child", "upsert", { id: 1, parent: 2 }),
      of("parent", "delete", { id: 1 }),
    );
    expect([stderr, await sql("TABLE child ORDER BY 1"), await sql("TABLE parent")]).toEqual([
      "",
      [
        ["0", "2"],
        ["1", "2"],
      ],
      [["2"]],
    ]);
  });

  test("warns once of an unlogged table or partition, in a job alone", async () => {
    const { shell, sql, load } = await setUp(`CREATE UNLOGGED TABLE t (n int); CREATE TABLE kept (n int);
      CREATE TABLE split (n int) PARTITION BY LIST (n); CREATE UNLOGGED TABLE piece PARTITION OF split DEFAULT`);
    const job = async (table: string) => {
      for (const n of [1, 2]) await shell.out(`cat > ${n}.rows`, lines({ n }));
      const pipe = `cdc-read file 1.rows 2.rows --job ${table} | cdc-load postgres --table ${table} --flush-rows 1`;
      return shell.run(pipe);
    };
    const warning = (name: string) =>
      expect.stringMatching(new RegExp(`^cdc-load: ${name} is UNLOGGED.*ALTER TABLE ${name} SET LOGGED\\n$`));
    expect(await job("t")).toMatchObject({ status: 0, stderr: warning("t") });
    expect(await sql("SELECT batch FROM _cdc_jobs WHERE id NOT LIKE '%/token'")).toEqual([["2"]]);
    expect(await job("split")).toMatchObject({ status: 0, stderr: warning("piece") });
    expect(await job("kept")).toMatchObject({ status: 0, stderr: "" });
    expect(await load("", { n: 3 })).toMatchObject({ status: 0, stderr: "" });
  });

  test("tells an account that may not make the jobs' table what to ask for", async () => {
    const { shell, sql } = await setUp(
      "CREATE TABLE t (n int); CREATE ROLE plain LOGIN PASSWORD 'plain-pa55'; GRANT ALL ON t TO plain",
    );
    const job = "echo '{\"n\":1}' | cdc-read file --job j | PGUSER=plain PGPASSWORD=plain-pa55 cdc-load postgres";
    await sql(`${/CREATE TABLE .*/.exec((await shell.run(job)).stderr)}; GRANT ALL ON _cdc_jobs TO plain`);
    await shell.out(job);
    expect(await sql("TABLE t")).toEqual([["1"]]);
  });

  test.for([
    ["--password wrong-pa55", 1, "password authentication failed"],
    ['"postgres://$PGUSER:url-pa55@$PGHOST:$PGPORT/x"', 1, "password authentication failed"],
    ["postgres://u:url-pa55/@h/x", 2, "percent-encoded"],
    ["--database nope", 1, 'database "nope" does not exist'],
    ["--tls require", 1, "does not support SSL"],
  ])("fails at once with %s, and shows no secret", async ([flags, status, message]) => {
    const running = (await setUp("SELECT")).shell.start(`cdc-load postgres ${flags} --debug`);
    expect(await running.done).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(running.stderr).not.toContain("pa55");
  });

  test("uses TLS where the server has it, and checks the certificate when asked", async () => {
    const server = await startPostgres({ secure: true });
    onTestFinished(server.stop);
    const { url, sql } = await server.database();
    await sql(`CREATE FUNCTION secure() RETURNS bool LANGUAGE sql AS 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
      CREATE TABLE t (n int, tls bool DEFAULT secure())`);
    const load = (query: string) => new Shell().run(`cdc-load postgres '${url}?${query}' --table t`, lines({ n: 1 }));
    expect(await load("sslmode=verify-full")).toMatchObject({ status: 1, stderr: expect.stringContaining("--tls-ca") });
    for (const query of ["", `sslmode=verify-full&sslrootcert=${server.certFile}`, "sslmode=disable"])
      await load(query);
    expect((await sql("SELECT tls FROM t")).flat()).toEqual(["t", "t", "f"]);
  });
});
