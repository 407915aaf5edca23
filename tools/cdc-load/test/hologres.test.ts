// What only Hologres has, on the simulator. The vendor's Java client judges the shards, and RoaringBitmap the bitmaps.
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { hologresOn } from "../../../test/servers/hologres.ts";
import { BRIEFLY, javaWith } from "../../../test/servers/maven.ts";
import { postgresProblem } from "../../../test/servers/postgres.ts";
import { canRun } from "../../../test/support/needs.ts";
import { seeded } from "../../../test/support/random.ts";
import { range } from "../../../test/support/rows.ts";
import { lines, Shell, until } from "../../../test/support/run.ts";
import { shardFinder } from "../src/sinks/postgres/shards.ts";
import { postgres } from "./targets/databases.ts";

const jars = await javaWith("hologres-client", [
  "com.alibaba.hologres:holo-client:2.5.8",
  "org.roaringbitmap:RoaringBitmap:1.6.30",
]);
const JUDGE = fileURLToPath(new URL("HologresClient.java", import.meta.url));

async function setUp(statements: string) {
  const database = await hologresOn(await postgres());
  onTestFinished(database.stop);
  await database.sql(statements);
  const shell = new Shell({ ...database.env, HOLOGRES_TABLE: "t", CLASSPATH: jars.path, JUDGE });
  const judge = async (questions: unknown[][]) =>
    (
      await shell.out(
        `java ${BRIEFLY} -Duser.timezone=UTC "$JUDGE"`,
        lines(...questions.map((fields) => fields.map(String).join("\t"))),
      )
    )
      .trim()
      .split("\n");
  return { ...database, shell, judge };
}

describe.runIf(canRun("the tests of Hologres' own features", postgresProblem() ?? jars.problem))(
  "cdc-load hologres",
  () => {
    test.for([
      ["", "", "bulk"],
      ["PRIMARY KEY", "", "stream"],
      ["", "--copy stream", "stream"],
      ["PRIMARY KEY", "--copy bulk", "bulk"],
    ])("copies into (id int %s) with '%s' by %s", async ([key, flags, mode]) => {
      const { shell, sql, copies } = await setUp(
        `CREATE TABLE t (id int ${key}, note text); INSERT INTO t VALUES (1, 'old')`,
      );
      await shell.out(`cdc-load hologres ${flags}`, lines({ id: 1, note: 'a "b", \\N' }, { id: 2 }));
      expect(copies.map((copy) => copy.mode)).toEqual([mode]);
      expect(await sql("SELECT * FROM t")).toEqual([...(key ? [] : [["1", "old"]]), ["1", 'a "b", \\N'], ["2", null]]);
    });

    test("with --by-shard gives each row to the writer that has set its shard, as the vendor's client finds it", async () => {
      const random = seeded(6);
      const time = () => new Date(random.below(4e9) * 1000 + random.below(1000) - 1e12).toISOString();
      const makers = {
        int8: () => String(BigInt(random.below(2 ** 31) - 2 ** 30) * BigInt(random.pick([1, 2 ** 32 + 1]))),
        text: () => "aé漢😀 ".repeat(random.below(3)) + "x".repeat(random.below(6)),
        date: () => time().slice(0, 10),
        timestamptz: () => time(),
        bool: () => random.chance(0.5),
        bytea: () => Buffer.from(time()).toString("base64"),
      };
      const keys = [...Object.keys(makers).map((type) => [type]), ["int8", "date"], ["text", "bool", "int8"]];
      const { shell, sql, copies, judge } = await setUp("SELECT");
      const questions = [];
      const found = [];
      for (const [number, types] of keys.entries()) {
        const table = `t${number}`;
        const shards = random.pick([7, 20, 48]);
        const columns = types.map((type, at) => `c${at} ${type}`);
        await sql(`CREATE TABLE ${table} (id int PRIMARY KEY, ${columns}); CALL set_table_property('${table}', 'shard_count', '${shards}');
        CALL set_table_property('${table}', 'distribution_key', '${types.map((_, at) => `c${at}`)}')`);
        const rows = range(0, 60).map(() =>
          types.map((type) => (/int8|text/.test(type) && random.chance(0.05) ? null : makers[type]())),
        );
        const objects = rows.map((values, id) => ({
          id,
          ...Object.fromEntries(values.map((value, at) => [`c${at}`, value])),
        }));
        await shell.out(`cdc-load hologres --table ${table} --by-shard --writers 3`, lines(...objects));
        expect(await sql(`SELECT count(*) FROM ${table}`)).toEqual([["60"]]);
        for (const { shards: locked, csv } of copies.splice(0))
          found.push({ locked, places: csv.match(/^"\d+/gm).map((id) => questions.length + Number(id.slice(1))) });
        questions.push(...rows.map((values) => [shards, ...values.flatMap((value, at) => [types[at], value])]));
      }
      const shardOf = await judge(questions);
      // A shard whose rows did not lie together would be listed twice.
      const runs = ({ places }) =>
        places
          .map((at) => shardOf[at])
          .filter((shard, at, all) => shard !== all[at - 1])
          .join();
      expect(found.map(({ locked }) => locked)).toEqual(found.map(runs));
      expect(found.length).toBeGreaterThan(18);
    });

    test("lets no instant be cut to milliseconds, in a table that it makes too", async () => {
      const { shell, sql } = await setUp("CREATE TABLE t (at timestamptz, wall timestamp, list timestamptz[])");
      const fine = "2024-03-01T00:00:00.123456Z";
      const rows = [{ at: fine }, { list: [fine] }, { at: "2024-03-01T00:00:00.123Z", wall: fine }];
      const { stderr } = await shell.run("cdc-load hologres --on-error skip", lines(...rows));
      expect(await sql("SELECT to_char(at, 'US'), to_char(wall, 'US') FROM t")).toEqual([["123000", "123456"]]);
      expect(stderr.match(/cut to 3 places/g).length).toBe(2);
      const create = "cdc-load hologres --table u --create";
      for (const flags of ["--dry-run", ""])
        expect((await shell.run(`${create} ${flags}`, lines({ at: fine }))).stderr).toMatch("cut to 3 places");
    });

    test("writes to a partitioned table from version 3.1 on, by stream copy, and to its partitions always", async () => {
      const { shell, sql, copies } = await setUp(`CREATE TABLE t (n int) PARTITION BY LIST (n);
        CREATE TABLE t_1 PARTITION OF t FOR VALUES IN (1)`);
      const load = (flags) => shell.run(`cdc-load hologres ${flags}`, lines({ n: 1 }));
      expect((await load("")).stderr).toMatch(/t is partitioned.*3\.1.*set_table/);
      expect((await load("--table t_1")).status).toBe(0);
      await sql(
        "CREATE OR REPLACE FUNCTION hg_version() RETURNS text LANGUAGE sql AS $$ SELECT 'Hologres 3.1.2 (tag)' $$",
      );
      for (const flags of ["--copy bulk", "--by-shard"])
        expect((await load(flags)).stderr).toMatch(/t is partitioned.*stream copy/);
      expect((await load("")).status).toBe(0);
      expect([await sql("TABLE t"), copies.map(({ mode }) => mode)]).toEqual([
        [["1"], ["1"]],
        ["bulk", "stream"],
      ]);
    });

    test("refuses --by-shard for a table whose rows do not tell their shards", async () => {
      const { shell } = await setUp("CREATE TABLE t (id int)");
      expect((await shell.run("cdc-load hologres --by-shard", lines({ id: 1 }))).stderr).toMatch(
        "leave --by-shard out",
      );
    });

    test("writes Roaring bitmaps that RoaringBitmap reads, and passes on one that comes as base64", async () => {
      const { shell, sql, judge } = await setUp("CREATE TABLE t (id int, users roaringbitmap)");
      const sets = [
        [],
        [7],
        [0, 65535, 65536, 2 ** 31 - 1, -(2 ** 31), -1],
        range(0, 4096),
        [...range(0, 4097).map((n) => 3 * n), 70_000],
      ];
      await shell.out(
        "cdc-load hologres",
        lines(...sets.map((set, id) => ({ id, users: [...set, ...set].reverse() }))),
      );
      const stored = async () => (await sql("SELECT encode(users, 'hex') FROM t ORDER BY id")).flat();
      await shell.out(
        "cdc-load hologres",
        lines({ id: 9, users: Buffer.from((await stored())[2], "hex").toString("base64") }),
      );
      expect((await judge((await stored()).map((hex) => ["bitmap", hex]))).map((text) => JSON.parse(text))).toEqual([
        ...sets,
        sets[2],
      ]);
    });

    test("without a key or transactions, stops and asks about a load whose fate is unknown", async () => {
      const { shell, sql, copies } = await setUp(`CREATE TABLE t (n int); CREATE TABLE gate (n int);
      CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN NULL; END $$;
      CREATE TRIGGER waits AFTER INSERT ON t EXECUTE FUNCTION wait()`);
      await shell.out("cat > rows", lines({ n: 1 }));
      const job = "cdc-read file rows --job j | cdc-load hologres";
      const running = shell.start(job);
      await until(
        "the rows are sent",
        async () => (await sql("SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).length > 0,
      );
      running.signal("SIGKILL");
      await sql("INSERT INTO gate VALUES (1)");
      await until("they are in", async () => (await sql("SELECT * FROM t")).length > 0);
      const { status, stderr } = await shell.run(job);
      expect([status, stderr]).toEqual([1, expect.stringContaining("without --transactions, Hologres cannot tell")]);
      await shell.out(`${job} ${/--skip \w+/.exec(stderr)}`);
      expect([await sql("SELECT * FROM t"), copies.length]).toEqual([[["1"]], 1]);
    });
  },
);

// The client on Maven Central is older than these kinds of key, so the slots are from ShardUtil in the source of 2.6.11.
test.for([
  ["decimal", "0.00", 42421],
  ["decimal", "1.28", 18322],
  ["decimal", "-1.28", 18322],
  ["decimal", "-1.29", 56118],
  ["decimal", "1234567890123.45", 28452],
  ["datetime", "2024-03-01 09:30:00.250123", 45669],
  ["datetime", "1969-12-31 23:59:59.000001", 30139],
])("the %s %s has the slot %d", ([kind, value, slot]) => {
  expect(shardFinder([{ type: { kind }, typeName: kind }], 65_536)([value])).toBe(slot);
});
