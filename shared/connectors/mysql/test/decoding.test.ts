import { expect, test } from "vitest";
import { decimalReader } from "../src/binlog/packed.ts";
import { applyAlterTable, mysqlType, parseCreateTable, Tokens, targetsOf, Unparsed } from "../src/index.ts";

// MySQL documents these two encodings, at decimal2bin in its source.
test.each([
  ["810dfb38d204d2", "1234567890.1234"],
  ["7ef204c72dfb2d", "-1234567890.1234"],
])("the DECIMAL(14,4) %s is %s", (hex, text) => {
  const [size, read] = decimalReader(14, 4);
  expect(size).toBe(7);
  expect(read(Buffer.from(hex, "hex"), 0)).toBe(text);
});

test.each([
  ["tinyint", -128n, 127n],
  ["mediumint(8) unsigned", 0n, 16777215n],
  ["bigint unsigned", 0n, 18446744073709551615n],
  ["year", 1901n, 2155n],
])("%s has the range that the manual gives", (name, min, max) => {
  expect(mysqlType(name)).toMatchObject({ kind: "integer", min, max });
});

test("a definition follows CREATE TABLE and ALTER TABLE", () => {
  const create = "(id SERIAL, `a,b` VARCHAR(9) COLLATE latin1_bin, note TEXT, PRIMARY KEY (ID)) CHARSET = gbk";
  const alter = "CHANGE id order_id INT, DROP COLUMN `a,b`, ADD size ENUM('s','it''s') FIRST";
  const before = parseCreateTable(Tokens.of(create, true), "utf8mb4");
  expect(before).toMatchObject({
    key: ["id"],
    columns: [
      { name: "id", base: "bigint", unsigned: true },
      { name: "a,b", charset: "latin1" },
      { name: "note", charset: "gbk" },
    ],
  });
  expect(applyAlterTable(before, Tokens.of(alter, true).items())).toMatchObject({
    key: ["order_id"],
    columns: [{ name: "size", choices: ["s", "it's"] }, { name: "order_id", base: "int" }, { name: "note" }],
  });
  expect(() => applyAlterTable(before, Tokens.of("DROP COLUMN absent", true).items())).toThrow(Unparsed);
});

test("an UPDATE of a join may change each of its tables", () => {
  const tokens = Tokens.of("UPDATE /* x, */ IGNORE a JOIN b USING (id), c SET a.n = 1, b.n = 2", true);
  expect(targetsOf(tokens, (rest) => rest.text())).toEqual(["a", "b", "c"]);
});
