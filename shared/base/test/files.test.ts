import { closeSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { chunksIn, createFile, ScratchFile } from "../src/index.ts";

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "cdc-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test("of several writers of one name exactly one wins, and no draft is left", async () => {
  const folder = newFolder();
  const texts = ["a", "b", "c", "d"];
  const results = await Promise.all(texts.map((text) => createFile(folder, "file", [Buffer.from(text)])));
  expect(texts.filter((_, at) => results[at])).toEqual([readFileSync(join(folder, "file"), "utf8")]);
  expect(readdirSync(folder)).toEqual(["file"]);
});

test("a file whose content fails halfway never appears", async () => {
  const folder = newFolder();
  function* content() {
    yield Buffer.from("half");
    throw new Error("no more");
  }
  await expect(createFile(folder, "file", content())).rejects.toThrow("no more");
  expect(readdirSync(folder)).toEqual([]);
});

test("a scratch file has no name, and a range past its end is an error", () => {
  const folder = newFolder();
  const file = new ScratchFile(folder);
  onTestFinished(() => closeSync(file.fd));
  file.append(Buffer.from("0123456789"));
  expect(readdirSync(folder)).toEqual([]);
  expect(
    Array.from(
      chunksIn(file.fd, [
        [1, 3],
        [8, 10],
      ]),
      String,
    ),
  ).toEqual(["12", "89"]);
  expect(() => [...chunksIn(file.fd, [[8, 11]])]).toThrow("cut short");
});
