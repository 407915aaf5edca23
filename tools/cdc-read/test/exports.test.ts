// Real servers write awkward values to files, and we read the same values back.
import { appendFileSync, chmodSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { mariaDbProblem, mysqlProblem, startMariaDb, startMysql } from "../../../test/servers/mysql.ts";
import { postgresProblem, startPostgres } from "../../../test/servers/postgres.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { seeded } from "../../../test/support/random.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell } from "../../../test/support/run.ts";
import { shared } from "../../cdc-load/test/targets/target.ts";

const AWKWARD = [
  " lead",
  " x ",
  "",
  null,
  "\\N",
  "N",
  "NULL",
  "\\.",
  '"quoted"',
  '"',
  "a\\",
  "\\t",
  "\r",
  "\n",
  "\r\n",
];
const PIECES = [..."ab ,;|\t\"'\\\r\nN.0é😀\b\f\v\x1a"];

function awkwardRows(pieces: string[]) {
  const random = seeded(11);
  const text = () =>
    random.below(8) === 0
      ? null
      : range(0, random.below(6))
          .map(() => random.pick(pieces))
          .join("");
  return [...AWKWARD.map((value) => ({ a: value, b: value })), ...range(0, 3000).map(() => ({ a: text(), b: text() }))];
}

const hex = (text: string) => Buffer.from(text).toString("hex");

describe.runIf(canRun("PostgreSQL's exports", postgresProblem() ?? missingCommand("psql")))("PostgreSQL's", () => {
  const server = shared(startPostgres);
  const rows = awkwardRows(PIECES);
  let made: Promise<Record<string, string>>;
  const makeTable = async () => {
    const { sql, env } = await (await server()).database();
    const literal = (text: string | null) => (text === null ? "NULL" : `convert_from('\\x${hex(text)}', 'UTF8')`);
    const values = rows.map(({ a, b }, n) => `(${n}, ${literal(a)}, ${literal(b)})`);
    await sql(`CREATE TABLE t (n int, a text, b text); INSERT INTO t VALUES ${values}`);
    return env;
  };

  test.for([
    ["a, b", "FORMAT text", "--escape backslash --columns a,b"],
    ["a, b", "FORMAT text, HEADER", "--escape backslash"],
    ["a, b", "FORMAT text, DELIMITER ',', NULL 'nil!'", "--escape backslash --columns a,b --null nil!"],
    ["a", "FORMAT text", "--escape backslash --columns a"],
    ["a, b", "FORMAT csv, HEADER", "--null ''"],
    ["a, b", "FORMAT csv", "--null '' --columns a,b"],
    ["a, b", "FORMAT csv, HEADER, FORCE_QUOTE *", "--null ''"],
    ["a, b", "FORMAT csv, HEADER, NULL '\\N'", "--null '\\N' --escape none"],
    ["a", "FORMAT csv, HEADER", "--null ''"],
    ["a", "FORMAT csv", "--null '' --columns a"],
  ])("copy of %s with %s is read by %s", async ([columns, options, flags]) => {
    made ??= makeTable();
    const shell = new Shell(await made);
    await shell.out("psql -X -q > export", `COPY (SELECT ${columns} FROM t ORDER BY n) TO STDOUT (${options})`);
    const { stdout, stderr } = await shell.run(`cdc-read file export --format csv ${flags}`);
    expect(stderr).toBe("");
    expect(parseLines(stdout)).toEqual(columns === "a" ? rows.map(({ a }) => ({ a })) : rows);
  });

  test("typed values are those that its source gives", async () => {
    const { sql, env } = await (await server()).database();
    await sql(`CREATE TABLE t AS SELECT 9007199254740993 AS i, 1200.750 AS d, true AS ok, '\\x00ff'::bytea AS b,
      '2024-03-01 09:30:00.25+07'::timestamptz AS at, '{"a": "x\\ty"}'::jsonb AS j`);
    const shell = new Shell(env);
    const types = "i:int,d:decimal,ok:boolean,b:bytes,at:instant,j:json";
    expect(
      await shell.out(
        `psql -X -c 'COPY t TO STDOUT (HEADER)' | cdc-read file --escape backslash --types ${types} --no-meta`,
      ),
    ).toBe(await shell.out("cdc-read postgres --query 'SELECT * FROM t' --no-meta"));
  });
});

describe.runIf(canRun("MySQL's exports", mariaDbProblem() ?? (await mysqlProblem()))).for([
  ["MariaDB", startMariaDb],
  ["MySQL", startMysql],
] as const)("%s's", ([, start]) => {
  const server = shared(() => start({ flags: ["--secure-file-priv="] }));
  const rows = awkwardRows([...PIECES, "\0"]).map((row, n) => ({ n: String(n), ...row }));
  let made: ReturnType<typeof makeTable>;
  const makeTable = async () => {
    const mysql = await server();
    const { name } = await mysql.database();
    const literal = (text: string | null) => (text === null ? "NULL" : `x'${hex(text)}'`);
    const values = rows.map(({ n, a, b }) => `(${n}, ${literal(a)}, ${literal(b)})`);
    await mysql.sql(`USE ${name}; CREATE TABLE t (n int, a text, b text); INSERT INTO t VALUES ${values}`);
    return (statement: string) => mysql.sql(`USE ${name}; ${statement}`);
  };

  test.for([
    "",
    "FIELDS TERMINATED BY ','",
    "LINES TERMINATED BY '\\r\\n'",
    `FIELDS ENCLOSED BY '"'`,
    `FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"'`,
    `FIELDS TERMINATED BY ';' ENCLOSED BY '"' LINES TERMINATED BY '\\r\\n'`,
  ])("INTO OUTFILE %s is read by --escape backslash", async (options) => {
    made ??= makeTable();
    const shell = new Shell();
    chmodSync(shell.folder, 0o777);
    const file = `'${shell.path("export")}' CHARACTER SET utf8mb4`;
    await (await made)(`SELECT * FROM t ORDER BY n INTO OUTFILE ${file} ${options}`);
    const { stdout, stderr } = await shell.run("cdc-read file export --escape backslash --columns n,a,b");
    expect(stderr).toBe("");
    expect(parseLines(stdout)).toEqual(rows);
    expect(await shell.run("cdc-read file export --null '\\N' --columns n,a,b --on-error skip")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("--escape backslash"),
    });
  });
});

test.for([
  ["1\ta\\tb\n", "--null '\\N'", 1, /"a\\\\tb" seems to hold a backslash escape \(stdin, line 1\).*--escape backslash/],
  ['1\t"a"\n', "--null '\\N'", 1, /quotes around "a" may be a part of the value.*--escape backslash/],
  ["1\tC:\\temp\\Users\n", "--null '\\N'", 0, /^$/],
  ["1\t\\N\n", "", 0, /taking \\N for text \(stdin, line 1\)/],
  ['1\t"a"\n', "--escape backslash", 0, /taking the quotes .* for a part of the value.*--quote double/],
  ['1,"a"\n2,"b\n3,c\n', "--escape backslash --quote double", 1, /not closed .*\(stdin, line 2\)/],
  ["1\ta\\\nb\n2\n", "--escape backslash", 1, /1 field where the header has 2 \(stdin, line 3\)/],
  ["1\ta\r", "--escape backslash", 1, /end with a carriage return alone \(stdin, line 1\)/],
  ["n\ta\r1\tb", "--escape backslash --header-row 1", 1, /end with a carriage return alone/],
  ["1\tn/a\n", "--format csv --types a:int", 1, /holds "n\/a".*in CSV, --null names the text for null/],
  ["1\ta\\", "--escape backslash", 1, /ends within an escape/],
  [`1\t${"a".repeat(200)}\n`, "--escape backslash --max-line-bytes 100", 1, /line 1.*--max-line-bytes/],
] as const)("%j with %s gives the status %i, and says why", async ([text, flags, status, message]) => {
  expect(await new Shell().run(`cdc-read file --columns n,a ${flags}`, text)).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
});

test("the word for null has quotes where every field has them", async () => {
  const read = (text: string) => new Shell().out("cdc-read file --format csv --null NA", text);
  expect(await read('"a","b"\n"1","NA"\n')).toBe(lines({ a: "1", b: null }));
  expect(await read('"a","b"\nNA,"NA"')).toBe(lines({ a: null, b: "NA" }));
});

test("a job takes each empty row once, and sums a file as the first release did", async () => {
  const shell = new Shell();
  const job = "cdc-read file a.csv --null '' --job j | cdc-load file out";
  writeFileSync(shell.path("a.csv"), 'a,b\n,\n1,""\n,\n');
  await shell.out(job);
  // The first release stored these for the same file.
  expect(await shell.out("cdc-job status j --json")).toMatch(/bytes\\":18,.*crc32c\\":781057377,/);
  appendFileSync(shell.path("a.csv"), ",\n2,x\n");
  await shell.out(job);
  const empty = { a: null, b: null };
  expect(parseLines(loaded(shell))).toEqual([empty, { a: "1", b: "" }, empty, empty, { a: "2", b: "x" }]);
});
