// Any one file of a job's store is damaged, cut, deleted or put back. The totals are then right, or the job stops.
import { existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { INJECTOR } from "../tools/cdc-load/test/faults/trial.ts";
import { fuzzing, type Random } from "./support/random.ts";
import { loaded } from "./support/rows.ts";
import { lines, parseLines, Shell, until } from "./support/run.ts";

const KEYS = 1500;
const pipe = (rows: number, beforeLoader = "") =>
  `cdc-read gen 'id:serial,k:int(1..${KEYS})' --rows ${rows} --job j | cdc-agg --by k '{n: count}' | ${beforeLoader} cdc-load file out`;

/** The sum of each key's last count. */
function total(shell: Shell): number {
  const counts = new Map(parseLines(loaded(shell)).map(({ k, n }) => [k, n]));
  return [...counts.values()].reduce((sum, n) => sum + n, 0);
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name)).isFile() && !/^(run|live)-/.test(name))
    .sort();
}

/** A file's names differ from run to run, so an older one is any of its kind. */
const kindOf = (name: string) => name.replace(/[\da-f]{32}|\d{6,}/g, "");

function overwrite(path: string, random: Random, change: (bytes: Buffer, at: number) => void): void {
  const bytes = readFileSync(path);
  change(bytes, random.below(bytes.length));
  writeFileSync(path, bytes);
}

const HARMS: Record<string, (path: string, random: Random, older: string | undefined) => void> = {
  deleted: (path) => rmSync(path),
  cut: (path, random) => truncateSync(path, random.below(statSync(path).size)),
  zeroed: (path, random) =>
    overwrite(path, random, (bytes, at) => bytes.fill(0, at, Math.min(at + 4096, bytes.length))),
  "changed in one digit": (path, random) =>
    overwrite(path, random, (bytes, at) => {
      const digit = bytes.findIndex((byte, index) => index >= at && byte >= 0x30 && byte <= 0x39);
      bytes[digit < 0 ? at : digit] ^= 1;
    }),
  "put back": (path, _, older) => writeFileSync(path, older === undefined ? "" : readFileSync(older)),
};

describe.for(["ended well", "was killed with a batch spooled"])("after a run that %s", (ending) => {
  test("one harmed file gives the right totals, or stops the job", { timeout: 3_600_000 }, async () => {
    const { random, rounds } = fuzzing(ending.length, 1);
    const shell = new Shell({ INJECTOR, FAULT: JSON.stringify({ action: "kill", step: "pending", batch: 1 }) });
    await shell.out(`${pipe(6000)}; cp -a state/j older; ${pipe(6200)}`);
    if (ending !== "ended well")
      await shell.run(pipe(6400, 'NODE_OPTIONS="--require $INJECTOR" CDC_TEST_FAULT="$FAULT"'));
    await shell.out("mkdir good; cp -a state out good");
    const names = filesIn(shell.path("state/j"));
    const older = filesIn(shell.path("older"));
    expect(names.join()).toMatch(ending === "ended well" ? /\.ldb/ : /spool-/);
    const outcomes = new Set<string>();
    for (const name of names) {
      // What the job cannot do without meets every harm. The working copy has many files, and they share the harms.
      const harms = Object.keys(HARMS);
      const chosen = name.startsWith("copies") && rounds === 1 ? [random.pick(harms)] : harms;
      if (ending !== "ended well" && !/^(spool|state)-/.test(name) && rounds === 1) continue;
      for (const harm of Array(rounds).fill(chosen).flat()) {
        await shell.out("rm -r state out; cp -a good/* .");
        const before = older.find((other) => kindOf(other) === kindOf(name));
        HARMS[harm](shell.path(`state/j/${name}`), random, before && shell.path(`older/${before}`));
        // Without a working copy, the journal is read.
        if (name.startsWith("state/")) rmSync(shell.path("state/j/copies"), { recursive: true });
        const { status, stderr } = await shell.run(pipe(9000));
        const outcome = status === 0 ? total(shell) : /is damaged \(.*cdc-job/.test(stderr) ? "stopped" : stderr;
        expect([name, harm, outcome]).toEqual([
          name,
          harm,
          name.startsWith("copies") ? 9000 : expect.toBeOneOf([9000, "stopped"]),
        ]);
        outcomes.add(String(outcome));
      }
    }
    expect(outcomes).toContain("stopped");
  });
});

test("a working copy whose files were all deleted is built again", async () => {
  const shell = new Shell();
  await shell.out(`${pipe(6000)}; find state/j/copies -type f -delete; ${pipe(9000)}`);
  expect(total(shell)).toBe(9000);
});

test("a working copy that is whole is used, and a damaged journal is replaced by a savepoint's", async () => {
  const shell = new Shell();
  const zero = "for f in state/j/state/1/*; do dd if=/dev/zero of=$f bs=1 count=9 conv=notrunc status=none; done";
  await shell.out(`${pipe(6000)}; cdc-job save j point; ${zero}; ${pipe(6000)}; rm -r state/j/copies`);
  expect((await shell.run(pipe(9000))).stderr).toMatch(/does not match its checksum.*cdc-job restore/);
  await shell.out(`cdc-job restore j point; ${pipe(9000)}`);
  expect(total(shell)).toBe(9000);
});

test.for(["changed", "deleted"])("a working copy that is %s under a running job gives no wrong total", async (harm) => {
  const shell = new Shell();
  const job = "cdc-read file rows --job j | cdc-agg --every 0ms --by k '{n: count}' | cdc-load file out";
  const rows = lines(...Array.from({ length: KEYS }, (_, k) => ({ k })));
  await shell.out(`cat > rows; ${job}; cat rows rows > more; cat more >> rows; mkfifo gate`, rows);
  // The stage has opened its state when the first row is through, and the others wait.
  const gated = job.replace(
    "| cdc-agg",
    `| while read -r l; do echo "$l"; [[ -e open || $l != '{"k":0}' ]] || { touch open; cat gate; }; done | cdc-agg`,
  );
  const running = shell.start(gated);
  const copies = shell.path("state/j/copies");
  const tables = () =>
    (existsSync(copies) ? filesIn(copies) : []).filter(
      (name) => extname(name) === ".ldb" && dirname(name).includes("open-"),
    );
  await until(
    "the stage has taken a row",
    async () => (await shell.run(`grep -q '"rowsIn":1,' state/j/run-*.stage-2`)).status === 0,
  );
  await until("the copy is open", () => tables().length > 0);
  for (const name of tables()) {
    const path = join(copies, name);
    if (harm === "deleted") rmSync(path);
    else writeFileSync(path, Buffer.alloc(4096), { flag: "r+" });
  }
  await shell.out(": > gate");
  expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringMatching(/working copy .* is damaged/) });
  await shell.out(job);
  expect(total(shell)).toBe(3 * KEYS);
});

test("a job whose state is lost can be removed and started again, as its message says", async () => {
  const shell = new Shell();
  await shell.out(`${pipe(10)}; rm state/j/state-*`);
  expect((await shell.run(pipe(20))).stderr).toMatch(/state-\*\.json is missing.*cdc-job remove --force/);
  await shell.out(`cdc-job remove j --force; rm -r out; ${pipe(20)}`);
  expect(total(shell)).toBe(20);
});
