import { expect, test } from "vitest";
import { damaged, jsonText, objectText } from "../../../test/support/json-text.ts";
import { seeded } from "../../../test/support/random.ts";
import { Input, LOOSE, MISSING, Output, Picker, parse, skipSpace, skipValue, stringify } from "../src/index.ts";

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
  const random = seeded(1);
  let invalid = 0;
  for (let round = 0; round < 30_000; round++) {
    const text = random.chance(0.6) ? damaged(random, jsonText(random)) : jsonText(random);
    const valid = accepts(JSON.parse, text);
    const { input, end } = load(text, random);
    const after = skipValue(input, skipSpace(input, 0, end), end);
    expect([text, accepts(parse, text), after >= 0 && skipSpace(input, after, end) === end]).toEqual([
      text,
      valid,
      valid,
    ]);
    if (!valid) invalid++;
    else if ((input.flags & LOOSE) === 0) expect(stringify(parse(text))).toBe(text);
    else expect(JSON.parse(stringify(parse(text)))).toEqual(JSON.parse(text));
  }
  expect(invalid).toBeGreaterThan(5000);
});

test("the picker finds the members that the parser finds", () => {
  const random = seeded(2);
  const picker = new Picker();
  const inner = picker.within("a").cell("b");
  let picked = 0;
  for (let round = 0; round < 30_000; round++) {
    const text = random.chance(0.3) ? damaged(random, objectText(random)) : objectText(random);
    const { input, end } = load(text, random);
    if (!picker.pickAll(input, 0, end)) continue;
    picked++;
    const object = parse(text);
    if ((input.flags & LOOSE) === 0) expect(stringify(object)).toBe(text);
    expect(picker.members.slice(0, picker.count).map((cell) => [cell.name, cell.value(input)])).toEqual([...object]);
    expect(picker.cell("id").kind === MISSING).toBe(!object.has("id"));
    if (object.get("a") instanceof Map) expect(inner.value(input)).toEqual(object.get("a").get("b") ?? null);
  }
  expect(picked).toBeGreaterThan(15_000);
});

test("nesting stops at 1,000 levels on both paths", () => {
  for (const depth of [1000, 1001, 100_000]) {
    const text = `{"a":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
    const input = new Input().load(Buffer.from(text));
    expect(accepts(parse, text)).toBe(depth === 1000);
    expect(skipValue(input, 0, text.length) > 0).toBe(depth === 1000);
    expect(new Picker().pickAll(input, 0, text.length)).toBe(depth === 1000);
  }
});

test("numbers are written with the digits that BigInt gives", () => {
  const random = seeded(3);
  const out = new Output(4);
  for (let round = 0; round < 20_000; round++) {
    const digits = Array.from({ length: 1 + random.below(16) }, () => random.pick([..."0123456789999"])).join("");
    const size = Math.min(Number(digits), Number.MAX_SAFE_INTEGER - random.below(3));
    const scale = random.below(20);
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
