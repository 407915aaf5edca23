import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Damaged, Fenced, firstState, heartbeatsIn, JobStore, Run, startHeartbeat, WORKERS } from "../src/index.ts";

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "cdc-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

const newStore = (job = "j") => JobStore.inFolder(newFolder()).job(job);
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const FIRST_STATE = "state-000000000001.json";

test("a run that commits on top of an outdated state is fenced", async () => {
  const store = newStore();
  const first = await store.swap(firstState("old", "table"));
  const second = await store.swap({ ...first, owner: "new" });
  await expect(store.swap({ ...first, batch: 7 })).rejects.toThrow(Fenced);
  // The second state's file is removed by now, so only the listing shows that the old run is behind.
  await store.swap({ ...second, batch: 1 });
  await expect(store.swap({ ...first, batch: 7 })).rejects.toThrow(Fenced);
  expect(await store.read()).toMatchObject({ version: 3, owner: "new", batch: 1 });
});

test("a state that was edited or lost is not taken for a good one or a new job", async () => {
  const store = newStore();
  expect(await store.read()).toBeUndefined();
  await store.swap({ ...firstState("run", "table"), positions: [["kafka/t/0", "41"]] });
  const path = join(store.place, FIRST_STATE);
  writeFileSync(path, readFileSync(path, "utf8").replace('"41"', '"42"'));
  await expect(store.read()).rejects.toThrow("its checksum does not match");
  rmSync(path);
  await expect(store.read()).rejects.toThrow(Damaged);
});

test("a snapshot takes a worker's positions only in the epoch of its assignment", async () => {
  const store = newStore();
  const assignments = [
    { epoch: 4, partitions: ["t/0"] },
    { epoch: 5, partitions: ["t/1"] },
  ];
  await store.swap({
    ...firstState(WORKERS, "table"),
    assignments,
    positions: [
      ["kafka/t/0", "1"],
      ["kafka/t/1", "2"],
    ],
  });
  await store
    .workerStore(assignments[0])
    .swap({ ...firstState("a", "table"), epoch: 4, positions: [["kafka/t/0", "10"]] });
  await store
    .workerStore(assignments[1])
    .swap({ ...firstState("b", "table"), epoch: 3, positions: [["kafka/t/1", "0"]] });
  expect((await store.snapshot()).positions).toEqual([
    ["kafka/t/0", "10"],
    ["kafka/t/1", "2"],
  ]);
  expect(readJson(store.place, FIRST_STATE).leases[0]).toEqual({ term: 4, shares: ["t/0"] });
  expect(readJson(store.place, "lanes/t/0", FIRST_STATE).term).toBe(4);
});

test("a pending batch keeps its stored field names", async () => {
  const store = newStore();
  const pending = { batch: 1, spool: "spool-1-a", delivered: 0, checkpoint: 1, positions: [] };
  await store.swap({ ...firstState("run", "table"), pending: { ...pending, retentionProof: "label" } });
  expect(readJson(store.place, FIRST_STATE).pending).toEqual({ ...pending, witness: "label" });
  expect((await store.read()).pending).toEqual({ ...pending, retentionProof: "label" });
});

test.for(["..", "a/b", "ä %41"])("the job %j gets one folder in the store, and is listed by its name", async (name) => {
  const store = newStore(name);
  await store.swap(firstState("run", "table"));
  expect(readdirSync(store.jobStore.root)).toHaveLength(1);
  expect((await store.jobStore.jobs()).map(({ job }) => job)).toEqual([name]);
});

test("a run takes one loader, whose answer keeps its stored field names", async () => {
  const run = new Run(newStore(), "r");
  await run.ask();
  await run.accept();
  await expect(run.accept()).rejects.toThrow("already has a loader");
  expect(await run.readAnswer()).toEqual({ status: "preparing" });
  const answer = { status: "ready", generation: 0, maxRows: 5, maxBytes: 6 };
  await run.answer(answer);
  expect(await run.readAnswer()).toEqual(answer);
  expect(readJson(run.path("answer"))).toEqual({ status: "ready", turn: 0, maxRows: 5, maxBytes: 6 });
});

test("a heartbeat keeps its stored field names, and is gone once the tool has ended", async () => {
  const store = newStore();
  const exitHooks = [];
  await startHeartbeat(store, "a", { atExit: (hook) => exitHooks.push(hook) }, () => ({ partitions: ["t/0"] }))();
  writeFileSync(join(store.place, "live-empty.json"), "");
  expect(await heartbeatsIn(store)).toMatchObject([{ pid: process.pid, partitions: ["t/0"] }]);
  expect(readJson(store.place, "live-a.json").shares).toEqual(["t/0"]);
  await exitHooks[0]();
  expect(await heartbeatsIn(store)).toEqual([]);
});
