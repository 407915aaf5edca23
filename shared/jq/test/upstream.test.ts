// Runs jq 1.8's own test suite, which is not part of this repository.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "@cdc/json";
import { describe, expect, test } from "vitest";
import { canRun, missingSamples, SAMPLES } from "../../../test/support/needs.ts";
import { equals, JqError, JqSyntaxError } from "../src/index.ts";
import { compile } from "./support.ts";

/** The cases that we fail, by file and line. docs/language.md gives the reasons. */
const NO_MODULE_FILES = [1900, 1904, 1908, 1912, 1917, 1921, 1925, 1929, 1993];
const MODULEMETA = [1969, 1973, 1977];
const INTERNAL_BUILTIN = [1553, 1557];
const EXACT_INTEGERS = [2211, 2215, 2219, 2241];
const WORDING = [2324, 2337, 2498];
const KNOWN: Record<string, number[]> = {
  "jq.test": [...NO_MODULE_FILES, ...MODULEMETA, ...INTERNAL_BUILTIN, ...EXACT_INTEGERS, ...WORDING],
  "man.test": [21, 25],
  "onig.test": [54, 60],
};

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
    if (program.startsWith("%%FAIL")) return compile(input) && "it compiles";
    compile(program, { environment: { PAGER: "less" } }).run(read(input), (output) => outputs.push(output));
  } catch (thrown) {
    if (thrown instanceof JqSyntaxError) return program.startsWith("%%FAIL") ? undefined : thrown.message;
    // As in jq's runner, a failure after the last expected output does not count.
    if (!(thrown instanceof JqError) || outputs.length < expected.length) return String(thrown);
  }
  return equals(parse(stringify(outputs)), parse(stringify(expected.map(read))))
    ? undefined
    : `it gives ${stringify(outputs)}`;
}

describe.runIf(canRun("jq's own test suite", missingSamples()))("jq's own test suite", () => {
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
});
