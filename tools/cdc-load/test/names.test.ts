// Source tables that differ stay apart, unless the user merges them.
import { appendFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { mariaDbProblem, startMariaDb } from "../../../test/servers/mysql.ts";
import { postgresProblem } from "../../../test/servers/postgres.ts";
import { duck } from "../../../test/support/duckdb.ts";
import { canRun } from "../../../test/support/needs.ts";
import { lines, Shell } from "../../../test/support/run.ts";
import { postgres } from "./targets/databases.ts";
import { MAIN_SINKS, rowsOf } from "./targets/index.ts";

const rowOf = (table: string, id: number, more = {}) => ({ _cdc: { op: "insert", table }, id, ...more });
const collision = (first: string, second: string) => ({
  status: 1,
  stderr: expect.stringMatching(`^cdc-load: the source tables "${first}" and "${second}" would both go to .*set_table`),
});

// Files with columns have a collector of their own, which S3's Parquet stands for.
describe.for(MAIN_SINKS)("cdc-load %s", ([, { start }]) => {
  test("keeps a name with a dot whole, and merges shards", async () => {
    const target = await start();
    const tables = ['public."eu.orders"', 'public."us.orders"', "shard1.orders", "shard2.orders"];
    await target.shell.out(
      `${target.load} --table '{table}' ${target.flags("id")}`,
      lines(...tables.map((table, id) => rowOf(table, id, { n: id }))),
    );
    expect((await target.tables()).sort()).toEqual(["eu.orders", "orders", "us.orders"]);
    const ids = async (table: string) => (await rowsOf(target, table, "id")).map((row) => row[0]);
    expect([await ids("eu.orders"), await ids("us.orders"), await ids("orders")]).toEqual([["0"], ["1"], ["2", "3"]]);
  });

  test("refuses a table that meets one of an earlier run, and takes it under another name", async () => {
    const target = await start();
    const { shell } = target;
    const job = (program = ".") =>
      shell.run(
        `cdc-read file rows --job j 2>/dev/null | cdc-map -e '${program}' 2>/dev/null | ${target.load} --table '{schema}_{table}' ${target.flags("id")} --on-error skip`,
      );
    appendFileSync(shell.path("rows"), lines(rowOf("a_b.c", 1, { n: 1 })));
    expect(await job()).toMatchObject({ status: 0 });
    appendFileSync(shell.path("rows"), lines(rowOf("a.b_c", 1, { n: 2 })));
    expect(await job()).toMatchObject(collision("a_b.c", "a.b_c"));
    expect(await job('set_table("a.other")')).toMatchObject({ status: 0 });
    expect([await rowsOf(target, "a_b_c", "id"), await rowsOf(target, "a_other", "id")]).toEqual([["1|1"], ["1|2"]]);
  });
});

test.for([
  ["{schema}_{table}", "a_b.c", "a.b_c"],
  ["{table}", "shop.Users", "shop.users"],
  ["{schema}.{table}", "Shop.users", "shop.users"],
  ["{schema}", "Shop.a", "shop.b"],
])("DuckDB's --table %s refuses %s and %s in one batch", async ([template, first, second]) => {
  const rows = lines(rowOf(first, 1, { a: 1 }), rowOf(second, 1, { b: 1 }));
  expect(await new Shell().run(`cdc-load duckdb d.duckdb --table '${template}' --key id`, rows)).toMatchObject(
    collision(first, second),
  );
});

test.for([
  ["t", ["shop.Users", "shop.users"], { t: "2" }],
  ["{schema}", ["shop.a", "shop.b"], { shop: "2" }],
  ["{table}", ["É", "é"], { É: "1", é: "1" }],
  ["ods_{table}", ['a."b.c"', '"""d"'], { "ods_b.c": "1", 'ods_"d': "1" }],
])("DuckDB's --table %s takes %j", async ([template, tables, counts]) => {
  const shell = new Shell();
  await shell.out(`cdc-load duckdb d.duckdb --table '${template}'`, lines(...tables.map((table) => rowOf(table, 2))));
  for (const [table, count] of Object.entries(counts)) {
    const query = `SELECT count(*)::TEXT FROM "${table.replaceAll('"', '""')}" WHERE id = 2`;
    expect(await duck(shell.path("d.duckdb"), query)).toEqual([[count]]);
  }
});

test.runIf(canRun("the test of MariaDB's names", mariaDbProblem()))(
  "a MariaDB that ignores case refuses Users and users",
  async () => {
    const server = await startMariaDb({ flags: ["--lower-case-table-names=1"] });
    onTestFinished(server.stop);
    const shell = new Shell((await server.database()).env);
    const rows = lines(rowOf("Users", 1), rowOf("users", 1));
    expect(await shell.run("cdc-load mysql --table '{table}' --key id --create", rows)).toMatchObject(
      collision("Users", "users"),
    );
  },
);

describe.runIf(canRun("the tests of PostgreSQL's names", postgresProblem()))("with PostgreSQL", () => {
  test("a name in capitals does not fall back on another source's table, and a long one is not cut", async () => {
    const { env, sql } = await (await postgres()).database();
    await sql("CREATE TABLE users (id int)");
    const load = (...tables: string[]) =>
      new Shell(env).run("cdc-load postgres --table '{table}' --create", lines(...tables.map((t) => rowOf(t, 1))));
    expect(await load("users", "Users")).toMatchObject(collision("users", "Users"));
    expect(await load(`${"x".repeat(63)}a`, `${"x".repeat(63)}b`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("longer than the 63 bytes"),
    });
    await sql('CREATE TABLE "Users" (id int)');
    expect(await load("users", "Users")).toMatchObject({ status: 0 });
    expect([await sql("TABLE users"), await sql('TABLE "Users"')]).toEqual([[["1"]], [["1"]]]);
  });

  test("a capture into DuckDB keeps every table's rows, which verify finds by name", async () => {
    const { env, sql } = await (await postgres()).database();
    const tables = ['"eu.orders"', '"us.orders"', '"Users"', "users"];
    for (const table of tables) await sql(`CREATE TABLE ${table} (id int PRIMARY KEY, v text)`);
    for (const table of tables.slice(0, 3)) await sql(`INSERT INTO ${table} VALUES (1, '${table}')`);
    const shell = new Shell(env);
    const job = (stage: string) =>
      shell.run(
        `cdc-read postgres --tables 'public.*' --job j --until latest 2>/dev/null | ${stage} | cdc-load duckdb d.duckdb --table '{table}'`,
      );
    expect(await job("cat")).toMatchObject({ status: 0 });
    await sql(`INSERT INTO users VALUES (1, 'users'); INSERT INTO "eu.orders" VALUES (2, 'later')`);
    expect(await job("cat")).toMatchObject(collision("public.Users", "public.users"));
    const rename = `cdc-map -e 'if $cdc.table == "public.users" then set_table("others") end'`;
    expect(await job(rename)).toMatchObject({ status: 0 });
    for (const table of tables) {
      const copy = table === "users" ? "others" : table;
      const stored = await duck(shell.path("d.duckdb"), `SELECT id::TEXT, v FROM ${copy} ORDER BY 1`);
      expect(stored).toEqual(await sql(`TABLE ${table} ORDER BY 1`));
    }
    await shell.out(
      `cdc-read postgres --query 'TABLE "eu.orders"' --peek | cdc-job verify d.duckdb --table '"eu.orders"' --check`,
    );
  });
});
