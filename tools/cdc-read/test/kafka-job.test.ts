import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { JobStore } from "../../../shared/job/src/store.ts";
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

  const drop = async (topic: string) => {
    await kafka.tools.admin.deleteTopics({ topics: [topic] });
    await until("the topic is gone", async () => !(await kafka.tools.admin.listTopics()).includes(topic));
  };
  const remake = async (topic: string, partitions = 1) => {
    await drop(topic);
    await kafka.tools.topic(partitions, topic);
  };
  const segmentOf = (topic: string) => `${kafka.broker.folder}/data/${topic}-0/${"0".repeat(20)}.log`;
  const commandIn = ({ stderr }: { stderr: string }) =>
    /run: (cdc-job reset .*)/.exec(stderr)?.[1] ?? `false ${stderr}`;

  test("stops at a topic that is made again while it is read, and the command that it names reads the new one", async () => {
    const { topic, shell, rowsIn, untilLoaded } = await setUp(5);
    const other = await kafka.tools.topic();
    await kafka.send(other, numbered(5, 7));
    shell.env.KAFKA_TOPICS = `${topic},${other}`;
    const service = shell.start(SERVICE.replace("|", "--refresh-interval 1h |"));
    await untilLoaded(7);
    service.signal("SIGSTOP");
    // The fetch that was under way ends within this time, so the next one meets the new topic.
    await sleep(1000);
    await remake(topic);
    await kafka.send(topic, numbered(7, 27));
    service.signal("SIGCONT");
    const stop = { status: 1, stderr: expect.stringContaining(`"${topic}" was deleted and made again`) };
    expect(await service.done).toMatchObject(stop);
    expect(await shell.run(CRON)).toMatchObject(stop);
    expect(await shell.out("cdc-job status $KAFKA_GROUP_ID")).not.toMatch(/topicId/);
    await shell.out(`${commandIn(service)} && ${CRON}`);
    expect(rowsIn().toSorted((a, b) => a - b)).toEqual(range(0, 27));
  });

  test.for(["one", "many"])("with --copies %s keeps its state across a topic that is made again", async (copies) => {
    const topic = await kafka.tools.topic(2);
    const shell = kafka.shell({ KAFKA_TOPICS: topic, KAFKA_GROUP_ID: `${topic}-group` });
    const send = (count: number) =>
      kafka.send(
        topic,
        range(0, count).map(() => ({ key: '{"k":1}', value: '{"k":1}' })),
      );
    const job = `cdc-read kafka --format json --until latest --copies ${copies} | cdc-agg --by k '{n: count}' | cdc-load file out`;
    await send(5);
    await shell.out(job);
    await remake(topic, 2);
    await send(8);
    await shell.out(`${commandIn(await shell.run(job))} && ${job}`);
    expect(parseLines(loaded(shell)).at(-1).n).toBe(13);
  });

  test("goes on from offsets that were stored alone, and checks the log from then on", async () => {
    const { topic, group, shell, rowsIn } = await setUp(3);
    await shell.out(CRON);
    const store = JobStore.inFolder(shell.env.CDC_STATE).job(group);
    const state = await store.read();
    await store.swap({ ...state, positions: [[`kafka/${topic}/0`, "3"]] });
    await kafka.send(topic, numbered(3, 5));
    await shell.out(CRON);
    expect(rowsIn()).toEqual(range(0, 5));
    await remake(topic);
    await kafka.send(topic, numbered(5, 15));
    expect((await shell.run(CRON)).stderr).toMatch("was deleted and made again");
  });

  test("stops at another log of the same id and epoch, as a restored cluster has, unless told to accept it", async () => {
    const { topic, shell, rowsIn } = await setUp(5);
    const other = await kafka.tools.topic();
    await kafka.send(other, numbered(1, 6));
    await shell.out(CRON);
    writeFileSync(segmentOf(topic), readFileSync(segmentOf(other)), { flag: "r+" });
    const stopped = await shell.run(CRON);
    expect(stopped.stderr).toMatch(/offset 4 holds another message now.*--partition 0 --to earliest/);
    await kafka.send(topic, numbered(5, 6));
    await shell.out(`cdc-job reset $KAFKA_GROUP_ID --topic ${topic} --to current && ${CRON}`);
    expect(rowsIn()).toEqual(range(0, 6));
  });

  test("stops where compaction may have removed a delete that it has not read, and only there", async () => {
    const compacted = { "cleanup.policy": "compact", "segment.ms": "1", "min.cleanable.dirty.ratio": "0" };
    const jobs = [];
    for (const keptMs of ["0", "86400000"]) {
      const topic = await kafka.tools.topic(1, `kept-${keptMs}`, { ...compacted, "delete.retention.ms": keptMs });
      const shell = kafka.shell({ KAFKA_TOPICS: topic, KAFKA_GROUP_ID: topic });
      const row = (id: number) => ({ key: `{"id":${id}}`, value: `{"id":${id}}` });
      await kafka.send(topic, [row(1)]);
      await shell.out(CRON);
      for (const message of [row(1), { ...row(1), value: null }]) await kafka.send(topic, [message]);
      // Only a later message ends a segment, and so lets the cleaner at it.
      const wanted = keptMs === "0" ? /^(.*"id":2.*\n)+$/ : /^.*"op":"delete"/;
      await until("the topic is compacted", async () => {
        await kafka.send(topic, [row(2)]);
        return wanted.test(await shell.out("cdc-read kafka --peek --until latest"));
      });
      jobs.push(shell);
    }
    const [late, inTime] = jobs;
    expect(await inTime.run(CRON)).toMatchObject({ status: 0, stderr: "" });
    expect(loaded(inTime)).toMatch('"op":"delete"');
    const loss = expect.stringMatching(
      /compaction may have removed deletes from topic kept-0, partition 0, from offset 1/,
    );
    const stopped = await late.run(CRON);
    expect(stopped).toMatchObject({ status: 1, stderr: loss });
    expect(await late.run(CRON.replace("|", "--skip-lost |"))).toMatchObject({ status: 0, stderr: loss });
    await late.out(`rm -r out && ${commandIn(stopped)} && ${CRON}`);
    expect(new Set(parseLines(loaded(late)).map(({ id }) => id))).toEqual(new Set([2]));
  });

  test("says that a topic of its pattern is gone", async () => {
    const { topic, shell } = await setUp(1);
    const job = CRON.replace("|", `--pattern ${topic} |`);
    await shell.out(job);
    await drop(topic);
    expect((await shell.run(job)).stderr).toMatch(`has read the topic "${topic}", which was deleted or is now hidden`);
  });

  test("does not start at a group's offset that is past the end", async () => {
    const { topic, group, shell } = await setUp(2);
    await kafka.tools.admin.setOffsets({ groupId: group, topic, partitions: [{ partition: 0, offset: "9" }] });
    expect((await shell.run(CRON)).stderr).toMatch(/group is at offset 9 .* past its end.*another --group/);
  });

  test("notices a connection that freezes, on both sides of the pipe, and loses and repeats nothing", async () => {
    const { topic, shell } = await setUp(3);
    const { proxy, addresses } = kafka.broker;
    const copy = await kafka.tools.topic();
    const other = await kafka.tools.topic();
    const flags = `--brokers ${addresses.PROXIED}`;
    const reader = shell.start(`cdc-read kafka ${flags} --source-timeout 1s | cdc-load kafka ${copy}`);
    const writer = shell.start(`cdc-read kafka --group ${other} | cdc-load kafka ${other} ${flags} --load-timeout 1s`);
    const numbersOf = async (name: string) =>
      numbersIn(await shell.out(`cdc-read kafka ${name} --peek --until latest`));
    const untilCopied = async (count: number) => {
      for (const name of [copy, other])
        await until(`${name} is full`, async () => (await numbersOf(name)).length >= count);
    };
    await untilCopied(3);
    proxy.freeze();
    onTestFinished(proxy.thaw);
    await kafka.send(topic, numbered(3, 6));
    const silence = /Kafka at \S+ has given no sign of life for 1 s/;
    await until("both say so", () => silence.test(reader.stderr) && silence.test(writer.stderr));
    for (const job of [`${topic}-group`, other])
      await until("the status shows it", async () => silence.test(await shell.out(`cdc-job status ${job} || true`)));
    proxy.thaw();
    await untilCopied(6);
    // The next freeze comes within a reply.
    proxy.freezeAfter(100_000);
    await kafka.send(
      topic,
      range(6, 106).map((n) => ({ value: JSON.stringify({ n, text: "x".repeat(4000) }) })),
    );
    await until("the proxy is frozen", () => proxy.isFrozen);
    proxy.thaw();
    await untilCopied(106);
    expect([await numbersOf(copy), await numbersOf(other)]).toEqual([range(0, 106), range(0, 106)]);
    expect([reader.status, writer.status]).toEqual(["running", "running"]);
  });

  test("outlives a broker's crash, and stops if that cuts its log back", async () => {
    const { topic, group, shell, rowsIn, untilLoaded } = await setUp(3);
    const service = shell.start(SERVICE);
    await untilLoaded(3);
    const running = await setUp(3);
    const stopped = await setUp(3);
    const keptBytes = statSync(segmentOf(running.topic)).size;
    for (const job of [running, stopped]) await kafka.send(job.topic, numbered(3, 8));
    await stopped.shell.out(CRON);
    const cut = running.shell.start(SERVICE);
    await running.untilLoaded(8);
    cut.signal("SIGSTOP");
    await kafka.tools.close();
    for (const job of [running, stopped]) truncateSync(segmentOf(job.topic), keptBytes);
    await kafka.broker.restart();
    await kafka.send(topic, numbered(3, 6));
    await untilLoaded(6);
    await kafka.tools.admin.connect();
    await until("the group has caught up", async () => (await kafka.tools.groupOffsets(group, topic))[0] === 6);
    expect([rowsIn(), service.status]).toEqual([range(0, 6), "running"]);

    for (const job of [running, stopped]) await kafka.send(job.topic, numbered(8, 16));
    cut.signal("SIGCONT");
    for (const [job, stop] of [
      [running, await cut.done],
      [stopped, await stopped.shell.run(CRON)],
    ] as const) {
      expect(stop).toMatchObject({ status: 1, stderr: expect.stringContaining("offsets 3 to 7 were cut off") });
      await job.shell.out(`${commandIn(stop)} && ${CRON}`);
      expect(job.rowsIn()).toEqual(range(0, 16));
    }
  });
});
