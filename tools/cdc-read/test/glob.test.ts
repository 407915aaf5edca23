import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { expand } from "../src/sources/file/glob.ts";

const root = mkdtempSync(join(tmpdir(), "cdc-glob-"));
afterAll(() => rmSync(root, { recursive: true }));
const NAMES = [
  ...["d/a.csv", "d/b.tsv", "d/B.csv", "d/c.json", "d/.hidden.csv", "d/.cache/e.csv", "d/sub/f.csv"],
  ...["days/08.csv", "days/09.csv", "days/10.csv", "days/11.csv", "wide/😀.csv"],
  ...["odd/{a,b}.csv", "odd/a.csv", "odd/[a].csv", "odd/report (1).csv", "odd/+(a).csv", "odd/x\\y.csv"],
  ...["{p,q}/one.csv", "p/two.csv"],
];
for (const name of NAMES) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), "");
}
symlinkSync("sub", join(root, "d/latest"));

const found = async (pattern: string) =>
  (await expand(`${root}/${pattern}`)).map((path) => path.slice(root.length + 1));

test.each([
  "d/*.{tsv,csv}",
  "d/{b,a,a,missing}.*",
  "{days,d/sub}/*.csv",
  "d/{a.{csv,json},c.json}",
  "days/{08..10}.csv",
  "d/[!a].?sv",
  "d/.*.csv",
  "d/*/f.csv",
])("%s matches the files that it does in bash, once each and in the order of their names", async (pattern) => {
  const script = `for f in ${pattern}; do if [ -f "$f" ]; then echo "$f"; fi; done | sort -u`;
  const env = { PATH: process.env.PATH, LC_ALL: "C" };
  const listed = execFileSync("bash", ["--norc", "-c", script], { cwd: root, env, encoding: "utf8" });
  expect(await found(pattern)).toEqual(listed.trim().split("\n"));
});

test.each([
  ["odd/{a,b}.csv", "odd/{a,b}.csv"],
  ["odd/[a].csv", "odd/[a].csv"],
  ["{p,q}/*.csv", "{p,q}/one.csv"],
  ["{p,q}", "{p,q}/one.csv"],
  ["odd/* (1).csv", "odd/report (1).csv"],
  ["odd/+(a).*", "odd/+(a).csv"],
  ["odd/x\\y.*", "odd/x\\y.csv"],
  ["odd/x\\y.{csv,tsv}", "odd/x\\y.csv"],
  ["wide/?.csv", "wide/😀.csv"],
])("%s finds the name that really has such characters", async (pattern, name) => {
  expect(await found(pattern)).toEqual([name]);
});

test("** enters neither hidden folders nor links, so no file is read twice", async () => {
  expect(await found("d/**/*.csv")).toEqual(["d/B.csv", "d/a.csv", "d/sub/f.csv"]);
});

test("braces that match nothing, or stand for more names than can be tried, are an error", async () => {
  await expect(found("d/{x,y}.csv")).rejects.toThrow("no file matches");
  await expect(found("days/{1..999999}.csv")).rejects.toThrow("too many names");
});
