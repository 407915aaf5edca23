// Today's tools go on with jobs that commit 8cc427a stored, in format 1. To record the fixtures again, build that commit and
// run this file with CDC_TEST_RELEASE_BIN set to its node_modules/.bin.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { INJECTOR } from "../tools/cdc-load/test/faults/trial.ts";
import { ARE_RUNNABLE, databaseOn } from "../tools/cdc-read/test/databases.ts";
import { numbered, useKafka } from "../tools/cdc-read/test/kafka-support.ts";
import { kafkaProblem } from "./servers/kafka.ts";
import { storedState } from "./support/crash.ts";
import { duck } from "./support/duckdb.ts";
import { editStates, openFixture } from "./support/fixtures.ts";
import { canRun, missingCommand } from "./support/needs.ts";
import { loaded, numbersIn, range } from "./support/rows.ts";
import { lines, parseLines, Shell, until } from "./support/run.ts";

const sorted = (numbers: unknown[]) => numbers.map(Number).sort((a, b) => a - b);
const killedAt = (step: string) =>
  `NODE_OPTIONS='--require ${INJECTOR}' CDC_TEST_FAULT='${JSON.stringify({ action: "kill", step, batch: 1 })}'`;

describe.for([
  ["before it was sent", "pending"],
  ["after it went in", "marking"],
])("a batch whose loader was killed %s", ([, step]) => {
  const pipe = (rows: number, load: string) => `cdc-read gen n:serial --rows ${rows} --job j | ${load}`;
  async function resume(name: string, load: string) {
    const shell = new Shell();
    await openFixture(shell, `${name}-${step}`, () =>
      shell.run(`${pipe(10, load)}; ${pipe(20, `${killedAt(step)} ${load}`)}`),
    );
    expect(await storedState(shell, "j")).toHaveProperty("pending");
    await shell.out(`${pipe(30, load)}; ${pipe(40, load)}`);
    return shell;
  }

  test("is in the files once", async () => {
    expect(numbersIn(loaded(await resume("files", "cdc-load file out")))).toEqual(range(1, 41));
  });

  test("is in DuckDB once", async () => {
    const shell = await resume("duckdb", "cdc-load duckdb d.duckdb --table t");
    expect(sorted(await duck(shell.path("d.duckdb"), "SELECT n FROM t"))).toEqual(range(1, 41));
  });
});

test("a CSV job keeps its columns, and its place in a file", async () => {
  const shell = new Shell();
  const pipe = "cdc-read file rows --job j | cdc-load file out --format csv";
  await openFixture(shell, "csv", () => shell.out(`echo '{"a":1,"b":2}' > rows; ${pipe}`));
  await shell.out(`echo '{"b":4}' >> rows; ${pipe}`);
  expect(loaded(shell).replaceAll("\r", "")).toBe("a,b\n1,2\na,b\n,4\n");
});

const change = (op: string, table: string, row: { id: number }) => ({
  _cdc: { op, table, key: { id: row.id } },
  ...row,
});

/** The rows that the release saw, those that come now, and the table that both together must give. */
const STAGES = {
  totals: {
    stage: "cdc-agg --by k '{n: count, sum: sum(.v), least: min(.v), kinds: count_distinct(.v), last: last(.v)}'",
    before: [1.5, 2, 7].map((v, id) => change("insert", "t", { id, k: "a", v })),
    after: [
      { _cdc: { op: "delete", table: "t", key: { id: 0 }, partial: true }, id: 0 },
      change("upsert", "t", { id: 2, k: "a", v: 2 }),
    ],
    columns: "k, n, sum::DOUBLE, least::DOUBLE, kinds",
    table: ["a|2|4|2|1"],
  },
  times: {
    stage:
      "cdc-agg --by k '{early: min(.t), late: max(.t)}' | cdc-map -e '{k, early: \"at \\(.early)\", late: \"at \\(.late)\"}'",
    before: ["00.250Z", "00Z"].map((end, id) => change("insert", "t", { id, k: "a", t: `2025-01-01T00:00:${end}` })),
    after: [change("insert", "t", { id: 2, k: "a", t: "2025-01-01T00:00:00.100Z" })],
    columns: "early, late",
    table: ["at 2025-01-01T00:00:00Z|at 2025-01-01T00:00:00.250Z"],
  },
  windows: {
    stage: "cdc-agg --time t --tumble 10s '{n: count}'",
    before: [{ t: 1000 }, { t: 12_000 }],
    after: [{ t: 2000 }],
    columns: "epoch(window_start)::INT, n",
    table: ["0|2", "10|1"],
  },
  sessions: {
    stage: "cdc-agg --by k --time t --session 5s '{n: count}'",
    before: [1000, 9000].map((t) => ({ k: "a", t })),
    after: [{ k: "a", t: 5000 }],
    columns: "epoch(window_start)::INT, n",
    table: ["1|3"],
  },
  join: {
    stage: "cdc-join tables orders --inner users.id=orders.user",
    key: "--key id",
    before: [change("insert", "users", { id: 1, name: "Ann" }), change("insert", "orders", { id: 7, user: 1 })],
    after: [change("upsert", "users", { id: 1, name: "Bea" }), change("insert", "orders", { id: 8, user: 1 })],
    columns: "id, users_name",
    table: ["7|Bea", "8|Bea"],
  },
  match: {
    stage: "cdc-match --time t --within 1m 'a: .v < 5' 'b: .v > 5' --select '{a: $a.v, b: $b.v}'",
    before: [1, 6, 2].map((v, at) => ({ t: 1000 * at, v })),
    after: [{ t: 9000, v: 7 }],
    columns: "a, b",
    table: ["1|6", "2|7"],
  },
  dedupe: {
    stage: "cdc-filter --dedupe v --ttl 36500d",
    before: [{ v: 1 }, { v: 2 }],
    after: [{ v: 2 }, { v: 3 }],
    columns: "v",
    table: ["1", "2", "3"],
  },
};

describe.for(Object.entries(STAGES))(
  "the state of %s",
  ([name, { stage, key = "", before, after, columns, table }]) => {
    const pipe = `cdc-read file rows --job j | ${stage} | cdc-load duckdb d.duckdb --table t ${key}`;
    test.for(["its store", "its savepoint"])("goes on from %s", async (from) => {
      const shell = new Shell();
      await openFixture(shell, name, () => shell.out(`cat > rows; ${pipe} && cdc-job save j point`, lines(...before)));
      if (from === "its savepoint") await shell.out("rm -r state; cdc-job restore j point");
      await shell.out(`cat >> rows; ${pipe}`, lines(...after));
      const rows = await duck(shell.path("d.duckdb"), `SELECT ${columns} FROM t ORDER BY ALL`);
      expect(rows.map((row) => row.join("|"))).toEqual(table);
    });
  },
);

describe.runIf(ARE_RUNNABLE)("a job", () => {
  const TABLE = "CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (1)";

  test.for(["PostgreSQL", "MariaDB"])("into %s goes on from its mark", async (server) => {
    const { shell, sql, name, isPostgres } = await databaseOn(server, "CREATE TABLE t (n int)");
    const sink = isPostgres ? "postgres" : "mysql";
    const pipe = (rows: number) => `cdc-read gen n:serial --rows ${rows} --job j | cdc-load ${sink} --table t`;
    await openFixture(shell, `into-${sink}`, () => shell.out(pipe(2)), { name });
    const { id } = await storedState(shell, "j");
    await sql(`DROP TABLE IF EXISTS _cdc_jobs; CREATE TABLE _cdc_jobs (id varchar(64) PRIMARY KEY, batch bigint NOT NULL);
      INSERT INTO _cdc_jobs VALUES ('${id}', 1); DELETE FROM t; INSERT INTO t VALUES (1), (2)`);
    if (isPostgres) await sql(`ALTER TABLE _cdc_jobs OWNER TO ${shell.env.PGUSER}`);
    await shell.out(pipe(4));
    expect(sorted(await sql("SELECT n FROM t"))).toEqual([1, 2, 3, 4]);
  });

  test("that captures PostgreSQL goes on from its slot, and copies nothing again", async () => {
    const { shell, sql } = await databaseOn("PostgreSQL", TABLE);
    const pipe = "cdc-read postgres --job old --until latest | cdc-load file out";
    await openFixture(shell, "from-postgres", () => shell.out(pipe));
    // The server's side, as the release left it.
    await sql(`DROP PUBLICATION IF EXISTS cdc_old; CREATE PUBLICATION cdc_old FOR TABLE t WITH (publish_via_partition_root = true);
      SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots WHERE slot_name = 'cdc_old'`);
    const [[lsn, server, table]] = await sql(`SELECT (pg_create_logical_replication_slot('cdc_old', 'pgoutput')).lsn,
      (pg_control_system()).system_identifier || '/' || oid, 't'::regclass::oid FROM pg_database WHERE datname = current_database()`);
    editStates(shell, (text) =>
      text
        .replace(/(?<="lsn",")[^"]+/, lsn)
        .replace(/(?<="server",")[^"]+/, server)
        .replace(/(?<=\\"id\\":\\")\d+/, table),
    );
    await sql("INSERT INTO t VALUES (2)");
    await shell.out(pipe);
    expect(numbersIn(loaded(shell))).toEqual([1, 2]);
  });

  test("that captures MariaDB goes on from its place in the binlog, and copies nothing again", async () => {
    const { shell, sql, name } = await databaseOn("MariaDB", TABLE);
    const pipe = "cdc-read mysql --job old --until latest | cdc-load file out";
    await openFixture(shell, "from-mariadb", () => shell.out(pipe), { name });
    const [[gtids]] = await sql("SELECT @@gtid_binlog_pos");
    editStates(shell, (text) => text.replace(/(?<=\\"gtids\\":\\")[\d-]+/, gtids));
    await sql("INSERT INTO t VALUES (2)");
    await shell.out(pipe);
    expect(numbersIn(loaded(shell))).toEqual([1, 2]);
  });
});

describe.runIf(canRun("the tests of stored Kafka jobs", missingCommand("kcat") ?? (await kafkaProblem())))(
  "a job",
  () => {
    const kafka = useKafka();
    const send = (topic: string, from: number, to: number) =>
      kafka.send(
        topic,
        numbered(from, to).map(({ value }) => ({ key: value, value })),
      );

    test.for(["one", "many"])("that reads Kafka with --copies %s goes on from its offsets", async (copies) => {
      const shell = kafka.shell({ CDC_COPIES: copies, CDC_EVERY: "100ms" });
      const topic = await kafka.tools.topic(2, `in-${copies}`);
      const run = async (count: number) => {
        const running = shell.start(
          `trap : TERM; cdc-read kafka ${topic} --group ${copies} --from earliest | cdc-agg --by n --append-only '{times: count}' | cdc-load file out`,
        );
        await until("the rows are in", () => running.status !== "running" || numbersIn(loaded(shell)).length >= count);
        running.signal("SIGTERM");
        expect(await running.done).toMatchObject({ status: 0 });
      };
      await send(topic, 0, 10);
      await openFixture(shell, `from-kafka-${copies}`, () => run(10));
      expect(existsSync(shell.path(`state/${copies}/lanes`))).toBe(copies === "many");
      await send(topic, 8, 20);
      await run(22);
      const counts = parseLines(loaded(shell)).map(({ n, times }) => `${n}: ${times}`);
      expect(counts.sort()).toEqual([...range(0, 20).map((n) => `${n}: 1`), "8: 2", "9: 2"].sort());
    });

    test("into Kafka goes on from its mark", async () => {
      const shell = kafka.shell();
      const topic = await kafka.tools.topic(1, "out");
      const pipe = (rows: number) => `cdc-read gen n:serial --rows ${rows} --job j | cdc-load kafka ${topic}`;
      await openFixture(shell, "into-kafka", () => shell.out(pipe(2)));
      const { id } = await storedState(shell, "j");
      await kafka.tools.admin.setOffsets({
        groupId: `cdc-load-${id}`,
        topic,
        partitions: [{ partition: 0, offset: "1" }],
      });
      await shell.out(pipe(4));
      const sent = numbersIn(await shell.out(`kcat -Ceq -b $KAFKA_BOOTSTRAP_SERVERS -t ${topic}`));
      // The rows of the release are there only in the run that records the fixture.
      expect(sent).toEqual(process.env.CDC_TEST_RELEASE_BIN ? [1, 2, 3, 4] : [3, 4]);
    });
  },
);
