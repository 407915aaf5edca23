import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, beforeAll, expect, test } from "vitest";
import { stringify } from "../../../values/src/index.ts";
import { DuckdbTable } from "../src/index.ts";

const folder = mkdtempSync(join(tmpdir(), "cdc-duckdb-"));
const path = join(folder, "shop.duckdb");
afterAll(() => rmSync(folder, { recursive: true }));

beforeAll(async () => {
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  await connection.run(`CREATE TABLE prices (id BIGINT PRIMARY KEY, name VARCHAR, price DECIMAL(20,2));
    INSERT INTO prices VALUES (2, 'two', 0.50), (9007199254740993, 'it''s', 123456789012345678.90)`);
  connection.closeSync();
  instance.closeSync();
});

async function find(column: string, ...values): Promise<string> {
  const table = new DuckdbTable(path, "prices", [column]);
  await table.open();
  return stringify(await table.find(values.map((value) => [value])));
}

test("large ids and decimals keep every digit", async () => {
  expect(await find("id", 9007199254740993n, 9007199254740992n)).toBe(
    `[[{"id":9007199254740993,"name":"it's","price":123456789012345678.90}],[]]`,
  );
});

test("a key that a cast would round finds no row", async () => {
  expect(await find("id", "1.6", "two", "2")).toBe('[[],[],[{"id":2,"name":"two","price":0.50}]]');
});

test("a quote in a key stays text", async () => {
  expect(await find("name", "x' OR '1' = '1")).toBe("[[]]");
  expect(await find("name", "it's")).toContain("9007199254740993");
});

test("a key column that the table lacks is named", async () => {
  await expect(find("sku", 1)).rejects.toThrow('has no column "sku"');
});
