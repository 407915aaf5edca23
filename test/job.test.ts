// How the stages of a job hold together, with files at both ends.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { canRun, missingCommand } from "./support/needs.ts";
import { loaded, numberedLines, numbersIn, range } from "./support/rows.ts";
import { parseLines, Shell, until } from "./support/run.ts";

const READ = "cdc-read file rows --job j";
const LOAD = "cdc-load file out --flush-rows 10";
const ENDLESS = "cdc-read gen wagers --rows 1000000 --rate 2000 --job j";

function setUp() {
  const shell = new Shell();
  writeFileSync(shell.path("rows"), numberedLines(0, 50));
  return { shell, numbers: () => numbersIn(loaded(shell)) };
}

describe("a job", () => {
  test("writes numbered control lines around its rows, and a peek writes and stores nothing else", async () => {
    const { shell } = setUp();
    expect(await shell.out(`${READ} --peek; ls`)).toBe(`${numberedLines(0, 50)}rows\n`);
    await shell.out(`${READ} | cdc-filter '.n < 20' | tee seen | ${LOAD}`);
    const controls = parseLines(readFileSync(shell.path("seen"), "utf8")).flatMap(({ _cdc }) => _cdc ?? []);
    expect(controls.map(({ op }) => op).join(" ")).toMatch(/^(begin )+(checkpoint )+end$/);
    expect(controls.map(({ seq }) => seq)).toEqual(range(0, controls.length));
    expect(controls[0]).toMatchObject({ job: "j", store: shell.path("state"), checkpoint: 0 });
    expect(readdirSync(shell.path("state/j"))).toEqual(["started", expect.stringMatching(/^state-\d+\.json$/)]);
  });

  test.runIf(canRun("the test on a terminal", missingCommand("script")))(
    "is a peek when it writes to a terminal",
    async () => {
      const { shell } = setUp();
      expect((await shell.out(`script -qec '${READ}' /dev/null`)).replaceAll("\r", "")).toBe(numberedLines(0, 50));
    },
  );

  test.runIf(canRun("the test of progress", missingCommand("script")))(
    "shows its last stage's progress on a terminal",
    async () => {
      const { shell } = setUp();
      const shown = await shell.out(
        `script -qec 'cdc-read gen wagers --rows 25 --rate 10 --job j | ${LOAD}' /dev/null`,
      );
      expect(shown).toMatch(/cdc-load: \d+ in, \d+ out, 0 skipped/);
      expect(shown).not.toContain("cdc-read");
    },
  );

  test.runIf(canRun("the test with jq in a pipe", missingCommand("jq")))(
    "runs through a foreign stage that respells its lines",
    async () => {
      const { shell, numbers } = setUp();
      await shell.out(`${READ} | jq -cS --unbuffered . | ${LOAD}`);
      expect(numbers()).toEqual(range(0, 50));
    },
  );

  test.for([
    ["loses a checkpoint", "grep --line-buffered -v '\"seq\":2'", "control line 3 came where 2 was due"],
    ["changes one", "sed -u 's/:20,/:21,/'", "a control line was changed"],
    ["loses the end", "grep --line-buffered -v '\"end\"'", "stopped before the job's end line"],
    ["dies within a line", "{ sed -u 17q; printf '{\"n\":1'; }", "stopped before the job's end line"],
    ["adds a row first", "{ echo '{\"n\":-1}'; cat; }", "rows came before the job's begin line"],
    ["holds lines back", "sort", "--peek"],
  ])("refuses a stage that %s, and loses nothing by it", async ([, stage, message]) => {
    const { shell, numbers } = setUp();
    expect(await shell.run(`${READ} --loader-timeout 2s | ${stage} | ${LOAD}`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
    await shell.out(`${READ} | ${LOAD}`);
    expect(numbers()).toEqual(range(0, 50));
  });

  test("refuses a saved stream and a second loader", async () => {
    const { shell, numbers } = setUp();
    await shell.out(`${READ} | tee seen | ${LOAD}`);
    expect(await shell.run(`${LOAD} < seen`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is not waiting"),
    });
    expect(numbers()).toEqual(range(0, 50));
    expect((await shell.run(`${ENDLESS}2 | tee >(cdc-load file a) | cdc-load file b`)).stderr).toMatch(
      "already has a loader",
    );
  });

  test("commits all that was read on Ctrl-C, and exits 0", async () => {
    const { shell } = setUp();
    const running = shell.start(
      `trap : INT; ${ENDLESS} | tee -i seen | cdc-map -e . | cdc-load file out --flush-interval 1h`,
    );
    await until("rows are on their way", async () => (await shell.run("grep -q gameId seen")).status === 0);
    running.signal("SIGINT");
    expect(await running.done).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(loaded(shell)).toBe(await shell.out("grep -v _cdc seen"));
  });

  test("ends when its loader dies, even while its source is idle", async () => {
    const { shell } = setUp();
    const running = shell.start(
      "cdc-read file --job j | cdc-map -e . | { echo $BASHPID > loader; exec cdc-load file out --flush-interval 10ms; }",
    );
    running.child.stdin.write(numberedLines(0, 1));
    await until("the row is in", () => loaded(shell) !== "");
    await shell.out("kill -9 $(cat loader)");
    expect(await running.done).toMatchObject({ status: 137 });
  });

  test("is fenced by a newer run, also one that came while it was frozen", async () => {
    const { shell } = setUp();
    const pipe = `${ENDLESS} | cdc-load file out --flush-interval 20ms`;
    const parts = () => loaded(shell).length;
    const older = shell.start(pipe);
    await until("the older run is loading", parts);
    older.signal("SIGSTOP");
    const newer = shell.start(`trap : TERM; ${pipe}`);
    const before = parts();
    await until("the newer run is well ahead", () => parts() > before + 200_000);
    older.signal("SIGCONT");
    expect(await older.done).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("a newer run has taken over"),
    });
    newer.signal("SIGTERM");
    expect(await newer.done).toMatchObject({ status: 0 });
    const rows = loaded(shell);
    expect(rows === (await shell.out(`cdc-read gen wagers --rows ${parseLines(rows).length}`))).toBe(true);
  });

  test("names a store or a folder that cannot be made", async () => {
    const { shell } = setUp();
    await shell.out("ln -s missing dangling");
    expect(await shell.run(`${READ} --state dangling/a/b | ${LOAD}`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("cannot write to the job store"),
    });
    expect(await shell.run("cdc-load file dangling/a")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("cannot write to the folder"),
    });
  });

  test("keeps a name with slashes inside the store", async () => {
    const { shell } = setUp();
    await shell.out(`cdc-read file rows --job ../é | ${LOAD}`);
    expect(readdirSync(shell.path("state"))).toEqual(["%2e.%2f%c3%a9"]);
  });
});

describe("a job store of format 1", () => {
  const state = {
    format: 1,
    job: "j",
    id: "01a2994bf261ff2d4b27c0eb",
    owner: "827cad68b7104494b9949f02c75d5126",
    batch: 2,
    checkpoint: 3,
    positions: [
      ["messages", "1"],
      ["seed", "1"],
    ],
    pending: {
      batch: 2,
      spool: "spool-7-a",
      delivered: 0,
      checkpoint: 4,
      positions: [
        ["messages", "2"],
        ["seed", "1"],
      ],
    },
  };
  const spool =
    '{"format":1,"parts":[{"table":"","action":"append","columns":[],"key":[],"rows":1,"bytes":8}]}\n{"n":1}\n';
  const resume = async (changes: object, spooled = spool) => {
    const { shell } = setUp();
    await shell.out("mkdir -p state/j; cat > state/j/spool-7-a", spooled);
    writeFileSync(
      shell.path("state/j/state-000000000007.json"),
      JSON.stringify({ ...state, destination: `the folder ${shell.path("out")}`, ...changes }),
    );
    return { shell, ...(await shell.run(`cdc-read gen wagers --rows 3 --job j | ${LOAD}`)) };
  };

  const [header, rows] = spool.split(/(?<=\n)/);

  test.for([
    ["with", {}, spool],
    ["without", { pending: { ...state.pending, onlyPart: JSON.parse(header).parts[0] } }, rows],
  ])("opens, and first delivers a spool %s a header", async ([, changes, spooled]) => {
    const { shell } = await resume(changes, spooled);
    expect(loaded(shell)).toBe(`{"n":1}\n${await shell.out("cdc-read gen wagers --rows 3 | tail -1")}`);
    expect(readdirSync(shell.path("out")).sort()).toEqual(
      [2, 3].map((batch) => `cdc_${state.id}_000000000${batch}_0.ndjson`),
    );
  });

  test("is refused if it is damaged or newer", async () => {
    expect(await resume({ format: 3 })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("needs a newer version"),
    });
    expect(await resume({ positions: null })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is damaged"),
    });
    expect(await resume({}, spool.slice(0, -1))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is damaged"),
    });
  });
});
