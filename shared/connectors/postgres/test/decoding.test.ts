// The messages are laid out as in the manual's "Logical Replication Message Formats", and the texts are the manual's.
import { expect, test } from "vitest";
import { lsnOf, lsnText, readChange, readRelation } from "../src/index.ts";
import { arrayOf, baseType } from "../src/types.ts";

const int = (value: number, bytes: number): Buffer => {
  const buffer = Buffer.alloc(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
};
const message = (...parts): Buffer => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
const value = (text: string) => ["t", int(Buffer.byteLength(text), 4), text];

const ORDERS = {
  name: "public.orders",
  columns: [
    { ...baseType("bigint"), name: "id" },
    { ...baseType("text"), name: "note" },
  ],
  key: ["id"],
  indexes: [0, 1],
  identity: [true, false],
  isPartitioned: false,
};

test("a Relation message gives the table's name and flags its key", () => {
  const id = [int(1, 1), "id\0", int(20, 4), int(-1, 4)];
  const note = [int(0, 1), "note\0", int(1043, 4), int(24, 4)];
  expect(readRelation(message("R", int(16385, 4), "public\0orders\0d", int(2, 2), id, note))).toEqual({
    oid: 16385,
    schema: "public",
    bare: "orders",
    isFull: false,
    columns: [
      { name: "id", isFlagged: true, oid: 20, modifier: -1 },
      { name: "note", isFlagged: false, oid: 1043, modifier: 24 },
    ],
  });
});

test("neither the nulls of a key-only old row nor an unchanged TOAST value are taken for null", () => {
  const old = ["K", int(2, 2), ...value("1"), "n"];
  const update = message("U", int(16385, 4), old, "N", int(2, 2), value("9007199254740993"), "u");
  const { before, after } = readChange(update, ORDERS, 0, false);
  expect(before).toEqual(["1", undefined]);
  expect(after).toEqual(["9007199254740993", undefined]);
});

test("an LSN is two hexadecimal halves", () => {
  expect(lsnOf("16/B374D848")).toBe(0x16b374d848n);
  expect(lsnText(0x1600000848n)).toBe("16/848");
});

test.each([
  ["integer", "[1:1][-2:-1][3:5]={{{1,2,3},{4,5,6}}}", "[[[1,2,3],[4,5,6]]]"],
  ["text", String.raw`{"a,b",NULL,"NULL","\\\""}`, String.raw`["a,b",null,"NULL","\\\""]`],
  ["bytea", String.raw`{"\\xdeadbeef"}`, '["3q2+7w=="]'],
])("an array of %s becomes JSON", (type, text, json) => {
  expect(arrayOf(baseType(type), ",").read(text)).toBe(json);
});
