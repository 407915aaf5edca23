// State that holds only the values which have passed: `true` under their canonical JSON, in the table `seen`.
import { tmpdir } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { parseLine } from "../../../shared/lines/src/line.ts";
import { Deduplicator } from "../../../shared/operators/src/dedupe/deduplicator.ts";
import { State } from "../../../shared/state/src/state.ts";
import { asJson } from "../../../shared/state/src/table.ts";

const change = (op, id, mail, more = {}) => ({ _cdc: { op, table: "t", key: { id }, ...more }, id, mail });

/** The places of the changes that pass where "a" and "b" have been seen, and the number of warnings. */
async function outcome(changes: object[]) {
  const state = new State({ scratchFolder: tmpdir() });
  onTestFinished(() => state.close());
  const seen = state.table("seen", asJson());
  for (const name of ['["a"]', '["b"]']) seen.put(name, true);
  await state.spill();
  const input = changes.map((one) => Buffer.from(JSON.stringify(one)));
  const passed = [];
  let warnings = 0;
  const context = {
    state,
    isJob: true,
    copy: (line) => passed.push(input.indexOf(line)),
    backpressure() {},
    warn: () => warnings++,
  };
  const operator = new Deduplicator({ fields: [{ name: "mail", path: ["mail"] }], keepsMeta: true }, context);
  for (const line of input) await operator.take(parseLine(line), line);
  return { passed, warnings };
}

test("its values stay taken, for the first table that has them, until their row is deleted", async () => {
  const changes = [
    { mail: "a" },
    change("insert", 3, "b"),
    change("insert", 3, "b", { table: "u" }),
    change("insert", 4, "b"),
    change("delete", 2, "b"),
    change("insert", 5, "b"),
    change("insert", 6, "b"),
  ];
  expect(await outcome(changes)).toEqual({ passed: [2, 4, 5], warnings: 0 });
});

test.for([
  { _cdc: { op: "truncate", table: "t" } },
  change("delete", 1, undefined, { partial: true }),
  change("upsert", 1, "c"),
])("they are forgotten with a warning at %j", async (freeing) => {
  const changes = [change("insert", 1, "a"), freeing, change("insert", 3, "a"), change("insert", 4, "b")];
  expect(await outcome(changes)).toEqual({ passed: [1, 2, 3], warnings: 1 });
});
