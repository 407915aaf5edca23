import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { loaded } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell } from "../../../test/support/run.ts";

test("--dedupe keeps the first row of each key byte for byte, and every row without one", async () => {
  const kept = ['{"id": 1.0, "n": 1}', '{"n":2}', '{"n":2}', '{"_cdc":{"op":"delete"},"id":1}', '{"id":1}'];
  expect(await new Shell().out("cdc-filter --dedupe id", lines(kept[0], '{"id":1}', ...kept.slice(1)))).toBe(
    lines(...kept),
  );
});

test.for([
  ["1h", lines({ id: 1 })],
  ["100ms", lines({ id: 1 }, { id: 1 })],
])("a job remembers the keys from run to run, for --ttl %s", async ([ttl, rows]) => {
  const shell = new Shell();
  const run = `echo '{"id":1}' >> in; cdc-read file in --job j | cdc-filter --dedupe id --ttl ${ttl} | cdc-load file out`;
  await shell.out(run);
  await sleep(300);
  await shell.out(run);
  expect(loaded(shell)).toBe(rows);
});

describe("--dedupe loses no row", () => {
  const change = (op, id, row = {}, more = {}) => ({ _cdc: { op, table: "t", key: { id }, ...more }, id, ...row });
  const first = change("insert", 1, { mail: "a" });

  test.for([
    ["after a truncate", "id", [first, { _cdc: { op: "truncate", table: "t" } }, first]],
    ["on upserts", "id", [first, change("upsert", 1, { mail: "b" }), change("upsert", 1, { mail: "a" })]],
    ["after a key-only delete", "mail", [first, change("delete", 1, {}, { partial: true }), first]],
    ["where two tables share a key", "id", [first, change("insert", 1, { mail: "a" }, { table: "u" })]],
  ])("%s", async ([, fields, changes]) => {
    expect(await new Shell().out(`cdc-filter --dedupe ${fields}`, lines(...changes))).toBe(lines(...changes));
  });

  test("and drops a change that comes twice", async () => {
    const upsert = change("upsert", 1, { mail: "b" });
    const output = await new Shell().out("cdc-filter --dedupe id", lines(first, first, upsert, upsert));
    expect(output).toBe(lines(first, upsert));
  });

  test("when the row that has passed goes in a later run of the job", async () => {
    const shell = new Shell();
    const run = "cat >> in; cdc-read file in --job j | cdc-filter --dedupe mail | cdc-load file out";
    const second = change("insert", 2, { mail: "a" });
    const removal = change("delete", 1, {}, { partial: true });
    await shell.out(run, lines(first, second));
    await shell.out(run, lines(removal));
    expect(parseLines(loaded(shell))).toEqual([first, removal, second]);
  });
});
