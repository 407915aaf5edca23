import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { ACCOUNT, kafkaProblem } from "../../../test/servers/kafka.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { numbersIn, range } from "../../../test/support/rows.ts";
import { lines, parseLines, until } from "../../../test/support/run.ts";
import { numbered, useKafka } from "./kafka-support.ts";

describe.runIf(
  canRun("the tests of reading Kafka", missingCommand("kcat", "openssl", "javac") ?? (await kafkaProblem())),
)("cdc-read kafka", () => {
  const kafka = useKafka({ secure: true });

  test("gives what kcat reads from several topics, and nothing else on stdout or stderr", async () => {
    const topics = [await kafka.tools.topic(3), await kafka.tools.topic(1)];
    for (const topic of topics) await kafka.send(topic, numbered(0, 3000));
    const shell = kafka.shell({ KAFKA_TOPICS: topics.join(), KAFKAJS_LOG_LEVEL: "debug" });
    const { stdout, stderr } = await shell.run("cdc-read kafka --until latest");
    const layout = '{"_cdc":{"op":"insert","ts":%T,"topic":"%t","partition":%p,"offset":%o},%s\\n';
    const judged = await shell.out(
      `for t in ${topics.join(" ")}; do kcat -Cqe -b $KAFKA_BOOTSTRAP_SERVERS -t $t -f '${layout}'; done`,
    );
    expect(stdout.split("\n").sort()).toEqual(judged.replaceAll(',{"n"', ',"n"').split("\n").sort());
    expect([stdout.split("\n").length, stderr]).toEqual([6001, ""]);
  });

  test("inflates every codec as the Java client and librdkafka write it", async () => {
    const topic = await kafka.tools.topic();
    const shell = kafka.shell({
      CLASSPATH: kafka.broker.classpath,
      PRODUCE: fileURLToPath(new URL("Produce.java", import.meta.url)),
    });
    await shell.out(`java "$PRODUCE" $KAFKA_BOOTSTRAP_SERVERS ${topic} 3000`);
    for (const codec of ["gzip", "snappy", "lz4", "zstd"]) {
      const rows = range(0, 2000).map((n) => ({
        n,
        text: n % 2 ? "abc".repeat(n % 200) : randomBytes(n % 90).toString("base64"),
      }));
      await shell.out(`kcat -P -b $KAFKA_BOOTSTRAP_SERVERS -t ${topic} -z ${codec}`, lines(...rows));
    }
    const judged = await shell.out(`kcat -Cqe -b $KAFKA_BOOTSTRAP_SERVERS -t ${topic}`);
    expect(judged.split("\n").length).toBe(20_001);
    expect((await shell.out(`cdc-read kafka ${topic} --until latest --no-meta`)) === judged).toBe(true);
  });

  test("reads 13 MB messages among small ones", async () => {
    const topic = await kafka.tools.topic(2);
    const big = { n: -1, text: randomBytes(6_500_000).toString("hex") };
    await kafka.send(topic, numbered(0, 2000, { partition: 0 }));
    await kafka.send(topic, [{ value: JSON.stringify(big), partition: 1 }, ...numbered(2000, 2001, { partition: 1 })]);
    const rows = parseLines(await kafka.shell().out(`cdc-read kafka ${topic} --until latest | cdc-map --no-meta -e .`));
    expect([rows.length, rows.find(({ n }) => n === -1).text === big.text]).toEqual([2002, true]);
  });

  test("hides aborted and open transactions, even with a marker's key, and ends after a last marker", async () => {
    const topic = await kafka.tools.topic();
    const [first, second] = await Promise.all(
      ["a", "b"].map((id) =>
        kafka.tools.producer({ transactionalId: topic + id, maxInFlightRequests: 1, idempotent: true }),
      ),
    );
    const key = Buffer.alloc(4);
    const begin = async (producer, from: number) => {
      const transaction = await producer.transaction();
      for (const n of [from, from + 1]) await transaction.send({ topic, messages: numbered(n, n + 1, { key }) });
      return transaction;
    };
    const long = await begin(first, 100);
    const short = await begin(second, 200);
    await short.abort();
    await (await begin(second, 0)).commit();
    await long.abort();
    await (await begin(first, 2)).commit();
    await (await begin(second, 300)).abort();
    const shell = kafka.shell();
    const read = async () => numbersIn(await shell.out(`cdc-read kafka ${topic} --until latest`));
    await until(
      "the markers are written",
      async () => (await kafka.tools.admin.fetchTopicOffsets(topic))[0].high === "15",
    );
    expect(await read()).toEqual([0, 1, 2, 3]);
    const open = await begin(first, 400);
    await kafka.send(topic, numbered(4, 5));
    expect(await read()).toEqual([0, 1, 2, 3]);
    await open.abort();
    await until("the abort is visible", async () => (await read()).length === 5);
    expect(await read()).toEqual(numbersIn(await shell.out(`kcat -Cqe -b $KAFKA_BOOTSTRAP_SERVERS -t ${topic}`)));
  });

  test.for([
    ["--from 3 --until 6", [3, 4, 5]],
    ["--from 8 --until 99", [8, 9]],
    ["--from latest --until latest", []],
    ["--until earliest", []],
    ["--from 2024-03-01T00:00:02Z --until 2024-03-01T00:00:04.5Z", [2, 3, 4]],
    ["--time-zone +07:00 --from '2024-03-01 07:00:08' --until 2025-01-01", [8, 9]],
    ["--from -1h --until latest", []],
  ])("keeps to %s", async ([flags, expected]) => {
    const topic = await kafka.tools.topic();
    await kafka.send(
      topic,
      numbered(0, 10).map((message, n) => ({ ...message, timestamp: String(Date.UTC(2024, 2, 1, 0, 0, n)) })),
    );
    expect(numbersIn(await kafka.shell().out(`cdc-read kafka ${topic} ${flags}`))).toEqual(expected);
  });

  test("waits for an --until that is still to come", async () => {
    const topic = await kafka.tools.topic();
    const endMs = Date.now() + 4000;
    const reading = kafka.shell().start(`cdc-read kafka ${topic} --until ${new Date(endMs).toISOString()}`);
    await kafka.send(topic, numbered(0, 2, { timestamp: String(endMs - 1) }));
    expect(numbersIn((await reading.done).stdout)).toEqual([0, 1]);
    expect(Date.now()).toBeGreaterThanOrEqual(endMs);
  });

  test("finds new partitions and topics while it runs, and reads those from their start", async () => {
    const topic = await kafka.tools.topic(1, "grow.a");
    await kafka.tools.topic(1, "not.grow.a");
    await kafka.send("not.grow.a", numbered(50, 51));
    await kafka.send(topic, numbered(0, 1));
    const reading = kafka.shell().start("cdc-read kafka --pattern 'grow[.].*' --refresh-interval 200ms");
    await until("the first row is out", () => reading.stdout !== "");
    await kafka.tools.grow(topic, 2);
    await kafka.send(topic, numbered(1, 2, { partition: 1 }));
    await kafka.send(await kafka.tools.topic(1, "grow.b"), numbered(2, 3));
    await until("all rows are out", () => numbersIn(reading.stdout).length >= 3);
    expect(numbersIn(reading.stdout).sort()).toEqual([0, 1, 2]);
  });

  test("names a missing topic and does not make it", async () => {
    expect(await kafka.shell().run("cdc-read kafka absent")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no topic "absent"'),
    });
    expect(await kafka.tools.admin.listTopics()).not.toContain("absent");
  });

  test("names the place of a bad message, and can set it aside to be read again", async () => {
    const topic = await kafka.tools.topic();
    await kafka.send(topic, [...numbered(0, 1), { key: '{"n":1}', value: '{"n":1,' }, ...numbered(2, 3)]);
    const shell = kafka.shell();
    const { status, stderr } = await shell.run(`cdc-read kafka ${topic} --until latest`);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`(topic ${topic}, partition 0, offset 1)`)]);
    expect(numbersIn(await shell.out(`cdc-read kafka ${topic} --until latest --dead-letter dead`))).toEqual([0, 2]);
    expect(await shell.out(`cat dead | sed 's/:1,","message_key/:1}","message_key/' | cdc-read file`)).toBe(
      lines({ _cdc: { op: "upsert", key: { n: 1 } }, n: 1 }),
    );
  });

  describe("security", () => {
    const token = `${[{ alg: "none" }, { sub: ACCOUNT.user, exp: 4e9, iat: 1e9 }].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".")}.`;
    const account = `--user ${ACCOUNT.user} --password ${ACCOUNT.password}`;
    const read = async (listener: string, flags: string, command = "cdc-read") => {
      const topic = await kafka.tools.topic();
      await kafka.send(topic, numbered(0, 2));
      const shell = kafka.shell({
        KAFKA_BOOTSTRAP_SERVERS: kafka.broker.addresses[listener],
        CERT: kafka.broker.certFile,
        KEY: kafka.broker.keyFile,
      });
      writeFileSync(shell.path("token"), `${token}\n`);
      return shell.run(`${command} kafka ${topic} --until latest --no-meta --retry-for 1s ${flags}`);
    };
    const success = { status: 0, stdout: lines({ n: 0 }, { n: 1 }), stderr: "" };

    test.for([
      ["SSL", "--tls-ca $CERT --tls-cert $CERT --tls-key $KEY"],
      ["SASL_PLAINTEXT", `--sasl PLAIN ${account}`],
      ["SASL_PLAINTEXT", `--sasl scram-sha-256 ${account}`],
      ["SASL_SSL", `--tls-ca $CERT --sasl scram-sha-512 ${account}`],
      ["SASL_SSL", `--tls-ca $CERT --sasl oauthbearer --token ${token}`],
      ["SASL_PLAINTEXT", "--sasl oauthbearer --token-file token"],
    ])("logs in to %s with %s", async ([listener, flags]) => {
      expect(await read(listener, flags)).toEqual(success);
    });

    test("logs in with TLS and SCRAM under Deno", async () => {
      expect(
        await read(
          "SASL_SSL",
          `--tls-ca $CERT --sasl scram-sha-512 ${account}`,
          'deno run -A "$(command -v cdc-read)"',
        ),
      ).toEqual(success);
    });

    test("gets a token for its client id and secret", async () => {
      const expected = `Basic ${Buffer.from(`${ACCOUNT.user}:${ACCOUNT.password}`).toString("base64")}`;
      const server = createServer((request, response) =>
        response.end(JSON.stringify(request.headers.authorization === expected ? { access_token: token } : {})),
      );
      await once(server.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => void server.close());
      expect(
        await read(
          "SASL_PLAINTEXT",
          `--sasl oauthbearer ${account} --token-url http://127.0.0.1:${server.address().port}/`,
        ),
      ).toEqual(success);
    });

    test.for([
      ["SASL_PLAINTEXT", "--sasl plain --user reader --password wrong-pa55", /authentication failed.*check --sasl/],
      [
        "SASL_PLAINTEXT",
        "--sasl scram-sha-256 --user reader --password wrong-pa55",
        /authentication failed.*check --sasl/,
      ],
      ["SASL_SSL", `--tls ${account}`, /certificate.*check --tls-ca/],
      ["SASL_PLAINTEXT", "", /need --tls or --sasl/],
      ["SSL", "", /need --tls or --sasl/],
    ])("explains a failed login to %s with %s", async ([listener, flags, message]) => {
      const { status, stdout, stderr } = await read(listener, flags);
      expect([status, stdout, stderr]).toEqual([1, "", expect.stringMatching(message)]);
      expect(stderr).not.toContain("pa55");
    });
  });
});
