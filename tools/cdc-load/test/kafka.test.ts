// What the sink writes is read back with kcat, whose producer also judges the partitions.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { kafkaProblem } from "../../../test/servers/kafka.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { seeded } from "../../../test/support/random.ts";
import { numberedLines, range } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell } from "../../../test/support/run.ts";
import { kafka, messagesIn } from "./targets/logs.ts";

const change = (op: string, row: { id: number }, more = {}) => ({
  _cdc: { op, table: "shop.orders", key: { id: row.id }, ts: 5, ...more },
  ...row,
});
const CHANGES = [
  change("insert", { id: 1, n: 1 }),
  change("retract", { id: 1, n: 1 }),
  change("update", { id: 1, n: 2 }),
  change("retract", { id: 1, n: 2 }),
  change("update", { id: 2, n: 2 }),
  change("upsert", { id: 3, n: 3 }),
  change("delete", { id: 3, n: 3 }),
];
let topics = 0;

async function setUp(numPartitions = 1, settings = {}) {
  const { addresses, admin } = await kafka();
  const topic = await admin.topic(numPartitions, `out-${++topics}`, settings);
  const shell = new Shell({ KAFKA_BOOTSTRAP_SERVERS: addresses.PLAINTEXT, KAFKA_SINK_TOPIC: topic });
  return { admin, topic, shell, read: () => messagesIn(shell, topic) };
}

describe.runIf(canRun("the tests of Kafka's own features", missingCommand("kcat") ?? (await kafkaProblem())))(
  "cdc-load kafka",
  () => {
    test.for(["none", "gzip", "snappy", "lz4", "zstd"])(
      "writes small messages and one of 13 MB, compressed by %s",
      async (codec) => {
        const { shell, topic } = await setUp(1, { "max.message.bytes": "13500000" });
        const random = seeded(1);
        const noise = Buffer.from(Uint32Array.from({ length: 2_437_000 }, () => random.below(2 ** 32)).buffer).toString(
          "base64",
        );
        await shell.out("{ cdc-read gen wagers --rows 3000; cat; } > rows", lines({ noise }, { last: "é" }));
        await shell.out(`cdc-load kafka --compression ${codec} < rows`);
        await shell.out(
          `kcat -b "$KAFKA_BOOTSTRAP_SERVERS" -t ${topic} -Ceq -X check.crcs=true -d fetch 2> log | cmp - rows`,
        );
        expect(readFileSync(shell.path("log"), "utf8")).toMatch(
          new RegExp(`Enqueue .*${codec === "none" ? "uncompressed" : codec}`),
        );
      },
    );

    test("writes rows under their keys, and a tombstone where a key is gone", async () => {
      const { shell, read } = await setUp();
      await shell.out("cdc-load kafka", lines(...CHANGES));
      const byKey = (await read())
        .map(({ key, payload }) => `${key} ${payload}`)
        .sort((a, b) => a.slice(0, 8).localeCompare(b.slice(0, 8)));
      expect(byKey).toEqual([
        '{"id":1} {"id":1,"n":1}',
        '{"id":1} {"id":1,"n":2}',
        '{"id":1} null',
        '{"id":2} {"id":2,"n":2}',
        '{"id":3} {"id":3,"n":3}',
        '{"id":3} null',
      ]);
    });

    test("with --format debezium writes envelopes, which read back as the same changes", async () => {
      const { shell, read, topic } = await setUp();
      await shell.out("cdc-load kafka --format debezium", lines(...CHANGES));
      const events = (await read()).map(({ payload }) => JSON.parse(payload));
      expect(events[1]).toMatchObject({
        op: "u",
        before: { id: 1, n: 1 },
        after: { id: 1, n: 2 },
        source: { db: "shop", table: "orders", ts_ms: 5 },
      });
      expect(events.map((event) => event?.op ?? "-").join("")).toBe("cud-cud-");
      const back = parseLines(await shell.out(`cdc-read kafka ${topic} --from earliest --until latest`));
      const ops = ["insert", "retract", "update", "delete", "insert", "upsert", "delete"];
      expect(back).toMatchObject(CHANGES.map((line, at) => ({ ...line, _cdc: { ...line._cdc, op: ops[at] } })));
    });

    test("gives a key the partition that Java's clients give it, and spreads rows that have none", async () => {
      const { admin, shell, read } = await setUp(7);
      const rows = range(0, 200).map((n) => ({ user: { id: "é".repeat(n % 5) + n }, n }));
      await shell.out("cdc-load kafka --key .user.id,n", lines(...rows));
      const ours = await read();
      const other = await admin.topic(7);
      await shell.out(
        `kcat -P -b "$KAFKA_BOOTSTRAP_SERVERS" -t ${other} -K '|' -X partitioner=murmur2`,
        lines(...ours.map(({ key }) => `${key}|x`)),
      );
      const placed = (messages) => messages.map(({ key, partition }) => `${key} ${partition}`).sort();
      expect([placed(ours), ours.length]).toEqual([placed(await messagesIn(shell, other)), 200]);
      await shell.out("cdc-load kafka --flush-rows 10", numberedLines(0, 200));
      expect(new Set((await read()).flatMap(({ key, partition }) => (key === null ? [partition] : []))).size).toBe(7);
    });

    test("commits nothing of a batch with a message that is too large, or sets just that one aside", async () => {
      const { shell, read } = await setUp(1, { "max.message.bytes": "2000" });
      await shell.out("cat > rows", numberedLines(0, 500) + lines({ n: "x".repeat(3000) }) + numberedLines(500, 1000));
      const job = "cdc-read file rows --job j | cdc-load kafka";
      expect(await shell.run(job)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/max.message.bytes.*rolled back/),
      });
      expect(await read()).toEqual([]);
      await shell.out(`${job} --dead-letter dead`);
      expect((await read()).map(({ payload }) => JSON.parse(payload).n)).toEqual(range(0, 1000));
      expect(parseLines(readFileSync(shell.path("dead"), "utf8")).map(({ n }) => n.length)).toEqual([3000]);
    });

    test.for(["none", "gzip"])("fits its batches to a small max.message.bytes, compressed by %s", async (codec) => {
      const { shell, read } = await setUp(3, { "max.message.bytes": "2000" });
      // The broker takes one partition's batch from a request in which it refuses another's.
      const rows = range(0, 3000).map((n) => ({ k: n % 100 === 0 ? n : -1, n }));
      await shell.out(`cdc-load kafka --key k --compression ${codec} --flush-rows 2000`, lines(...rows));
      const got = (await read()).map(({ payload }) => JSON.parse(payload));
      expect(got.toSorted((a, b) => a.n - b.n)).toEqual(rows);
      expect(got.filter(({ k }) => k < 0)).toEqual(rows.filter(({ k }) => k < 0));
    });

    test("refuses a change that its message would pass off as another", async () => {
      const { shell, read } = await setUp();
      const rows = [change("upsert", { id: 1 }, { partial: true }), { _cdc: { op: "delete" }, id: 1 }];
      expect((await shell.run("cdc-load kafka --on-error skip", lines(...rows))).stderr).toMatch(
        /would look whole.*\n.*no key to make a tombstone/,
      );
      expect(await read()).toEqual([]);
    });

    test("leaves the source's group alone in a dry run, and asks before it makes a topic", async () => {
      const { admin, shell, topic } = await setUp();
      await shell.out("cdc-load kafka", numberedLines(0, 3));
      const job = `cdc-read kafka ${topic} --group dry --from earliest --until latest | cdc-load kafka missing`;
      expect((await shell.run(job)).stderr).toMatch('no topic "missing"; check its name, or pass --create');
      expect(await shell.out(`${job} --create --dry-run`)).toMatch(/^-- create the topic missing\n-- append 3 rows/);
      expect([await admin.groupOffsets("dry", topic), await admin.admin.listTopics()]).toEqual([
        [-1],
        expect.not.arrayContaining(["missing"]),
      ]);
    });
  },
);
