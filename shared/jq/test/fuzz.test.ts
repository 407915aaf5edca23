import { spawnSync } from "node:child_process";
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { fuzzing } from "../../../test/support/random.ts";
import { parse } from "../../values/src/json/parse.ts";
import { stringify } from "../../values/src/json/stringify.ts";
import { JqError, JqSyntaxError } from "../src/errors.ts";
import { program, ROWS } from "./programs.ts";
import { compile, JQ, outputsOf } from "./support.ts";

const BATCH = 50;
/** The outputs up to the first error, and whether there was one. Its wording is not compared. */
const guarded = (text: string) => `[.a? // "v" | . as $v | $row | try (${text}) catch "failed"]`;
const plain = (text: string) => JSON.parse(text, (_, value) => (value === 0 ? 0 : value));

function differences(texts: string[]): string[] {
  const whole = `. as $row | ${texts.map(guarded).join(", ")}`;
  const judged = spawnSync(JQ, ["-c", whole], { input: ROWS.join("\n"), encoding: "utf8", maxBuffer: 2 ** 28 });
  // jq aborts on a few programs.
  if (judged.signal !== null) return texts.length > 1 ? texts.flatMap((text) => differences([text])) : [];
  expect(judged.stderr.slice(0, 200)).toBe("");
  const wanted = judged.stdout.trim().split("\n");
  const compiled = compile(whole);
  const got = ROWS.flatMap((row) => outputsOf(compiled, parse(row)).map(stringify));
  const found = new Map<string, string>();
  for (const [at, line] of got.entries())
    if (line !== wanted[at] && !isDeepStrictEqual(plain(line), plain(wanted[at])))
      found.set(
        texts[at % texts.length],
        `${texts[at % texts.length]} on ${ROWS[Math.floor(at / texts.length)]} gives ${line}, not ${wanted[at]}`,
      );
  return [...found.values()];
}

test.runIf(JQ)("made-up programs give what the jq command gives", () => {
  const { random, rounds } = fuzzing(1, 120);
  const found = Array.from({ length: rounds }, () =>
    differences(Array.from({ length: BATCH }, () => program(random, 1 + random.below(3)))),
  );
  expect(
    found
      .flat()
      .sort((a, b) => a.indexOf(" on ") - b.indexOf(" on "))
      .slice(0, 40)
      .join("\n"),
  ).toBe("");
});

const DAMAGE = `( ) [ ] { } " \\( \\ . .. , | : ; ? $ # @ - 1 e as def if then end catch reduce :: ?// \n é`.split(" ");

test.runIf(JQ)("a damaged program is refused only if jq refuses it, and fails only with a message", () => {
  const { random, rounds } = fuzzing(2, 600);
  const found = [];
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    const characters = [...program(random, 1 + random.below(2))];
    characters.splice(
      random.below(characters.length + 1),
      random.below(3),
      ...(random.chance(0.7) ? [random.pick(DAMAGE)] : []),
    );
    const text = `1 as $v | ${characters.join("")}`;
    try {
      outputsOf(compile(text), parse(ROWS[0]));
    } catch (thrown) {
      if (thrown instanceof JqError) continue;
      if (!(thrown instanceof JqSyntaxError)) throw new Error(text, { cause: thrown });
      refused++;
      // jq notices an unknown format only when a row reaches it.
      if (!/@\w+ is not defined/.test(thrown.message) && spawnSync(JQ, [text], { input: "" }).status !== 3)
        found.push(text);
    }
  }
  expect(
    found
      .sort((a, b) => a.length - b.length)
      .slice(0, 30)
      .join("\n"),
  ).toBe("");
  expect(refused / rounds).toBeGreaterThan(0.4);
});
