// Runs on change messages from Apache Flink's and Apache Paimon's tests, which are not part of this repository.
// The expected values are those that their own tests state.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { duck } from "../../../test/support/duckdb.ts";
import { hasSamples, SAMPLES } from "../../../test/support/needs.ts";
import { parseLines, Shell } from "../../../test/support/run.ts";
import { decoder } from "./decode.ts";

const messagesIn = (name: string) =>
  readFileSync(`${SAMPLES}/changes/${name}`, "utf8")
    .split("\n")
    .filter((line) => line.startsWith("{"));

function tableAfter(text: string) {
  const table = new Map();
  for (const { _cdc, ...row } of parseLines(text)) {
    if (/retract|delete/.test(_cdc.op)) table.delete(row.id);
    else table.set(row.id, row);
  }
  return [...table.values()]
    .sort((a, b) => a.id - b.id)
    .map(({ id, name, weight }) => `${id} ${name} ${Number(weight).toFixed(3)}`);
}

const PRODUCTS = [
  "101 scooter 3.140",
  "102 car battery 8.100",
  "103 12-pack drill bits 0.800",
  "104 hammer 0.750",
  "105 hammer 0.875",
  "106 hammer 1.000",
  "107 rocks 5.100",
  "108 jacket 0.100",
  "109 spare tire 22.200",
  "110 jacket 0.500",
];

describe.runIf(hasSamples("the tests on real change messages"))("real change messages", () => {
  test.for([
    "data-schema-include",
    "data-schema-exclude",
    "postgres-data-schema-include",
    "postgres-data-schema-exclude",
  ])("debezium-%s gives Flink's table", async (name) => {
    expect(
      tableAfter(await new Shell({ SAMPLES }).out(`cdc-read file "$SAMPLES/changes/flink/debezium-${name}.txt"`)),
    ).toEqual(PRODUCTS);
  });

  const read = (name: string, flags = "") =>
    new Shell({ SAMPLES }).out(`cd "$SAMPLES/changes/flink"; cdc-read file ${name} ${flags}`);
  const opsIn = (text: string) => ["insert", "update", "delete"].map((op) => text.split(`"op":"${op}"`).length - 1);
  const LATER = ["101 scooter 5.170", ...PRODUCTS.slice(3)];

  test.for(["canal", "maxwell"])("%s gives Flink's table, whether it is named or not", async (format) => {
    const text = await read(`${format}-data.txt`);
    expect([tableAfter(text), opsIn(text)]).toEqual([LATER, [11, 6, 3]]);
    expect(await read(`${format}-data.txt`, `--format ${format}`)).toBe(text);
    expect(typeof parseLines(text)[0].weight).toBe(format === "canal" ? "string" : "number");
  });

  test("Canal's three tables stay apart", async () => {
    const shell = new Shell();
    await shell.out("cdc-load duckdb db --table '{table}'", await read("canal-data-filter-table.txt"));
    const query = (sql: string) => duck(shell.path("db"), sql);
    expect(
      (await query("SELECT printf('%s %s %.3f', id, name, weight::DOUBLE) FROM product ORDER BY id")).flat(),
    ).toEqual(LATER);
    expect((await query("SELECT order_number FROM orders ORDER BY 1")).flat()).toEqual(["10001", "10003", "10004"]);
    expect(
      await query("SELECT quantity, (SELECT count(*)::INT FROM project) FROM orders WHERE order_number = '10001'"),
    ).toEqual([["3", 9]]);
  });

  test("GoldenGate gives Flink's table", async () => {
    expect(tableAfter(await read("ogg-data.txt"))).toEqual(PRODUCTS);
  });

  test("Debezium in Avro inserts, renames and deletes a row", async () => {
    const rows = parseLines(
      await read("debezium-avro-{insert,update,delete}.avro", "--schema debezium-test-schema.json"),
    );
    const row = { id: 1, description: "test debezium avro data", weight: 21.799999237060547 };
    const changes = [
      ["insert", "lisi"],
      ["retract", "lisi"],
      ["update", "zhangsan"],
      ["delete", "zhangsan"],
    ];
    expect(rows).toMatchObject(changes.map(([op, name]) => ({ _cdc: { op }, ...row, name })));
  });

  test("the default replica identity gives upserts, and a delete that names no row stops the run", async () => {
    const { stdout, stderr, status } = await new Shell({ SAMPLES }).run(
      'cdc-read file --key id "$SAMPLES/changes/flink/debezium-postgres-data-replica-identity.txt"',
    );
    expect(tableAfter(stdout).slice(0, -1)).toEqual(PRODUCTS);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/names no row.*line 16.*REPLICA IDENTITY FULL/)]);
  });

  test("MySQL's types are decoded", () => {
    const line = decoder()(messagesIn("paimon/mysql-all-types.txt")[0]);
    const expected = [
      '"_bit":1991',
      '"_numeric":12345.110',
      '"_big_decimal":2222222222222222300000001111.1234567890',
      '"_date":"2023-03-23"',
      '"_datetime6":"2023-03-23T14:30:05.123456"',
      '"_timestamp":"2023-03-23T22:00:10.123456Z"',
      '"_time":"10:13:23"',
    ];
    for (const member of expected) expect(line).toContain(`${member},`);
  });

  test.for([
    ["insert", ["insert"], { tags: ["pending"], updated_at: new Date(1739455297970).toISOString() }],
    [
      "update",
      ["upsert", "upsert"],
      { tags: ["succeed"], updated_at: new Date(1739455397970).toISOString(), created_by: "peter" },
    ],
    ["delete", ["delete", "delete", "delete"], {}],
  ])("MongoDB's %s", ([name, ops, fields]) => {
    const messages = messagesIn(`paimon/mongodb-event-${name}.txt`);
    const rows = messages.flatMap((key, at) => (at % 2 === 0 ? parseLines(decoder()(messages[at + 1], key)) : []));
    const _id = "67ab25755c0d5ac87eb8c632";
    expect(rows).toMatchObject(ops.map((op) => ({ _cdc: { op, key: { _id } }, _id, ...fields })));
  });

  test("no wrapper of a BSON type that JSON can hold is left", () => {
    const after =
      messagesIn("paimon/mongodb-event-bson.txt").at(-1) ??
      readFileSync(`${SAMPLES}/changes/paimon/mongodb-event-bson.txt`, "utf8").replace(/^[^{]*/, "");
    const line = decoder()({ op: "c", after, source: { connector: "mongodb" } });
    expect(line).toMatch(/^\{"_cdc"/);
    expect(line.match(/"\$\w+"/g)?.filter((name) => !/Key|scope|code|ref|id"|db/.test(name)) ?? []).toEqual([]);
  });
});
