import { afterEach, describe, expect, test, vi } from "vitest";
import { damaged, jsonText } from "../../../test/support/json-text.ts";
import { type Random, seeded } from "../../../test/support/random.ts";
import { parseLines } from "../../../test/support/run.ts";
import { FastPathDecoder } from "../src/formats/fast-path/decoder.ts";
import { decoder } from "./decode.ts";

const TOAST = "__debezium_unavailable_value";
const postgres = { connector: "postgresql", db: "db", schema: "shop", table: "orders", ts_ms: 5 };
const mongo = { connector: "mongodb", db: "shop", collection: "orders", ts_ms: 5 };
const key = { id: 7 };

/** Each line as its op, with "?" if it is partial, its key and its row. */
function changes(text: string) {
  return text.startsWith("BAD")
    ? text
    : parseLines(text).map(({ _cdc, ...row }) => [_cdc.op + (_cdc.partial ? "?" : ""), _cdc.key, row]);
}

describe("auto leaves an ordinary row alone", () => {
  test.for([
    { id: 1, op: "c" },
    { op: "u", before: 1, after: 2 },
    { id: 1, op: "u", before: { a: 1 }, after: { a: 2 }, source: { table: "t" } },
    { op: "d", source: "web" },
    { payload: { a: 1 } },
    { schema: "public", payload: { a: 1 } },
    { schema: { type: "order" }, payload: { a: 1 } },
    { schema: { type: "struct" }, payload: { a: 1 }, id: 1 },
    { ts_ms: 1, id: 1 },
    { status: "END", id: 1 },
    { amount: { $numberDecimal: "1" }, __deleted: "maybe" },
  ])("%j", (row) => expect(decoder({ fromFile: true })(row)).toBe(`${JSON.stringify(row)}\n`));
});

describe("a relational envelope", () => {
  const before = { id: 7, name: "old", n: 1 };
  const after = { id: 7, name: "new", n: 2 };
  const fillers = { id: 7, name: "", n: 0 };

  test("says where and when the change was made", () => {
    expect(decoder()({ before: null, after, source: postgres, op: "r", ts_ms: 9 }, key)).toBe(
      '{"_cdc":{"op":"insert","table":"shop.orders","key":{"id":7},"ts":5,"topic":"t","partition":0,"offset":1},"id":7,"name":"new","n":2}\n',
    );
  });

  test.for([
    [
      "a whole update",
      { op: "u", before, after },
      [
        ["retract", key, before],
        ["update", key, after],
      ],
    ],
    ["an update without before", { op: "u", before: null, after }, [["upsert", key, after]]],
    ["an update with fillers", { op: "u", before: fillers, after }, [["upsert", key, after]]],
    [
      "an update of the key",
      { op: "u", before: { id: 6 }, after },
      [
        ["delete?", { id: 6 }, { id: 6 }],
        ["upsert", key, after],
      ],
    ],
    [
      "an unchanged TOAST value",
      { op: "u", before: null, after: { ...after, name: TOAST } },
      [["upsert?", key, { id: 7, n: 2 }]],
    ],
    [
      "one that before has",
      { op: "u", before, after: { ...after, name: [TOAST] } },
      [
        ["retract", key, before],
        ["update", key, { ...after, name: "old" }],
      ],
    ],
    ["a delete with fillers", { op: "d", before: fillers, after: null }, [["delete?", key, key]]],
    ["a delete that may have them", { op: "d", before, after: null }, [["delete?", key, before]]],
    [
      "MySQL's delete",
      { op: "d", before: fillers, after: null, source: { connector: "mysql" } },
      [["delete", key, fillers]],
    ],
    ["a truncate", { op: "t" }, [["truncate", undefined, {}]]],
    ["a logical message", { op: "m", message: { prefix: "p", content: "" } }, []],
  ])("%s", ([, envelope, expected]) =>
    expect(changes(decoder()({ source: postgres, ...envelope }, key))).toEqual(expected),
  );
});

test.for([
  { ts_ms: 1 },
  { schema: { type: "struct", fields: [] }, payload: { ts_ms: 1 } },
  { status: "BEGIN", id: "571:5", event_count: null, data_collections: null, ts_ms: 1 },
  { source: { connector: "mysql" }, databaseName: "shop", ddl: "DROP TABLE t", tableChanges: [] },
])("%j makes no row", (message) => expect(decoder()(message, { serverName: "s" })).toBe(""));

describe("a tombstone", () => {
  test("deletes its key unless the message before did", () => {
    const decode = decoder();
    decode({ op: "d", before: key, after: null, source: postgres }, key);
    expect([decode(null, key), changes(decode(null, key))]).toEqual(["", [["delete?", key, key]]]);
  });

  test("takes the name of a plain key from --key, and needs a key", () => {
    expect(changes(decoder({ keyColumns: ["code"] })(null, "a-1"))).toEqual([
      ["delete?", { code: "a-1" }, { code: "a-1" }],
    ]);
    expect(decoder()(null)).toMatch("names no row");
  });

  test("names a flattened document by _id", () => {
    const decode = decoder();
    expect(changes(decode({ _id: "12", n: 1 }, { id: "12" }))).toEqual([
      ["upsert", { _id: "12" }, { _id: "12", n: 1 }],
    ]);
    expect(changes(decode(null, { id: "12" }))).toEqual([["delete?", { _id: "12" }, { _id: "12" }]]);
  });
});

test.for([
  [{ id: 7, n: 1, __op: "c", __table: "t", __source_ts_ms: 5 }, [["insert", key, { id: 7, n: 1 }]]],
  [{ id: 7, n: 1, __deleted: "false", __own: 1 }, [["upsert", key, { id: 7, n: 1, __own: 1 }]]],
  [{ id: 7, n: 0, __deleted: "true" }, [["delete?", key, key]]],
  [{ id: 7, n: TOAST }, [["upsert?", key, key]]],
  [{ n: 1 }, [["insert", undefined, { n: 1 }]]],
])("the flattened row %j", ([row, expected]) => expect(changes(decoder()(row, key))).toEqual(expected));

describe("a MongoDB update without a document", () => {
  const update = (updatedFields: string, removedFields = null) => ({
    op: "u",
    after: null,
    source: mongo,
    updateDescription: { updatedFields, removedFields, truncatedArrays: null },
  });
  const id = { _id: 12 };

  test("sets and removes whole fields", () => {
    expect(changes(decoder()(update('{"n":{"$numberLong":"5"}}', ["gone"]), { id: "12" }))).toEqual([
      ["upsert?", id, { _id: 12, n: 5, gone: null }],
    ]);
    expect(
      changes(
        decoder()({ op: "u", source: mongo, patch: '{"$v":1,"$set":{"n":5}}', filter: '{"_id":{"$numberLong":"12"}}' }),
      ),
    ).toEqual([["upsert?", id, { _id: 12, n: 5 }]]);
  });

  test("cannot set a part of one", () => {
    expect(decoder()(update('{"a.b":1}'), { id: "12" })).toMatch("change_streams_update_full");
  });

  test("is of a document that is gone, where updates carry documents", () => {
    const decode = decoder();
    decode({ op: "u", after: '{"_id":12}', source: mongo });
    expect(decode(update('{"a.b":1}'), { id: "12" })).toBe("");
  });
});

const CONNECT = "org.apache.kafka.connect.data.";
const TYPED: [name: string, encoded: string, decoded: string][] = [
  [`${CONNECT}Decimal`, '"BOI="', "12.50"],
  [`${CONNECT}Decimal`, '"/w=="', "-0.01"],
  [`${CONNECT}Decimal`, '"AQAAAAAAAAAA"', "184467440737095516.16"],
  [`${CONNECT}Decimal`, "12.5", "12.50"],
  [`${CONNECT}Timestamp`, "1700000000123", '"2023-11-14T22:13:20.123Z"'],
  [`${CONNECT}Date`, "-1", '"1969-12-31"'],
  ["io.debezium.data.VariableScaleDecimal", '{"scale":3,"value":"BOI="}', "1.250"],
  ["io.debezium.time.Timestamp", "-1", '"1969-12-31T23:59:59.999"'],
  ["io.debezium.time.MicroTimestamp", "1700000000123456", '"2023-11-14T22:13:20.123456"'],
  ["io.debezium.time.MicroTimestamp", "9223372036825200000", '"infinity"'],
  ["io.debezium.time.NanoTimestamp", "1700000000123456789", '"2023-11-14T22:13:20.123456789"'],
  ["io.debezium.time.MicroTime", "-3020399000000", '"-838:59:59"'],
  ["io.debezium.time.NanoTime", "1", '"00:00:00.000000001"'],
  ["io.debezium.time.IsoTimestamp", '"2024-03-01T09:30:00Z"', '"2024-03-01T09:30:00"'],
  ["io.debezium.time.ZonedTimestamp", '"2024-03-01T09:30:00Z"', '"2024-03-01T09:30:00Z"'],
  ["io.debezium.time.Date", "-719162", '"0001-01-01"'],
  ["io.debezium.time.Date", "-719163", '"0001-12-31 BC"'],
  ["io.debezium.time.Date", "-2147472692", '"infinity"'],
  ["io.debezium.time.Date", "2932897", '"10000-01-01"'],
  ["io.debezium.time.MicroTimestamp", "-62135596800000001", '"0001-12-31 23:59:59.999999 BC"'],
  ["io.debezium.time.Timestamp", "253402300800250", '"10000-01-01 00:00:00.25"'],
  ["io.debezium.time.IsoDate", '"-0043-03-15Z"', '"0044-03-15 BC"'],
  ["io.debezium.time.ZonedTimestamp", '"+12000-01-01T00:00:00.500000Z"', '"12000-01-01 00:00:00.5+00"'],
  ["io.debezium.data.Json", '"{\\"a\\": 1.10}"', '{"a":1.10}'],
  ["io.debezium.data.Bits", '"AQI="', "513"],
];

const field = (name: string, type: string) => ({ field: name, type: "bytes", name: type, parameters: { scale: "2" } });
const wrap = (fields: object[], payload: string, name = "row") =>
  `{"schema":${JSON.stringify({ type: "struct", name, fields })},"payload":${payload}}`;

test.for(TYPED)("%s %s is %s", ([type, encoded, decoded]) => {
  const fields = [field("v", type), { field: "list", type: "array", items: field("", type) }];
  expect(decoder({ fromFile: true })(wrap(fields, `{"v":${encoded},"list":[null,${encoded}]}`))).toBe(
    `{"v":${decoded},"list":[null,${decoded}]}\n`,
  );
});

test("a value that its type cannot have is a bad record", () => {
  expect(decoder()(wrap([field("v", `${CONNECT}Decimal`)], '{"v":"12.50"}'))).toMatch('the field "v" holds "12.50"');
});

test("the other formats interpret less, or insist", () => {
  const envelope = { op: "c", before: null, after: key };
  expect(changes(decoder({ format: "json" })(envelope, key))).toEqual([["insert", undefined, envelope]]);
  expect(changes(decoder({ format: "raw" })("not JSON", "k"))).toEqual([
    ["insert", undefined, { key: "k", value: "not JSON" }],
  ]);
  expect(decoder({ format: "debezium" })(key)).toMatch("no Debezium change event");
  expect(decoder()("[1]")).toMatch("--format raw");
});

function generated(random: Random): [value: string | null, key: string | null] {
  const [type, encoded] = TYPED[random.below(TYPED.length)];
  const extended = [
    '{"$date":1700000000123}',
    '{"$date":"x"}',
    '{"$oid":"ab"}',
    '{"$numberDecimal":"1.50"}',
    '{"$numberDecimal":"1E+3"}',
    '{"$numberLong":"-0"}',
    '[{"$numberLong":"5"}]',
  ];
  const cell = () =>
    random.pick([
      encoded,
      encoded,
      "null",
      "0",
      '""',
      '"text"',
      "3",
      `"${TOAST}"`,
      random.pick(extended),
      jsonText(random, 2),
    ]);
  const names = ["id", "_id", "v", "w"].filter(() => random.chance(0.9));
  const row = () =>
    `{${[...names, ...(random.chance(0.1) ? [random.pick(["op", "__op", "ts_ms", "payload", "_cdc"])] : [])].map((name) => `"${name}":${name.endsWith("id") && random.chance(0.9) ? 7 : cell()}`).join(random.chance(0.05) ? ", " : ",")}}`;
  const source = random.pick([
    postgres,
    mongo,
    { connector: "mysql", db: "d", table: random.pick(["a", "b"]), ts_ms: 0 },
    { table: "t" },
  ]);
  const image = () => (random.chance(0.25) ? "null" : source === mongo ? JSON.stringify(row()) : row());
  const isEnvelope = random.chance(0.6);
  const payload = isEnvelope
    ? `{"before":${image()},"after":${image()},"source":${JSON.stringify(source)},"op":"${random.pick([..."cruuud"])}","ts_ms":9}`
    : row();
  const columns = [field("v", type)];
  const fields = isEnvelope
    ? ["before", "after"].map((name) => ({ field: name, type: "struct", name: "t.Value", fields: columns }))
    : columns;
  const value = random.chance(0.4) ? wrap(fields, payload) : payload;
  const keyText = random.pick([
    null,
    null,
    '{"id":7}',
    '{"id":7,"v":0}',
    "plain",
    "{}",
    wrap([], '{"id":7}'),
    wrap(columns, `{"v":${cell()}}`),
  ]);
  return [
    random.chance(0.03) ? null : random.chance(0.05) ? damaged(random, value) : value,
    keyText && random.chance(0.03) ? damaged(random, keyText) : keyText,
  ];
}

afterEach(() => vi.restoreAllMocks());

test("messages decode the same on bytes as parsed, invalid ones too", () => {
  const random = seeded(2);
  const spy = vi.spyOn(FastPathDecoder.prototype, "decode");
  let fastPathCount = 0;
  for (let round = 0; round < 400; round++) {
    const options = {
      format: random.pick(["auto", "auto", "auto", "json", "debezium", "raw"]),
      keyColumns: random.pick([[], [], ["id"], ["w", "v"]]),
      keepsMeta: random.chance(0.9),
      fromFile: random.chance(0.3),
    };
    const [fast, general] = [true, false].map((fastPath) => decoder({ ...options, fastPath }));
    for (let count = 0; count < 100; count++) {
      const [value, keyText] = generated(random);
      const got = fast(value, keyText);
      const wanted = general(value, keyText);
      if (got !== wanted)
        expect({ options, value, keyText, lines: got }).toEqual({ options, value, keyText, lines: wanted });
    }
    fastPathCount += spy.mock.results.filter(({ value }) => value > 0).length;
    spy.mockClear();
  }
  expect(fastPathCount).toBeGreaterThan(5000);
});
