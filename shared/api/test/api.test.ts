import { writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { ROOT } from "../../../test/support/needs.ts";
import { loaded, numberedLines } from "../../../test/support/rows.ts";
import { Shell } from "../../../test/support/run.ts";
import { CdcError } from "../../base/src/errors.ts";
import { compile, parseChanges } from "../src/index.ts";
import { ExactNumber } from "../src/values.ts";

test("compile keeps numbers exact both ways", () => {
  const run = compile(".id + $n, (.total | decimal(9; 2)), .total, 0.5", { variables: { n: 1 } });
  expect(run({ id: 2n ** 53n, total: new ExactNumber("1.0") })).toStrictEqual([
    2n ** 53n + 1n,
    new ExactNumber("1.00"),
    new ExactNumber("1.0"),
    0.5,
  ]);
});

test("what JSON cannot hold is refused", () => {
  for (const input of [Number.NaN, { at: new Date(0) }, [undefined]])
    expect(() => compile(".")(input)).toThrow(CdcError);
  expect(() => new ExactNumber("1,}")).toThrow("not a JSON number");
});

test("parseChanges gives rows with their metadata, and names a bad line", async () => {
  const read = (text: string | Buffer) => Readable.from([text]).pipe(parseChanges()).toArray();
  expect(await read('{"id":9007199254740993,"_cdc":{"op":"delete"}}\r\n\n[12.50]')).toStrictEqual([
    { row: { id: 9007199254740993n }, meta: { op: "delete" } },
    { row: [new ExactNumber("12.50")] },
  ]);
  await expect(read("1\n\n{x\n")).rejects.toThrow("line 3: invalid JSON");
  await expect(read(Buffer.from([0x22, 0xe9, 0x22]))).rejects.toThrow("not UTF-8");
});

test("a stage made of the streams works in a job", async () => {
  const shell = new Shell();
  const stage = `import * as cdc from ${JSON.stringify(`${ROOT}/dist/index.js`)};
    process.stdin.pipe(cdc.parseChanges()).pipe(cdc.mapChanges("select(.n > 1) | .n += 10")).pipe(cdc.stringifyChanges()).pipe(process.stdout);`;
  writeFileSync(shell.path("stage.mjs"), stage);
  await shell.out("cdc-read file --job j | node stage.mjs | cdc-load file out", numberedLines(0, 5));
  expect(loaded(shell)).toBe(numberedLines(12, 15));
});
