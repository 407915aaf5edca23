// Any program on a partial row either refuses it, or gives what it gives on the whole row that the change leaves.

import { expect, test } from "vitest";
import { fuzzing, type Random } from "../../../test/support/random.ts";
import { lines, parseLines } from "../../../test/support/run.ts";
import { BadRecord } from "../../base/src/errors.ts";
import { program } from "../../jq/test/programs.ts";
import { parseLine } from "../../lines/src/line.ts";
import { stringify } from "../../values/src/json/stringify.ts";
import { Projection } from "../src/events/projection.ts";
import { compileSpec } from "../src/program/spec.ts";
import { specOf, transformer } from "./support.ts";

const VALUES = {
  a: [1, 2, "a", "b", null, false, [1], { a: 1 }],
  b: ["a", "b,c", 0, 1, null, true],
  c: [[3, 1], ["a", "b"], [], null, { a: 2 }],
  d: [{ a: 1, b: 2 }, { b: [1] }, {}, null],
};
const CHANGES = 12;

/** The lines of a row, of a change to some of its columns, and of the row after that. */
function history(random: Random): string[] {
  const some = (chance: number) =>
    Object.fromEntries(
      Object.entries(VALUES).flatMap(([name, values]) => (random.chance(chance) ? [[name, random.pick(values)]] : [])),
    );
  const old = some(1);
  const changed = some(0.4);
  const upsert = (row: object, partial?: true) =>
    lines({ _cdc: { op: "upsert", key: { id: 1 }, partial }, id: 1, ...row });
  return [upsert(old), upsert(changed, true), upsert({ ...old, ...changed })];
}

function expression(random: Random): string {
  return `(${random.pick(['"a"', ".b"])} as $v | ${program(random, random.below(3))})`;
}

function shortest(found: string[]): string {
  return found
    .sort((a, b) => a.length - b.length)
    .slice(0, 20)
    .join("\n");
}

/** The row that the lines leave in a target, without its nulls. */
function applied(output: string): string {
  let held = {};
  for (const { _cdc, ...row } of parseLines(output))
    held = _cdc.op === "delete" ? {} : { ...(_cdc.partial ? held : {}), ...row };
  const members = Object.entries(held).filter(([, value]) => value !== null);
  return JSON.stringify(members.sort(([a], [b]) => a.localeCompare(b)));
}

test("a stateless stage leaves the target as the whole row would", () => {
  const { random, rounds } = fuzzing(1, 600);
  const found = [];
  let taken = 0;
  for (let round = 0; round < rounds; round++) {
    const x = expression(random);
    const y = expression(random);
    const text = random.pick([
      `{id, x: ${x}}`,
      `{id, x: [${x}], y: ${y}}`,
      `.x = ${x}`,
      `.a |= ${x}`,
      `. + ${x}`,
      `${x} | objects`,
      `${x} | objects | ${y} | objects`,
      `select(${x})`,
      `if ${x} then del(.a) else .b = ${y} end`,
      `with_entries(select(.${random.pick(["key", "value"])} | ${x}))`,
      `with_entries(.value |= ${x})`,
      `with_entries(.key |= ascii_upcase) | .x = (with_entries(.key |= ascii_downcase) | ${x})`,
      `map_values(${x})`,
    ]);
    const map = transformer(text, {}, false);
    const results = Array.from({ length: CHANGES }, () => history(random)).map((changes) => ({
      changes,
      outcomes: changes.map((line) => map(line)),
    }));
    const whole = results.filter(({ outcomes }) => outcomes.every(({ problems }) => problems.length === 0));
    taken += whole.length;
    const wrong = whole.find(
      ({ outcomes: [old, change, now] }) => applied(old.output + change.output) !== applied(now.output),
    );
    if (wrong) found.push(`${text}\n${wrong.changes[0]}${wrong.changes[1]}${wrong.outcomes[1].output}`);
  }
  expect(shortest(found)).toBe("");
  expect(taken).toBeGreaterThan(2 * rounds);
});

test("a stateful stage takes the values that the whole row would give", () => {
  const { random, rounds } = fuzzing(2, 600);
  const found = [];
  let taken = 0;
  for (let round = 0; round < rounds; round++) {
    const text = random.pick([
      expression(random),
      `[${expression(random)}, ${expression(random)}]`,
      `[{x: ${expression(random)}} | 1]`,
    ]);
    const spec = specOf(text);
    const projection = new Projection({ by: [], others: [compileSpec(spec)] }, spec, false);
    for (let index = 0; index < CHANGES; index++) {
      const changes = history(random);
      const [old, change, now] = changes.map((line) => parseLine(Buffer.from(line.trim())));
      try {
        const got = stringify(projection.of(change, projection.of(old, undefined)));
        const wanted = stringify(projection.of(now, undefined));
        taken++;
        if (got === wanted) continue;
        found.push(`${text}\n${changes[0]}${changes[1]}${got}, not ${wanted}\n`);
        break;
      } catch (thrown) {
        if (!(thrown instanceof BadRecord)) throw thrown;
      }
    }
  }
  expect(shortest(found)).toBe("");
  expect(taken).toBeGreaterThan(2 * rounds);
});
