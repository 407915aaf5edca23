import { expect, test } from "vitest";
import { bitsFor, integerType, nameOfType, parseType, splitSpecs } from "../src/index.ts";

// The ranges are those in MySQL's manual, under "Integer Types".
test.for([
  ["int8", -128n, 127n, 8],
  ["uint8", 0n, 255n, 16],
  ["int32", -2147483648n, 2147483647n, 32],
  ["BIGINT", -9223372036854775808n, 9223372036854775807n, 64],
  ["uint64", 0n, 18446744073709551615n, 128],
])("%s has its range, and a signed type that holds it", ([name, min, max, bits]) => {
  expect(parseType(name)).toEqual({ kind: "integer", min, max });
  expect(bitsFor(parseType(name))).toBe(bits);
});

test.for([
  ["numeric(18, 2)", "decimal(18,2)"],
  ["decimal(10)", "decimal(10,0)"],
  ["decimal", "decimal(38,9)"],
  ["double", "float64"],
  ["timestamp(3)", "instant(3)"],
  ["uint32", "int64"],
  [" Bool ", "boolean"],
])("%j is named %s", ([text, name]) => {
  expect(nameOfType(parseType(text))).toBe(name);
});

test.for(["", "int7", "decimal(2,3)", "decimal(0)", "decimal(", "constructor"])("%j is no type", (text) => {
  expect(parseType(text)).toBeUndefined();
});

test("a type that only a server has gets a name that holds its values", () => {
  expect(nameOfType(integerType(24))).toBe("int32");
  expect(nameOfType({ kind: "time", places: 3 })).toBe("text");
});

test("a list of columns is not split within a type or at a colon in a name", () => {
  expect(splitSpecs("id:int, price:decimal(18,2),a:b:text")).toEqual([
    ["id", "int"],
    ["price", "decimal(18,2)"],
    ["a:b", "text"],
  ]);
  expect(splitSpecs("id")).toBeUndefined();
});
