// Generated jq on the columns `id`, `a`, `b` and `c`, each with SQL that means the same.
import type { Random } from "./random.ts";

export interface Pair {
  jq: string;
  sql: string;
}

/** Many ways to read a column. */
const READS: ((name: string) => string)[] = [
  (name) => `.${name}`,
  (name) => `.${name}`,
  (name) => `.${name}`,
  (name) => `.${name}?`,
  (name) => `(. as {$${name}} | $${name})`,
  (name) => `(. as $row | 0 | $row.${name})`,
  (name) => `getpath(["${name}"])`,
  (name) => `getpath("${name}" | [.])`,
  (name) => `jsonpath("$.${name}")[0]`,
  (name) => `.["${name.toUpperCase()}" | ascii_downcase]`,
  (name) => `(def read(f): f; read(.${name}))`,
  (name) => `({x: .${name}} | .x)`,
  (name) => `((.x = .${name}) | .x)`,
  (name) => `((. + {x: .${name}}) | .x)`,
  (name) => `(with_entries(.key |= ascii_upcase) | .${name.toUpperCase()})`,
  (name) => `([tostream | select(.[0] == ["${name}"]) | .[1]] | first)`,
  (name) => `(getpath([paths | select(. == ["${name}"])][0] // ["none"]))`,
  (name) => `(reduce .${name} as $v (0; $v))`,
  (name) => `(try .${name} catch 0)`,
  (name) => `first(.${name}, 0)`,
  (name) => `(label $out | .${name}, break $out)`,
];

export function number(random: Random, depth: number): Pair {
  if (depth === 0) {
    const name = random.pick(["a", "b", "c"]);
    return { jq: `(${random.pick(READS)(name)} // 0)`, sql: `coalesce(${name}, 0)` };
  }
  const left = number(random, depth - 1);
  const right = number(random, random.below(depth));
  const test = condition(random, 0);
  return random.pick([
    { jq: `(${left.jq} + ${right.jq})`, sql: `(${left.sql} + ${right.sql})` },
    { jq: `(${left.jq} as $v | ${right.jq} * $v)`, sql: `(${left.sql} * ${right.sql})` },
    { jq: `([${left.jq}, ${right.jq}] | max)`, sql: `greatest(${left.sql}, ${right.sql})` },
    { jq: `(if ${test.jq} then ${left.jq} else ${right.jq} end)`, sql: `if(${test.sql}, ${left.sql}, ${right.sql})` },
    { jq: `(${left.jq} + .id)`, sql: `(${left.sql} + id)` },
  ]);
}

export function condition(random: Random, depth: number): Pair {
  if (depth === 0) {
    const { jq, sql } = random.chance(0.15) ? { jq: "(.id % 9)", sql: "(id % 9)" } : number(random, 0);
    const limit = 1 + random.below(4);
    return { jq: `(${jq} > ${limit})`, sql: `(${sql} > ${limit})` };
  }
  const left = condition(random, depth - 1);
  const right = condition(random, 0);
  const operator = random.pick(["and", "or"]);
  return { jq: `(${left.jq} ${operator} ${right.jq})`, sql: `(${left.sql} ${operator} ${right.sql})` };
}

/** A program for `cdc-map`, and the query on `source` that gives its rows. */
export function mapping(random: Random): Pair {
  const x = number(random, random.below(2));
  const y = number(random, random.below(2));
  const test = condition(random, 0);
  const shape = random.pick([
    { jq: `{id, x: ${x.jq}, y: ${y.jq}}`, sql: `id, ${x.sql} x, ${y.sql} y` },
    { jq: `.x = ${x.jq}`, sql: `id, a, b, c, ${x.sql} x` },
    { jq: `. + {a: ${x.jq}} | del(.b)`, sql: `id, ${x.sql} a, c` },
    { jq: `.a += ${x.jq}`, sql: `id, coalesce(a, 0) + ${x.sql} a, b, c` },
    { jq: `if ${test.jq} then .x = ${x.jq} else . end`, sql: `id, a, b, c, if(${test.sql}, ${x.sql}, NULL) x` },
    {
      jq: `if ${test.jq} then {id, x: .a} else {id, y: .b} end`,
      sql: `id, if(${test.sql}, a, NULL) x, if(${test.sql}, NULL, b) y`,
    },
    { jq: "with_entries(select(.value != null))", sql: "id, a, b, c" },
    { jq: `{id, x: ${x.jq}} + (if ${test.jq} then {x: 1} else {} end)`, sql: `id, if(${test.sql}, 1, ${x.sql}) x` },
  ]);
  const where = random.chance(0.4) ? condition(random, random.below(2)) : undefined;
  return {
    jq: where ? `select(${where.jq}) | ${shape.jq}` : shape.jq,
    sql: `SELECT tab, ${shape.sql} FROM source WHERE ${where?.sql ?? "true"}`,
  };
}
