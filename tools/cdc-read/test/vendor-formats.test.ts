import { expect, test } from "vitest";
import { parseLines } from "../../../test/support/run.ts";
import { decoder } from "./decode.ts";

const brief = (text: string) =>
  text.startsWith("BAD")
    ? text
    : parseLines(text).map(({ _cdc: { op, partial, key }, ...row }) => [op + (partial ? "?" : ""), key, row]);
const canal = { database: "d", table: "t", isDdl: false, pkNames: ["id"], es: 5 };
const maxwell = { database: "d", table: "t", ts: 5 };
const ogg = { table: "D.T", op_ts: "2024-03-01 09:30:00.000000", primary_keys: ["id"] };

test.for([
  [
    { ...canal, type: "UPDATE", data: [{ id: "2", n: "1" }], old: [{ id: "1", n: null }] },
    null,
    [
      ["retract", { id: "1" }, { id: "1", n: null }],
      ["update", { id: "2" }, { id: "2", n: "1" }],
    ],
  ],
  [{ ...canal, type: "TRUNCATE", isDdl: true, data: null }, null, [["truncate", undefined, {}]]],
  [{ ...canal, type: "ALTER", isDdl: true, data: null }, null, []],
  [{ ...canal, type: "INSERT", data: null }, null, "BAD: the message's data is not a list of rows"],
  [
    { ...maxwell, type: "bootstrap-insert", data: { ID: 1 } },
    { database: "d", table: "t", "pk.id": 1 },
    [["insert", { ID: 1 }, { ID: 1 }]],
  ],
  [{ ...maxwell, type: "bootstrap-start", data: {} }, null, []],
  [{ ...maxwell, type: "table-alter", sql: "ALTER" }, null, []],
  [{ ...ogg, op_type: "U", before: {}, after: { id: 1, n: 2 } }, null, [["upsert?", { id: 1 }, { id: 1, n: 2 }]]],
  [
    { ...ogg, op_type: "U", before: { id: 1, m: 0 }, after: { id: 2 } },
    null,
    [
      ["delete?", { id: 1 }, { id: 1 }],
      ["upsert?", { id: 2 }, { id: 2, m: 0 }],
    ],
  ],
  [{ ...ogg, op_type: "T" }, null, [["truncate", undefined, {}]]],
  [
    { database: "d", type: "insert", data: "text" },
    null,
    [["insert", undefined, { database: "d", type: "insert", data: "text" }]],
  ],
])("%j is decoded", ([value, key, wanted]) => {
  expect(brief(decoder()(value, key))).toEqual(wanted);
});

test("Canal's binary columns have a character for each byte", () => {
  const mysqlType = { id: "VARBINARY(8)", b: "mediumblob", s: "text" };
  const update = { ...canal, type: "UPDATE", data: [{ id: "abcd", b: "\0\xff", s: "é" }], old: [{ b: "" }] };
  const id = Buffer.of(0x61, 0x62, 0x63, 0x64).toString("base64");
  const wanted = [
    ["retract", { id }, { id, b: "", s: "é" }],
    ["update", { id }, { id, b: Buffer.of(0, 0xff).toString("base64"), s: "é" }],
  ];
  expect(brief(decoder()({ ...update, mysqlType, sqlType: { s: 2004 } }))).toEqual(wanted);
  expect(brief(decoder()({ ...update, sqlType: { id: 2004, b: 2004, s: 2005 } }))).toEqual(wanted);
  expect(decoder()({ ...update, mysqlType, data: [{ id: "买" }] })).toMatch('binary column "id"');
});

const flink = { database: "shop", table: "t", pkNames: ["id"], ts: 0 };
const dms = (operation: string, data?: object, more = {}) => ({
  ...more,
  data,
  metadata: {
    timestamp: "2024-03-01T09:30:00.250000Z",
    "record-type": operation.includes("-") ? "control" : "data",
    operation,
    "schema-name": "public",
    "table-name": "eu.orders",
  },
});
const one = { id: 1 };
const two = { id: 2 };
const row = { id: 2, n: 5 };

test.for([
  [{ ...flink, old: null, data: [{ id: 8 }], type: "DELETE" }, [], [["delete", { id: 8 }, { id: 8 }]]],
  [{ data: [row], type: "DELETE" }, [], [["delete", undefined, row]]],
  [{ ...flink, old: null, data: [row], type: "UPDATE" }, [], [["upsert", two, row]]],
  [
    { ...flink, old: [two], data: [row], type: "UPDATE" },
    [],
    [
      ["retract", two, two],
      ["update", two, row],
    ],
  ],
  [dms("load", row), ["id"], [["insert", two, row]]],
  [dms("insert", row), [], [["insert", undefined, row]]],
  [dms("update", row), ["id"], [["upsert", two, row]]],
  [dms("update", row, { "before-image": {} }), [], [["upsert", undefined, row]]],
  [dms("update", row, { "before-image": { n: 4 } }), ["id"], [["upsert", two, row]]],
  [
    dms("update", row, { old: { id: 1, n: 4 } }),
    ["id"],
    [
      ["retract", one, { id: 1, n: 4 }],
      ["update", two, row],
    ],
  ],
  ...[one, { id: 1, n: null }].map((before) => [
    dms("update", row, { "before-image": before }),
    ["id"],
    [
      ["delete?", one, one],
      ["upsert", two, row],
    ],
  ]),
  [
    dms("update", { ...row, BI_id: 1 }),
    ["id"],
    [
      ["delete?", one, one],
      ["upsert", two, { ...row, BI_id: 1 }],
    ],
  ],
  [dms("update", row, { "before-image": one }), [], expect.stringMatching(/may change its row's key.*pass --key/)],
  [dms("delete", { id: 2, n: null }), ["id"], [["delete?", two, two]]],
  [dms("delete", row), [], [["delete?", undefined, row]]],
  [{ data: two, metadata: { operation: "delete" } }, ["id"], [["delete?", two, two]]],
  [dms("merge", row), [], expect.stringContaining("none of DMS's")],
  [dms("drop-table", undefined, { control: {} }), [], []],
  [dms("truncate-table"), [], [["truncate", undefined, {}]]],
])("%j with the key %j is decoded", ([value, keyColumns, wanted]) => {
  expect(brief(decoder({ keyColumns })(value))).toEqual(wanted);
});

test.for([
  { data: row, metadata: { source: "app" } },
  { data: row, metadata: { operation: "delete", user: "a" } },
  { id: 7, ...dms("delete", row) },
  { id: 7, type: "DELETE", data: [row] },
  { type: "DELETE", data: [1] },
])("%j stays a plain row", (value) => {
  expect(parseLines(decoder({ fromFile: true })(value))).toEqual([value]);
});

test("DMS's control record gives a table its key, unless rows without one came first", () => {
  const create = dms("create-table", undefined, { control: { "table-def": { "primary-key": ["id"] } } });
  const inOrder = decoder();
  inOrder(create);
  expect(parseLines(inOrder(dms("update", row)))[0]._cdc).toMatchObject({ key: two, ts: 1709285400250 });
  const late = decoder();
  late(dms("load", row));
  late(create);
  expect(brief(late(dms("update", row)))).toEqual([["upsert", undefined, row]]);
});

test.for([
  { op: "c", after: row, source: { connector: "postgresql", db: "d", schema: "public", table: "eu.orders" } },
  { op: "c", after: '{"_id":1}', source: { connector: "mongodb", db: "public", collection: "eu.orders" } },
  { ...row, __op: "c", __schema: "public", __table: "eu.orders" },
  { ...canal, database: "public", table: "eu.orders", type: "INSERT", data: [row] },
  { ...maxwell, database: "public", table: "eu.orders", type: "insert", data: row },
  dms("insert", row),
])("a dot in a table's name stays a part of it in %j", (value) => {
  for (const fastPath of [true, false])
    expect(parseLines(decoder({ fastPath })(value))[0]._cdc.table).toBe('public."eu.orders"');
});

test("a format that is named takes no other", () => {
  expect(decoder({ format: "canal" })({ ...maxwell, type: "insert", data: {} })).toMatch("not in the canal format");
});
