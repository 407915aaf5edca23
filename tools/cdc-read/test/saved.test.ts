// Files as people save them. Python writes the legacy encodings.
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { duck } from "../../../test/support/duckdb.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { seeded } from "../../../test/support/random.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell } from "../../../test/support/run.ts";

const ROWS = [
  { id: "007", name: '买家 "a", b;c', note: "one\ntwo" },
  { id: "8", name: "", note: "x" },
];
const quoted = (text: string) => (/[",;\n|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const table = (separator = ",", ending = "\n") =>
  [Object.keys(ROWS[0]), ...ROWS.map(Object.values)]
    .map((cells) => cells.map(quoted).join(separator) + ending)
    .join("");
const utf16 = (text: string) => Buffer.from(text, "utf16le");

async function read(name: string, content: string | Buffer, flags = "") {
  const shell = new Shell();
  writeFileSync(shell.path(name), content);
  return { shell, ...(await shell.run(`cdc-read file ${name} ${flags}`)) };
}

describe("a CSV file", () => {
  test.for([
    ["commas", "a.csv", table()],
    ["CRLF and a byte order mark", "A.CSV", `\ufeff${table(",", "\r\n")}`],
    ["CR alone, and none at the end", "a.csv", table(",", "\r").trimEnd()],
    ["semicolons", "a.csv", table(";")],
    ["bars", "a.csv", table("|")],
    ["tabs in UTF-16", "a.csv", utf16(`\ufeff${table("\t", "\r\n")}`)],
    ["tabs in gzip", "a.tsv.gz", gzipSync(table("\t"))],
    ["a line that names the separator", "a.csv", `sep=;\n${table(";")}`],
    ["empty rows", "a.csv", `\n${table(",", "\n,,\n\n")}`],
    ["a separator at each line's end", "a.csv", table(",", ",\n")],
    ["spaces in its header", "a.csv", table().replace("id,name", "id, name ")],
    ["a space after each separator", "a.csv", table(", ")],
    ["another name", "a.txt", table(":"), "--separator :"],
    ["no header", "a.csv", table().replace(/.*\n/, ""), "--columns id,name,note"],
    ["a header that is named", "a.csv", `a,b,c\n${table()}`, "--header-row 2"],
  ])("with %s gives the same rows", async ([, name, content, flags]) => {
    expect(await read(name, content, flags)).toMatchObject({ stdout: lines(...ROWS), stderr: "" });
  });

  test.for([
    `Sales\n${table()}`,
    `Sales,,\n,,\n${table()}`,
    `Sales, 2024\n\n${table(";")}`,
    `# Sales, all\n${table()}`,
  ])("leaves out the title of %j, and says so", async (content) => {
    expect(await read("a.csv", content)).toMatchObject({
      stdout: lines(...ROWS),
      stderr: expect.stringMatching(/Sales.* for a title .*line 1/),
    });
  });

  test("with a header of two rows is not read without a word", async () => {
    expect((await read("a.csv", `Buyer,,More\n${table()}`)).stderr).toMatch(/column 2 has no name .*--header-row/);
  });

  test("of one column keeps its signs, and a row that looks like an envelope stays a row", async () => {
    expect((await read("a.csv", "name\na;b\nc|d\n")).stdout).toBe(lines({ name: "a;b" }, { name: "c|d" }));
    expect((await read("a.csv", "__op,__proto__\nd,\\N\n", "--null '\\N'")).stdout).toBe(
      '{"__op":"d","__proto__":null}\n',
    );
  });

  test.runIf(canRun("the tests of legacy encodings", missingCommand("python3"))).for([
    ["gbk", "买家"],
    ["shift_jis", "表"],
    ["cp1252", "é €“"],
    ["cp1251", "Я"],
  ])("in %s needs --encoding", async ([encoding, text]) => {
    const shell = new Shell();
    await shell.out(
      `python3 -c 'import sys; sys.stdout.buffer.write(sys.stdin.buffer.read().decode().encode("${encoding}"))' > a.csv`,
      `a,b\n1,2\n3,${text}\n`,
    );
    expect(await shell.out(`cdc-read file a.csv --encoding ${encoding}`)).toBe(
      lines({ a: "1", b: "2" }, { a: "3", b: text }),
    );
    expect(await shell.run("cdc-read file a.csv")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/a.csv: line 3 is not UTF-8.*--encoding/),
    });
  });

  test.for([
    ['a,b\r\n"x\r\ny",2\r\n3\r\n', "", "1 field where the header has 2 (a.csv, line 4)"],
    ["a,b\n1,2\n1,2,3\n", "", "3 fields where the header has 2 (a.csv, line 3)"],
    ['a,b\n1,2\n"3,4\n5,6\n', "", "never closed (a.csv, line 3)"],
    ["a,a\n1,2\n", "", 'two columns are named "a" (a.csv, line 1)'],
    ["a,b\n1,2\n", "--types c:int", '--types names "c"'],
    ['a,b\n"1,5,0",2\n', "--types a:decimal", 'holds "1,5,0", which is no decimal (as in 1200.75) (a.csv, line 2)'],
    ['a,b\n"x\ny","2\n5,6\n', "", "never closed (a.csv, line 3)"],
    ['a,b\n1,"x\n2,y\n3,"z"\n', "", "a quote is opened and is not closed at its field's end (a.csv, line 2)"],
    [
      `a,b\n1,2\n"x\ny","4\n${"5,6\n".repeat(99_999)}`,
      "--max-line-bytes 200000",
      "a quote is opened and is not closed within 200000 bytes (a.csv, line 4); close it",
    ],
    [`a,b\n1,"${"x".repeat(200)}"\n`, "--max-line-bytes 100", "(a.csv, line 2); raise --max-line-bytes"],
    ["ID,Id\n1,2\n", "--types id:int", '"id" may mean the column "ID" or "Id"'],
    ["a,b\n1.005,2\n", "--types 'a:decimal(9,2)'", "is no decimal(9,2)"],
    [
      "a,b\n01/02/2024,2\n",
      "--types a:date",
      "may be 2024-02-01 or 2024-01-02 (a.csv, line 2); say which with --date-order",
    ],
    [
      Buffer.from(`a,b\n${"1,2\n".repeat(99_999)}1,\x81\x20\n`, "latin1"),
      "--encoding gbk >/dev/null",
      "line 100001 is not GBK",
    ],
    [utf16("\ufeffa,b\n1,\ud800\n"), "", "line 2 is not UTF-16LE"],
    ["PK\x03\x04....", "", "save the sheet as CSV"],
  ])("says what is wrong, and where: case %#", async ([content, flags, message]) => {
    expect(await read("a.csv", content, flags)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  test("gets the types that --types names, also in a table that is made from it", async () => {
    const flags = "--types 'id:int,price:decimal,cost:decimal(9,2),ok:boolean,at:instant' --time-zone +07:00";
    const { shell, stdout } = await read(
      "a.csv",
      "id,zip,price,cost,ok,at\n9007199254740993,007, 12.50,3,Yes,2024-03-01 09:30\n+2,,,,0,\n",
      `${flags} --no-meta`,
    );
    expect(stdout).toBe(
      lines('{"id":9007199254740993,"zip":"007","price":12.50,"cost":3.00,"ok":true,"at":"2024-03-01T02:30:00Z"}', {
        id: 2,
        zip: "",
        price: null,
        cost: null,
        ok: false,
        at: null,
      }),
    );
    await shell.out(`cdc-read file a.csv ${flags} --job j | cdc-load duckdb db --table t`);
    expect((await duck(shell.path("db"), "SELECT column_type FROM (DESCRIBE t)")).join("|")).toBe(
      "BIGINT|VARCHAR|DECIMAL(38,9)|DECIMAL(9,2)|BOOLEAN|TIMESTAMP WITH TIME ZONE",
    );
  });

  test("has its columns found by --types and --key whatever their case", async () => {
    const { shell, stdout } = await read("a.csv", "ID,Name\n1,a\n", "--types id:int --key id");
    expect(stdout).toBe(lines({ _cdc: { op: "upsert", key: { ID: 1 }, types: { ID: "int" } }, ID: 1, Name: "a" }));
    expect(await shell.out("cdc-read file --types id:int", '{"ID":"1"}\n{"id":"2","ID":"3"}\n')).toBe(
      lines({ ID: 1 }, { id: 2, ID: "3" }),
    );
  });

  test("keeps a quoted empty text in its one column, and quotes within a value", async () => {
    expect((await read("a.csv", 'a\n""\n\n"Big" Joe\n"""x""\ny"')).stdout).toBe(
      lines({ a: "" }, { a: '"Big" Joe' }, { a: '"x"\ny' }),
    );
  });

  test("gives back whatever DuckDB wrote", async () => {
    const random = seeded(3);
    const text = () =>
      `a${range(0, random.below(9))
        .map(() => random.pick([...',;|\t"\r\n é😀\\']))
        .join("")}`;
    const rows = range(0, 20_000).map(() => ({ a: text(), b: text(), c: text() }));
    const shell = new Shell();
    writeFileSync(shell.path("rows"), rows.map((row) => lines(row)).join(""));
    await duck(":memory:", `COPY (FROM read_json('${shell.path("rows")}')) TO '${shell.path("a.csv")}'`);
    expect((await shell.out("cdc-read file a.csv")) === readFileSync(shell.path("rows"), "utf8")).toBe(true);
  });

  test("in a job gives only its new rows, and a bad row's dead letter can be read again", async () => {
    const shell = new Shell();
    const job = "cdc-read file a.csv --job j --dead-letter dead | cdc-load file out";
    writeFileSync(shell.path("a.csv"), `${table()}9\n`);
    await shell.out(job);
    appendFileSync(shell.path("a.csv"), "10,b,c\n");
    await shell.out(`${job}; ${job}`);
    expect([parseLines(loaded(shell)), await shell.out("cdc-read file dead")]).toEqual([
      [...ROWS, { id: "10", name: "b", note: "c" }],
      lines({ id: "9" }),
    ]);
    writeFileSync(shell.path("a.csv"), table().replace("007", "7"));
    expect((await shell.run(job)).stderr).toMatch("was changed within");
  });
});

describe("a JSON file", () => {
  const rows = [{ a: '}]"\\', b: [1, { c: 2 }] }, { a: 2 }];
  const pretty = (value: unknown) => JSON.stringify(value, null, 2);
  test.for([
    ["one array", JSON.stringify(rows)],
    ["a pretty array in UTF-16", utf16(`\ufeff${pretty(rows).replaceAll("\n", "\r\n")}`)],
    ["an array with a row to a line", `[${rows.map((row) => JSON.stringify(row)).join(",\n")}]\n`],
    ["pretty objects", `\n${rows.map(pretty).join("\n")}`],
    ["lines that end in CR", lines(...rows).replaceAll("\n", "\r")],
    ["objects with nothing between them", lines(...rows).replaceAll("\n", "")],
  ])("may be %s", async ([, content]) => {
    expect(await read("a.json", content)).toMatchObject({ stdout: lines(...rows), stderr: "" });
  });

  test("is streamed, keeps its digits, and is decoded like any message", async () => {
    const many = range(0, 50_000).map((n) => ({ n }));
    expect(parseLines((await read("a.json", pretty(many), "--max-line-bytes 100")).stdout)).toEqual(many);
    expect((await read("a.json", '[{"op": "c", "before": null,\n "after": {"n": 1.50}}]')).stdout).toBe('{"n":1.50}\n');
    expect(await read("a.json", "[]\n")).toMatchObject({ stdout: "", status: 0 });
  });

  test.for([
    ['[\n{"a": 1},\n{"a": nope}\n]', "(a.json, line 3)"],
    ['[\n{"a": 1},\n', "ends within its array (a.json, line 3)"],
    ['{\n"a": 1\n}\n{\n"a":', "(a.json, line 4)"],
  ])("says where %j is wrong", async ([content, message]) => {
    expect(await read("a.json", content)).toMatchObject({
      status: 1,
      stdout: '{"a":1}\n',
      stderr: expect.stringContaining(message),
    });
  });

  test("whose first line is cut short loses only that line", async () => {
    expect((await read("a.json", `{"a":1,\n${lines(...rows)}`, "--on-error skip")).stdout).toBe(lines(...rows));
  });
});

test("a program and an env file may be saved by Windows too, and bad bytes in them are named", async () => {
  const shell = new Shell();
  writeFileSync(shell.path("a.jq"), utf16('\ufeff# é\r\n{at: (. | timestamp | datetime), s: "é"}\r\n'));
  writeFileSync(shell.path("env"), "\ufeffCDC_TIME_ZONE=+07:00\r\n");
  expect(await shell.out("cdc-map a.jq --env-file env", '"2024-03-01T00:00:00Z"')).toBe(
    lines({ at: "2024-03-01T07:00:00", s: "é" }),
  );
  writeFileSync(shell.path("b.jq"), utf16('\ufeff.\n| "\ud800"'));
  writeFileSync(shell.path("env"), Buffer.from("A=1\nB=é\n", "latin1"));
  expect((await shell.run("cdc-map b.jq; cdc-map a.jq --env-file env")).stderr).toMatch(
    /line 2 is not UTF-16LE.*\n.*line 2 is not UTF-8/,
  );
});
