import { expect, test } from "vitest";
import { BadRecord } from "../../../shared/base/src/errors.ts";
import { parseLine } from "../../../shared/lines/src/line.ts";
import { LineScanner } from "../../../shared/lines/src/scanner.ts";
import { Input } from "../../../shared/values/src/json/input.ts";
import { findZone } from "../../../shared/values/src/time/zone.ts";
import { damaged, jsonText } from "../../../test/support/json-text.ts";
import { seeded } from "../../../test/support/random.ts";
import { Buffers } from "../src/batch/buffers.ts";
import { typeNamed } from "../src/sinks/stream-load/types.ts";
import { TableBatch } from "../src/table/batch.ts";
import { TableRules } from "../src/table/rules.ts";

const NUMBERS = [
  "0",
  "-0",
  "7",
  "127",
  "128",
  "-1.0",
  "12.50",
  "0.005",
  "16777217",
  "999999999999999",
  '"12.5"',
  '"007"',
  '"-"',
  "1e2",
];
const TIMES = [
  '"2024-02-29"',
  '"2024-03-10T06:59:59.120Z"',
  '"2024-03-01 09:30:00"',
  '"9999-12-31T23:59:59Z"',
  '"2024-03-01T00:00:00.0000001"',
  '"2024-13-01"',
];
const TYPES: Record<string, string[]> = {
  ...Object.fromEntries(
    ["tinyint(4)", "bigint(20)", "decimal(4,2)", "decimal(38,18)", "float", "double"].map((type) => [type, NUMBERS]),
  ),
  boolean: ["true", "false", "1", '"true"'],
  "varchar(4)": ['"abcd"', '"abcde"', '"éé"', '"\\n\\n\\n"', '"\\u00e9"', '"\\\\N"', '"\\/\\""', "12"],
  date: TIMES,
  datetime: TIMES,
  timestamptz: TIMES,
  json: ['{"a": 1.10}', "[]"],
  "array<int>": ["[1,null]", "[1.5]"],
};

const ADDED = [
  { name: "op", typeName: "text", type: { kind: "text" }, nullable: true },
  { name: "gone", typeName: "boolean", type: { kind: "boolean" }, nullable: true },
];

test("rows are checked the same on bytes as parsed, invalid ones too", () => {
  const random = seeded(3);
  let scannedOnes = 0;
  for (let round = 0; round < 1500; round++) {
    const columns = ["a", "b", "c"].map((name) => {
      const typeName = random.pick(Object.keys(TYPES));
      const fallback = random.pick([undefined, undefined, { kind: "text", text: "1" }, { kind: "server" }]);
      return {
        name,
        typeName,
        type:
          typeName === "timestamptz"
            ? { kind: "instant", places: 3 }
            : typeNamed(typeName, { timePlaces: random.pick([0, 6]), stringBytes: 99 }),
        nullable: random.chance(0.8),
        default: fallback,
      };
    });
    const key = random.pick([[], ["a"], ["b", "a"]]);
    const options = {
      zone: findZone(random.pick(["UTC", "America/New_York"])),
      jsonAsText: random.chance(0.5),
      ...random.pick([{ format: "json", deleteField: "__op" }, { format: "text" }]),
      ...random.pick([
        {},
        {},
        { mode: "append", opColumn: "op" },
        key.length > 0 ? { mode: "partial" } : {},
        key.length > 0 ? { softDelete: "gone" } : {},
      ]),
      ignoresExtra: random.chance(0.5),
    };
    const rules = new TableRules("t", { columns: [...columns, ...ADDED], key }, options);
    const [fast, general] = [0, 1].map(() => new TableBatch(rules, new Buffers()));
    const scanner = new LineScanner();
    for (let row = 0; row < 20; row++) {
      const values = columns.map(({ typeName }) =>
        random.chance(0.9) ? random.pick(TYPES[typeName]) : jsonText(random, 1),
      );
      const members = columns.flatMap(({ name }, at) =>
        random.chance(0.9)
          ? [`"${random.pick([name, name, name, name, name, name.toUpperCase(), "x"])}":${values[at]}`]
          : [],
      );
      const meta = random.pick(["", "", `"_cdc":{"op":"upsert","key":{"k":${values[0]}}}`]);
      const text = `{${[meta, ...members].filter(Boolean)}}`;
      const bytes = Buffer.from(random.chance(0.03) ? damaged(random, text) : text);
      const origin = { bytes, start: 0, end: bytes.length, lineNumber: row };
      const addParsed = (batch: TableBatch): boolean => {
        try {
          const { row: parsed, meta } = parseLine(bytes) ?? {};
          if (parsed instanceof Map) batch.add(parsed, meta, origin);
          return parsed instanceof Map;
        } catch (thrown) {
          if (thrown instanceof BadRecord) return false;
          throw thrown;
        }
      };
      const input = new Input().load(bytes);
      const isScanned = scanner.scan(input, 0, bytes.length) && fast.addScanned(input, scanner, origin);
      scannedOnes += Number(isScanned);
      if ((isScanned || addParsed(fast)) !== addParsed(general)) expect.fail(`only one way takes ${bytes}`);
    }
    const [got, wanted] = [fast, general].map((batch) =>
      batch
        .seal()
        .map((part) => JSON.stringify({ ...part, body: String(part.body) }))
        .sort(),
    );
    expect(got).toEqual(wanted);
  }
  expect(scannedOnes).toBeGreaterThan(2000);
});
