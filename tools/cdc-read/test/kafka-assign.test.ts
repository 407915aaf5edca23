import { expect, test } from "vitest";
import { seeded } from "../../../test/support/random.ts";
import { range } from "../../../test/support/rows.ts";
import { assign } from "../src/sources/kafka/assign.ts";

const member = (held: string[], job = "j", isKnown = true) => ({ job, isKnown, topics: [["t", 12]], held });

test("as workers come and go, each partition has one, assignments are even, and no more move than must", () => {
  const random = seeded(3);
  let held = new Map<string, string[]>();
  for (const round of range(0, 300)) {
    const before = new Map([...held].filter(() => random.chance(0.85)));
    if (before.size === 0 || random.chance(0.7)) before.set(`m${random.below(999)}-${round}`, []);
    const given = assign(new Map([...before].map(([id, own]) => [id, member(own)])));
    held = new Map([...given].map(([id, own]) => [id, own.map(({ partition }) => `t/${partition}`)]));
    const sizes = [...held.values()].map(({ length }) => length).sort((a, b) => b - a);
    expect([...held.values()].flat().sort()).toEqual(
      range(0, 12)
        .map((n) => `t/${n}`)
        .sort(),
    );
    expect(sizes[0] - sizes.at(-1)).toBeLessThan(2);
    const kept = [...held].flatMap(([id, own]) => own.filter((share) => before.get(id).includes(share)));
    const had = [...before.values()].map(({ length }) => length).sort((a, b) => b - a);
    expect(kept.length).toBe(had.reduce((sum, count, at) => sum + Math.min(count, sizes[at]), 0));
  }
});

test("a newcomer of another job gets nothing", () => {
  const members = new Map([
    ["a", member([], "other", false)],
    ["b", member([])],
  ]);
  expect([...assign(members).keys()]).toEqual(["b"]);
});
