// Copies of one job share a topic's partitions through a real broker, with the job store on SeaweedFS.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { postgres } from "../tools/cdc-load/test/targets/databases.ts";
import { gcs } from "../tools/cdc-load/test/targets/logs.ts";
import { numbered, useKafka } from "../tools/cdc-read/test/kafka-support.ts";
import { kafkaProblem } from "./servers/kafka.ts";
import { gcsProblem, type ObjectServer, s3Problem, startS3 } from "./servers/objects.ts";
import { postgresProblem } from "./servers/postgres.ts";
import { crashRepeatedly } from "./support/crash.ts";
import { duck } from "./support/duckdb.ts";
import { canRun } from "./support/needs.ts";
import { seeded } from "./support/random.ts";
import { loaded, numbersIn, range } from "./support/rows.ts";
import { type Running, Shell, until } from "./support/run.ts";

const problem = postgresProblem() ?? (await kafkaProblem()) ?? (await s3Problem()) ?? (await gcsProblem());

describe.runIf(canRun("the tests of copies", problem))("copies of a job", () => {
  const kafka = useKafka();
  let s3: ObjectServer;
  beforeAll(async () => {
    s3 = await startS3();
    await until("groups can be asked for", async () =>
      kafka.tools.groupOffsets("none", await kafka.tools.topic()).catch(() => false),
    );
  });
  afterAll(() => s3?.stop());

  const QUICK = { CDC_COPIES: "many", KAFKA_SESSION_TIMEOUT: "4s", CDC_EVERY: "100ms", CDC_LOADER_TIMEOUT: "1m" };
  const isLoaded = async (group: string, topic: string) => {
    const ends = await kafka.tools.admin.fetchTopicOffsets(topic);
    const offsets = await kafka.tools.groupOffsets(group, topic);
    return ends.every(({ partition, high }) => Math.max(offsets[partition], 0) === Number(high));
  };
  const hasMembers = (group: string, count: number) =>
    until(`${group} has ${count} settled members`, async () => {
      const [{ state, members }] = (await kafka.tools.admin.describeGroups([group])).groups;
      return state === "Stable" && members.length === count;
    });
  const stop = async (copies: Running[]) => {
    for (const copy of copies) copy.signal("SIGTERM");
    for (const { done } of copies) expect(await done).toMatchObject({ status: 0 });
  };
  /** The shell outlives a SIGTERM, so that its status is the pipe's. */
  const startCopy = (shell: Shell, pipe: string) => shell.start(`trap : TERM; ${pipe}`);

  test("three load what one undisturbed run loads, while they join, die and freeze", { timeout: 400_000 }, async () => {
    const database = await (await postgres()).database();
    await database.sql(`CREATE TABLE log (seq serial, id int, n int, op text); CREATE TABLE whole_log (LIKE log INCLUDING ALL);
      CREATE TABLE totals (shop int PRIMARY KEY, orders int, n numeric, top int); CREATE TABLE whole_totals (LIKE totals INCLUDING ALL)`);
    const store = { CDC_STATE: `s3://${await s3.bucket()}/jobs`, CDC_FLUSH_INTERVAL: "1s", CDC_EVERY: "1s" };
    const shell = kafka.shell({ ...QUICK, ...s3.env, ...database.env, ...store });
    const orders = await kafka.tools.topic(12);
    const byShop = await kafka.tools.topic(12);
    const log = "cdc-map -e '{id, n}' | cdc-load postgres --mode append --op-column op --table";
    const totals = "cdc-agg --by shop '{orders: count, n: sum(.n), top: max(.n)}' | cdc-load postgres --table";
    const pipes = {
      log: `cdc-read kafka ${orders} --group log | ${log} log`,
      spread: `cdc-read kafka ${orders} --group spread | cdc-load kafka ${byShop} --format lines --key shop`,
      totals: `cdc-read kafka ${byShop} --group totals | ${totals} totals`,
    };

    const random = seeded(12);
    const rows = new Map();
    let n = 0;
    let isWriting = true;
    const producer = await kafka.tools.producer();
    const change = () => {
      const id = random.below(300);
      const before = rows.get(id) ?? null;
      const after = before && random.chance(0.1) ? null : { id, shop: random.below(40), n: ++n };
      rows.set(id, after);
      return {
        key: JSON.stringify({ id }),
        value: JSON.stringify({ op: before ? (after ? "u" : "d") : "c", before, after, source: {} }),
      };
    };
    const writing = (async () => {
      for (; isWriting; await sleep(100)) await producer.send({ topic: orders, messages: range(0, 20).map(change) });
    })();

    // One job at a time, since all pipes at once would starve a small machine.
    for (const group of ["log", "totals"]) {
      const pipe = pipes[group];
      const topic = group === "totals" ? byShop : orders;
      const feeder = group === "totals" ? [startCopy(shell, pipes.spread)] : [];
      const allMove = async () => {
        const from = await kafka.tools.groupOffsets(group, topic);
        await until(`${group} has moved in most partitions`, async () => {
          expect(copies.filter(({ status }) => status !== "running")).toEqual([]);
          return (await kafka.tools.groupOffsets(group, topic)).filter((offset, at) => offset > from[at]).length > 8;
        });
        await sleep(random.below(1000));
      };
      let copies = [startCopy(shell, pipe)];
      await allMove();
      copies.push(startCopy(shell, pipe), startCopy(shell, pipe));
      await hasMembers(group, 3);
      await allMove();
      const [killed, frozen] = copies;
      killed.signal("SIGKILL");
      frozen.signal("SIGSTOP");
      copies = [copies[2], startCopy(shell, pipe)];
      await allMove();
      frozen.signal("SIGCONT");
      expect(await frozen.done).toMatchObject({
        status: 1,
        stderr: expect.stringMatching("taken over this one's partitions"),
      });
      await allMove();
      await stop([...copies, ...feeder]);
    }
    isWriting = false;
    await writing;
    await shell.out(
      Object.values(pipes)
        .map((pipe) => pipe.replace(" |", " --until latest |"))
        .join(" && "),
    );
    expect(await isLoaded("log", orders)).toBe(true);

    const alone = `cdc-read kafka ${orders} --copies one --state alone --until latest --group`;
    await shell.out(`${alone} a | ${log} whole_log && ${alone} b | ${totals} whole_totals`);
    const inOrder = (table: string) => database.sql(`SELECT id, n, op FROM ${table} ORDER BY id, seq`);
    expect(await inOrder("log")).toEqual(await inOrder("whole_log"));
    expect((await inOrder("log")).length).toBeGreaterThan(n);
    const byKey = (table: string) => database.sql(`SELECT * FROM ${table} ORDER BY shop`);
    expect(await byKey("totals")).toEqual(await byKey("whole_totals"));
    expect((await byKey("totals")).length).toBeGreaterThan(30);
  });

  test.for(["s3", "gs"])(
    "a stateful job with its store on %s comes through SIGKILL, and moves by a savepoint",
    async (scheme) => {
      const server = scheme === "s3" ? s3 : await gcs();
      const bucket = `${scheme}://${await server.bucket()}`;
      const shell = new Shell({
        ...server.env,
        CDC_STATE: `${bucket}/jobs`,
        CDC_EVERY: "100ms",
        CDC_FLUSH_INTERVAL: "100ms",
      });
      const stages = (flags: string) => [
        `cdc-read gen 'n:serial,k:int(1..9)' --job j ${flags}`,
        "cdc-agg --by k '{n: sum(.n)}'",
        "cdc-load duckdb db --table t",
      ];
      const committed = async () =>
        JSON.parse((await shell.run("cdc-job status j --json")).stdout || "{}").positions?.messages;
      const moment = async () => {
        const before = await committed();
        await until("the job has moved", async () => (await sleep(700).then(committed)) !== before);
      };
      await crashRepeatedly({ shell, stages: stages("--rate 100"), random: seeded(2), kills: 3, moment });
      await shell.out(
        `${stages("--rows 20000").join(" | ")} && cdc-job save j ${bucket}/point && cdc-job restore j ${bucket}/point --state local`,
      );
      await shell.out(`export CDC_STATE=local; ${stages("--rows 30000").join(" | ")}`);
      expect(await duck(shell.path("db"), "SELECT sum(n)::INT FROM t")).toEqual([[(30_000 * 30_001) / 2]]);
    },
  );

  test("the next owner of a partition first delivers what the last one left spooled", async () => {
    const database = await (await postgres()).database();
    await database.sql("CREATE TABLE t (n int)");
    const shell = kafka.shell({ ...QUICK, ...database.env });
    const topic = await kafka.tools.topic(2);
    const pipe = (flags = "", program = ".") =>
      `cdc-read kafka ${topic} --group spooled ${flags} | cdc-map -e '${program}' | cdc-load postgres --table t`;
    await database.sql(`CREATE TABLE gate (); CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.05); END LOOP; RETURN NEW; END';
      CREATE TRIGGER wait BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION wait()`);
    await kafka.send(topic, numbered(0, 5, { partition: 1 }));
    const first = shell.start(pipe());
    const WAITING = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    await until("a batch is being delivered", async () => (await database.sql(WAITING)).length > 0);
    first.signal("SIGKILL");
    await database.sql("INSERT INTO gate DEFAULT VALUES");
    await kafka.send(topic, numbered(5, 7, { partition: 1 }));
    // Rows that were read again would show the other program's work.
    await shell.out(pipe("--until latest", ".n += 100"));
    expect((await database.sql("SELECT n FROM t ORDER BY n")).flat().map(Number)).toEqual([0, 1, 2, 3, 4, 105, 106]);
  });

  test("a job goes from one run to copies and back, and cdc-job sees and rewinds all its partitions", async () => {
    const shell = kafka.shell(QUICK);
    const topic = await kafka.tools.topic(4);
    const pipe = (flags: string) => `cdc-read kafka ${topic} --group both ${flags} | cdc-load file out`;
    const sorted = () => numbersIn(loaded(shell)).sort((a, b) => a - b);
    await kafka.send(topic, numbered(0, 10, { timestamp: "1000" }));
    await shell.out(pipe("--copies one --until latest"));
    const copies = [startCopy(shell, pipe("")), startCopy(shell, pipe(""))];
    await hasMembers("both", 2);
    await kafka.send(topic, numbered(10, 30));
    await until("all is loaded", () => isLoaded("both", topic));
    expect(await shell.out("cdc-job list")).toMatch(/both +running/);
    await stop(copies);
    await kafka.send(topic, numbered(30, 40));
    await shell.out(`${pipe("--copies one --until latest")} && ${pipe("--until latest")}`);
    expect(sorted()).toEqual(range(0, 40));
    expect(await shell.out("cdc-job reset both --to -1h && rm -r out")).toMatch("30 messages will be loaded again");
    await shell.out(pipe("--until latest"));
    expect(sorted()).toEqual(range(10, 40));
  });

  test("plain rows that were spread by a field are not taken for upserts of it", async () => {
    const shell = kafka.shell(QUICK);
    const topic = await kafka.tools.topic(3);
    await shell.out(
      `cdc-load kafka ${topic} --format lines --key k`,
      '{"k":1,"n":1}\n{"k":1,"n":2}\n {"k":1,"n":4}\n{"k":1, "n":8}\r\n',
    );
    await shell.out(
      `cdc-read kafka ${topic} --group plain --until latest | cdc-agg --by k '{n: sum(.n)}' | cdc-load file out`,
    );
    expect(numbersIn(loaded(shell)).at(-1)).toBe(15);
  });

  test("a join and a second stateful stage keep their state by partition", async () => {
    const database = await (await postgres()).database();
    const shell = kafka.shell({ ...QUICK, ...database.env });
    const topic = await kafka.tools.topic(3);
    const rows = `cdc-map -e '{k: (. % 7), n: .} | if .n % 10 == 0 then set_table("b") | set_key({k}) else set_table("a") | set_key({n}) end'`;
    const stages =
      "cdc-join tables a --left b.k=a.k --partitioned-by k | cdc-agg --by k '{rows: count, n: sum(.n)}' | cdc-load postgres --create --table";
    for (const from of [0, 60]) {
      await shell.out(`seq ${from} ${from + 59} | ${rows} | cdc-load kafka ${topic} --format lines --key k`);
      await shell.out(`cdc-read kafka ${topic} --group joined --until latest | ${stages} t`);
    }
    await shell.out(`cdc-read kafka ${topic} --group joined-alone --copies one --until latest | ${stages} alone`);
    expect(await database.sql("SELECT * FROM t ORDER BY k")).toEqual(
      await database.sql("SELECT * FROM alone ORDER BY k"),
    );
    expect((await database.sql("SELECT * FROM t")).length).toBe(7);
  });

  test.for([
    ["cdc-agg --by n '{rows: count}'", /not partitioned by n .*cdc-load kafka --format lines --key n/],
    ["cdc-agg '{rows: count}'", /without --by each would see only some/],
    ["cdc-filter --dedupe n", /not partitioned by n/],
    ["cdc-agg --by k,n --partitioned-by other '{rows: count}'", /names "other", which is not in --by/],
  ])("%s is refused over a topic with another key", async ([stage, message]) => {
    const shell = kafka.shell(QUICK);
    const topic = await kafka.tools.topic(3);
    await shell.out(`cdc-read gen 'n:serial,k:int(1..9)' --rows 50 | cdc-load kafka ${topic} --format lines --key k`);
    const { stdout, stderr } = await shell.run(
      `cdc-read kafka ${topic} --group ${topic} --until latest | ${stage} | cdc-load file out; echo \${PIPESTATUS[1]}`,
    );
    expect([stdout, stderr, loaded(shell)]).toEqual(["2\n", expect.stringMatching(message), ""]);
  });
});
