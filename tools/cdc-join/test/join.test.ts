import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { duck } from "../../../test/support/duckdb.ts";
import { range } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell, until } from "../../../test/support/run.ts";
import { ARE_RUNNABLE, databaseOn } from "../../cdc-read/test/databases.ts";

const change = (op: string, row: object, more = {}) => ({ _cdc: { op, key: { id: row.id }, ...more }, ...row });
const brief = (text: string) =>
  parseLines(text).map(({ _cdc: { op = "insert" } = {}, ...row }) => [op, ...Object.values(row).map(String)].join(" "));

async function sideOn(name: string, statements: string) {
  if (name !== "DuckDB") {
    const serial = name === "PostgreSQL" ? "serial" : "int AUTO_INCREMENT UNIQUE";
    const { shell, sql, url } = await databaseOn(name, statements.replace("SERIAL", serial));
    return { shell, sql, lookup: `cdc-join lookup '${url}' --table t` };
  }
  const shell = new Shell();
  const sql = (statement: string) => duck(shell.path("db"), statement);
  await sql(`CREATE SEQUENCE s; ${statements.replace("SERIAL", "int DEFAULT nextval('s')")}`);
  return { shell, sql, lookup: "cdc-join lookup db --table t" };
}

describe.runIf(ARE_RUNNABLE).for(["PostgreSQL", "MySQL", "DuckDB"])("a lookup in %s", (name) => {
  test("adds exact values in order, and matches only what is equal", async () => {
    const { shell, lookup } = await sideOn(
      name,
      "CREATE TABLE t (id bigint, code varchar(3), price decimal(30,2), day date); INSERT INTO t VALUES (9007199254740993, 'a''b', 0.5, '2024-03-01'), (1, 'abc', 1, NULL)",
    );
    const keys = [
      [1, "abcd"],
      ['"1x"', "abc"],
      [1.4, "abc"],
      [1, null],
      [1, "' OR ''='"],
      ["9007199254740993", "a'b"],
      ['"1"', "abc"],
    ];
    const rows = keys.map(([id, code]) => `{"a":{"n":${id}},"code":${JSON.stringify(code)}}`);
    expect(
      await shell.out(
        `${lookup} --on .a.n=id,code --inner --columns price:p,day | cdc-map -e 'del(.a, .code)'`,
        lines(...rows),
      ),
    ).toBe(lines('{"p":0.50,"day":"2024-03-01"}', '{"p":1.00,"day":null}'));
  });

  test("with --insert-missing gives each new key the id that the database made", async () => {
    const { shell, sql, lookup } = await sideOn(
      name,
      "CREATE TABLE t (uid varchar(9) PRIMARY KEY, n SERIAL); INSERT INTO t (uid) VALUES ('u1')",
    );
    const input = lines(...range(0, 3000).map((n) => ({ uid: `u${n % 1200}` })));
    const first = await shell.out(`${lookup} --on uid --insert-missing`, input);
    const second = await shell.out(`${lookup} --on uid --insert-missing`, input);
    const ids = new Map(await sql("SELECT uid, n FROM t"));
    expect([ids.size, parseLines(first), second]).toEqual([
      1200,
      parseLines(input).map(({ uid }) => ({ uid, n: Number(ids.get(uid)) })),
      first,
    ]);
  });

  test("asks again after --cache, and takes a row back as it was", async () => {
    const { shell, sql, lookup } = await sideOn(name, "CREATE TABLE t (k int, v int); INSERT INTO t VALUES (1, 10)");
    const [fresh, cached] = ["0ms", "1h"].map((lifetime) => shell.start(`${lookup} --on k --cache ${lifetime}`));
    for (const running of [fresh, cached])
      running.child.stdin.write(lines(change("insert", { id: 1, k: 1 }), { k: 1 }));
    await until("the rows are through", () => [fresh, cached].every(({ stdout }) => parseLines(stdout).length === 2));
    await sql("UPDATE t SET v = 20");
    for (const running of [fresh, cached])
      running.child.stdin.end(
        lines(change("retract", { id: 1, k: 1 }), change("update", { id: 1, k: 1 }), { _cdc: { op: "delete" }, k: 1 }),
      );
    expect(brief((await fresh.done).stdout).slice(2)).toEqual(["retract 1 1 10", "update 1 1 20", "delete 1 10"]);
    expect(brief((await cached.done).stdout)[3]).toBe("update 1 1 10");
  });
});

describe("a lookup in a file", () => {
  const RATES = "cur;since;rate\nEUR;2024-03-01;1.10\nEUR;2024-01-01;1.05\nGBP;;1.30\n";
  const lookup = (args: string, ...rows: unknown[]) => {
    const shell = new Shell();
    writeFileSync(shell.path("rates.csv"), RATES);
    return shell.run(`cdc-join lookup rates.csv ${args}`, lines(...rows));
  };

  test("with --as-of takes the version of the row's time, as DuckDB's ASOF JOIN does", async () => {
    const times = ["2023-12-31T23:59:59", "2024-01-01T00:00:00", "2024-02-29T12:00:00", "2025-01-01T00:00:00"];
    const wanted = await duck(
      ":memory:",
      `SELECT rate FROM unnest(['${times.join("','")}']::TIMESTAMP[]) e(t)
      ASOF LEFT JOIN (VALUES (DATE '2024-03-01', '1.10'), (DATE '2024-01-01', '1.05')) r(since, rate) ON t >= since ORDER BY t`,
    );
    const { stdout } = await lookup("--on cur --as-of t=since", ...times.map((t) => ({ cur: "EUR", t })), {
      cur: "GBP",
      t: times[0],
    });
    expect(parseLines(stdout).map(({ rate }) => rate)).toEqual([...wanted.flat(), "1.30"]);
  });

  test("with --inner deletes a row that is updated out of the join", async () => {
    const rows = [
      change("upsert", { id: 1, cur: "GBP" }),
      change("upsert", { id: 1, cur: "X" }),
      change("delete", { id: 1 }, { partial: true }),
    ];
    expect(brief((await lookup("--on cur --inner --columns rate --types rate:decimal", ...rows)).stdout)).toEqual([
      "upsert 1 GBP 1.3",
      "delete 1",
    ]);
  });

  test.for([
    ["--on cur", { cur: "EUR" }, 1, "2 rows of the table have the key"],
    ["--on cur", { cur: "GBP", rate: 1 }, 1, "as in rate:other"],
    ["--on nope", {}, 2, 'has no column "nope"'],
    ["--on cur --insert-missing", {}, 2, "needs a database"],
    ["--on cur --types rate:int", {}, 1, "(rates.csv, line 2)"],
  ])("says what is wrong with %s", async ([args, row, status, message]) => {
    expect(await lookup(args, row)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });
});

describe("a join of tables", () => {
  const row = (table: string, values: object, more = {}) => change("upsert", values, { table, ...more });

  test("keeps both of two columns that would have one name", async () => {
    const input = lines(
      row("user", { id: 7, name: "a" }),
      row("order", { id: 1, user_id: 7 }),
      row("other", { id: 1 }),
    );
    expect(await new Shell().out("cdc-join tables order --left user.id=order.user_id --no-meta", input)).toBe(
      lines({ id: 1, user_id: 7, user_id_: 7, user_name: "a" }),
    );
  });

  test.for([
    ["a --left b.id=c.id", [], 2, "must join one new table"],
    ["a --left id", [], 2, "TABLE.COLUMN=TABLE.COLUMN"],
    ["a --left b.id=a.id", [{ id: 1 }], 1, "names no table"],
    ["a --left b.id=a.typo", [row("a", { id: 1 })], 1, 'no column "typo" to join on'],
    ["a --left b.id=a.id", [row("a", { id: 1 }, { partial: true })], 1, "start the job with a snapshot"],
    ["a --left b.id=a.id", [row("a", { id: 1 })], 0, 'no row of a table "b" came'],
  ])("says what is wrong with %s", async ([args, rows, status, message]) => {
    expect(await new Shell().run(`cdc-join tables ${args}`, lines(...rows))).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  });
});
