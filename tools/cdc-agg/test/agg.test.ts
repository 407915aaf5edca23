import { appendFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { AGGREGATES } from "../../../shared/operators/src/aggregate/aggregates.ts";
import { Multiset, memoryPages } from "../../../shared/state/src/multiset.ts";
import { duck } from "../../../test/support/duckdb.ts";
import { seeded } from "../../../test/support/random.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell, until } from "../../../test/support/run.ts";

const agg = (args: string, ...rows: unknown[]) => new Shell().run(`cdc-agg ${args}`, lines(...rows));
const rowsOf = (text: string) => parseLines(text).map(({ _cdc, ...row }) => Object.values(row).join(" "));
const from = (partition: number, t: number) => ({ _cdc: { topic: "t", partition }, t });

describe("cdc-agg outside a job", () => {
  test("sums as DuckDB's decimals do, whatever the size and the spelling", async () => {
    const random = seeded(1);
    const digits = (count: number) =>
      range(0, count)
        .map(() => 1 + random.below(9))
        .join("");
    const numbers = range(0, 5000).map(
      () =>
        `${random.pick(["", "", "-"])}${digits(1 + random.below(19))}${random.pick(["", `.${digits(1 + random.below(6))}`])}`,
    );
    const [[sum]] = await duck(
      ":memory:",
      `SELECT sum(n::DECIMAL(38, 6))::VARCHAR FROM unnest(['${numbers.join("','")}']) t(n)`,
    );
    const rows = numbers.map((number) => `{"n":${random.chance(0.2) ? `"${number}"` : number}}`);
    expect((await agg("'{sum: sum(.n)}'", ...rows)).stdout).toBe(`{"sum":${sum}}\n`);
    expect((await agg("'{a: sum(.n), b: sum(.n * 1), c: sum(.n, 1)}'", { n: 0.1 }, { n: 0.2 })).stdout).toBe(
      '{"a":0.3,"b":0.3,"c":2.3}\n',
    );
  });

  test("has SQL's nulls, and one row for no rows", async () => {
    const program =
      "'{n: count, v: count(.v), sum: sum(.v), ratio: (sum(.v) / count), zero: (count / count(.v)), top: top(1; .v)}'";
    expect([(await agg(program)).stdout, (await agg(program, { v: null })).stdout]).toEqual(
      [0, 1].map((n) => lines({ n, v: 0, sum: null, ratio: null, zero: null, top: null })),
    );
  });

  test("groups equal values together, by any kind of field, and takes any jq around the aggregates", async () => {
    const rows = ['{"a":{"b":12.50},"c":"\\u00e9","n":1}', '{"a":{"b":12.5},"c":"é","n":"x"}', '{"n":2}'];
    const program = `--arg unit kg 'def whole: numbers; {label: "\\(.b) \\($unit)", sum: sum(.n | whole), first: first(.n), big: (count > 1)}'`;
    expect((await agg(`--by '$.a.b,c' ${program}`, ...rows)).stdout).toBe(
      lines('{"b":12.50,"c":"é","label":"12.50 kg","sum":1,"first":1,"big":true}', {
        b: null,
        c: null,
        label: "null kg",
        sum: 2,
        first: 2,
        big: false,
      }),
    );
  });

  test.for(["", "--append-only", "--memory 1"])(
    "gives DuckDB's results for many groups and large ones %s",
    async (flags) => {
      const shell = new Shell();
      await shell.out("cdc-read gen 'k:int(1..3000),n:int(1..5000),id:serial' --rows 20000 --no-meta > rows");
      const program =
        "{min: min(.n), last: last(.n), distinct: count_distinct(.n), half: percentile(.n; 50), set: (bitmap(.n) | bitmap_count)}";
      for (const by of ["k", "none"]) {
        const ours = rowsOf(await shell.out(`cdc-agg --by ${by} --where '.n > 5' ${flags} '${program}' < rows`));
        const sql = `SELECT ${by === "k" ? "k" : "''"}, min(n), arg_max(n, id), count(DISTINCT n), median(n), count(DISTINCT n) FROM read_json('${shell.path("rows")}') WHERE n > 5 GROUP BY 1`;
        expect(ours.sort()).toEqual((await duck(":memory:", sql)).map((row) => row.join(" ")).sort());
      }
    },
  );

  test("unites bitmaps", async () => {
    const pipe = "cdc-agg --by k '{set: bitmap(.n)}' | cdc-agg '{all: (bitmap_or(.set) | bitmap_to_array)}'";
    expect(await new Shell().out(pipe, lines({ k: 1, n: 70_000 }, { k: 2, n: 5 }, { k: 2, n: 70_000 }))).toBe(
      '{"all":[5,70000]}\n',
    );
  });

  test("has days that follow the zone, through a change of its clocks", async () => {
    const rows = ["2024-03-30T23:00:00Z", "2024-03-31T21:59:59Z", "2024-03-31T22:00:00Z"].map((t) => ({ t }));
    expect(rowsOf((await agg("--time t --tumble 1d --time-zone Europe/Berlin '{n: count}'", ...rows)).stdout)).toEqual([
      "2024-03-30T23:00:00Z 2024-03-31T22:00:00Z 2",
      "2024-03-31T22:00:00Z 2024-04-01T22:00:00Z 1",
    ]);
  });

  test("drops nothing of an unsorted file, and with --lateness keeps what it leaves out", async () => {
    const shell = new Shell();
    const input = lines(...[1, 2500, 900, 3000, 999, 2000].map((t) => ({ t })));
    const counts = async (flags: string) => {
      const { stdout, stderr } = await shell.run(`cdc-agg --time t --tumble 1s ${flags} '{n: count}'`, input);
      return [parseLines(stdout).map(({ n }) => n), stderr];
    };
    expect(await counts("")).toEqual([[3, 2, 1], ""]);
    expect(await counts("--lateness 2s --late late")).toEqual([
      [2, 2, 1],
      "cdc-agg: left out 1 late row, kept in late\n",
    ]);
    expect(await shell.out("cat late")).toBe(lines({ t: 999 }));
  });

  test("closes a window when the slowest partition has passed it, or has gone idle", async () => {
    const running = new Shell().start("cdc-agg --time t --tumble 1s --lateness 0ms --idle 2s '{n: count}'");
    running.child.stdin.write(lines(from(0, 0), from(1, 1), from(0, 9000), from(1, 500), from(1, 1200)));
    await until("the first is closed", () => running.stdout !== "");
    expect(parseLines(running.stdout).map(({ n }) => n)).toEqual([3]);
    await until(
      "the second is too",
      () => running.child.stdin.write(lines(from(0, 9001))) && parseLines(running.stdout).length === 2,
    );
  });

  test("with --every shows totals while the input is open, and with --ttl starts them anew", async () => {
    const running = new Shell().start("cdc-agg --by k --every 20ms --ttl 300ms '{n: count}'");
    running.child.stdin.write(lines({ k: "a" }, { k: "a" }));
    await until("the total shows", () => parseLines(running.stdout).length === 1);
    await sleep(1000);
    running.child.stdin.write(lines({ k: "a" }));
    await until("the new total shows", () => parseLines(running.stdout).length === 2);
    expect(parseLines(running.stdout)).toEqual(
      [2, 1].map((n) => ({ _cdc: { op: "upsert", key: { k: "a" } }, k: "a", n })),
    );
  });

  test("sets a bad row aside whole", async () => {
    const shell = new Shell();
    expect(
      await shell.out(
        "cdc-agg '{n: count, a: sum(.a), b: sum(.b)}' --dead-letter dead",
        lines({ a: 1, b: 1 }, { a: 1, b: "x" }),
      ),
    ).toBe(lines({ n: 1, a: 1, b: 1 }));
    expect(await shell.out("cat dead")).toMatch('sum takes numbers, not \\"x\\" (line 2)');
  });

  test.for([
    ["'{n: count'", [], 2, "PROGRAM:1:"],
    ["--tumble 1s '{n: count}'", [], 2, "name its field with --time"],
    ["--time t --hop 1s/1m '{n: count}'", [], 2, "--hop must be"],
    ["'{n: percentile(.n; 101)}'", [], 2, "takes a p from"],
    ["count", [], 1, "write an object"],
    ["--time t --tumble 1s '{n: count}'", [{}], 1, "the row's time is null"],
    ["'{n: bitmap(.n)}'", [{ n: -1 }], 1, "from 0 to 4294967295"],
    ["'{n: count}'", [{ _cdc: { op: "delete" }, n: 1 }], 1, "a row that never came"],
    ["'{n: count}'", [{ _cdc: { op: "upsert" }, n: 1 }], 1, "--key"],
    ["'{n: count}'", [{ n: 1 }, { _cdc: { op: "truncate" } }], 1, "had no key"],
    ["--append-only '{n: count}'", [{ _cdc: { op: "delete", key: { id: 1 } } }], 1, "leave that flag out"],
    [
      "'{n: sum(.a * .b)}'",
      [
        { _cdc: { key: { id: 1 } }, a: 1, b: 1 },
        { _cdc: { op: "upsert", key: { id: 1 }, partial: true }, a: 2 },
      ],
      1,
      "REPLICA IDENTITY FULL",
    ],
  ])("says what is wrong: %s", async ([args, rows, status, message]) => {
    expect(await agg(args, ...rows)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });

  test("runs on Deno, with its state on disk", async () => {
    expect(
      await new Shell().out(
        `deno run -A "$(command -v cdc-agg)" --by k --memory 1 '{n: count}'`,
        lines({ k: 1 }, { k: 1 }),
      ),
    ).toBe(lines({ k: 1, n: 2 }));
  });
});

describe("cdc-agg in a job", () => {
  function cron(args: string) {
    const shell = new Shell();
    writeFileSync(shell.path("in"), "");
    const run = async (rows: unknown[], { flags = "", stage = `cdc-agg ${args}`, sink = "" } = {}) => {
      appendFileSync(shell.path("in"), lines(...rows));
      const { stdout, stderr } = await shell.run(
        `rm -f out/*; cdc-read file in --job j | ${stage} ${flags} | cdc-load file out ${sink}`,
      );
      return stderr || stdout || rowsOf(loaded(shell));
    };
    return { shell, run };
  }

  test("goes on with its totals, which a dry run leaves alone and --final closes", async () => {
    const { run } = cron("--by k '{n: count}'");
    expect(await run([{ k: "a" }, { k: "b" }])).toEqual(["a 1", "b 1"]);
    expect(await run([{ k: "a" }], { sink: "--dry-run" })).toMatch('"n":2');
    expect(await run([], { flags: "--final" })).toEqual(["a 2"]);
    expect(await run([{ k: "a" }])).toEqual(["a 1"]);
  });

  test("with --emit closed holds open windows until --final, after which their rows are late", async () => {
    const { run } = cron("--time t --tumble 1s --emit closed '{n: count}' | cdc-map -e '{n}'");
    const final = { stage: "cdc-agg --time t --tumble 1s --emit closed --final '{n: count}' | cdc-map -e '{n}'" };
    expect([await run([{ t: 1 }]), await run([{ t: 2 }], final)]).toEqual([[], ["2"]]);
    expect(await run([{ t: 3 }])).toMatch("left out 1 late row");
  });

  test("closes nothing for --final when a signal ends the run", async () => {
    const shell = new Shell();
    const running = shell.start(
      "trap : TERM; cdc-read gen t:serial --rows 9999 --rate 50 --job j | cdc-agg --time t --tumble 1h --emit closed --final '{n: count}' | (trap '' TERM; exec tee seen) | cdc-load file out",
    );
    await until("rows have come", async () => (await shell.run("grep -q messages seen")).status === 0);
    running.signal("SIGTERM");
    expect([(await running.done).status, loaded(shell)]).toEqual([0, ""]);
  });

  test("refuses a program that its state does not fit, and takes other jq around the same aggregates", async () => {
    const { run, shell } = cron("--by k '{n: sum(.n)}'");
    await run([{ k: "a", n: 1 }]);
    expect(await run([{ k: "a", n: 2 }], { stage: "cdc-agg --by k '{n: sum(.m)}'" })).toMatch(
      /differs in the program's aggregates; change that back, or start a new job/,
    );
    expect(await run([], { stage: "cdc-agg '{n: sum(.n)}'" })).toMatch("differs in --by");
    expect(await run([], { stage: "cdc-agg --by k '{twice: (2 * sum( .n ))}'" })).toEqual(["a 6"]);
    expect(await run([], { stage: "cat" })).toMatch("has the state of a stage that this pipe lacks");
    expect(await run([], { stage: "cdc-agg --by k '{n: sum(.n)}' | cdc-filter --dedupe k" })).toMatch(
      "the stage is new",
    );
    await shell.out("rm -r state/j/copies");
    expect(await run([{ k: "a", n: 1 }])).toEqual(["a 4"]);
    await shell.out("rm -r state/j/copies state/j/state/1/*");
    expect(await run([])).toMatch(/state\/1\/ is damaged \(\w+ is missing\)/);
  });
});

test.for(["", "--append-only"])("min and max go by time, up to the last day of 9999 %s", async (flag) => {
  const times = [
    "2024-03-01T00:00:00.250Z",
    "2024-03-01T00:00:00Z",
    "9999-12-31T23:59:59-05:00",
    "9999-12-31T23:59:59Z",
  ];
  const rows = times.map((t, at) => ({ k: at >> 1, t }));
  const { stdout } = await agg(`--by k '{a: min(.t), b: max(.t)}' ${flag}`, ...rows);
  expect(rowsOf(stdout)).toEqual([`0 ${times[1]} ${times[0]}`, `1 ${times[3]} ${times[2]}`]);
});

test("min and max reorder a multiset of times that was stored in the order of text", () => {
  const times = range(0, 3000).map((ms) => new Date(ms).toISOString().replace(".000", ""));
  const pages = memoryPages();
  const stored = new Multiset(pages);
  for (const time of [...times, times[0]]) stored.add(time);
  expect(stored.at(0)).toBe(times[1]);
  const { make } = AGGREGATES.get("min/1").aggregate(null, false);
  let least = make(pages, stored.save());
  const results = [times[0], ...times].map((time) => {
    const result = least.result();
    least.add(time, -1);
    least = make(pages, least.save());
    return result;
  });
  expect(results).toEqual([times[0], ...times]);
});
