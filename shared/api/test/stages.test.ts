import { once } from "node:events";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { describe, expect, test } from "vitest";
import * as cdc from "../src/index.ts";

const ndjson = (...rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

async function run(stage, input: string, options = {}): Promise<string> {
  const chunks = [];
  await pipeline(Readable.from([input]), cdc.createStream(stage, options), async (output) => {
    for await (const chunk of output) chunks.push(chunk);
  });
  return Buffer.concat(chunks).toString();
}

const numbered = (count: number) => Array.from({ length: count }, (_, n) => `{"n":${n}}\n`).join("");

describe("a stream", () => {
  test("keeps its output apart from that of other streams that run at the same time", async () => {
    const stage = cdc.map("{n: (.n + 1)}");
    const [once, again, other] = await Promise.all([
      run(stage, numbered(60_000)),
      run(stage, numbered(50_000)),
      run(cdc.map("{m: .n}"), numbered(60_000)),
    ]);
    expect(once === numbered(60_001).slice(8)).toBe(true);
    expect(again === numbered(50_001).slice(8)).toBe(true);
    expect(other === numbered(60_000).replaceAll('"n"', '"m"')).toBe(true);
  });

  test("reads no further while nobody takes its output, and can be destroyed then", async () => {
    let lastSeen = "";
    const onWarning = (text) => {
      lastSeen = text;
    };
    const stream = cdc.createStream(cdc.map("if .n % 1000 == 0 then debug else . end"), { onWarning });
    stream.end(numbered(200_000));
    await once(stream, "readable");
    await once(stream.destroy(), "close");
    expect(JSON.parse(lastSeen)[1].n).toBeLessThan(30_000);
  });

  test("fails at a bad record, or skips it with a warning", async () => {
    await expect(run(cdc.map("."), "1\n{x\n")).rejects.toThrow("(line 2)");
    const warnings = [];
    const onWarning = (text) => warnings.push(text);
    expect(await run(cdc.map(".", { onError: "skip" }), "1\n{x\n2", { onWarning })).toBe("1\n2\n");
    expect(warnings.at(-1)).toBe("skipped 1 bad record");
  });

  test("ends at a halt, where the later stages finish, and fails at a halt with a code", async () => {
    const until = (halt) => cdc.chain(cdc.map(`if .n == 3 then ${halt} else . end`), cdc.aggregate("{rows: count}"));
    expect(await run(until("halt"), numbered(100_000))).toBe('{"rows":3}\n');
    await expect(run(until('"no" | halt_error(3)'), numbered(9), { onWarning() {} })).rejects.toThrow("code 3");
  });
});

describe("lookup", () => {
  const prices = [{ sku: 9007199254740993n, price: new cdc.ExactNumber("2.50") }];
  const table = {
    columns: ["sku", "price"],
    find: async (keys) => keys.map(([sku]) => prices.filter((row) => row.sku === sku)),
  };

  test("adds exact values from the caller's table", async () => {
    expect(await run(cdc.lookup(table, { on: { id: "sku" } }), '{"id":9007199254740993}\n{"id":1}\n')).toBe(
      '{"id":9007199254740993,"price":2.50}\n{"id":1,"price":null}\n',
    );
  });

  test("refuses an answer that does not fit the keys", async () => {
    const stage = cdc.lookup({ ...table, find: () => prices }, { on: { id: "sku" } });
    await expect(run(stage, ndjson({ id: 1 }))).rejects.toThrow("one array of rows for each key");
  });
});

test.for([
  [() => cdc.aggregate("{n: count}", { tumble: "1m" }), 'there is no option "tumble"'],
  [() => cdc.aggregate("{n: count}", { by: "k" }), "by must be an array of strings, not 'k'"],
  [() => cdc.aggregate("{n: count}", { time: "t", window: { kind: "hop", sizeMs: 10 } }), "a length and a step"],
  [() => cdc.aggregate("{n: count}", { by: [".a.id", ".b.id"] }), 'two fields have the name "id"'],
  [() => cdc.match(["a: true"], { time: "t" }), "withinMs must be"],
  [() => cdc.map("{a"), "program:1:"],
  [() => cdc.map("[inputs]"), "one row at a time"],
  [() => cdc.chain(cdc.map("."), cdc.parseChanges()), "not a stage"],
])("a wrong stage is refused when it is made: %#", ([make, message]) => {
  expect(make).toThrow(message);
});
