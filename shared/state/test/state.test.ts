import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { seeded } from "../../../test/support/random.ts";
import { mergePositions, segmentsIn } from "../../job/src/positions.ts";
import { Run } from "../../job/src/run.ts";
import { firstState, JobStore } from "../../job/src/store.ts";
import { Multiset, memoryPages } from "../src/multiset.ts";
import { State } from "../src/state.ts";
import { StoredState } from "../src/stored.ts";
import { asJson } from "../src/table.ts";

function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "cdc-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

test("a multiset is a sorted list, as it grows to many pages and shrinks again", () => {
  const random = seeded(1);
  const pages = memoryPages();
  let multiset = new Multiset(pages);
  const list: number[] = [];
  for (let step = 0; step < 12_000; step++) {
    if (list.length > 0 && random.chance(step < 5000 ? 0.1 : 0.85))
      multiset.add(list.splice(random.below(list.length), 1)[0], -1);
    else multiset.add(list[list.push(random.below(3000)) - 1]);
    if (step % 200 !== 0) continue;
    multiset = new Multiset(pages, structuredClone(multiset.save()));
    list.sort((a, b) => a - b);
    expect([list.map((_, rank) => multiset.at(rank)), [...multiset.values()], multiset.distinct]).toEqual([
      list,
      [...new Set(list)],
      new Set(list).size,
    ]);
  }
});

/** A job of one run, whose state opens at any positions. */
async function job() {
  const store = JobStore.inFolder(scratch()).job("j");
  await store.swap(firstState("run", "nowhere"));
  const open = async (positions) => {
    const stored = await StoredState.open({ run: new Run(store, "run"), stage: 1, shape: {}, positions }, undefined);
    const state = new State({ ttlMs: undefined, scratchFolder: "" }, stored);
    return { stored, state, table: state.table("t", asJson<string>()) };
  };
  return { store, open };
}

test("state goes back to any checkpoint from the committed one on, whatever has left memory since", async () => {
  const random = seeded(2);
  const { store, open } = await job();
  let history = [{ checkpoint: 0, positions: [], values: new Map<string, string>() }];
  for (let run = 0; run < 12; run++) {
    history = [history[random.chance(0.3) ? history.length - 1 : random.below(history.length)]];
    const { stored, state, table } = await open(history[0].positions);
    const model = new Map(history[0].values);
    const found = new Map();
    for await (const keys of state.keys(table)) for (const key of keys) found.set(key, table.get(key));
    expect(found).toEqual(model);
    for (let step = 0; step < 600; step++) {
      const key = `${random.pick(["é", "\t", '"', "😀", "\uffee"])}${random.below(60)}`;
      if (random.chance(0.7)) expect(table.get(key)).toBe(model.get(key));
      const action = random.chance(0.3) ? "delete" : "put";
      const value = `${step}\n`.repeat(random.below(600));
      table[action](key, value);
      model[action === "put" ? "set" : action](key, value);
      if (random.chance(0.02)) await state.spill();
      if (!random.chance(0.03)) continue;
      await state.save();
      history.splice(0, random.below(history.length));
      const { checkpoint, positions } = history.at(-1);
      const chain = await stored.checkpoint(checkpoint + 1, history[0].checkpoint);
      const moved = mergePositions(positions, chain ? [[stored.position, chain]] : []);
      history.push({ checkpoint: checkpoint + 1, positions: moved, values: new Map(model) });
    }
    await state.close();
  }
  expect(readdirSync(`${store.place}/copies/state+1`)).toHaveLength(1);
});

test("checkpoints write what has changed, not what is held, and leave few files", async () => {
  const { store, open } = await job();
  const { stored, state, table } = await open([]);
  for (let key = 0; key < 100_000; key++) table.put(String(key), "x".repeat(100));
  const written = new Map<string, number>();
  for (let checkpoint = 1; checkpoint <= 200; checkpoint++) {
    table.put(String(checkpoint), "y".repeat(100));
    await state.save();
    const chain = await stored.checkpoint(checkpoint, checkpoint - 1);
    for (const [name, bytes] of segmentsIn([[stored.position, chain]])) written.set(name, bytes);
  }
  await state.close();
  const [all, ...changes] = written.values();
  expect(Math.max(...changes)).toBeLessThan(all / 300);
  expect(readdirSync(`${store.place}/state/1`).length).toBeLessThan(6);
});
