// `npm run soak` sets CDC_TEST_FAULTS to the number of faults to share among the sinks. Without it each sink meets two
// thirds of the kinds, and a variant one third. Which ones differs from sink to sink.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { ROOT } from "../../../test/support/needs.ts";
import { seeded } from "../../../test/support/random.ts";
import type { Shell } from "../../../test/support/run.ts";
import { faultsOf, Trial } from "./faults/trial.ts";
import { ALL_SINKS } from "./targets/index.ts";

const TOTAL = Number(process.env.CDC_TEST_FAULTS ?? 0);
const SEED = Number(process.env.CDC_TEST_SEED ?? 1);
const met = new Map<string, number>();

afterAll(() => {
  const counts = [...met].map(([kind, count]) => `${count} ${kind}`).join(", ");
  if (TOTAL > 0)
    console.log(`${[...met.values()].reduce((sum, count) => sum + count, 0)} faults with seed ${SEED}: ${counts}`);
});

/** Puts a loader first on the shell's path in which each attempt has an identity that no other had. */
function takeIdentityOut(shell: Shell): void {
  const folder = shell.path("mutant");
  mkdirSync(folder);
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  cpSync(join(ROOT, "dist/cdc-load.cjs"), join(folder, "cdc-load"));
  const bundle = readdirSync(join(ROOT, "dist")).find((name) => /^cdc-load\.\w+\.js$/.test(name));
  // The bundler may add a number to the variable's name.
  const [before, load, after, ...more] = readFileSync(join(ROOT, "dist", bundle), "utf8").split(
    /write\(\{ \.\.\.(load\d*), sent: before \},/,
  );
  expect([after === undefined, more]).toEqual([false, []]);
  const id = `${load}.id.replace(/_\\d{10}_/, "$&" + Date.now() + "_")`;
  const anew = `write({ ...${load}, sent: "never", jobId: newJobId(), previous: undefined, id: ${id} },`;
  writeFileSync(join(folder, bundle), before + anew + after);
  writeFileSync(join(folder, bundle.replace(/js$/, "cache")), "");
  shell.env.PATH = `${folder}:${shell.env.PATH}`;
}

describe.for(ALL_SINKS.map(([name, kind], at) => [name, kind, at]))("a job into %s", ([, kind, at]) => {
  test("loses nothing and repeats nothing, whatever fault it meets", { timeout: 3_600_000 }, async () => {
    const random = seeded(100 * SEED + at);
    const trial = await Trial.start(kind, random);
    const all = faultsOf(kind, trial.target);
    const share = Math.floor((TOTAL + at) / ALL_SINKS.length);
    const shuffled = all
      .map((fault) => [random.below(1e6), fault])
      .sort(([a], [b]) => a - b)
      .map(([, fault]) => fault);
    for (let round = 0; round < Math.max(share, ((kind.isVariant ? 1 : 2) * all.length) / 3); round++) {
      const fault = shuffled[round] ?? random.pick(all);
      await trial.inject(fault);
      met.set(fault[0], (met.get(fault[0]) ?? 0) + 1);
    }
    expect(await trial.differences()).toEqual({ lost: [], repeated: [] });
  });

  // Rows with a key may come twice, and the soak counts only faults that a sound loader meets.
  if (kind.needsKey || TOTAL > 0) return;
  test("is found to repeat rows once the identity is taken out", async () => {
    // Without deletes, the first load of a batch is one that harms when it comes twice.
    const trial = await Trial.start(kind, { ...seeded(SEED), chance: () => false });
    takeIdentityOut(trial.target.shell);
    await trial.inject(["death", "marking"]);
    const { lost, repeated } = await trial.differences();
    expect([lost, repeated.length]).toEqual([[], 10]);
  });
});
