// On generated changelogs, each stateful tool's applied output must equal DuckDB's SQL on the tables, at every checkpoint.
import { appendFileSync, writeFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { describe, expect, test } from "vitest";
import { type Random, seeded } from "./support/random.ts";
import { lines, parseLines, Shell } from "./support/run.ts";

const CHANGES = 360;
const STYLES = ["whole", "keyless", "upserts", "partial"] as const;
const COLUMNS = {
  bets: '{"id":"INT","game":"VARCHAR","player":"INT","stake":"DECIMAL(9,2)","t":"BIGINT"}',
  players: '{"id":"INT","land":"VARCHAR"}',
  lands: '{"id":"INT","land":"VARCHAR","tax":"INT"}',
};
const LIMITS = [
  { game: "a", cap: 1 },
  { game: "b", cap: 2 },
];

function rowOf(table: string, id: number, random: Random) {
  const orNull = <T>(value: T) => (random.chance(0.15) ? null : value);
  const land = orNull(random.pick(["x", "y", "z"]));
  if (table !== "bets") return table === "players" ? { id, land } : { id, land, tax: random.below(9) };
  return {
    id,
    game: orNull(random.pick(["a", "b", "c"])),
    player: orNull(random.below(6)),
    stake: orNull(random.below(2000) / 100),
    t: 61 * random.below(16) * 10 + id,
  };
}

/** The lines, and the tables after each of them. Upserts come with key-only deletes, repeats and truncates. */
function changelog(style: (typeof STYLES)[number], names: string[], random: Random) {
  const tables = Object.fromEntries(Object.keys(COLUMNS).map((name) => [name, new Map()]));
  const changes = [];
  const states = [];
  const add = (op: string, table: string, id: number, row: object, more = {}) => {
    changes.push({
      _cdc: { op, table: `db.${table}`, key: style === "keyless" || op === "truncate" ? undefined : { id }, ...more },
      ...row,
    });
    states[changes.length] = Object.fromEntries(
      Object.entries(tables).map(([name, rows]) => [name, [...rows.values()]]),
    );
  };
  while (changes.length < CHANGES) {
    const table = random.pick(["bets", ...names]);
    const rows = tables[table];
    const id = random.below(table === "bets" ? 60 : 5);
    const old = rows.get(id);
    const isWhole = style === "whole" || style === "keyless";
    const row = rowOf(table, id, random);
    if (style === "upserts" && random.chance(0.01)) {
      rows.clear();
      add("truncate", table, id, {});
    } else if (old !== undefined && random.chance(0.3)) {
      rows.delete(id);
      add("delete", table, id, isWhole ? old : { id }, isWhole ? {} : { partial: true });
    } else if (old !== undefined && isWhole) {
      rows.delete(id);
      add("retract", table, id, old);
      rows.set(id, row);
      add("update", table, id, row);
    } else if (old !== undefined && style === "partial") {
      const name = random.pick(Object.keys(row));
      rows.set(id, { ...old, [name]: row[name] });
      add("upsert", table, id, { id, [name]: row[name] }, { partial: true });
    } else {
      rows.set(id, row);
      add(old ? "upsert" : "insert", table, id, row);
    }
    if (!isWhole && random.chance(0.05)) states[changes.push(changes.at(-1))] = states.at(-1);
  }
  return { changes, states };
}

/** Without its nulls, with its members in order, and with times and doubles in one spelling. */
function spelled(row: object): string {
  const respell = (_name: string, value: unknown) =>
    typeof value === "number"
      ? Number(value.toFixed(9))
      : /^19(69|70)-/.test(String(value))
        ? Date.parse(String(value))
        : (value ?? undefined);
  return JSON.stringify(Object.fromEntries(Object.entries(row).sort()), respell);
}

/** Gives the rows at each checkpoint, by how many lines had been read. */
function* applied(text: string): Generator<[number, string[]]> {
  const rows = new Map();
  for (const [
    at,
    {
      _cdc: { op, key, positions, partial },
      ...row
    },
  ] of parseLines(text).entries()) {
    const place = Object.entries(positions ?? {}).find(([name]) => name.startsWith("file/"));
    if (place) yield [JSON.parse(place[1]).lines, [...rows.values()].map(spelled).sort()];
    if (/begin|checkpoint|end/.test(op)) continue;
    const isRemoval = op === "delete" || op === "retract";
    const id = key
      ? JSON.stringify(key)
      : isRemoval
        ? [...rows].find(([, held]) => spelled(held) === spelled(row))[0]
        : at;
    if (op === "truncate") rows.clear();
    else if (isRemoval) rows.delete(id);
    else rows.set(id, partial ? { ...rows.get(id), ...row } : row);
  }
}

const SESSIONS = `SELECT *, count(*) FILTER (gap > 700) OVER (PARTITION BY game ORDER BY t) AS run
  FROM (SELECT *, t - lag(t) OVER (PARTITION BY game ORDER BY t) AS gap FROM bets)`;

/** The stage, the SQL, and the tables of the stream besides `bets`. */
const CASES: Record<string, [string, string, string[]?]> = {
  totals: [
    `cdc-agg --by game '{n: count, stakes: count(.stake), sum: sum(.stake), avg: avg(.stake), min: min(.stake), max: max(.stake), players: count_distinct(.player),
      p: percentile(.stake; 0.9), top: top(2; .stake), set: (bitmap(.player) | bitmap_to_array), spread: (max(.stake) - min(.stake))}'`,
    `SELECT game, count(*) n, count(stake) stakes, sum(stake) sum, avg(stake) avg, min(stake) min, max(stake) max, count(DISTINCT player) players,
      quantile_cont(stake::DOUBLE, 0.9) p, (list(stake ORDER BY stake DESC) FILTER (stake IS NOT NULL))[:2] top,
      list_sort(list(DISTINCT player) FILTER (player IS NOT NULL)) "set", max(stake) - min(stake) spread FROM bets GROUP BY game`,
  ],
  "one total": ["cdc-agg '{n: count, sum: sum(.stake)}'", "SELECT count(*) n, sum(stake) sum FROM bets"],
  "a chain with a condition": [
    "cdc-agg --by game,player '{n: count} | select(.n > 1)' | cdc-agg --by n '{groups: count}'",
    'SELECT n, count(*) AS "groups" FROM (SELECT count(*) n FROM bets GROUP BY game, player HAVING n > 1) GROUP BY n',
  ],
  "tumbling windows": [
    "cdc-agg --by game --time t --tumble 2s '{first: first(.stake), last: last(.stake), all: collect(.id)}'",
    `SELECT game, t - t % 2000 window_start, t - t % 2000 + 2000 window_end, arg_min(stake, t) "first", arg_max(stake, t) "last", list(id ORDER BY t) "all" FROM bets GROUP BY 1, 2, 3`,
  ],
  "hopping windows": [
    "cdc-agg --time t --hop 3s/1s '{max: max(.stake), n: count}'",
    "SELECT w window_start, w + 3000 window_end, max(stake) max, count(*) n FROM bets, range(-2000, 12000, 1000) r(w) WHERE t >= w AND t < w + 3000 GROUP BY w",
  ],
  sessions: [
    "cdc-agg --by game --time t --session 700ms '{n: count, sum: sum(.stake)}'",
    `SELECT game, min(t) window_start, max(t) + 700 window_end, count(*) n, sum(stake) sum FROM (${SESSIONS}) GROUP BY game, run`,
  ],
  matches: [
    "cdc-match --by game --time t --within 1s --strict 'small: .stake < 10' 'big: .stake >= 10' --select '{a: $small.id, b: $big.id}'",
    `SELECT game, t match_start, next.t match_end, id a, next.id b FROM (SELECT *, lead(bets) OVER (PARTITION BY game ORDER BY t) "next" FROM bets)
      WHERE coalesce(stake, 0) < 10 AND next.stake >= 10 AND next.t < t + 1000`,
  ],
  "a lookup": [
    "cdc-join lookup limits.json --on game",
    "FROM bets LEFT JOIN (VALUES ('a', 1), ('b', 2)) l(game, cap) USING (game)",
  ],
  "left joins": [
    "cdc-join tables bets --left 'lands.land=players.land' --left 'bets.player=players.id'",
    `SELECT bets.*, p.id players_id, p.land players_land, l.id lands_id, l.land lands_land, tax lands_tax
      FROM bets LEFT JOIN players p ON p.id = player LEFT JOIN lands l ON l.land = p.land`,
    ["players", "lands"],
  ],
  "an inner join, summed up": [
    "cdc-join tables players --inner 'bets.player=players.id' | cdc-agg --by land '{sum: sum(.bets_stake)}'",
    "SELECT land, sum(stake) sum FROM players p JOIN bets ON p.id = player GROUP BY land",
    ["players"],
  ],
};

const judge = await (await DuckDBInstance.create(":memory:")).connect();

async function bySql(sql: string, state: Record<string, object[]>): Promise<string[]> {
  const tables = Object.entries(COLUMNS).map(
    ([name, types]) =>
      `${name} AS (SELECT unnest(from_json('${JSON.stringify(state[name])}', '[${types}]'), recursive := true))`,
  );
  const rows = (await judge.runAndReadAll(`WITH ${tables} SELECT to_json(result) FROM (${sql}) result`)).getRowsJson();
  return rows.map(([json]) => spelled(JSON.parse(json))).sort();
}

describe.for(Object.entries(CASES))("%s", ([name, [stage, sql, others = []]]) => {
  test.for(STYLES)("equal SQL at every checkpoint, on %s changes", async (style) => {
    const { changes, states } = changelog(style, others, seeded(name.length + 100 * STYLES.indexOf(style)));
    const shell = new Shell();
    writeFileSync(shell.path("limits.json"), lines(...LIMITS));
    // The second run goes on from the first, with its state on disk alone.
    let output = "";
    for (const [part, memory] of [
      [changes.slice(0, CHANGES / 2), "512MB"],
      [changes.slice(CHANGES / 2), "1"],
    ]) {
      appendFileSync(shell.path("in"), lines(...part));
      await shell.out(
        `export CDC_EVERY=0ms CDC_MEMORY=${memory}; cdc-read file in --job j | ${stage} | tee seen | cdc-load file out --flush-rows 30`,
      );
      output += await shell.out("cat seen");
    }
    const checkpoints = [...applied(output)];
    expect(checkpoints.at(-1)[0]).toBe(changes.length);
    expect(checkpoints.length).toBeGreaterThan(10);
    for (const [count, rows] of checkpoints) expect([count, rows]).toEqual([count, await bySql(sql, states[count])]);
  });
});
