import { describe, expect, test } from "vitest";
import { readWithDuck } from "../../../test/support/duckdb.ts";
import { lines, parseLines } from "../../../test/support/run.ts";
import { transformer } from "./support.ts";

const TIMES = [
  "2024-03-01T00:00:00Z",
  "2024-03-01T00:00:00.000Z",
  "2024-03-01T00:00:00.250Z",
  "2024-03-01T00:00:00.250001Z",
  "2024-03-01T00:00:01Z",
  "2024-03-01T07:00:00.25+07:00",
  "2024-02-29 19:00:00.5-05",
];
const ROWS = TIMES.flatMap((a) => TIMES.map((b) => ({ a, b })));
const MADE = ".a |= timestamp | .b |= timestamp";
const NAMED = '[{n: "a", t: (.a | timestamp)}, {n: "b", t: (.b | timestamp)}]';

async function bySql(expression: string, type: string): Promise<unknown[]> {
  const values = ROWS.map(({ a, b }, place) => `(${place}, '${a}'::${type}, '${b}'::${type})`);
  return (await readWithDuck(`SELECT ${expression} FROM (VALUES ${values}) t(place, a, b) ORDER BY place`)).flat();
}

describe.for([true, false])("on the fast path: %s", (usesFastPath) => {
  const results = (program: string) => {
    const { output, problems } = transformer(`{x: (${program})}`, {}, usesFastPath)(lines(...ROWS));
    expect(problems).toEqual([]);
    return parseLines(output).map(({ x }) => x);
  };

  test.for([
    ...["<", "<=", "==", "!=", ">=", ">"].flatMap((operator) => [
      [`(.a | timestamp) ${operator} (.b | timestamp)`, `a ${operator} b`],
      [`.a ${operator} (.b | timestamp("ms"))`, `a ${operator} b`],
    ]),
    [`${MADE} | .a > .b`, "a > b"],
    ["(.a | datetime) > (.b | datetime)", "a > b"],
    ["map_values(timestamp) | .a > .b", "a > b"],
    ["with_entries(.value |= timestamp) | .a > .b", "a > b"],
    ["(.a | timestamp) as $a | (.b | timestamp) as $b | [$a, 0] > [$b, 1]", "a > b"],
    ["def later(f; g): f > g; later(.a | timestamp; .b | timestamp)", "a > b"],
    ["def later($x; $y): $x > $y; later(.a | timestamp; .b | timestamp)", "a > b"],
    ["if (.missing // .a | timestamp) > (try (.b | timestamp) catch null) then 1 else 0 end", "(a > b)::INT"],
    [`${MADE} | ([.a, .b] | min) == .a`, "a <= b"],
    [`${MADE} | ([.a, .b] | max) == .a`, "a >= b"],
    [`${MADE} | ([.a, .b] | sort[0]) == .a`, "a <= b"],
    [`${MADE} | ([.a, .b] | unique[0]) == .a`, "a <= b"],
    [`${MADE} | .a == reduce .[] as $t (null; if $t > . then $t end)`, "a >= b"],
    ["[.a, .b] | unique_by(timestamp) | length", "if(a = b, 1, 2)"],
    [
      "(.b | timestamp) as $b | [.a | timestamp] | bsearch($b)",
      "CASE WHEN a = b THEN 0 WHEN a > b THEN -1 ELSE -2 END",
    ],
    [`${NAMED} | min_by(.t).n`, "if(a <= b, 'a', 'b')"],
    [`${NAMED} | max_by(.t).n`, "if(a > b, 'a', 'b')"],
    [`${NAMED} | sort_by(.t)[0].n`, "if(a <= b, 'a', 'b')"],
    [`${NAMED} | group_by(.t)[0][0].n`, "if(a <= b, 'a', 'b')"],
  ])("%s goes by time", async ([program, sql]) => {
    expect(results(program)).toEqual(await bySql(sql, "TIMESTAMPTZ"));
  });

  test.for([
    [".a > .b", "a > b"],
    [".a == .b", "a = b"],
    ["[.a, .b] | min", "least(a, b)"],
    [".c = (.a | timestamp) | .a > .b", "a > b"],
    ['setpath(["c"]; .a | timestamp) | .a > .b', "a > b"],
    ["(.a | timestamp) as $t | select($t >= $t) | .a > .b", "a > b"],
    ["[.a, .b] | map({text: ., time: timestamp}) | min_by(.text).text", "least(a, b)"],
  ])("%s goes by text", async ([program, sql]) => {
    expect(results(program)).toEqual(await bySql(sql, "VARCHAR"));
  });
});
