import { expect, test } from "vitest";
import { joinTableName, splitTableName } from "../src/text/table-name.ts";

test.each([
  [["orders"], "orders"],
  [["shop", "orders"], "shop.orders"],
  [["public", "eu.orders"], 'public."eu.orders"'],
  [["public.eu", "orders"], '"public.eu".orders'],
  [["shop", 'say "hi"'], 'shop.say "hi"'],
  [["shop", '"a".b'], 'shop."""a"".b"'],
])("the parts %j are spelled %s, and read back", (parts, name) => {
  expect(joinTableName(...parts)).toBe(name);
  expect(splitTableName(name)).toEqual(parts);
});
