// avsc writes the messages. The registry is simulated from Confluent's documentation of its API.
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import avro from "avsc";
import { describe, expect, onTestFinished, test } from "vitest";
import { kafkaProblem } from "../../../test/servers/kafka.ts";
import { listen } from "../../../test/servers/listen.ts";
import { canRun } from "../../../test/support/needs.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { parseLines, Shell } from "../../../test/support/run.ts";
import { kafka } from "../../cdc-load/test/targets/logs.ts";

const HAS_KAFKA = canRun("the test of Avro in Kafka", await kafkaProblem());
const record = (name: string, fields: Record<string, unknown>) => ({
  type: "record",
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
const LONG = avro.types.LongType.__with({
  fromBuffer: (bytes) => bytes.readBigInt64LE(),
  toBuffer: (value) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value) => typeof value === "bigint" || Number.isInteger(value),
  compare: () => 0,
});

function framed(id: number, schema: unknown, value: unknown): Buffer {
  return Buffer.concat([
    Buffer.of(0, 0, 0, 0, id),
    avro.Type.forSchema(schema, { registry: { long: LONG } }).toBuffer(value),
  ]);
}

/** Its first answer is a failure that passes. */
async function registryOf(entries: Record<string, object>) {
  const asked: string[] = [];
  const server = await listen(
    createServer(({ url, headers }, response) => {
      const entry = entries[url.replace(/\?.*/, "")];
      const isAllowed = headers.authorization === `Basic ${btoa("me:pa55")}`;
      response.statusCode = asked.push(url) === 1 ? 503 : !isAllowed ? 401 : entry ? 200 : 404;
      response.end(JSON.stringify(response.statusCode === 200 ? entry : { error_code: response.statusCode * 100 + 3 }));
    }),
  );
  onTestFinished(server.close);
  return {
    asked,
    env: { SCHEMA_REGISTRY_URL: `http://${server.address}`, SCHEMA_REGISTRY_BASIC_AUTH_USER_INFO: "me:pa55" },
  };
}

const entry = (schema: unknown, more = {}) => ({ schema: JSON.stringify(schema), ...more });

describe("an Avro message", () => {
  test("waits for a registry that hangs, and says so", async () => {
    let requests = 0;
    const server = await listen(
      createServer((_request, response) => {
        if (++requests > 1)
          response.end(JSON.stringify(entry({ type: "record", name: "r", fields: [{ name: "n", type: "int" }] })));
      }),
    );
    onTestFinished(server.close);
    const command = `cdc-read file --format avro --registry http://${server.address} --source-timeout 1s`;
    expect(await new Shell().run(command, Buffer.of(0, 0, 0, 0, 1, 14))).toEqual({
      status: 0,
      stdout: '{"n":7}\n',
      stderr: expect.stringMatching(/schema registry .* has given no answer for 1 s; connecting again/),
    });
  });

  test("keeps every digit, and its logical types are decoded", async () => {
    const size = { type: "enum", name: "shop.Size", symbols: ["S", "M"] };
    const fields = {
      id: "long",
      price: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 },
      ratio: "float",
      day: { type: "int", logicalType: "date" },
      at: ["null", { type: "long", logicalType: "timestamp-micros" }],
      wall: { type: "long", "connect.name": "io.debezium.time.MicroTimestamp" },
      size: "Size",
      tags: { type: "map", values: { type: "array", items: ["string", "int"] } },
      hash: { type: "fixed", name: "Hash", size: 2 },
      next: ["null", record("Link", { next: ["null", "Link"] })],
    };
    const { env } = await registryOf({
      "/schemas/ids/7": entry(record("shop.Order", fields), {
        references: [{ name: "shop.Size", subject: "a/b", version: 1 }],
      }),
      "/subjects/a%2Fb/versions/1": entry(size),
    });
    const shell = new Shell(env);
    const value = {
      id: -(2n ** 63n),
      price: Buffer.of(0xfb, 0x1e),
      ratio: 0.1,
      day: 19_783,
      at: 1709285400000001,
      wall: 1709285400250000,
      size: "M",
      tags: { a: ["é", 1] },
      hash: Buffer.of(0, 255),
      next: { next: { next: null } },
    };
    writeFileSync(shell.path("m.avro"), framed(7, record("shop.Order", { ...fields, size }), value));
    expect(await shell.out("cdc-read file m.avro --no-meta")).toBe(
      '{"id":-9223372036854775808,"price":-12.50,"ratio":0.1,"day":"2024-03-01","at":"2024-03-01T09:30:00.000001Z","wall":"2024-03-01T09:30:00.250","size":"M","tags":{"a":["é",1]},"hash":"AP8=","next":{"next":{"next":null}}}\n',
    );
    expect(parseLines(await shell.out("cdc-read file m.avro --key id"))[0]._cdc.types).toMatchObject({
      price: "decimal(9,2)",
      at: "instant(6)",
      wall: "datetime(6)",
      day: "date",
    });
  });

  const ROW = record("Row", { id: "int", name: "string" });
  const message = framed(1, ROW, { id: 1, name: "a" });

  test.for([
    [message.subarray(0, -1), "", "does not fit its Avro schema"],
    [Buffer.concat([message, Buffer.of(0)]), "", "does not fit its Avro schema"],
    [Buffer.concat([message.subarray(0, -1), Buffer.of(0xff)]), "", "not UTF-8"],
    [framed(9, ROW, { id: 1, name: "a" }), "", "has no schema 9"],
    [framed(2, ROW, { id: 1, name: "a" }), "", "is PROTOBUF"],
    [message, "--registry-auth me:wrong", "check --registry-auth"],
    [message, "--registry=", "name the schema registry as in"],
  ])("says what is wrong: case %#", async ([bytes, flags, problem]) => {
    const { env } = await registryOf({
      "/schemas/ids/1": entry(ROW),
      "/schemas/ids/2": { schema: "", schemaType: "PROTOBUF" },
    });
    const shell = new Shell(env);
    writeFileSync(shell.path("m.avro"), bytes);
    expect(await shell.run(`cdc-read file m.avro ${flags}`)).toMatchObject({
      stdout: "",
      stderr: expect.stringContaining(problem),
    });
  });

  test.runIf(HAS_KAFKA)(
    "in a topic keeps its order while schemas are fetched, and its dead letter can be read again",
    async () => {
      const KEY = record("Key", { id: "int" });
      const WIDER = record("Row", { id: "int", name: "string", n: "int" });
      const entries = { "/schemas/ids/1": entry(ROW), "/schemas/ids/2": entry(WIDER), "/schemas/ids/3": entry(KEY) };
      const { env, asked } = await registryOf(entries);
      const { admin, addresses } = await kafka();
      await admin.topic(1, "avro");
      const messages = range(0, 100).map((id) => ({
        key: framed(3, KEY, { id }),
        value:
          id === 99 ? null : framed(id === 70 ? 4 : id < 50 ? 1 : 2, id < 50 ? ROW : WIDER, { id, name: "a", n: 0 }),
      }));
      await (await admin.producer()).send({ topic: "avro", messages });
      const shell = new Shell({ ...env, KAFKA_BOOTSTRAP_SERVERS: addresses.PLAINTEXT });
      await shell.out("cdc-read kafka avro --job j --until latest --dead-letter dead | cdc-load file out");
      expect(parseLines(loaded(shell)).map(({ _cdc: { op, key, offset } }) => [op, key.id, offset])).toEqual(
        range(0, 100).flatMap((id) => (id === 70 ? [] : [[id === 99 ? "delete" : "upsert", id, id]])),
      );
      expect(asked.length).toBe(5);
      entries["/schemas/ids/4"] = entry(WIDER);
      expect(parseLines(await shell.out("cdc-read file dead"))).toMatchObject([
        { _cdc: { key: { id: 70 } }, name: "a" },
      ]);
      expect((await shell.run("SCHEMA_REGISTRY_URL= cdc-read kafka avro --peek --until latest")).stderr).toMatch(
        "looks like Avro",
      );
    },
  );
});
