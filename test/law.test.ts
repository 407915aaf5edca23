// Generated programs on generated changes of two tables. A stage may refuse a partial row. Its output must then equal
// DuckDB's SQL on the tables that the other changes make.
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { duck, readWithDuck } from "./support/duckdb.ts";
import { condition, mapping, number } from "./support/programs.ts";
import { fuzzing, type Random } from "./support/random.ts";
import { lines, parseLines, Shell } from "./support/run.ts";

const CHANGES = 500;
/** A row after a partial change, which a stage may have refused. No old image of it can be given. */
const UNKNOWN = {};
const TYPES = '[{"tab":"VARCHAR","id":"INT","a":"INT","b":"INT","c":"INT","t":"VARCHAR"}]';
const TIMES = ["00Z", "00.250Z", "00.250001Z", "01Z", "01.5Z"].flatMap((seconds) => [
  `2024-03-01T09:00:${seconds}`,
  `2024-03-01T15:30:${seconds.replace("Z", "+07:00")}`,
  `2024-03-01 04:01:${seconds.replace("Z", "-05")}`,
]);

/** Every op, on tables that share their keys. Each change has its place in `_cdc.ts`. */
function changelog(random: Random, { isKeyed = true, hasTimes = false } = {}) {
  const tables = { t: new Map(), u: new Map() };
  const changes = [];
  const value = () => (random.chance(0.15) ? null : random.below(9));
  while (changes.length < CHANGES) {
    const table = random.pick(["t", "u"]);
    const id = random.below(30);
    const old = tables[table].get(id);
    const row = { id, a: value(), b: value(), c: value(), ...(hasTimes ? { t: random.pick(TIMES) } : {}) };
    const add = (op: string, image: object, partial?: true) => {
      const key = isKeyed && op !== "truncate" ? { id } : undefined;
      changes.push({ _cdc: { op, table, key, partial, ts: changes.length }, ...image });
    };
    const kinds = [
      ...(old === UNKNOWN ? [] : ["delete", "update"]),
      ...(isKeyed ? ["key-only", "upsert", "partial", "partial"] : []),
    ];
    const kind = random.chance(0.006) ? "truncate" : old ? random.pick(kinds) : "insert";
    tables[table].set(id, row);
    if (kind === "truncate") {
      tables[table].clear();
      add(kind, {});
    } else if (kind === "delete" || kind === "key-only") {
      tables[table].delete(id);
      add("delete", kind === "delete" ? old : { id }, kind === "delete" ? undefined : true);
    } else if (kind === "update") {
      add("retract", old);
      add("update", row);
    } else if (kind === "partial") {
      const some = Object.fromEntries(Object.entries(row).filter(([name]) => name === "id" || random.chance(0.5)));
      tables[table].set(id, UNKNOWN);
      add("upsert", some, true);
    } else add(kind, row);
  }
  return changes;
}

/** The rows that the changes leave in empty tables, each with its table in `tab`. */
function applied(changes: object[]): object[] {
  const rows = new Map();
  for (const { _cdc, ...row } of changes) {
    const { op = "insert", table, key, partial } = _cdc ?? {};
    const id = JSON.stringify([table, key ?? row]);
    if (op === "truncate") for (const [name, held] of rows) held.tab === table && rows.delete(name);
    else if (op === "delete" || op === "retract") rows.delete(id);
    else rows.set(id, { ...(partial ? rows.get(id) : {}), ...row, tab: table });
  }
  return [...rows.values()];
}

function spelled(rows: object[]): string[] {
  const members = (row: object) => Object.entries(row).filter(([, value]) => value !== null && value !== undefined);
  return rows.map((row) => JSON.stringify(members(row).sort())).sort();
}

async function bySql(sql: string, tables: Record<string, object[]>): Promise<object[]> {
  const named = Object.entries(tables).map(
    ([name, rows]) => `${name} AS (SELECT unnest(from_json('${JSON.stringify(rows)}', '${TYPES}'), recursive := true))`,
  );
  return (await readWithDuck(`WITH ${named} SELECT to_json(result) FROM (${sql}) result`)).map(([json]) =>
    JSON.parse(json),
  );
}

/** What the stage leaves in a target, what the changes that it took leave in the source, and how many of those were partial. */
async function run(shell: Shell, stage: string, changes: object[]) {
  writeFileSync(shell.path("dead"), "");
  const output = parseLines(await shell.out(`${stage} --dead-letter dead`, lines(...changes)));
  const refused = parseLines(readFileSync(shell.path("dead"), "utf8")).map(({ _cdc }) => _cdc);
  expect([stage, refused.filter(({ op, partial }) => op !== "upsert" || !partial)]).toEqual([stage, []]);
  const taken = changes.filter(({ _cdc }) => !refused.some(({ ts }) => ts === _cdc.ts));
  const partials = taken.filter(({ _cdc }) => _cdc.op === "upsert" && _cdc.partial).length;
  return { target: applied(output), source: applied(taken), partials };
}

const STAGES: Record<string, (random: Random) => { stage: string; sql: string }> = {
  "cdc-map"(random) {
    const { jq, sql } = mapping(random);
    return { stage: `cdc-map -e '${jq}'`, sql };
  },
  "cdc-filter"(random) {
    const { jq, sql } = condition(random, random.below(2));
    return { stage: `cdc-filter '${jq}'`, sql: `FROM source WHERE ${sql}` };
  },
  "cdc-agg"(random) {
    const x = number(random, 1 + random.below(2));
    const name = random.pick(["sum", "min", "max"]);
    const by = random.pick(["id", "id", "c"]);
    const where = random.chance(0.3) ? condition(random, 1) : { jq: "true", sql: "true" };
    return {
      stage: `cdc-agg --by ${by} --where '${where.jq}' '{n: count, x: ${name}(${x.jq})}'`,
      sql: `SELECT ${by}, count(*) n, ${name}(${x.sql}) x FROM source WHERE ${where.sql} GROUP BY ${by}`,
    };
  },
  "cdc-join tables"(random) {
    const kind = random.pick(["left", "inner"]);
    const left = random.pick(["id", "a"]);
    const right = random.pick(["id", "b"]);
    return {
      stage: `cdc-join tables t --${kind} u.${right}=t.${left}`,
      sql: `SELECT t.*, u.id u_id, u.a u_a, u.b u_b, u.c u_c
        FROM (FROM source WHERE tab = 't') t ${kind} JOIN (FROM source WHERE tab = 'u') u ON u.${right} = t.${left}`,
    };
  },
  "cdc-join lookup"(random) {
    const isInner = random.chance(0.5);
    const on = random.pick(["id", "a"]);
    return {
      stage: `cdc-join lookup side.json --on ${on}=k ${isInner ? "--inner" : ""}`,
      sql: `SELECT source.*, 10 * k v FROM source ${isInner ? "" : "LEFT"} JOIN range(5) side(k) ON k = ${on}`,
    };
  },
};

test.for([
  ["cdc-map", 40],
  ["cdc-filter", 12],
  ["cdc-agg", 25],
  ["cdc-join tables", 5],
  ["cdc-join lookup", 5],
])("%s keeps the law", async ([name, count]) => {
  const { random, rounds } = fuzzing(name.length, count);
  const shell = new Shell();
  writeFileSync(shell.path("side.json"), lines(...[0, 1, 2, 3, 4].map((k) => ({ k, v: 10 * k }))));
  let partialsTaken = 0;
  for (let round = 0; round < rounds; round++) {
    const { stage, sql } = STAGES[name](random);
    const { target, source, partials } = await run(shell, stage, changelog(random));
    expect([stage, spelled(target)]).toEqual([stage, spelled(await bySql(sql, { source }))]);
    partialsTaken += partials;
  }
  expect(partialsTaken).toBeGreaterThan(10 * rounds);
});

describe.for(["id", "a", "a,b"])("cdc-filter --dedupe %s", (fields) => {
  test.for([true, false])("leaves one of the source's rows for each value (keyed: %s)", async (isKeyed) => {
    const { random, rounds } = fuzzing(fields.length, 3);
    const shell = new Shell();
    const groups = (table: string) => `SELECT tab, ${fields}, if(coalesce(${fields}) IS NULL, id, 0) FROM ${table}`;
    for (let round = 0; round < rounds; round++) {
      const stage = `cdc-filter --dedupe ${fields} --memory ${round % 2 ? "1" : "512MB"}`;
      const { target, source } = await run(shell, stage, changelog(random, { isKeyed }));
      const tables = { source, target };
      expect(await bySql("FROM target EXCEPT FROM source", tables)).toEqual([]);
      const wanted = await bySql(`SELECT DISTINCT * FROM (${groups("source")})`, tables);
      expect(spelled(await bySql(`FROM (${groups("target")})`, tables))).toEqual(spelled(wanted));
    }
  });
});

describe("times order as DuckDB's do", () => {
  const { random } = fuzzing(7, 1);
  const changes = changelog(random, { hasTimes: true });
  const byTime = "ORDER BY t::TIMESTAMPTZ";

  test.for([
    [
      "cdc-agg --by c '{least: min(.t), most: max(.t), top: top(3; .t), last: max([.t, .id])[1]}'",
      `SELECT c, first(t ${byTime}) "least", last(t ${byTime}) most, list(t ${byTime} DESC)[:3] top, last(id ${byTime}, id) "last" FROM source GROUP BY c`,
    ],
    [
      `cdc-map -e '{id, isLate: ((.t | timestamp) > "2024-03-01T16:00:00+07:00")}'`,
      "SELECT tab, id, t::TIMESTAMPTZ > '2024-03-01 09:00:00Z' isLate FROM source",
    ],
  ])("in %s", async ([stage, sql]) => {
    const { target, source } = await run(new Shell(), stage, changes);
    expect(spelled(target)).toEqual(spelled(await bySql(sql, { source })));
  });
});

describe("an upsert without a key", () => {
  const update = (n: number) => ({ op: "u", before: null, after: { id: 1, n }, source: { db: "d", table: "t" } });
  const input = lines(update(1), update(2));

  test.for([
    "cdc-load duckdb d.duckdb --table t --create",
    "cdc-load duckdb d.duckdb --table t --create --key id --mode append",
    "cdc-load file out --format csv",
    "cdc-agg '{n: count}'",
    "cdc-agg '{n: count}' --append-only",
    "cdc-filter --dedupe n",
    "cdc-filter '.n < 2'",
    "cdc-map -e 'set_table(\"t\\(.n)\")'",
    "cdc-join tables t --left u.id=t.id",
    "cdc-join lookup side.json --on n=k --inner",
  ])("stops %s, where its row would be there twice or stay", async (stage) => {
    const { stderr, status } = await new Shell().run(
      `echo '{"k":1,"v":1}' > side.json; cdc-read file | ${stage}`,
      input,
    );
    expect(stderr).toMatch(/upsert.*key.*--key/);
    expect(status).toBe(1);
  });

  test("replaces the row in a table that has a key", async () => {
    const shell = new Shell();
    await shell.out("cdc-read file | cdc-map -e . | cdc-load duckdb d.duckdb --table t --create --key id", input);
    expect(await duck(shell.path("d.duckdb"), "SELECT id::INT, n::INT FROM t")).toEqual([[1, 2]]);
  });
});
