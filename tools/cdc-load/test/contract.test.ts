// The promises of every sink that has tables.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { lines, parseLines } from "../../../test/support/run.ts";
import { TARGETS } from "./targets.ts";

const change = (op: string, row: object, more = {}) => ({ _cdc: { op, ...more }, ...row });
const ORDERS = "id BIGINT NOT NULL, name VARCHAR(20) NOT NULL DEFAULT 'none', n INT";

describe.for(TARGETS)("cdc-load %s", ([, start]) => {
  const setUp = async (columns: string, key?: string) => {
    const target = await start();
    await target.create("t", columns, key);
    const load = (flags: string, ...rows: unknown[]) =>
      target.shell.run(`${target.load} --table t ${flags}`, lines(...rows));
    return { ...target, load, command: target.load, rowsIn: () => target.rows("t") };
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
      [{ ok: 2 }, "is not true, false, 1 or 0"],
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
      "id INT, name VARCHAR(9) DEFAULT 'none', seen DATETIME DEFAULT CURRENT_TIMESTAMP",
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
      change("upsert", { id: 1 }),
    ];
    expect(await load("", ...rows)).toMatchObject({ status: 1, stderr: expect.stringContaining("--on-delete ignore") });
    expect(await load("--on-delete ignore", ...rows)).toMatchObject({
      status: 0,
      stderr: "cdc-load: ignored deletes, retractions or truncates: 2\n",
    });
    expect((await load("", change("upsert", { id: 1 }, { partial: true }))).stderr).toMatch("this one is partial");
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

  test("routes rows by their tables", async () => {
    const { shell, command, create, rows } = await setUp(ORDERS);
    await create("ods_a", ORDERS, "id");
    await create("ods_b", ORDERS);
    await shell.out(
      `${command} --table 'ods_{table}'`,
      lines(...[..."aabab"].map((name, id) => change("insert", { id }, { table: `shop.${name}` }))),
    );
    expect([await rows("ods_a"), await rows("ods_b")].map((found) => found.map((row) => row[0]).join())).toEqual([
      "0,1,3",
      "2,4",
    ]);
  });

  test("as a job, repeats nothing when the last batch's mark was lost", async () => {
    const { shell, command, rowsIn } = await setUp(ORDERS);
    const job = `cdc-read file rows --job j | ${command} --table t`;
    // Hard links keep the spool and the state that names it, as a kill after the delivery would.
    const keeper = shell.start("mkdir kept; while :; do ln state/j/s* kept 2>/dev/null; done");
    for (
      let attempt = 1;
      (await shell.run("grep -l pending kept/state-* && ls kept/spool-*")).status !== 0;
      attempt++
    ) {
      await shell.out(`rm -f kept/*; echo '{"id":${attempt}}' >> rows; ${job}`);
    }
    keeper.signal("SIGKILL");
    await keeper.done;
    const before = await rowsIn();
    await shell.out(`rm state/j/s*; cp $(grep -l pending kept/state-*) kept/spool-* state/j; ${job}`);
    expect([await rowsIn(), await shell.out("cat state/j/s*")]).toEqual([
      before,
      expect.not.stringContaining("pending"),
    ]);
  });
});
