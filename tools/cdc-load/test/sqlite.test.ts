// What is special about SQLite: its affinities, its locks and its journal.
import { existsSync, readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { canRun } from "../../../test/support/needs.ts";
import { lines, parseLines, Shell, until } from "../../../test/support/run.ts";
import { pythonProblem, sqliteRows } from "./targets/sqlite.ts";

const LOAD = "cdc-load sqlite d.sqlite --table t";

async function fileWith(ddl: string) {
  const shell = new Shell();
  const sql = (statements: string) => sqliteRows(shell.path("d.sqlite"), statements);
  await sql(ddl);
  return { shell, sql };
}

describe.runIf(canRun("the tests of SQLite", pythonProblem()))("cdc-load sqlite", () => {
  test("sets aside each value that an affinity would change", async () => {
    const { shell, sql } = await fileWith("CREATE TABLE t (d DECIMAL(38,2), n NUMERIC, s STRING, j JSON, i INT, u)");
    const kept = [
      '{"d":9223372036854775807}',
      '{"d":1234567890123.45}',
      '{"n":0.1}',
      '{"s":"7"}',
      '{"s":"7a"}',
      '{"j":[1.50]}',
      '{"i":-9223372036854775808}',
    ];
    const refused = [
      '{"d":9223372036854775808}',
      '{"d":123456789012345.67}',
      '{"n":0.10000000000000001}',
      '{"s":"007"}',
      '{"s":" 1e3"}',
      '{"j":1.50}',
      '{"i":9223372036854775808}',
      '{"u":1}',
    ];
    await shell.out(`${LOAD} --dead-letter dead`, lines(...kept, ...refused));
    expect((await sql("SELECT coalesce(d, n, s, j, i, u) FROM t")).flat()).toEqual([
      "9223372036854775807",
      "1234567890123.45",
      "0.1",
      "7",
      "7a",
      "[1.50]",
      "-9223372036854775808",
    ]);
    expect(parseLines(readFileSync(shell.path("dead"), "utf8"))).toHaveLength(refused.length);
  });

  test.for(["", "STRICT"])("adds columns that keep their values to a table %s", async (strict) => {
    const { shell, sql } = await fileWith(`CREATE TABLE t (id INTEGER PRIMARY KEY) ${strict}`);
    const row = '{"d":12.50,"big":18446744073709551616,"ok":true,"at":"2024-03-01T09:30:00Z","b":"AP8=","empty":""}';
    await shell.out(`${LOAD} --evolve --mode append --types b:bytes,empty:bytes`, lines(row));
    expect(await sql("SELECT id, d, big, ok, datetime(at), quote(b), quote(empty) FROM t")).toEqual([
      ["1", "12.50", "18446744073709551616", "1", "2024-03-01 09:30:00", "X'00FF'", "X''"],
    ]);
  });

  test.for(["", "ON CONFLICT REPLACE", "ON CONFLICT IGNORE"])(
    "loses no row to a second unique column %s",
    async (clause) => {
      const { shell, sql } = await fileWith(`CREATE TABLE t (id INT PRIMARY KEY, code TEXT UNIQUE ${clause})`);
      await shell.out(`${LOAD} --dead-letter dead`, lines({ id: 1, code: "a" }, { id: 2, code: "a" }));
      expect(await sql("SELECT * FROM t")).toEqual([["1", "a"]]);
      expect(parseLines(readFileSync(shell.path("dead"), "utf8"))).toMatchObject([{ id: 2 }]);
    },
  );

  test.for([
    ["a writer", "BEGIN EXCLUSIVE"],
    ["a reader", "BEGIN; SELECT * FROM t"],
  ])("waits for %s, and leaves the file free between batches", async ([, statements]) => {
    const { shell, sql } = await fileWith("CREATE TABLE t (n INT)");
    const script = `import sqlite3; c = sqlite3.connect('d.sqlite'); c.executescript('${statements}'); print('locked', flush=True); input()`;
    const holder = shell.start(`python3 -c "${script}"`);
    await until("the file is locked", () => holder.stdout.includes("locked"));
    const loader = shell.start(`CDC_QUIET= ${LOAD} --flush-rows 1`);
    loader.child.stdin.write(lines({ n: 1 }));
    await until(
      "the loader waits",
      () => loader.stderr.includes("is locked by another process") || loader.status !== "running",
    );
    holder.child.stdin.end("\n");
    await until("the row is in", async () => (await sql("SELECT * FROM t")).length > 0 || loader.status !== "running");
    await sql("INSERT INTO t VALUES (2)");
    loader.child.stdin.end(lines({ n: 3 }));
    expect(await loader.done).toMatchObject({ status: 0 });
    expect(await sql("SELECT * FROM t")).toEqual([["1"], ["2"], ["3"]]);
  });

  test.for([
    ["DELETE", "d.sqlite", "d.sqlite-journal"],
    ["WAL", "d.sqlite-wal", "d.sqlite-wal"],
  ])(
    "in journal mode %s, loses and repeats nothing when it is killed within a transaction",
    async ([mode, growing, journal]) => {
      // The trigger never ends at the last row, which keeps the transaction open.
      const { shell, sql } = await fileWith(`PRAGMA journal_mode = ${mode}; CREATE TABLE t (id INT, padding TEXT);
      CREATE VIEW endless AS WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r;
      CREATE TRIGGER spin AFTER INSERT ON t WHEN new.id = 999 BEGIN SELECT * FROM endless; END`);
      // The rows outgrow SQLite's cache, so they reach the disk before the commit.
      await shell.out(
        "cat > rows",
        lines(...Array.from({ length: 1000 }, (_, id) => ({ id, padding: "x".repeat(4000) }))),
      );
      const pipe = `cdc-read file rows --job j | ${LOAD} --flush-interval 1h`;
      const running = shell.start(pipe);
      await until("rows are on disk", () => statSync(shell.path(growing), { throwIfNoEntry: false })?.size > 1e6);
      running.signal("SIGKILL");
      await running.done;
      expect(existsSync(shell.path(journal))).toBe(true);
      expect([await sql("PRAGMA integrity_check"), await sql("SELECT count(*) FROM t")]).toEqual([[["ok"]], [["0"]]]);
      await sql("DROP TRIGGER spin");
      await shell.out(pipe);
      expect(await sql("SELECT count(*), count(DISTINCT id) FROM t")).toEqual([["1000", "1000"]]);
    },
  );

  test("makes no file in a dry run, and says what is wrong with a path or a name", async () => {
    const shell = new Shell();
    expect(await shell.out(`${LOAD} --dry-run > /dev/null; ls | grep -c sqlite; true`, lines({ n: 1 }))).toBe("0\n");
    await shell.out("seq 1000 > text");
    for (const [operands, problem] of [
      ["text --table t", "file is not a database"],
      ["missing/d.sqlite --table t", "check that its folder exists"],
      ["d.sqlite --table shop.t", "SQLite has no schemas"],
    ])
      expect(await shell.run(`cdc-load sqlite ${operands}`, lines({ n: 1 }))).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(`^cdc-load: .*${problem}.*\n$`),
      });
  });
});
