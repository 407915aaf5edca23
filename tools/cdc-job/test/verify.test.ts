import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { mariaDbProblem } from "../../../test/servers/mysql.ts";
import { postgresProblem } from "../../../test/servers/postgres.ts";
import { duck } from "../../../test/support/duckdb.ts";
import { canRun } from "../../../test/support/needs.ts";
import { lines, parseLines, Shell } from "../../../test/support/run.ts";
import { mariaDb, postgres } from "../../cdc-load/test/targets/databases.ts";

const onServer = (start, kind: string) => async () => {
  const database = await (await start()).database();
  return { shell: new Shell(database.env), place: kind, load: `cdc-load ${kind}`, sql: database.sql };
};

function inDuckDb() {
  const shell = new Shell();
  return {
    shell,
    place: "db.duckdb",
    load: "cdc-load duckdb db.duckdb",
    sql: (text: string) => duck(shell.path("db.duckdb"), text),
  };
}

const TYPES =
  "id:int,total:decimal(20,2),ratio:float32,paid:boolean,name:text,seen:instant,wall:datetime,day:date,doc:json";
// None of these is spelled as a server gives it back.
const row = (id: number) =>
  `{"ID":"${id}","total":"90071992547409${id}.5","ratio":0.1,"paid":1,"name":7,"seen":"2024-03-01 09:30:00+07:00","wall":"2024-03-01T02:30:00.10Z","day":"2024-03-01","doc":{"b":1.0,"a":[null]}}`;

describe.for([
  ["PostgreSQL", onServer(postgres, "postgres"), postgresProblem()],
  ["MariaDB", onServer(mariaDb, "mysql"), mariaDbProblem()],
  ["DuckDB", inDuckDb, undefined],
])("cdc-job verify on %s", ([name, start, problem]) => {
  test.runIf(canRun(`the tests of verify on ${name}`, problem))(
    "finds what differs by value, and its lines repair the table",
    async () => {
      const { shell, place, load, sql } = await start();
      writeFileSync(shell.path("rows"), lines(...[1, 2, 3, 4].map(row)));
      await shell.out(`sed s/ID/id/ rows | ${load} --table t --create --key id --types '${TYPES}'`);
      const verify = `cdc-job verify ${place} --table t --check < rows`;
      expect(await shell.run(verify)).toEqual({ status: 0, stdout: "", stderr: "" });
      const before = await sql("SELECT * FROM t ORDER BY id");
      for (const change of [
        "DELETE FROM t WHERE id = 1",
        "UPDATE t SET total = total + 0.01 WHERE id = 2",
        "UPDATE t SET name = '07' WHERE id = 3",
        "INSERT INTO t (id) VALUES (9)",
      ])
        await sql(change);
      const { status, stdout, stderr } = await shell.run(`CDC_QUIET= ${verify}`);
      expect([status, stderr]).toEqual([1, "cdc-job: 1 equal, 1 missing, 1 extra, 2 different\n"]);
      const found = parseLines(stdout).map(
        ({ _cdc: { verify, key, found = {} } }) => `${key.id} ${verify} ${Object.keys(found)}`,
      );
      expect(found.sort()).toEqual(["1 missing ", "2 different total", "3 different name", "9 extra "]);
      await shell.out(`${load} --table t`, stdout);
      expect(await sql("SELECT * FROM t ORDER BY id")).toEqual(before);
    },
  );
});

describe("cdc-job verify", () => {
  async function withTable(rows: string, key = "PRIMARY KEY") {
    const target = inDuckDb();
    await target.sql(`CREATE TABLE t (id INT ${key}, a TEXT, b TEXT); INSERT INTO t ${rows}`);
    return {
      ...target,
      verify: (flags: string, ...input) =>
        target.shell.run(`cdc-job verify db.duckdb --table t ${flags}`, lines(...input)),
    };
  }

  test("applies changes first, and leaves alone what the input does not mention", async () => {
    const { verify, shell, load, sql } = await withTable("VALUES (1, 'x', 'own'), (2, 'y', 'own'), (50, 'far', 'own')");
    const change = (op: string, values: object, partial?: boolean) => ({ _cdc: { op, partial }, ...values });
    const input = [
      { id: 1, a: "old", b: "now", at: 1 },
      change("upsert", { id: 1, a: "new" }, true),
      { id: 2, a: "y" },
      { id: 3 },
      change("delete", { id: 3 }, true),
    ];
    await shell.out(`${load} --table t`, (await verify("--ignore b,at --where 'id < 10'", ...input)).stdout);
    expect((await sql("FROM t ORDER BY id")).map(String)).toEqual(["1,new,own", "2,y,own", "50,far,own"]);
  });

  test("finds a repeated row in a table without a key", async () => {
    const { verify, shell, load, sql } = await withTable("VALUES (1, 'x', 'y'), (1, 'x', 'y')", "");
    expect((await verify("", { id: 1 })).stderr).toMatch("has no primary key");
    const { stdout } = await verify("--key id", { id: 1, a: "x", b: "y" });
    expect(parseLines(stdout)).toMatchObject([{ _cdc: { verify: "repeated" } }]);
    await shell.out(`${load} --table t --key id`, stdout);
    expect(await sql("FROM t")).toHaveLength(1);
  });

  test("gives the same with its rows on disk", async () => {
    const { shell } = await withTable("SELECT range, NULL, NULL FROM range(3, 30003)");
    const found = await shell.out(
      "cdc-read gen id:serial --rows 30000 | cdc-job verify db.duckdb --table t --memory 1MB",
    );
    expect(parseLines(found).map(({ _cdc, id }) => `${_cdc.verify} ${id}`)).toEqual([
      "extra 30001",
      "extra 30002",
      "missing 1",
      "missing 2",
    ]);
  });

  test("refuses no rows, a field without a column, a row without a key, and a job", async () => {
    const { verify, shell } = await withTable("VALUES (1, 'x', 'y')");
    expect(await verify("")).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("--allow-empty") });
    expect((await verify("", { id: 1, c: 2 })).stderr).toMatch('has no column "c" (line 1)');
    expect((await verify("", { a: "x" })).stderr).toMatch('no value for "id"');
    expect(
      (await shell.run("cdc-read gen id:serial --rows 1 --job j | cdc-job verify db.duckdb --table t")).stderr,
    ).toMatch("cannot stand in a job");
  });
});
