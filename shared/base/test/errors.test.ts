import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { shellWord } from "../src/index.ts";

test("a shell reads each quoted word as it was", () => {
  const words = ["plain", "", "two words", "it's", "$HOME", "*", "a\nb", "~", "a;b"];
  const script = `printf '%s|' ${words.map(shellWord).join(" ")}`;
  expect(execFileSync("sh", ["-c", script], { encoding: "utf8" })).toBe(`${words.join("|")}|`);
});
