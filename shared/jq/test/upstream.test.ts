// Runs jq 1.8's own test suite, which is not part of this repository.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { hasSamples, SAMPLES } from "../../../test/support/needs.ts";
import { parse } from "../../values/src/json/parse.ts";
import { stringify } from "../../values/src/json/stringify.ts";
import { JqError, JqSyntaxError } from "../src/errors.ts";
import { equals } from "../src/values/compare.ts";
import { compile, JQ } from "./support.ts";

/** The cases that we fail, by file and line. docs/language.md gives the reasons. */
const EXACT_INTEGERS = [2211, 2215, 2219, 2241];
const WORDING = [2324, 2337, 2498];
const KNOWN: Record<string, number[]> = {
  "jq.test": [...EXACT_INTEGERS, ...WORDING],
  "man.test": [21, 25],
};

/** The suite's copy has no module files. These stand for them, and the jq command must pass the same cases with them. */
const MODULES = {
  "modules/a.jq": 'def a: "a";',
  "modules/b/b.jq": 'def a: "b"; def b: "c";',
  "modules/c/c.jq": `module {whatever: null}; import "a" as foo; import "d" as d {search: "./"}; import "d" as d2 {search: "./"};
    import "e" as e {search: "./../lib/jq"}; import "f" as f {search: "./../lib/jq"}; import "data" as $d;
    def a: $d | length - 1; def c: [foo::a, d::one, d2::two, e::word, f::word] | add;`,
  "modules/c/d.jq": 'def one: "c"; def two: "meh";',
  "modules/lib/jq/e/e.jq": 'def word: "ba";',
  "modules/lib/jq/f.jq": 'def word: "h";',
  "modules/data.json": '{"this":"is a test","that":"is too"}',
  "modules/shadow1.jq": "def e: 1; def e: 2;",
  "modules/shadow2.jq": "def e: 3;",
  "modules/syntaxerror/syntaxerror.jq": "wat;",
  "modules/test_bind_order.jq": 'import "shadow1" as m; import "shadow2" as m; def check: m::e == 3;',
};
const folder = mkdtempSync(join(tmpdir(), "cdc-modules-"));
const searchPaths = [join(folder, "modules")];
for (const [name, text] of Object.entries(MODULES)) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
}
afterAll(() => rmSync(folder, { recursive: true }));

function* casesOf(file: string) {
  const lines = readFileSync(join(SAMPLES, "jq", file), "utf8").split("\n");
  let block: { line: number; texts: string[] } | undefined;
  for (const [index, text] of [...lines, ""].entries()) {
    if (text.trim() === "") {
      if (block) yield block;
      block = undefined;
    } else if (!/^\s*#/.test(text)) {
      block ??= { line: index + 1, texts: [] };
      block.texts.push(text);
    }
  }
}

/** The suite writes some values, such as `nan`, that are jq and not JSON. */
function read(text: string) {
  try {
    return parse(text.replace(/^\ufeff/, ""));
  } catch {
    let value = null;
    compile(text.replace(/NaN/g, "nan").replace(/Infinity/g, "infinite")).run(null, (output) => {
      value = output;
    });
    return value;
  }
}

function problemWith([program, input, ...expected]: string[]): string | undefined {
  const outputs = [];
  try {
    if (program.startsWith("%%FAIL")) return compile(input, {}, { searchPaths }) && "it compiles";
    compile(program, { environment: { PAGER: "less" } }, { searchPaths }).run(read(input), (output) =>
      outputs.push(output),
    );
  } catch (thrown) {
    if (thrown instanceof JqSyntaxError) return program.startsWith("%%FAIL") ? undefined : thrown.message;
    // As in jq's runner, a failure after the last expected output does not count.
    if (!(thrown instanceof JqError) || outputs.length < expected.length) return String(thrown);
  }
  return equals(parse(stringify(outputs)), parse(stringify(expected.map(read))))
    ? undefined
    : `it gives ${stringify(outputs)}`;
}

describe.runIf(hasSamples("jq's own test suite"))("jq's own test suite", () => {
  test("passes, but for the known cases", () => {
    const files = readdirSync(join(SAMPLES, "jq"));
    const results = files.flatMap((file) =>
      [...casesOf(file)].map(({ line, texts }) => ({ file, line, texts, problem: problemWith(texts) })),
    );
    const surprises = results.filter(
      ({ file, line, problem }) => (problem !== undefined) !== (KNOWN[file] ?? []).includes(line),
    );
    expect(
      surprises.map(({ file, line, texts, problem }) => `${file}:${line} ${texts.join(" ⏎ ")}: ${problem}`).join("\n"),
    ).toBe("");
    expect(results.length).toBe(857);
  });

  test.runIf(JQ)("has module cases that the jq command passes with the same files", () => {
    const cases = [...casesOf("jq.test")].filter(({ texts }) => /^(import|include|modulemeta)/.test(texts[0]));
    for (const { texts } of cases)
      expect(JSON.parse(execFileSync(JQ, ["-L", ...searchPaths, texts[0]], { input: texts[1] }))).toEqual(
        JSON.parse(texts[2]),
      );
    expect(cases.length).toBe(12);
  });
});
