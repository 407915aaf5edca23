import { expect, test } from "vitest";
import { BlockSplitter, formatControl, parseField, parseLine } from "../src/index.ts";

const read = (text: string) => parseLine(Buffer.from(text));

test("blocks hold the input's whole lines, wherever its chunks end", () => {
  const input = Buffer.from('{"a":"é"}\n\n[1,2]\r\n"last"');
  for (let size = 1; size <= input.length; size++) {
    const splitter = new BlockSplitter(12);
    const blocks = [];
    for (let at = 0; at < input.length; at += size) blocks.push(...splitter.split(input.subarray(at, at + size)));
    blocks.push(...splitter.finish());
    expect(blocks.every((block) => block.at(-1) === 0x0a)).toBe(true);
    expect(Buffer.concat(blocks).toString()).toBe(`${input}\n`);
  }
});

test("the lines before one that is too long are still given", () => {
  const splitter = new BlockSplitter(4);
  expect(splitter.split(Buffer.from("1234\n12345\n1\n")).join("")).toBe("1234\n");
  expect(splitter.failure.message).toMatch("longer than 4 bytes");
});

test("a control line may be reformatted on its way, but not changed", () => {
  const control = { op: "checkpoint", checkpoint: 7, positions: new Map([["file/a", "12"]]), flush: true, seq: 3 };
  const line = formatControl(control);
  const reversed = Object.fromEntries(Object.entries(JSON.parse(line)._cdc).reverse());
  expect(read(JSON.stringify({ _cdc: reversed }, null, " ").replaceAll("\n", ""))).toMatchObject(control);
  expect(() => read(line.trim().replace('"12"', '"13"'))).toThrow("a control line was changed");
});

test("a begin line has the names that the release wrote", () => {
  const begin = {
    op: "begin",
    job: "j",
    store: "/s",
    run: "r",
    checkpoint: 0,
    assignment: ["t/0"],
    generation: 2,
    seq: 0,
  };
  const line = formatControl(begin).trim();
  expect(JSON.parse(line)._cdc).toMatchObject({ shares: ["t/0"], turn: 2 });
  expect(read(line)).toMatchObject(begin);
});

test("a dead letter is read as the record that it keeps", () => {
  expect(read('{"_cdc":{"op":"delete","error":"x"},"id":1}')).toMatchObject({
    meta: { op: "delete" },
    row: new Map([["id", 1]]),
  });
  expect(read('{"_cdc":{"raw":"[1]","error":"x"}}').row).toEqual([1]);
});

test.for([
  ["a.b", ["a.b"]],
  [".a.b[0]", ["a", "b", 0]],
  ["$['a b'].c", ["a b", "c"]],
  [".a[]", undefined],
])("the field %s has its path", ([text, path]) => {
  expect(parseField(text)?.path).toEqual(path);
});
