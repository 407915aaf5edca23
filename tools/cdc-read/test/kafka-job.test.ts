import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { kafkaProblem } from "../../../test/servers/kafka.ts";
import { canRun } from "../../../test/support/needs.ts";
import { loaded, numbersIn, range } from "../../../test/support/rows.ts";
import { parseLines, until } from "../../../test/support/run.ts";
import { numbered, useKafka } from "./kafka-support.ts";

const CRON = "cdc-read kafka --until latest | cdc-load file out";
const SERVICE = "cdc-read kafka | cdc-load file out";

describe.runIf(canRun("the tests of Kafka jobs", await kafkaProblem()))("a Kafka job", () => {
  const kafka = useKafka();
  const setUp = async (rows: number, partitions = 1) => {
    const topic = await kafka.tools.topic(partitions);
    await kafka.send(topic, numbered(0, rows, { partition: 0 }));
    const shell = kafka.shell({ KAFKA_TOPICS: topic, KAFKA_GROUP_ID: `${topic}-group` });
    const rowsIn = () => numbersIn(loaded(shell));
    return {
      topic,
      group: `${topic}-group`,
      shell,
      rowsIn,
      untilLoaded: (count: number) => until(`${count} rows are in`, () => rowsIn().length >= count),
    };
  };

  test("takes only what is new on each run, and copies its positions to the group", async () => {
    const { topic, group, shell, rowsIn } = await setUp(5, 2);
    expect(await shell.run(CRON)).toEqual({ status: 0, stdout: "", stderr: "" });
    await kafka.send(topic, numbered(5, 8, { partition: 1 }));
    await shell.out(`${CRON}; ${CRON}`);
    expect(rowsIn()).toEqual(range(0, 8));
    expect(await kafka.tools.groupOffsets(group, topic)).toEqual([5, 3]);
    expect(await kafka.tools.members(group)).toEqual([]);
  });

  test("starts where an existing group stopped, and then trusts its own store", async () => {
    const { topic, group, shell, rowsIn } = await setUp(5);
    const moveTo = (offset: string) =>
      kafka.tools.admin.setOffsets({ groupId: group, topic, partitions: [{ partition: 0, offset }] });
    await moveTo("3");
    await shell.out(CRON);
    await moveTo("0");
    await shell.out(CRON);
    expect(rowsIn()).toEqual([3, 4]);
  });

  test("keeps its first --from latest", async () => {
    const { topic, shell, rowsIn } = await setUp(5);
    const command = "cdc-read kafka --from latest --until latest | cdc-load file out";
    await shell.out(command);
    await kafka.send(topic, numbered(5, 7));
    await shell.out(command);
    expect(rowsIn()).toEqual([5, 6]);
  });

  test("stops at an offset that retention has removed, unless told to go on", async () => {
    const { topic, shell, rowsIn } = await setUp(2);
    await shell.out(CRON);
    await kafka.send(topic, numbered(2, 8));
    await kafka.tools.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: "5" }] });
    const loss = `from topic ${topic}, partition 0, offset 2 to offset 4`;
    expect(await shell.run(CRON)).toMatchObject({ status: 1, stderr: expect.stringContaining(loss) });
    expect(await shell.run(CRON.replace("|", "--skip-lost |"))).toMatchObject({
      status: 0,
      stderr: expect.stringContaining(loss),
    });
    expect(rowsIn()).toEqual([0, 1, 5, 6, 7]);
  });

  test("is not disturbed by a debugging pipe that has its settings", async () => {
    const { topic, group, shell, rowsIn, untilLoaded } = await setUp(3);
    const service = shell.start(SERVICE);
    await untilLoaded(3);
    const members = await kafka.tools.members(group);
    const unloaded = await shell.run("cdc-read kafka --loader-timeout 500ms | cdc-map -e . > /dev/null");
    expect(unloaded).toMatchObject({ status: 1, stderr: expect.stringMatching(/no loader answered.*--peek/) });
    expect(await shell.run("cdc-read kafka | cdc-load file elsewhere")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("loads the folder"),
    });
    expect(numbersIn(await shell.out("cdc-read kafka --peek --until latest"))).toEqual([0, 1, 2]);
    await kafka.send(topic, numbered(3, 4));
    await untilLoaded(4);
    expect([rowsIn(), await kafka.tools.members(group), service.stderr]).toEqual([range(0, 4), members, ""]);
  });

  test("refuses a group that another store's job, another job or another consumer is using", async () => {
    const { topic, group, shell, untilLoaded } = await setUp(3);
    const service = shell.start(SERVICE);
    await untilLoaded(3);
    const occupied = { status: 1, stderr: expect.stringContaining("has another member") };
    expect(await shell.run("cdc-read kafka --state other | cdc-load file twice")).toMatchObject(occupied);
    service.signal("SIGINT");
    expect(await service.done).toMatchObject({ status: 0 });
    expect(await shell.run("cdc-read kafka --job second | cdc-load file twice")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("holds the offsets of the job"),
    });
    const consumer = kafka.tools.kafka.consumer({ groupId: group, maxWaitTimeInMs: 100 });
    onTestFinished(() => consumer.disconnect());
    await consumer.subscribe({ topic });
    await consumer.run({ eachMessage: async () => {} });
    expect(await shell.run(CRON)).toMatchObject(occupied);
    expect(await shell.out("ls twice")).toBe("");
  });

  test("keeps its place in the group while the pipe is blocked for longer than a session", async () => {
    const { topic, group, shell, rowsIn, untilLoaded } = await setUp(1);
    await kafka.send(
      topic,
      range(1, 1000).map((n) => ({ value: JSON.stringify({ n, text: "x".repeat(5000) }) })),
    );
    shell.start(
      'cdc-read kafka | { IFS= read -r begin; echo "$begin"; until [ -e go ]; do sleep 0.1; done; cat; } | cdc-load file out',
    );
    await until("it has joined", async () => (await kafka.tools.members(group)).length > 0);
    const members = await kafka.tools.members(group);
    await sleep(13_000);
    expect([await kafka.tools.members(group), rowsIn()]).toEqual([members, []]);
    await shell.out("touch go");
    await untilLoaded(1000);
    expect(rowsIn()).toEqual(range(0, 1000));
  });

  test("drains on SIGTERM to any one stage", async () => {
    const { topic, group, shell, rowsIn } = await setUp(10);
    const service = shell.start(
      "cdc-read kafka | tee seen | cdc-map -e . | { echo $BASHPID > loader; exec cdc-load file out --flush-interval 1h; }",
    );
    await until("the rows are on their way", async () => (await shell.run("grep -c '\"n\"' seen")).stdout === "10\n");
    await shell.out("kill $(cat loader)");
    expect(await service.done).toEqual({ status: 0, stdout: "", stderr: "" });
    expect([rowsIn(), await kafka.tools.groupOffsets(group, topic)]).toEqual([range(0, 10), [10]]);
  });

  test("sends one delete for an envelope and its tombstone, also across runs", async () => {
    const { topic, shell } = await setUp(1);
    const envelope = {
      before: { id: 1, name: "a" },
      after: null,
      op: "d",
      source: { connector: "mysql", db: "shop", table: "t" },
    };
    await kafka.send(topic, [{ key: '{"id":1}', value: JSON.stringify(envelope) }]);
    await shell.out(CRON);
    await kafka.send(
      topic,
      [1, 2].map((id) => ({ key: JSON.stringify({ id }), value: null })),
    );
    await shell.out(CRON);
    const deletes = parseLines(loaded(shell)).slice(1);
    expect(deletes.map(({ _cdc: { op, table, key } }) => [op, table, key])).toEqual(
      [1, 2].map((id) => ["delete", "shop.t", { id }]),
    );
  });

  test("sleeps while its topic is idle", async () => {
    const { shell, untilLoaded } = await setUp(1);
    shell.start("{ echo $BASHPID > reader; exec cdc-read kafka; } | cdc-load file out");
    await untilLoaded(1);
    const pid = readFileSync(shell.path("reader"), "utf8").trim();
    const wakings = () =>
      Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
    const before = wakings();
    await sleep(2000);
    // kafkajs as it comes would wake each connection a thousand times a second.
    expect(wakings() - before).toBeLessThan(400);
  });

  test("outlives a broker's crash", async () => {
    const { topic, group, shell, rowsIn, untilLoaded } = await setUp(3);
    const service = shell.start(SERVICE);
    await untilLoaded(3);
    await kafka.tools.close();
    await kafka.broker.restart();
    await kafka.send(topic, numbered(3, 6));
    await untilLoaded(6);
    await kafka.tools.admin.connect();
    await until("the group has caught up", async () => (await kafka.tools.groupOffsets(group, topic))[0] === 6);
    expect([rowsIn(), service.status]).toEqual([range(0, 6), "running"]);
  });
});
