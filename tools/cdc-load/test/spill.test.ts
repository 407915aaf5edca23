// A batch that is larger than `--spill-bytes` waits on disk, and is still one batch.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { storedState } from "../../../test/support/crash.ts";
import { duck } from "../../../test/support/duckdb.ts";
import { range } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell, until } from "../../../test/support/run.ts";
import { SpillPolicy } from "../src/batch/spill.ts";
import { INJECTOR } from "./faults/trial.ts";
import { rowsOf, TABLE_SINKS } from "./targets/index.ts";

const COLUMNS = "id BIGINT NOT NULL, name VARCHAR(20), n INT";
const change = (op: string, row: { id: number }) => ({ _cdc: { op, key: { id: row.id } }, ...row });

describe.for(TABLE_SINKS)("a spilled batch into %s", ([name, kind]) => {
  async function setUp() {
    const target = await kind.start();
    await target.create("t", COLUMNS, "id");
    const pipe = (more = "", before = "") =>
      `cdc-read file rows --job j | ${before} ${target.load} --table t --spill-bytes 1KiB --flush-interval 1h ${more}`;
    return { target, shell: target.shell, pipe };
  }

  test("keeps each update with its old image, and is finished from its spool after a crash", async () => {
    const { target, shell, pipe } = await setUp();
    const ids = range(0, 40);
    const inserts = ids.map((id) => change("insert", { id, name: `kept ${id}`, n: 0 }));
    // Two rows come of each source row, so two old images come before their updates.
    const updates = range(0, 20).flatMap((id) =>
      ["retract", "update"].flatMap((op) => [2 * id, 2 * id + 1].map((id) => change(op, { id, n: id + 1 }))),
    );
    await shell.out("cat > rows", lines(...inserts, ...updates, change("delete", { id: 0 })));
    Object.assign(shell.env, { INJECTOR, FAULT: JSON.stringify({ action: "kill", step: "pending", batch: 1 }) });
    await shell.run(pipe("--mode partial", 'NODE_OPTIONS="--require $INJECTOR" CDC_TEST_FAULT="$FAULT"'));
    const [{ parts }] = parseLines(await shell.out("head -1 state/j/spool-*"));
    expect(parts.length).toBeGreaterThan(4);
    await shell.out(pipe("--mode partial"));
    expect(await rowsOf(target, "t")).toEqual(
      range(1, 40)
        .map((id) => `${id}|kept ${id}|${id + 1}`)
        .sort(),
    );
  });

  if (!/^(postgres|mysql|duckdb)$/.test(name)) return;
  test("commits as one, or sets a rejected row aside with its own line", async () => {
    const { target, shell, pipe } = await setUp();
    await target.rejectSevens("t");
    const rows = range(0, 100).map((id) => change("insert", { id, name: "x", n: id === 50 ? 7 : 1 }));
    await shell.out("cat > rows", lines(...rows));
    expect((await shell.run(pipe())).stderr).toMatch("the batch was rolled back");
    expect(await rowsOf(target, "t")).toEqual([]);
    await shell.out(pipe("--dead-letter dead"));
    expect(await rowsOf(target, "t")).toHaveLength(99);
    expect(parseLines(readFileSync(shell.path("dead"), "utf8"))).toMatchObject([rows[50]]);
  });
});

test.for(["insert", "retract"])("rows move to disk in time where each is an %s", (op) => {
  const policy = new SpillPolicy(100_000);
  let held = 0;
  let mostHeld = 0;
  for (let row = 0; row < 100_000; row++) {
    if (policy.isDue || (op === "retract" && policy.isDueBeforeRetract)) {
      policy.reset();
      held = 0;
    }
    policy.noteRow(op, 100);
    mostHeld = Math.max(mostHeld, ++held);
  }
  expect(mostHeld).toBe(op === "retract" ? 10_000 : 1000);
});

test("DuckDB commits a batch of a million keys in steps, and a crash between them loses and repeats nothing", async () => {
  const shell = new Shell();
  const limits = "--flush-rows 2000000 --flush-bytes 1GiB --flush-interval 1h";
  const pipe = `cdc-read gen id:serial --rows 1000000 --job j | cdc-load duckdb d.duckdb --table t --key id ${limits}`;
  const running = shell.start(pipe);
  await until("a step is in", async () => (await storedState(shell, "j")).pending?.slice?.from > 0);
  running.signal("SIGKILL");
  await running.done;
  await shell.out(pipe);
  expect(await duck(shell.path("d.duckdb"), "SELECT count(*)::INT, max(id)::INT FROM t")).toEqual([[1e6, 1e6]]);
});
