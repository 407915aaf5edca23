import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { damaged, jsonText } from "../../../test/support/json-text.ts";
import { ROOT } from "../../../test/support/needs.ts";
import { fuzzing, type Random } from "../../../test/support/random.ts";
import { lines, Shell } from "../../../test/support/run.ts";
import { ByteProgram } from "../../jq/src/fast-path/program.ts";
import { transformer } from "./support.ts";

const VALUES = [
  ...[
    "0",
    "-0",
    "7",
    "-3",
    "2.675",
    "-0.005",
    "12.50",
    "999999999999999",
    "99999999999999.9",
    "1700000000123",
    "253402300800",
    "0.000000000000001",
  ],
  ...[
    '"12.5"',
    '"-.5"',
    '"007"',
    '"x"',
    '"-"',
    '"2024-02-29"',
    '"2024-03-10T06:59:59.120Z"',
    '"2024-03-01 09:30:00"',
    '"9999-12-31T23:59:59.000000001Z"',
    '"2024-03-01T09:30:00+07:00"',
    '"2024-03-01T02:30:00.250Z"',
  ],
  ...[
    '"\\u00e9\\/\\ud83d\\ude00\\uD83D\\u000a\\u001F\\u0022"',
    '"é"',
    '{"\\u0061":2,"a":3}',
    '{"a":2,"\\u0061":3}',
    "[1, 2]",
  ],
  ...["null", "true", "false", '{"a":1.10,"b":{"a":"x"}}', "{}", '{"_cdc":{"op":"delete"}}'],
];
const METAS = [
  "",
  "",
  '"_cdc":{"op":"insert","offset":7},',
  '"_cdc":{"op":"upsert","key":{"a":1}},',
  '"_cdc": { "op": "retract" },',
  '"_cdc":{},',
  '"_cdc":null,',
  '"_cdc":{"op":"delete","partial":true},',
  '"_cdc":{"op":"nope"},',
];
const BUILTINS = [
  "decimal(18; 2)",
  "decimal(3; 0)",
  "decimal(30; 16)",
  "int",
  "try_int",
  'timestamp("ms")',
  'timestamp("s")',
  'timestamp("us")',
  "timestamp",
  "date",
  "datetime",
  'datetime("America/New_York")',
  'date("+07:00")',
  "type",
  'split("-")',
  '(split("-")[0] | try_int)',
  "(try_int + 1 | floor)",
  'split("-")[0]',
  'split(".")[1]',
  '(split("T") | .[0] | date)',
  '(split(":")[2] | split("."))',
  ".[3]",
  "not",
  "tostring",
  "length",
  "floor",
  "values",
  "scalars",
  "numbers",
  "keys",
  "empty",
];
const MAX_REPEATS = 100;

function line(random: Random): string {
  const members = ["a", "b", "c", "d"]
    .filter(() => random.chance(0.85))
    .map((name) => `"${name}":${random.chance(0.85) ? random.pick(VALUES) : jsonText(random, 2)}`);
  if (random.chance(0.1)) members.reverse();
  const text = `{${random.pick(METAS)}${members.join(random.chance(0.05) ? ", " : ",")}}`.replace(",}", "}");
  return `${random.chance(0.03) ? damaged(random, text) : random.chance(0.02) ? jsonText(random) : text}\n`;
}

function expression(random: Random, depth: number): string {
  const inner = () => expression(random, depth - 1);
  const field = () => random.pick([".a", ".b", ".c", ".d"]);
  if (depth === 0)
    return random.pick([
      field(),
      field(),
      field(),
      ".a?",
      "(.a? // .)",
      "(.b | .a? // .)",
      ".a.a?",
      ".b.b.a",
      ".",
      "$n",
      "$v",
      "$cdc.op",
      "$cdc.offset",
      "$cdc.key.a",
      random.pick(VALUES),
    ]);
  return random.pick([
    () => `(${inner()} | ${random.pick(BUILTINS)})`,
    () => `(${field()} | ${random.pick(BUILTINS)})`,
    () =>
      `(${inner()} ${random.pick(["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", "and", "or", "//"])} ${inner()})`,
    () => `((${field()} | decimal(18; 2)?) ${random.pick(["+", "-", "*", "<", "=="])} ${inner()})`,
    () => `((${field()} | timestamp?) ${random.pick(["<", "<=", "==", "!=", ">"])} ${inner()})`,
    () => `(${inner()} | ${inner()})`,
    () => `(if ${inner()} then ${inner()} else ${inner()} end)`,
    () => `{x: ${inner()}, ${random.pick(["a", "x", "_cdc", "(.d | tostring)"])}: ${inner()}, b}`,
    () => `(select(${inner()}) | ${inner()})`,
    () => `(${random.pick([field(), ".e", ".a.b"])} ${random.pick(["=", "|=", "+=", "//="])} ${inner()})`,
    () => `(del(${field()}, ${field()}) | ${inner()})`,
    () => `(. + {c: ${inner()}, e: 1})`,
    () => `(${inner()} as $v | ${inner()})`,
    () =>
      `(${inner()} as ${random.pick(["[$n, $v]", "{a: $v, b: {a: $n}}", "{$a, b: [$v]}", "[$v, $v]"])} | ${inner()})`,
    () => `(if ${inner()} then {a: ${inner()}} elif ${inner()} then . else ${inner()} end | ${inner()})`,
    () => `(def f(g; $v): ${random.pick(["g", "[g, $v]", "$v | g"])}; f(${inner()}; ${inner()}))`,
    () =>
      random.pick([
        `[${inner()}]`,
        `(${inner()}, ${inner()})`,
        `"t\\(${inner()})"`,
        `.[${inner()}]?`,
        `(try ${inner()} catch 0)`,
      ]),
  ])();
}

afterEach(() => vi.restoreAllMocks());

test("a program gives the same on the fast path as on the general path, on invalid lines too", () => {
  const { random, rounds } = fuzzing(1, 1200);
  const run = vi.spyOn(ByteProgram.prototype, "run");
  // Text times a large number is within the language's limit, but would fill the heap. Both paths get the same short text.
  const { repeat } = String.prototype;
  vi.spyOn(String.prototype, "repeat").mockImplementation(function (times) {
    return times > MAX_REPEATS ? `${repeat.call(this, 2)}*${times}` : repeat.call(this, times);
  });
  let fastOutputs = 0;
  for (let round = 0; round < rounds; round++) {
    const program = `.b as $v | ${expression(random, 1 + random.below(3))}`;
    const style = {
      filters: random.chance(0.15),
      keepsMeta: random.chance(0.8),
      raw: random.chance(0.1),
      zone: random.pick(["UTC", "Asia/Kolkata"]),
    };
    const [fast, general] = [true, false].map((usesFastPath) => transformer(program, style, usesFastPath));
    for (let row = 0; row < 25; row++) {
      const input = line(random);
      const got = fast(input);
      const wanted = general(input);
      if (JSON.stringify(got) !== JSON.stringify(wanted))
        expect({ program, style, input, ...got }).toEqual({ program, style, input, ...wanted });
    }
    fastOutputs += run.mock.results.filter(({ value }) => value === "output").length;
    run.mockClear();
  }
  expect(fastOutputs).toBeGreaterThan(4 * rounds);
});

test("the wager program never leaves the fast path", async () => {
  const input = await new Shell().out("cdc-read gen wagers --rows 2000");
  const program = readFileSync(`${ROOT}/examples/wagers-starrocks/wager.jq`, "utf8");
  vi.spyOn(Date, "now").mockReturnValue(1_750_000_000_123);
  const run = vi.spyOn(ByteProgram.prototype, "run");
  expect(transformer(program)(input)).toEqual(transformer(program, {}, false)(input));
  expect(run.mock.results.filter(({ value }) => value !== "gave-up").length).toBe(2000);
});

test("strings and keys lose their needless escapes as with JSON.stringify, without leaving the fast path", () => {
  const { random, rounds } = fuzzing(2, 3000);
  const run = vi.spyOn(ByteProgram.prototype, "run");
  let map = transformer(".b = 1");
  const codes = [
    0, 8, 9, 10, 12, 13, 31, 34, 47, 92, 127, 128, 0x7ff, 0x800, 0xd7ff, 0xd83d, 0xdbff, 0xdc00, 0xdfff, 0xffff,
  ];
  const piece = () => {
    const hex = random.pick(codes).toString(16).padStart(4, "0");
    return random.pick([
      `\\u${hex}`,
      `\\u${hex.toUpperCase()}`,
      "\\/",
      "\\\\",
      "\\n",
      "é",
      "u".repeat(random.below(20)),
    ]);
  };
  for (let round = 0; round < rounds; round++) {
    // A picker gives up on keys without end.
    if (round % 1000 === 0) map = transformer(".b = 1");
    const text = `"${Array.from({ length: random.below(8) }, piece).join("")}"`;
    const input = `{${text}:${text}}`;
    expect(map(`${input}\n`).output).toBe(`${JSON.stringify({ ...JSON.parse(input), b: 1 })}\n`);
  }
  expect(run.mock.results.filter(({ value }) => value === "output").length).toBeGreaterThan(0.99 * rounds);
});

test("a program stays right while the kernel forgets it, and when its output outgrows the kernel", () => {
  const map = transformer('{id, text: (.missing // "kept")}');
  const rows = Array.from({ length: 60_000 }, (_, id) => ({ id, map: { [`key-${id}`]: id } }));
  expect(map(rows.map((row) => lines(row)).join("")).output).toBe(
    rows.map(({ id }) => lines({ id, text: "kept" })).join(""),
  );
  const long = "x".repeat(2 ** 22);
  const copies = transformer("{a, b: .a, c: .a}");
  const { output } = copies(lines({ a: long }).repeat(4) + lines({ a: 1 }));
  expect(output === lines({ a: long, b: long, c: long }).repeat(4) + lines({ a: 1, b: 1, c: 1 })).toBe(true);
  expect(copies(lines({ a: 2 })).output).toBe(lines({ a: 2, b: 2, c: 2 }));
});
