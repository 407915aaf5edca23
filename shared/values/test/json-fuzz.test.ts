import { expect, test } from "vitest";
import { damaged, jsonText, objectText } from "../../../test/support/json-text.ts";
import { fuzzing, seeded } from "../../../test/support/random.ts";
import { LOOSE, MISSING } from "../../kernel/assembly/codes.ts";
import { Input } from "../src/json/input.ts";
import { Output } from "../src/json/output.ts";
import { parse } from "../src/json/parse.ts";
import { Picker } from "../src/json/picker.ts";
import { Scanner } from "../src/json/scan.ts";
import { stringify } from "../src/json/stringify.ts";

const scanner = new Scanner();

function accepts(read, text) {
  try {
    read(text);
    return true;
  } catch {
    return false;
  }
}

/** The bytes after the text would complete it, so a scanner that reads past the end is caught. */
function load(text, random) {
  const input = new Input().load(Buffer.from(text + random.pick(["", '"}', "1}}", "e]"])));
  return { input, end: Buffer.byteLength(text) };
}

test("the parser and the scanner accept exactly what JSON.parse does", () => {
  const { random, rounds } = fuzzing(1, 30_000);
  let invalid = 0;
  for (let round = 0; round < rounds; round++) {
    const text = random.chance(0.6) ? damaged(random, jsonText(random)) : jsonText(random);
    const valid = accepts(JSON.parse, text);
    const { input, end } = load(text, random);
    expect([text, accepts(parse, text), scanner.skip(input, 0, end) === end]).toEqual([text, valid, valid]);
    if (!valid) invalid++;
    else if ((input.flags & LOOSE) === 0) expect(stringify(parse(text))).toBe(text);
    else expect(JSON.parse(stringify(parse(text)))).toEqual(JSON.parse(text));
  }
  expect(invalid).toBeGreaterThan(5000);
});

test("the picker finds the members that the parser finds", () => {
  const { random, rounds } = fuzzing(2, 30_000);
  const picker = new Picker();
  const inner = picker.within("a").cell("b");
  let picked = 0;
  let model = "{}";
  for (let round = 0; round < rounds; round++) {
    // The kernel is quickest on an object that is like the one before.
    if (random.chance(0.3)) model = objectText(random);
    const text = random.chance(0.3) ? damaged(random, model) : model;
    const { input, end } = load(text, random);
    expect([text, scanner.skip(input, 0, end) === end]).toEqual([text, accepts(JSON.parse, text)]);
    if (!picker.pick(input, 0, end)) continue;
    picked++;
    const object = parse(text);
    if ((input.flags & LOOSE) === 0) expect(stringify(object)).toBe(text);
    expect(picker.members.slice(0, picker.count).map((cell) => [cell.name, cell.value(input)])).toEqual([...object]);
    expect(picker.cell("id").kind === MISSING).toBe(!object.has("id"));
    if (object.get("a") instanceof Map) expect(inner.value(input)).toEqual(object.get("a").get("b") ?? null);
  }
  expect(picked).toBeGreaterThan(rounds / 2);
});

test("pickers stay right while the kernel forgets its keys, and while inputs take each other's windows", () => {
  const random = seeded(4);
  const readers = Array.from({ length: 6 }, (_, reader) => {
    const rows = Array.from({ length: 9000 }, (_, n) => ({
      [`${"long ".repeat(random.below(9))}${random.below(50)}`]: n,
      map: { [`id-${reader}-${n}`]: "x".repeat(random.below(70)), inner: [{ [n]: n }] },
      ...(random.chance(0.5) && { n }),
    }));
    const bytes = Buffer.from(rows.map((row) => `${JSON.stringify(row)}\n`).join(""));
    return { rows, input: new Input().load(bytes), picker: new Picker(), start: 0, row: 0 };
  });
  let refused = 0;
  for (let round = 0; round < 45_000; round++) {
    const reader = readers[(round % (round % 1000 < 20 ? 3 : 1)) + 3 * (Math.floor(round / 100) % 2)];
    const { input, picker, start } = reader;
    const row = reader.rows[reader.row++];
    if (row === undefined) readers.push(readers.shift());
    if (row === undefined) continue;
    reader.start = input.lineEnd(start) + 1;
    if (!picker.pick(input, start, reader.start - 1)) refused++;
    else {
      const found = picker.members.slice(0, picker.count).map((cell) => [cell.name, input.text(cell.start, cell.end)]);
      const wanted = Object.entries(row).map(([name, value]) => [name, JSON.stringify(value)]);
      const got = `${found} ${picker.cell("n").value(input)}`;
      const expected = `${wanted} ${row.n ?? null}`;
      if (got !== expected) expect(got).toBe(expected);
    }
  }
  // A row is refused when it finds the kernel full.
  expect([refused > 1, refused < 9]).toEqual([true, true]);
});

test("a value that is too large for the kernel is left to the parser, and the next is not", () => {
  const picker = new Picker();
  const wide = (count) => JSON.stringify({ a: Object.fromEntries(Array.from({ length: count }, (_, n) => [n, n])) });
  const picks = [
    `{"a":"${"x".repeat(2 ** 24)}"}`,
    `{"a":"${"x".repeat(2 ** 23)}"}`,
    wide(40_000),
    wide(9000),
    `{"a":{${'"b":1,'.repeat(400_000)}"b":1}}`,
    "{}",
  ];
  const isPicked = (text) => picker.pick(new Input().load(Buffer.from(text)), 0, text.length);
  expect(picks.map(isPicked)).toEqual([false, true, false, true, false, true]);
});

test("nesting stops at 1,000 levels on both paths", () => {
  for (const depth of [1000, 1001, 100_000]) {
    const text = `{"a":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
    const input = new Input().load(Buffer.from(text));
    expect(accepts(parse, text)).toBe(depth === 1000);
    expect(scanner.skip(input, 0, text.length) > 0).toBe(depth === 1000);
    expect(new Picker().pick(input, 0, text.length)).toBe(depth === 1000);
  }
});

test("a copy keeps every bit, also of bytes that spell a NaN", () => {
  const random = seeded(5);
  const input = new Input().load(
    Buffer.from(Array.from({ length: 999 }, () => random.pick([0xff, 0x7f, 0xf0, 0, 1, 0x80]))),
  );
  for (let round = 0; round < 5000; round++) {
    const out = new Output(4);
    const start = random.below(999);
    const end = Math.min(start + random.below(round % 9 ? 30 : 999), 999);
    out.copy(input, start, end);
    expect(out.written().toString("hex")).toBe(input.bytes.toString("hex", start, end));
  }
});

test("numbers are written with the digits that BigInt gives", () => {
  const random = seeded(3);
  const out = new Output(4);
  for (let round = 0; round < 20_000; round++) {
    const digits = Array.from({ length: 1 + random.below(16) }, () => random.pick([..."0123456789999"])).join("");
    const size = Math.min(Number(digits), Number.MAX_SAFE_INTEGER - random.below(3));
    const scale = random.below(16);
    const sign = size > 0 && random.chance(0.5) ? "-" : "";
    out.length = 0;
    out.fixed(Number(sign + size), scale);
    const padded = BigInt(size)
      .toString()
      .padStart(scale + 1, "0");
    const expected = scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
    expect(out.written().toString()).toBe(sign + expected);
  }
});
