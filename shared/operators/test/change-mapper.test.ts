import { describe, expect, test } from "vitest";
import { lines, parseLines } from "../../../test/support/run.ts";
import { transformer } from "./support.ts";

const key = { id: 7 };
const upsert = (row: object, more = {}) => ({ _cdc: { op: "upsert", table: "t", key, ...more }, id: 7, ...row });
const removal = (row: object, more = {}) => ({
  _cdc: { op: "delete", table: "t", key, partial: true, ...more },
  ...row,
});
const apply = (program: string, change: object, style = {}) => {
  const { output, problems } = transformer(program, style)(lines(change));
  return problems[0] ?? parseLines(output);
};

describe("a rejected upsert", () => {
  test("becomes a delete by key, in the shape of the program's rows", () => {
    expect(apply("select(.n > 0) | {order: .id, n}", upsert({ n: 0 }))).toEqual([removal({ order: 7 })]);
    expect(apply("if .n > 0 then {order: .id} else empty end", upsert({ n: 0 }))).toEqual([removal({ order: 7 })]);
    expect(apply(".n > 0", upsert({ n: 0 }), { filters: true })).toEqual([removal({ id: 7 })]);
  });

  test("is dropped where no row of its table can pass", () => {
    expect(apply('.n > 0 and $cdc.table == "other"', upsert({ n: 1 }), { filters: true })).toEqual([]);
  });

  test("is dropped where there is no _cdc to mark a delete with", () => {
    expect(apply("select(.n > 0)", upsert({ n: 0 }), { keepsMeta: false })).toEqual([]);
  });
});

describe("a key-only delete", () => {
  test.for([".n > 0", ".id > 100", '.name | test("x")', "length == 9", 'has("x") | not'])(
    "passes the filter %s",
    (condition) => {
      expect(apply(condition, removal({ id: 7 }), { filters: true })).toEqual([removal({ id: 7 })]);
    },
  );

  test("passes a select and loses what it cannot compute", () => {
    expect(apply("(.n | int) as $n | select($n > 1) | {id, n: $n, tag: (.tag // 0), one: 1}", removal({}))).toEqual([
      removal({ id: 7, one: 1 }),
    ]);
  });

  test("loses a key that no longer names the row", () => {
    expect(apply("{id: .other, old: .id}", removal({ id: 7 }))).toEqual([removal({ old: 7 }, { key: undefined })]);
  });

  test("must name a row", () => {
    expect(apply(".", removal({}, { key: undefined }))).toMatch("names no row");
  });
});

describe("a partial row", () => {
  const partial = (row: object) => upsert(row, { partial: true });

  test.for([
    ["{id, n, text: (.text | ascii_upcase), sum: (.id + .m)}", { n: 1 }],
    [".text |= ascii_upcase | .n += 1 | .size = (.text | length) | del(.gone)", { n: 2 }],
    [". + {n: .m}", {}],
    ["{text: null} + .", { n: 1 }],
    ['. as {$text, $n} | {id, $n, $text, safe: (try .text catch "x")}', { n: 1 }],
    ['with_entries(select(.key != "x")) | {id, n, text}', { n: 1 }],
    ["{id, n, nested: {text}}", { n: 1 }],
    ['def tag: first(.tags[]) // "none"; {id, n, tag: tag, size: (.text | tonumber? // null)}', { n: 1 }],
  ])("keeps only what %s can compute", ([program, row]) => {
    expect(apply(program, partial({ n: 1 }))).toEqual([partial(row)]);
  });

  test.for(["{id, sum: (.n + .m)}", "{id, all: tojson}", "{id, both: {n, text}}", ".m += .n"])(
    "stops %s, whose old value would stay in the target",
    (program) => {
      expect(apply(program, partial({ n: 1 }))).toMatch(/depend both on what this partial row changes.*FULL/);
    },
  );

  test.for(["{id, item: .items[]}", "{id, n: (.text | numbers)}", "pick(.[])"])(
    "stops %s, whose rows or columns cannot be counted",
    (program) => {
      expect(apply(program, partial({ n: 1 }))).toMatch("which the change does not give");
    },
  );

  test("stops a filter that may have rejected the row before, unless it reads only the key", () => {
    expect(apply(".n > 0", partial({ n: 1 }), { filters: true })).toMatch("may have been rejected before");
    expect(apply(".id > 0", partial({ n: 1 }), { filters: true })).toEqual([partial({ n: 1 })]);
  });

  test("stops a filter that needs a missing column, and names the setting", () => {
    expect(apply('.text == "x"', partial({ n: 1 }), { filters: true })).toMatch(/column "text".*REPLICA IDENTITY FULL/);
  });
});

describe("set_table and set_key", () => {
  test("hold for what is computed after them, and for rows that are collected first", () => {
    const routed = [{ _cdc: { op: "insert", table: "x", key: { k: 1 } }, a: 1 }];
    expect(apply('set_table("x") | set_key({k: .a}) | {a}', { a: 1, b: 2 })).toEqual(routed);
    expect(apply('[set_table("x") | set_key({k: .a})][]', { a: 1 })).toEqual(routed);
    expect(apply('set_table("x"), .', { a: 1 })).toEqual([{ _cdc: { op: "insert", table: "x" }, a: 1 }, { a: 1 }]);
  });

  test("delete an upsert from the tables that it no longer goes to", () => {
    const program = '(select(.n > 0) | set_table("plus")), (select(.n < 0) | set_table("minus"))';
    expect(apply(program, upsert({ n: 1 }))).toEqual([
      removal({ id: 7 }, { table: "minus" }),
      upsert({ n: 1 }, { table: "plus" }),
    ]);
  });

  test("route a truncate", () => {
    expect(apply('select(.n > 0) | set_table("copy_" + $cdc.table)', { _cdc: { op: "truncate", table: "t" } })).toEqual(
      [{ _cdc: { op: "truncate", table: "copy_t" } }],
    );
  });

  test.for(["set_key({n})", "set_table(.name)", ".items[] | {item: .}"])(
    "stop %s, which an upsert's old image would be needed for",
    (program) => {
      expect(apply(program, upsert({ n: 1, name: "x", items: [1, 2] }))).toMatch("REPLICA IDENTITY FULL");
    },
  );
});

test("a delete cannot become a bare value", () => {
  expect(apply(".id", removal({ id: 7 }))).toMatch("--no-meta");
});
