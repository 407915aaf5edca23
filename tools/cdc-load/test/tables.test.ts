// The promises of every sink that has tables.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { lines, parseLines } from "../../../test/support/run.ts";
import { rowsOf, TABLE_SINKS } from "./targets/index.ts";

const change = (op: string, row: object, more = {}) => ({ _cdc: { op, ...more }, ...row });
const ORDERS = "id BIGINT NOT NULL, name VARCHAR(20) NOT NULL DEFAULT 'none', n INT";

describe.for(TABLE_SINKS)("cdc-load %s", ([name, { start }]) => {
  const setUp = async (columns: string, key?: string) => {
    const target = await start();
    await target.create("t", columns, key);
    const load = (flags: string, ...rows: unknown[]) =>
      target.shell.run(`${target.load} --table t ${flags}`, lines(...rows));
    return { ...target, load, command: target.load, rowsIn: () => rowsOf(target, "t") };
  };

  test("stores every digit and every character", async () => {
    const { load, rowsIn } = await setUp(
      'id BIGINT, big LARGEINT, d DECIMAL(38,10), "it\'s, ""é""" VARCHAR(99), ok BOOLEAN, f DOUBLE, day DATE, seen DATETIME',
    );
    const text = JSON.stringify("'); DROP TABLE t; -- \\ \" 😀");
    const row = `{"ID":9007199254740993,"big":-170141183460469231731687303715884105727,"d":1234567890123456789012345678.0123456789,"it's, \\"é\\"":${text},"ok":true,"f":0.1,"day":"2024-02-29","seen":"2024-02-29T20:00:00.123456Z"}`;
    expect(
      await load("--time-zone +07:00", row, {
        id: "2",
        d: "1.5",
        ok: 0,
        seen: "2024-01-01 00:00:00",
        'it\'s, "é"': { a: 1 },
      }),
    ).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(await rowsIn()).toEqual([
      '2|NULL|1.5000000000|{"a":1}|0|NULL|NULL|2024-01-01 00:00:00',
      `9007199254740993|-170141183460469231731687303715884105727|1234567890123456789012345678.0123456789|${JSON.parse(text)}|1|0.1|2024-02-29|2024-03-01 03:00:00.123456`,
    ]);
  });

  test("lets no value be rounded, cut or made null, and no field be dropped", async () => {
    const { load, rowsIn, shell } = await setUp(
      "id INT NOT NULL, d DECIMAL(4,2), day DATE, seen DATETIME, ok BOOLEAN, f DOUBLE",
    );
    const misfits: [object, string][] = [
      [{ id: 1.9 }, "is not a whole number"],
      [{ id: 2 ** 31 }, "is out of range"],
      [{ id: "x" }, "is not a number"],
      [{ id: null }, "NOT NULL"],
      [{ id: undefined, d: 1 }, 'has no "id"'],
      [{ d: 1.005 }, "would be rounded"],
      [{ d: 100 }, "is out of range"],
      [{ day: "2024-01-01T10:00:00" }, "would lose its time of day"],
      [{ day: "2023-02-29" }, "is not a date"],
      [{ seen: 1700000000 }, "no unit"],
      [{ seen: "2024-01-01T10:00:00.1234567" }, "would be cut"],
      // MySQL's BOOLEAN is a small integer.
      [{ ok: 200 }, name.startsWith("mysql") ? "is out of range" : "is not true, false, 1 or 0"],
      [{ f: "9007199254740993" }, "would be rounded"],
      [{ bonus: 1 }, 'has no column "bonus"'],
      [{ ID: 2 }, "two fields"],
    ];
    const rows = misfits.map(([row]) => ({ id: 1, ...row }));
    expect(await load("", { id: 0 }, ...rows)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^cdc-load: column "id" of t is .*1.9 is not a whole number \(line 2\); .*\n$/),
    });
    expect(await rowsIn()).toEqual([]);
    expect(await load("--dead-letter dead", { id: 0 }, ...rows)).toMatchObject({ status: 0 });
    expect(parseLines(readFileSync(shell.path("dead"), "utf8")).map(({ _cdc }) => _cdc.error)).toEqual(
      misfits.map(([, cause]) => expect.stringContaining(cause)),
    );
    expect(await load("--ignore-extra", { id: 1, bonus: 1 })).toMatchObject({ status: 0 });
    expect(await rowsIn()).toEqual(["0|NULL|NULL|NULL|NULL|NULL", "1|NULL|NULL|NULL|NULL|NULL"]);
  });

  test("gives a missing field its default, and a null its null", async () => {
    const { load, rowsIn } = await setUp(
      `id INT, name VARCHAR(9) DEFAULT 'none', seen DATETIME DEFAULT CURRENT_TIMESTAMP${name === "mysql" ? "(6)" : ""}`,
    );
    expect(await load("", { id: 1 }, { id: 2, name: null, seen: null })).toMatchObject({ status: 0 });
    expect(await rowsIn()).toEqual([expect.stringMatching(/^1\|none\|20\d\d-/), "2|NULL|NULL"]);
  });

  test.for(["", "--flush-rows 1"])("applies changes by key %s", async (flags) => {
    const { load, rowsIn } = await setUp(ORDERS, "id");
    const partial = { partial: true };
    const result = await load(
      flags,
      ...[1, 2, 3, 4, 5].map((id) => ({ id, name: "old", n: id })),
      change("retract", { id: 1, name: "old", n: 1 }),
      change("update", { id: 11, name: "moved", n: 1 }),
      change("upsert", { id: 2 }),
      change("delete", {}, { key: { id: 3 }, ...partial }),
      change("upsert", { id: 4, n: 40 }, partial),
      change("delete", { id: 5 }, partial),
      change("upsert", { id: 5, n: 50 }, partial),
      change("upsert", { id: 6, n: 60 }, partial),
      change("upsert", { id: 6, name: "late" }, partial),
    );
    expect(result).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(await rowsIn()).toEqual(["11|moved|1", "2|none|NULL", "4|old|40", "5|none|50", "6|late|60"]);
  });

  test("stops at a delete that names no row, and at an upsert that could strand one", async () => {
    const { load } = await setUp(ORDERS, "id");
    expect((await load("", change("delete", { n: 1 }, { key: { code: 1 }, partial: true }))).stderr).toMatch(
      'lacks the key column "id"',
    );
    expect((await load("", { id: 1 }, change("upsert", { id: 2, n: 1 }, { key: { code: 1 } }))).stderr).toMatch(
      "REPLICA IDENTITY FULL",
    );
  });

  test("appends to a table with no key, where a removal is an error unless it is ignored", async () => {
    const { load, rowsIn } = await setUp(ORDERS);
    const rows = [
      { id: 1 },
      change("retract", { id: 1 }),
      change("update", { id: 1 }),
      change("delete", { id: 1 }),
      change("upsert", { id: 1 }, { key: { id: 1 } }),
    ];
    expect(await load("", ...rows)).toMatchObject({ status: 1, stderr: expect.stringContaining("--on-delete ignore") });
    expect(await load("--on-delete ignore", ...rows)).toMatchObject({
      status: 0,
      stderr: "cdc-load: ignored deletes, retractions or truncates: 2\n",
    });
    const partial = change("upsert", { id: 1 }, { key: { id: 1 }, partial: true });
    expect((await load("", partial)).stderr).toMatch("this one is partial");
    expect((await load("", change("upsert", { id: 1 }))).stderr).toMatch("would become a second row");
    expect(await rowsIn()).toEqual(Array(3).fill("1|none|NULL"));
  });

  test("stops at a truncate unless told what to do", async () => {
    const { load, rowsIn } = await setUp(ORDERS);
    const rows = [{ id: 1 }, change("truncate", {}), { id: 2 }];
    expect(await load("", ...rows)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("--on-truncate apply"),
    });
    await load("--on-truncate ignore", ...rows);
    expect((await rowsIn()).length).toBe(2);
    await load("--on-truncate apply", ...rows);
    expect(await rowsIn()).toEqual(["2|none|NULL"]);
  });

  test("with --mode partial writes only the columns that a row has, through an update too", async () => {
    const { load, rowsIn } = await setUp(ORDERS, "id");
    await load("", ...[1, 2, 3, 4].map((id) => ({ id, name: "kept", n: id })));
    const result = await load(
      "--mode partial",
      { id: 1, n: 10 },
      { id: 1, name: "both" },
      ...["retract", "update"].map((op, n) => change(op, { id: 2, n })),
      change("retract", { id: 3, n: 3 }),
      change("update", { id: 33, n: 3 }),
      { id: 4, n: null },
    );
    expect([result.stderr, await rowsIn()]).toEqual(["", ["1|both|10", "2|kept|1", "33|none|3", "4|kept|NULL"]]);
  });

  test("updates a row in part that it could not add, for lack of a required column", async () => {
    const { load, rowsIn } = await setUp("id BIGINT NOT NULL, body VARCHAR(9) NOT NULL, n INT", "id");
    await load("", { id: 1, body: "long", n: 1 });
    expect(await load("--mode partial", { id: 1, n: 2 })).toMatchObject({ status: 0 });
    expect(await load("--mode partial", { id: 2, n: 2 })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/null|requires/i),
    });
    expect(await rowsIn()).toEqual(["1|long|2"]);
  });

  test("asks for a key where a mode needs one", async () => {
    const { load } = await setUp(ORDERS);
    for (const flags of ["--mode upsert", "--mode partial", "--soft-delete n"])
      expect(await load(flags, { id: 1 })).toMatchObject({ status: 2, stderr: expect.stringContaining("needs a key") });
  });

  test("with --op-column keeps a log of every change", async () => {
    const { load, rowsIn } = await setUp("id BIGINT, n INT, op VARCHAR(9)");
    await load(
      "--mode append --op-column op",
      { id: 1, n: 1 },
      ...["retract", "update", "upsert"].map((op) => change(op, { id: 1, n: 2 })),
      change("upsert", { id: 1 }, { partial: true }),
      change("delete", {}, { key: { id: 1 }, partial: true }),
      change("truncate", {}),
    );
    expect(await rowsIn()).toEqual([
      "1|1|insert",
      "1|2|retract",
      "1|2|update",
      "1|2|upsert",
      "1|NULL|delete",
      "1|NULL|partial",
      "NULL|NULL|truncate",
    ]);
  });

  test.for(["", "--flush-rows 1"])("with --soft-delete marks a row and keeps its values %s", async (flags) => {
    const { load, rowsIn } = await setUp("id BIGINT NOT NULL, n INT, gone BOOLEAN, gone_at DATETIME", "id");
    const deletion = (id: number) => change("delete", { id }, { partial: true, ts: 1700000000000 });
    const rows = [1, 2, 3].map((id) => ({ id, n: id }));
    await load(
      `--soft-delete gone ${flags}`,
      ...rows,
      deletion(1),
      deletion(2),
      { id: 2, n: 20 },
      change("retract", rows[2]),
      change("update", { id: 4, n: 3 }),
    );
    await load(`--soft-delete gone_at ${flags}`, deletion(4));
    expect(await rowsIn()).toEqual(["1|1|1|NULL", "2|20|0|NULL", "3|3|1|NULL", "4|3|0|2023-11-14 22:13:20"]);
  });

  test("with --create takes the source's types where it knows them, in a job through a filter too", async () => {
    const target = await start();
    const decimal = {
      name: "org.apache.kafka.connect.data.Decimal",
      parameters: { scale: "3", "connect.decimal.precision": "5" },
    };
    const fields = [
      { field: "id", type: "int16" },
      { field: "rate", type: "bytes", ...decimal },
      { field: "code", type: "string" },
      { field: "total", type: "string" },
    ];
    const message = (id: number) => ({
      schema: { type: "struct", fields: [{ field: "after", type: "struct", name: "s.t.Value", fields }] },
      payload: {
        op: "c",
        source: { connector: "mysql", db: "s", table: "t" },
        after: { id, rate: null, code: "2024-01-01", total: "1.5" },
      },
    });
    await target.shell.out("cat > rows", lines(message(1), message(2)));
    const map = "cdc-map -e '.total |= decimal(9; 2)'";
    await target.shell.out(`cdc-read file rows --key id | ${map} | ${target.load} --table peeked --create`);
    await target.shell.out(
      `cdc-read file rows --key id --job j | cdc-filter '.id > 1' | ${map} | ${target.load} --table t --create`,
    );
    for (const table of ["peeked", "t"]) {
      const rows = [
        { id: 2, rate: 99.999, code: "no date", total: 7 },
        { id: 40000 },
        { id: 3, rate: 100 },
        change("delete", { id: 1 }),
      ];
      const { stderr } = await target.shell.run(`${target.load} --table ${table} --on-error skip`, lines(...rows));
      expect([await rowsOf(target, table), stderr.match(/out of range/g).length]).toEqual([
        ["2|99.999|no date|7.00"],
        2,
      ]);
    }
  });

  test("stops at a missing table unless it may make one", async () => {
    const { shell, load } = await start();
    expect(await shell.run(`${load} --table nope --create=false`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/has no table .*nope.*--create\n$/),
    });
  });

  test("with --evolve adds a column once its type shows, and a dry run only says so", async () => {
    const { load, read, rowsIn } = await setUp(ORDERS, "id");
    const rows = [
      { id: 1, n: 1, late: null },
      { id: 2, n: 2 },
      { id: 2, total: 1.25 },
      change("upsert", { id: 1, total: 3.75 }, { partial: true }),
    ];
    expect((await load("--evolve --dry-run", ...rows)).stdout).toMatch(
      /^ALTER TABLE .* ADD COLUMN .*total.* (DECIMAL|numeric)\(38,2\)\)?;\n-- upsert 2 rows/i,
    );
    expect(await read("t")).toEqual({ columns: ["id", "name", "n"], rows: [] });
    await load("--evolve", ...rows);
    await load("--evolve --types late:int", { id: 3, late: "7" });
    expect(await rowsIn()).toEqual(["1|none|1|3.75|NULL", "2|none|NULL|1.25|NULL", "3|none|NULL|NULL|7"]);
  });

  test.for(["", "--job j"])(
    "with --dead-letter sets aside only the rows that the server rejects %s",
    async (job, { skip }) => {
      const { shell, command, rowsIn, rejectSevens } = await setUp(ORDERS, "id");
      if (rejectSevens === undefined) skip();
      await rejectSevens("t");
      const ids = Array.from({ length: 16 }, (_, at) => at + 1);
      const rows = ids.map((id) =>
        change("insert", { id, name: "x", n: id === 15 ? 21 : id }, { topic: "t", partition: 0, offset: id }),
      );
      const pipe = `cdc-read file ${job} | CDC_QUIET= ${command} --table t`;
      expect(await shell.run(pipe, lines(...rows))).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^cdc-load: .*(check|constraint|partition).*\n$/i),
      });
      const { stderr } = await shell.run(`${pipe} --dead-letter dead`, lines(...rows));
      expect(stderr).toMatch("13 rows written, 0 deleted, 3 set aside");
      expect((await rowsIn()).map((row) => Number.parseInt(row, 10)).sort((a, b) => a - b)).toEqual(
        ids.filter((id) => ![7, 14, 15].includes(id)),
      );
      await shell.out(`cdc-map -e '.n = 1' < dead | ${command} --table t`);
      expect((await rowsIn()).length).toBe(16);
      // A batch that is half in is finished from its spool, which has no places unless it was made with --dead-letter.
      if (name !== "hologres" || job === "")
        expect(
          parseLines(readFileSync(shell.path("dead"), "utf8")).map(({ _cdc }) => /offset (\d+)\)$/.exec(_cdc.error)[1]),
        ).toEqual(["7", "14", "15"]);
    },
  );
});
