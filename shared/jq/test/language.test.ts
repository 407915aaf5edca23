import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseLines, Shell } from "../../../test/support/run.ts";
import { parse } from "../../values/src/json/parse.ts";
import { findZone } from "../../values/src/time/zone.ts";
import { compile, JQ, outputsOf, run } from "./support.ts";

describe.runIf(JQ)("gives what the jq command gives", () => {
  const input =
    '{"a":[3,1,2],"b":{"c":"x,é y","d":null},"e":[{"k":"p","v":1},{"k":"q","v":2},{"k":"p","v":3}],"t":1700000000}';
  test.for([
    '[("ab", "", 0, null) | try reverse catch "no"], [.a[{}]?, .a[{start: 1}]?, .a[{start: 1, end: null}]]',
    '[({key: 1}, {k: "a"}, {key: false, name: "n", Value: 1}) | try ([.] | from_entries) catch "no"]',
    "[try path(.a[], .t[]) catch 0], first(path(.a, .t[]))",
    '"a😀b" | sub("$"; "!"), sub("\\\\d*$"; "!"), (try (true | contains(false)) catch "no")',
    "[range(9) as $length | [range($length) | . / 3 | floor] | bsearch(-1, 0, 1, 1.5, 2)]",
    '"ab" | match("(a)(x)?(y*)", "(x)?(y*)") | tojson',
    "[(1,2) * (3,4)], [{a: (1,2), b: (3,4)}], [pow(1,2; 3,4)]",
    '["\\(1,2)-\\(3,4)"]',
    "reduce .e[] as {k: $k, v: $v} ({}; .[$k] += $v)",
    "[foreach .a[] as $x (0; . + $x; [$x, .])]",
    '.e |= map(select(.k == "p")) | del(.a[0, 2], .b.d) | .z.y[1] = 5',
    "[paths], [paths(scalars)], [tostream], fromstream(tostream)",
    "def f($n; g): if $n == 0 then . else g | f($n - 1; g) end; 1 | f(10; . * 2)",
    '[label $out | .a[] | if . == 1 then break $out else . end], (try error("x") catch .), [.a[]?, .t[]?]',
    ".e | group_by(.k), unique_by(.k), sort_by(-.v), min_by(.v), max_by(.k)",
    '.b.c | [match("(?<w>\\\\w+)"; "g").string], gsub("(?<c>[a-z])"; "<\\(.c)>"), [splits(", *")], test("É"; "i")',
    '[.b.c, 1, null, "q\\"t\\t"] | @csv, @tsv, @sh, @json, (.[0] | @uri, @base64, @html)',
    '.t | todate, gmtime, strftime("%a %e %b %Y %j %U %W %V %I:%M %p"), (todate | fromdate)',
    'walk(if type == "number" then . + 1 else . end) | with_entries(.key |= ascii_upcase)',
    "[limit(3; 1 | while(true; . * 2))], (0 | until(. > 100000; . + 1)), [range(10; 0; -3)]",
  ])("%s", (program) => {
    const judged = spawnSync(JQ, ["-c", program], { input, encoding: "utf8" });
    expect(judged.stderr).toBe("");
    expect(outputsOf(compile(program), parse(input))).toEqual(judged.stdout.trim().split("\n").map(parse));
  });
});

test.runIf(JQ)("the functions of C's math library agree with jq's", () => {
  const program = `[(0.001, 0.5, 1.9, 2.1, 7, 33.3, 12345.5, -1.5) as $x | $x | erf, erfc, j0, j1, jn(5; .), jn(-2; .), lgamma_r[],
    nextafter(.; 0) - ., (abs | y0, y1, yn(3; .))]`;
  const wanted = JSON.parse(spawnSync(JQ, ["-n", program], { encoding: "utf8" }).stdout);
  const errors = JSON.parse(run(program)).map(
    (value, at) => Math.abs(value - wanted[at]) / Math.max(Math.abs(wanted[at]), 1),
  );
  expect([errors.length, errors.filter((error) => !(error < 1e-11))]).toEqual([wanted.length, []]);
});

describe("numbers", () => {
  test.for([
    [
      ".",
      "[9007199254740993,12.50,1E400,-0,0.10000000000000000001]",
      "[9007199254740993,12.50,1E400,-0,0.10000000000000000001]",
    ],
    [
      ". + 1, . * ., . % 10, -., . / 3",
      "9007199254740993",
      "9007199254740994 81129638414606699710187514626049 3 -9007199254740993 3002399751580331",
    ],
    ["9007199254740991 + 2, 94906267 * 94906267", "null", "9007199254740993 9007199515875289"],
    [". == 9007199254740992, . > 9007199254740992", "9007199254740993", "false true"],
    ["0.1 + 0.2, (0.1 | decimal(3; 1)) + 0.2", "null", "0.30000000000000004 0.3"],
    ["tonumber", '"0012.50"', "12.50"],
    ["tostring, floor, round, abs", "-12.50", '"-12.50" -13 -13 12.50'],
    [
      "decimal(30; 1) | floor, ceil, round, trunc",
      "-12345678901234567890.5",
      "-12345678901234567891 -12345678901234567890 -12345678901234567891 -12345678901234567890",
    ],
  ])("%s on %s", ([program, input, expected]) => expect(run(program, input)).toBe(expected));
});

describe("the added builtins", () => {
  test.for([
    ["map(decimal(5; 2))", '[2.675,"-2.675",1,"1e2",null,-0.001]', "[2.68,-2.68,1.00,100.00,null,0.00]"],
    ["map(try_int)", '["7",7.0,7.5,"x",true,null,"9007199254740993"]', "[7,7,null,null,null,null,9007199254740993]"],
    [
      'timestamp("s"), timestamp("ms"), timestamp("us")',
      "1700000000",
      '"2023-11-14T22:13:20Z" "1970-01-20T16:13:20Z" "1970-01-01T00:28:20Z"',
    ],
    ['timestamp("ms")', "-1", '"1969-12-31T23:59:59.999Z"'],
    [
      'timestamp, datetime, date, datetime("America/New_York"), date("-10:00")',
      '"2024-07-01T09:30:00+07:00"',
      '"2024-07-01T02:30:00Z" "2024-07-01T02:30:00" "2024-07-01" "2024-06-30T22:30:00" "2024-06-30"',
    ],
    [
      'jsonpath("$..price"), jsonpath("$.a[1]"), jsonpath("$.none")',
      '{"a":[{"price":1.50},{"price":9007199254740993}]}',
      '[1.50,9007199254740993] [{"price":9007199254740993}] []',
    ],
    [
      '[decimal(2; 1), int, try_int, timestamp, timestamp("s"), datetime, date, jsonpath("$"), set_table("t"), set_key({})] | unique',
      "null",
      "[null]",
    ],
  ])("%s on %s", ([program, input, expected]) => expect(run(program, input)).toBe(expected));

  test("read a wall clock in the given zone, never the machine's", () => {
    const zone = findZone("Asia/Bangkok");
    expect(
      run('timestamp, datetime, (0 | localtime[3], strflocaltime("%H %z"))', '"2024-03-01 07:00:00"', { zone }),
    ).toBe('"2024-03-01T00:00:00Z" "2024-03-01T07:00:00" 7 "07 +0700"');
  });

  test.for([
    ["decimal(4; 2)", "99.995", "does not fit decimal(4; 2)"],
    ["decimal(4; 2)", '"12,5"', "is not a decimal number"],
    ["int", "1.5", "is not an integer"],
    ["timestamp", "1700000000", "has no unit"],
    ['timestamp("s")', "1700000000000", "outside the years"],
    ["timestamp", '"2023-02-29"', "is not a time"],
    ['date("Mars/Olympus")', '"2024-01-01T00:00:00Z"', "is no time zone"],
    ['jsonpath("$[?(@.a)]")', '[{"a":1}]', "without scripts"],
  ])("%s refuses %s", ([program, input, message]) => expect(() => run(program, input)).toThrow(message));
});

describe("debezium_decimal", () => {
  // The bytes are those of Python's int.to_bytes(..., "big", signed=True).
  test.for([
    ["debezium_decimal", '{"scale":2,"value":"AQ=="}', "0.01"],
    ["map(debezium_decimal(2))", '["/w==","AIA=","gA==","AA==","BOI=",null]', "[-0.01,1.28,-1.28,0.00,12.50,null]"],
    ["debezium_decimal(9)", '"9rZPCQ/9zOw7tm+vIccMsg=="', "-12345678901234567890123456789.012345678"],
    ["debezium_decimal(-3), debezium_decimal(1) + 0.2", '"AQ=="', "1000 0.3"],
    ["debezium_decimal(5)", '{"scale":1,"value":"AQ=="}', "0.1"],
  ])("%s on %s", ([program, input, expected]) => expect(run(program, input)).toBe(expected));

  test.for([
    ["debezium_decimal", '"AQ=="', "has no scale"],
    ["debezium_decimal(2)", '"12.50"', "is not a decimal in base64"],
    ["debezium_decimal(2)", '""', "is not a decimal in base64"],
    ["debezium_decimal(2)", "1250", "is not a decimal in base64"],
    ["debezium_decimal(1.5)", '"AQ=="', "scale is a whole number"],
    ["debezium_decimal", '{"value":"AQ=="}', "with a scale and a value"],
  ])("%s refuses %s", ([program, input, message]) => expect(() => run(program, input)).toThrow(message));
});

describe("errors name the line and column", () => {
  test.for([
    ["{a: 1,\n  b 2}", 'test.jq:2:5: expected "," or "}", found "2"'],
    ['.a |\n "é" | nope(1)', "test.jq:2:8: nope/1 is not defined"],
    [". + $x", "test.jq:1:5: $x is not defined"],
    ['"abc', "test.jq:1:1: this string is never closed"],
    ["if . then 1", 'test.jq:1:12: expected "end", found the end of the program'],
    ['def f: . + "x";\n1 | f', 'test.jq:1:10: number (1) and string ("x") cannot be added'],
    ["1 |\n  map(.)", "test.jq:2:3: Cannot iterate over number (1)"],
    ["def f: 1 + f; f", "test.jq ran out of room"],
  ])("%s", ([program, message]) => expect(() => run(program)).toThrow(message));
});

test("keys that mean something to JavaScript are ordinary", () => {
  expect(run('.constructor, .__proto__, (.["__proto__"].x = 1), keys_unsorted', '{"2":0,"1":0}')).toBe(
    'null null {"2":0,"1":0,"__proto__":{"x":1}} ["2","1"]',
  );
});

test("modules are found by -L, and keep their names to themselves", async () => {
  const shell = new Shell();
  mkdirSync(shell.path("lib"));
  writeFileSync(shell.path("lib/base.jq"), "def twice: . * 2;");
  writeFileSync(shell.path("lib/money.jq"), '\ufeffinclude "base";\r\ndef cents: twice * 50;\r\n');
  writeFileSync(shell.path("lib/rates.json"), '{"eur":2}\n');
  const program = 'import "money" as m; import "rates" as $r; 3 as $x | [$x | m::cents, $r[0].eur]';
  expect(parseLines(await shell.out(`cdc-map -n -L lib -e '${program}'`))).toEqual([[300, 2]]);
  expect(await shell.run(`cdc-map -n -Llib -e 'include "money"; twice'`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("twice/0 is not defined"),
  });
});
