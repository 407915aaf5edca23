// A job whose stages are killed at random must load what one that ran through loads.
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { crashRepeatedly, storedState } from "./support/crash.ts";
import { duck } from "./support/duckdb.ts";
import { seeded } from "./support/random.ts";
import { range } from "./support/rows.ts";
import { lines, Shell, until } from "./support/run.ts";

const READ = "cdc-read gen 'id:serial,k:int(1..40),other:int(1..3000),n:decimal(4,2)'";
const TIME = "--time id --time-unit s --lateness 10s --final";
const AS_CHANGES = `cdc-map -e 'set_table(if .id % 9 == 0 then "b" else "a" end) | set_key({k: (if .id % 9 == 0 then .k else .other end)})'`;
const JOIN = "cdc-join tables a --left b.k=a.k";

test.for([
  ["totals", ["cdc-agg --by k '{rows: count, sum: sum(.n), distinct: count_distinct(.other)}'"]],
  ["closed windows", [`cdc-agg --by k ${TIME} --tumble 5m --emit closed '{rows: count}'`]],
  ["matches", [`cdc-match --by k ${TIME} --within 3m 'low 2+: .n < 50' 'high: .n > 80' --select '{id: $high.id}'`]],
  ["a lookup", ["cdc-join lookup names --on k --inner"]],
  ["a join", [AS_CHANGES, JOIN], "--key other"],
  [
    "a chain",
    [
      "cdc-filter --dedupe other",
      "cdc-join lookup names --on k",
      `cdc-agg --by name ${TIME} --session 30s '{rows: count}'`,
      "cdc-agg --by rows '{sessions: count}'",
    ],
  ],
])("%s come through SIGKILL whole", { timeout: 600_000 }, async ([name, middle, flags = ""]) => {
  const shell = new Shell({ CDC_EVERY: "30ms", CDC_MEMORY: "300kB" });
  writeFileSync(shell.path("names"), lines(...range(1, 35).map((k) => ({ k, name: `n${k % 7}` }))));
  const pipe = (job: string, pace: string) => [
    `${READ} --job ${job} ${pace}`,
    ...middle,
    `cdc-load duckdb ${job}.duckdb --table t --evolve --flush-interval 20ms ${flags}`,
  ];
  const random = seeded(name.length);
  const moment = async () => {
    const { checkpoint = 0 } = await storedState(shell, "cut");
    await until("the job has moved", async () => (await storedState(shell, "cut")).checkpoint > checkpoint);
    await sleep(random.below(150));
  };
  const stages = pipe("cut", "--rate 500");
  const kills = await crashRepeatedly({ shell, stages, random, kills: stages.length + 2, moment });
  // The rows had no end so far, since how many pass between two kills depends on the machine.
  const { positions, pending } = await storedState(shell, "cut");
  const rows = `--rows ${Number(new Map(pending?.positions ?? positions).get("messages") ?? 0) + 3000}`;
  await shell.out(`${pipe("cut", rows).join(" | ")} && CDC_MEMORY= CDC_EVERY= && ${pipe("whole", rows).join(" | ")}`);
  const [cut, whole] = await Promise.all(
    ["cut", "whole"].map((job) => duck(shell.path(`${job}.duckdb`), "FROM t ORDER BY ALL")),
  );
  expect(cut).toEqual(whole);
  expect([whole.length > 9, kills.every((count) => count > 0)]).toEqual([true, true]);
});
