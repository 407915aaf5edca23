import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { BRIEFLY, javaWith } from "../../../test/servers/maven.ts";
import { canRun } from "../../../test/support/needs.ts";
import { range } from "../../../test/support/rows.ts";
import { lines, Shell } from "../../../test/support/run.ts";
import { readBitmap, writeBitmap } from "../src/bitmap.ts";

const java = await javaWith("roaring", ["org.roaringbitmap:RoaringBitmap:1.3.0"]);
const SETS = [
  [],
  [0, 7, 2 ** 32 - 1],
  range(0, 4096).map((n) => 3 * n),
  range(0, 4097).map((n) => 3 * n),
  range(10, 70_000),
  range(65_000, 400_000),
];

test.runIf(canRun("the comparison with Java's Roaring", java.problem))(
  "Java's library reads ours, and we read its runs",
  async () => {
    const shell = new Shell({ CLASSPATH: java.path, SOURCE: fileURLToPath(new URL("Optimize.java", import.meta.url)) });
    const answers = await shell.out(
      `java ${BRIEFLY} "$SOURCE"`,
      lines(...SETS.map((set) => writeBitmap(set).toString("base64"))),
    );
    const found = answers
      .trim()
      .split("\n")
      .map((line) => line.split(" "));
    expect(found.map(([count, text]) => [Number(count), readBitmap(text).join()])).toEqual(
      SETS.map((set) => [set.length, set.join()]),
    );
  },
);

test("other text is no bitmap", () => {
  const bytes = writeBitmap([1, 2]);
  for (const text of [
    "",
    "1,2",
    "1234",
    bytes.subarray(0, -1).toString("base64"),
    Buffer.concat([bytes, bytes]).toString("base64"),
  ])
    expect(readBitmap(text)).toBeUndefined();
});
