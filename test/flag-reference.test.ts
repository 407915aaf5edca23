import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { flagReference, PAGE } from "../scripts/flag-reference.js";

test("docs/flags.md holds the current help of every tool and subcommand", async () => {
  const reference = await flagReference();
  expect(reference).toContain("Usage: cdc-read kafka");
  expect(readFileSync(PAGE, "utf8"), "docs/flags.md is outdated; run npm run docs").toBe(reference);
});
