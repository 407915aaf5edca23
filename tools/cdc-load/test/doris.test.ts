// What only Doris has, on the simulator.
import { expect, test } from "vitest";
import { lines } from "../../../test/support/run.ts";
import { warehouseWith } from "./targets/simulated.ts";

const change = (op: string, row: object, more = {}) => ({ _cdc: { op, ...more }, ...row });

async function setUp(table: string) {
  const { simulator, shell } = await warehouseWith("doris", table);
  return {
    load: (flags: string, ...rows: unknown[]) => shell.run(`cdc-load doris ${flags}`, lines(...rows)),
    rowsIn: (name = "t") =>
      simulator
        .sql(`SELECT * FROM ${name}`)
        .map((row) => row.join("|"))
        .sort(),
  };
}

test.for([
  ['"function_column.sequence_col" = "v"', ""],
  ['"function_column.sequence_col" = "v"', "--flush-rows 1"],
  ['"function_column.sequence_type" = "bigint"', "--sequence v"],
  ['"function_column.sequence_type" = "bigint"', "--sequence v --flush-rows 1"],
])(
  "with %s the highest version of a key wins, in whatever order and batches they come %s",
  async ([property, flags]) => {
    const { load, rowsIn } = await setUp(`(id INT, v BIGINT, note VARCHAR(9)) UNIQUE KEY(id) PROPERTIES (${property})`);
    const result = await load(
      flags,
      ...[9, 10, 2].map((v) => ({ id: 1, v, note: `v${v}` })),
      ...['{"id":2,"v":9007199254740993,"note":"last"}', '{"id":2,"v":9007199254740992,"note":"older"}'],
      ...[{ id: 3, v: 5, note: "kept" }, change("delete", { id: 3, v: 4 })],
      ...[{ id: 4, v: 5 }, change("delete", { id: 4, v: 5 })],
    );
    expect([result.stderr, rowsIn()]).toEqual(["", ["1|10|v10", "2|9007199254740993|last", "3|5|kept"]]);
  },
);

test("--create gives a table its sequence column, and a --sequence that the table does not have is refused", async () => {
  const { load, rowsIn } = await setUp(
    '(id INT, v INT) UNIQUE KEY(id) PROPERTIES ("function_column.sequence_type" = "int")',
  );
  await load("--table u --key id --create --sequence v", { id: 1, v: 2 });
  await load("--table u", { id: 1, v: 1 });
  expect(rowsIn("u")).toEqual(["1|2"]);
  expect(await load("", { id: 1 })).toMatchObject({ status: 2, stderr: expect.stringContaining("with --sequence") });
  expect(await load("--table u --sequence id")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has the sequence column v"),
  });
});

test("a bitmap takes a list, one number or their text, and nothing that the server would make null", async () => {
  const { load, rowsIn } = await setUp("(day INT, users BITMAP BITMAP_UNION) AGGREGATE KEY(day)");
  const rows = ['{"day":1,"users":[3,18446744073709551615]}', { day: 1, users: 2 }, { day: 1, users: "1,2" }];
  const { stderr } = await load("--on-error skip", ...rows, { day: 2, users: [-1] });
  expect([rowsIn(), stderr]).toEqual([
    ["1|1,2,3,18446744073709551615"],
    expect.stringContaining("not a list of whole numbers"),
  ]);
});

test("a table that merges on read takes deletes, and no partial rows", async () => {
  const { load, rowsIn } = await setUp(
    '(id INT, n INT) UNIQUE KEY(id) PROPERTIES ("enable_unique_key_merge_on_write" = "false")',
  );
  const rows = [
    { id: 1, n: 1 },
    { id: 2 },
    change("delete", { id: 2 }, { partial: true }),
    change("upsert", { id: 1 }, { partial: true }),
  ];
  const { stderr } = await load("--on-error skip", ...rows);
  expect([rowsIn(), stderr]).toEqual([["1|1"], expect.stringContaining("cannot update a row in place")]);
});

test("takes the FEs with semicolons or commas, and the names of the Flink connector's options", async () => {
  const { simulator, shell, numbers } = await warehouseWith("doris");
  const [first, second] = simulator.env.DORIS_LOAD_URL.split(";");
  await simulator.stopFrontend(0);
  await shell.out(`head -2 rows | DORIS_LOAD_URL='${first};${second};' DORIS_TABLE= DORIS_TABLE_NAME=t cdc-load doris`);
  await shell.out(
    `tail -2 rows | DORIS_LOAD_URL= DORIS_FENODES='${first}, http://${second}' cdc-load doris --table test.t`,
  );
  expect(numbers()).toEqual([0, 1, 2, 3]);
});

test("a change without the sequence value takes the stored one, or is refused where the table hides that", async () => {
  const rows = [
    { id: 1, v: 5 },
    { id: 2, v: 5 },
    change("delete", { id: 1 }, { partial: true }),
    change("upsert", { id: 2, n: 1 }, { partial: true }),
  ];
  const table = (property: string) => setUp(`(id INT, v INT, n INT) UNIQUE KEY(id) PROPERTIES (${property})`);
  const mapped = await table('"function_column.sequence_col" = "v"');
  expect([(await mapped.load("--flush-rows 1", ...rows)).stderr, mapped.rowsIn()]).toEqual(["", ["2|5|1"]]);
  const hidden = await table('"function_column.sequence_type" = "int"');
  const { stderr } = await hidden.load("--sequence v --on-error skip", ...rows);
  expect([stderr.match(/without "v"/g).length, hidden.rowsIn()]).toEqual([2, ["1|5|", "2|5|"]]);
});

test("an array takes no text that the server would store with its escapes", async () => {
  const { load, rowsIn } = await setUp("(id INT, tags ARRAY<STRING>, deep ARRAY<ARRAY<VARCHAR(9)>>) UNIQUE KEY(id)");
  const plain = ["a, b", "it's", "[é😀]", "", "null", null];
  const escaped = ['a"b', "a\\b", "a\nb", "\u0001"].map((text, id) => ({ id, tags: [text] }));
  const { stderr } = await load("--on-error skip", ...escaped, { id: 8, deep: [['"']] }, { id: 9, tags: plain });
  expect(rowsIn()).toEqual([`9|${JSON.stringify(plain)}|`]);
  expect(stderr).toMatch(/would garble.*skipped 5 bad/s);
});

test.for([
  ["[CANCELLED]cancelled: [END_OF_FILE]Encountered unqualified data, stop processing", 1],
  ["[INTERNAL_ERROR]too many filtered rows\n\n\t0#  doris::ThriftRpcHelper::rpc()", 1],
  ["[INTERNAL_ERROR]cancelled: closed\n\n\t0#  doris::NewJsonReader::_parse_json()", 0],
])("after %j it exits with %d", async ([message, status]) => {
  const { simulator, shell, numbers } = await warehouseWith("doris");
  simulator.faults.push({ message });
  const result = await shell.run("cdc-load doris < rows");
  expect([result.status, numbers().length, result.stderr.includes("0#")]).toEqual([status, status ? 0 : 4, false]);
});
