import { expect, test } from "vitest";
import { lines, Shell } from "../../../test/support/run.ts";

test("cdc-filter passes kept lines byte for byte, once", async () => {
  const kept = [
    '{ "n" : 1.0 ,"t":"\\u00e9", "_cdc":{"op":"update"}}\r',
    '{"n":0,"n":2}',
    '{"_cdc":{"op":"delete","key":{"id":1},"partial":true}, "id":1}',
  ];
  const input = lines('{"n":0}', ...kept, '{"_cdc":{"op":"retract"},"n":-1}');
  for (const condition of [".n > 0", ".n > 0, .n > 0"])
    expect(await new Shell().out(`cdc-filter '${condition}'`, input)).toBe(lines(...kept));
});

test("cdc-filter --no-meta leaves _cdc out", async () => {
  expect(await new Shell().out("cdc-filter --no-meta .n", lines({ _cdc: { op: "update" }, n: 1 }))).toBe(
    lines({ n: 1 }),
  );
});

test("cdc-filter wants one condition", async () => {
  expect(await new Shell().run("cdc-filter .n '>' 0")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("in quotes"),
  });
});
