// The built library against the built tools.
import { appendFileSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ROOT } from "./support/needs.ts";
import { loaded } from "./support/rows.ts";
import { lines, parseLines, Shell } from "./support/run.ts";

/** Writes a script that runs the stage from stdin to stdout, and returns its command. */
function script(shell: Shell, stage: string, runtime = "node"): string {
  if (!existsSync(shell.path("node_modules"))) {
    mkdirSync(shell.path("node_modules"));
    symlinkSync(ROOT, shell.path("node_modules/cdc-pipes"));
    writeFileSync(shell.path("package.json"), '{"dependencies":{"cdc-pipes":"*"}}');
  }
  writeFileSync(
    shell.path("stage.mjs"),
    `import process from "node:process";
    import { pipeline } from "node:stream/promises";
    import { aggregate, chain, createStream, dedupe, filter, join, map, match } from "cdc-pipes";
    await pipeline(process.stdin, createStream(${stage}), process.stdout);`,
  );
  return `${runtime} stage.mjs`;
}

/** Each id comes twice. */
function bets(from: number, to: number): string {
  const rows = Array.from({ length: 2 * (to - from) }, (_, at) => from + (at % (to - from)));
  return rows.map((id) => `{"id":${id},"k":${id % 7},"t":${100 * id},"bet":${id % 90}.10}\n`).join("");
}

const TWO_MAPS = {
  pipe: "cdc-map -e '{id, k, twice: (.bet * 2)}' | cdc-map -e '{k, id: (.id + 1), twice}'",
  chain: 'chain(map("{id, k, twice: (.bet * 2)}"), map("{k, id: (.id + 1), twice}"))',
};
const STATEFUL = {
  pipe: "cdc-map -e '{id, k, t, bet}' | cdc-filter --dedupe id | cdc-agg --by k --time t --tumble 1h '{n: count, bet: sum(.bet)}'",
  chain: `chain(map("{id, k, t, bet}"), dedupe(["id"]),
    aggregate("{n: count, bet: sum(.bet)}", { by: ["k"], time: "t", window: { kind: "tumble", sizeMs: 3_600_000 } }))`,
};
const MATCH = {
  pipe: "cdc-filter '.k < $k' --argjson k 3 | cdc-match --by k --time t --within 2s 'a: .bet < 9' 'b: .bet > $a.bet'",
  chain: `chain(filter(".k < $k", { variables: { k: 3 } }),
    match(["a: .bet < 9", "b: .bet > $a.bet"], { by: ["k"], time: "t", withinMs: 2000 }))`,
};
const JOIN = {
  pipe: `cdc-map -e 'set_table(if .id < 7 then "games" else "bets" end)' | cdc-filter --dedupe id | cdc-join tables bets --inner games.id=bets.k`,
  chain: `chain(map('set_table(if .id < 7 then "games" else "bets" end)'), dedupe(["id"]), join("bets", { inner: ["games.id=bets.k"] }))`,
};

describe.for(["node", "deno run -A"])("a chain on %s", (runtime) => {
  test.for(Object.entries({ TWO_MAPS, STATEFUL, MATCH, JOIN }))(
    "writes what the shell pipe does: %s",
    async ([, stages]) => {
      const shell = new Shell();
      const expected = await shell.out(stages.pipe, bets(0, 4000));
      expect(parseLines(expected).length).toBeGreaterThan(6);
      expect(await shell.out(script(shell, stages.chain, runtime), bets(0, 4000))).toBe(expected);
    },
  );
});

describe("a chain in a job", () => {
  /** Runs the job once for each of `ways`, with more rows each time. Returns what each run loaded, and its control lines. */
  async function history(stages, ways: ("pipe" | "chain")[]) {
    const shell = new Shell();
    const commands = { pipe: stages.pipe, chain: script(shell, stages.chain) };
    const runs = [];
    for (const [at, way] of ways.entries()) {
      appendFileSync(shell.path("in"), bets(10 * at, 10 * at + 20));
      await shell.out(`rm -f out/*; cdc-read file in --job j | ${commands[way]} | tee seen | cdc-load file out`);
      const controls = parseLines(await shell.out("grep '\"seq\"' seen")).map(({ _cdc }) => _cdc);
      runs.push({
        rows: loaded(shell),
        stageCounts: [...new Set(controls.flatMap(({ op, stages }) => (op === "begin" ? [stages] : [])))],
        positions: [...new Set(controls.flatMap(({ positions = {} }) => Object.keys(positions)))]
          .map((name) => name.replace(shell.folder, ""))
          .sort(),
      });
    }
    return runs;
  }

  test("of two maps resumes as the shell pipe does", async () => {
    const expected = await history(TWO_MAPS, ["pipe", "pipe"]);
    expect(parseLines(expected[1].rows)).toHaveLength(40);
    expect(await history(TWO_MAPS, ["chain", "chain"])).toEqual(expected);
  });

  test("with two stateful stages takes the shell pipe's state over, and hands it back", async () => {
    const expected = await history(STATEFUL, ["pipe", "pipe", "pipe", "pipe"]);
    // The last run has seen the ids from 0 to 49, each of them several times.
    expect(parseLines(expected[3].rows).reduce((sum, { n }) => sum + n, 0)).toBe(50);
    expect(expected[3].stageCounts).toEqual([2]);
    expect(await history(STATEFUL, ["chain", "chain", "pipe", "chain"])).toEqual(expected);
  });

  test("commits nothing of a run in which its last stage fails, and repeats nothing afterwards", async () => {
    const shell = new Shell();
    const stage = (check: string) => script(shell, `chain(dedupe(["id"]), aggregate("{n: count}"), map("${check}"))`);
    const job = (check: string) => shell.run(`cdc-read file in --job j | ${stage(check)} | cdc-load file out`);
    writeFileSync(shell.path("in"), lines({ id: 1 }, { id: 2 }, { id: 1 }));
    expect((await job("error")).status).not.toBe(0);
    expect(loaded(shell)).toBe("");
    expect((await job(".")).status).toBe(0);
    expect(parseLines(loaded(shell)).at(-1).n).toBe(2);
  });
});
