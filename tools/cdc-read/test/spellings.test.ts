// Numbers and dates under --types, as people write them.
import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { stringify } from "../../../shared/values/src/json/stringify.ts";
import { UTC } from "../../../shared/values/src/time/zone.ts";
import { debezium, propertiesFor } from "../../../test/servers/debezium.ts";
import { BRIEFLY } from "../../../test/servers/maven.ts";
import { postgresProblem, startPostgres } from "../../../test/servers/postgres.ts";
import { canRun } from "../../../test/support/needs.ts";
import { seeded } from "../../../test/support/random.ts";
import { lines, parseLines, Shell, until } from "../../../test/support/run.ts";
import { shared } from "../../cdc-load/test/targets/target.ts";
import { Typing } from "../src/formats/typing.ts";

const engine = await debezium(BRIEFLY);

function typed(type: string, value: unknown, options = {}): string {
  const typing = new Typing(new Map([["v", type]]), { zone: UTC, ...options });
  return stringify(typing.apply({ op: "insert", row: new Map([["v", value]]) }, {}).row.get("v"));
}

test.for([
  ["decimal", "1,200.75", "1200.75"],
  ["decimal", "1.200,75", "1200.75"],
  ["decimal", "−1 200,50", "-1200.50"],
  ["decimal", "0,125", "0.125"],
  ["decimal", "1234,567", "1234.567"],
  ["decimal", "1.200", "1.200"],
  ["decimal", "(1,200.50)", "-1200.50"],
  ["decimal", "3,50-", "-3.50"],
  ["decimal", "１２．５", "12.5"],
  ["double", "1,5E-3", "0.0015"],
  ["int", "1,200", "1200"],
  ["int", "1.200.000", "1200000"],
  ["date", "2024/03/01", '"2024-03-01"'],
  ["date", "20240301", '"2024-03-01"'],
  ["date", "2024年3月1日", '"2024-03-01"'],
  ["date", "1 Mar 2024", '"2024-03-01"'],
  ["date", "01-MAR-2024", '"2024-03-01"'],
  ["date", "Friday, March 1st, 2024", '"2024-03-01"'],
  ["date", "13/02/2024", '"2024-02-13"'],
  ["date", "2/13/2024", '"2024-02-13"'],
  ["date", "3.3.2024", '"2024-03-03"'],
  ["datetime", "2/13/2024 12:05 AM", '"2024-02-13T00:05:00"'],
  ["datetime", "2024-03-01 9:30", '"2024-03-01T09:30:00"'],
  ["instant", "Fri, 01 Mar 2024 09:30:00 GMT", '"2024-03-01T09:30:00Z"'],
  ["instant", "2024/03/01 9:30:00.25 pm +07:00", '"2024-03-01T14:30:00.250Z"'],
])("the %s %s has one reading", ([type, text, wanted]) => {
  expect(type === "double" ? String(Number(typed(type, text))) : typed(type, text)).toBe(wanted);
});

test.for([
  ["decimal", "1,200", "may be 1200 or 1.200; say which with --decimal-mark"],
  ["decimal(9,2)", "1,234", "--decimal-mark"],
  ["decimal(9,2)", "1.234", "is no decimal(9,2)"],
  ["int", "1,000", "--decimal-mark"],
  ["int", "1,5", "is no int"],
  ["decimal", "1,20.5", "is no decimal"],
  ["decimal", "1 2", "is no decimal"],
  ["decimal", "(-1)", "is no decimal"],
  ["decimal", "-", "is no decimal"],
  ["date", "01.02.2024", "may be 2024-02-01 or 2024-01-02; say which with --date-order"],
  ["date", "13/02/24", "is no date"],
  ["date", "30 Feb 2024", "is no date"],
  ["date", "1 Foo 2024", "is no date"],
  ["datetime", "1 Mar 2024 13:00 PM", "is no datetime"],
])("the %s %s is refused", ([type, text, message]) => {
  expect(() => typed(type, text)).toThrow(message);
});

test("with the flags, whatever Intl writes for a locale is read back", () => {
  const random = seeded(4);
  const locales = [
    ["en-US", "point", "mdy"],
    ["en-IN", "point", "dmy"],
    ["de-CH", "point", "dmy"],
    ["de-DE", "comma", "dmy"],
    ["fr-FR", "comma", "dmy"],
    ["sv-SE", "comma", "dmy"],
    ["ja-JP", "point", "mdy"],
  ];
  for (const [locale, decimalMark, dateOrder] of locales) {
    for (let round = 0; round < 100; round++) {
      const number = (random.below(10 ** random.below(10)) - 500) / 10 ** random.below(4);
      expect(Number(typed("decimal", number.toLocaleString(locale), { decimalMark }))).toBe(number);
      const time = new Date(1000 * random.below(2e9));
      expect(typed("instant", time.toLocaleString(locale, { timeZone: "UTC" }), { dateOrder })).toBe(
        `"${time.toISOString().replace(".000", "")}"`,
      );
    }
  }
});

test("a flag rules the other reading out, but leaves JSON's numbers alone", () => {
  expect(() => typed("decimal", "1.5", { decimalMark: "comma" })).toThrow("with --decimal-mark comma");
  expect(() => typed("date", "13/02/2024", { dateOrder: "mdy" })).toThrow("with --date-order mdy");
  expect(typed("decimal", 1.125, { decimalMark: "comma" })).toBe("1.125");
});

test("1.200 is not taken for a fraction in a column that has commas before its places, also across runs", async () => {
  const shell = new Shell();
  const read = "cdc-read file --format csv --types v:decimal";
  const stop = { status: 1, stderr: expect.stringContaining("--decimal-mark comma") };
  expect(await shell.run(`${read} --on-error skip`, "k;v\na;1.200\nb;1.200,75\n")).toMatchObject(stop);
  expect(await shell.out(`${read} --decimal-mark comma`, "k;v\na;1.200\nb;1.200,75\n")).toBe(
    lines({ k: "a", v: 1200 }, { k: "b", v: 1200.75 }),
  );
  await shell.out(`${read} --job j | cdc-load file out`, "k;v\nb;1.200,75\n");
  expect(await shell.run(`${read} --job j | cdc-load file out`, "k;v\nb;1.200,75\na;1.200\n")).toMatchObject(stop);
});

describe.runIf(canRun("the comparison with Debezium", postgresProblem() ?? engine.problem))("distant times", () => {
  const server = shared(startPostgres);

  test("are the same from Debezium as from PostgreSQL", async () => {
    const times = [
      "4713-01-01 00:00:00 BC",
      "0044-03-15 12:00:00.25 BC",
      "0001-12-31 23:59:59.999999 BC",
      "0001-01-01 00:00:00",
      "10000-01-01 00:00:00",
      "200000-02-29 01:02:03.5",
      "infinity",
      "-infinity",
    ];
    const database = await (await server()).database();
    const insert = (first: number) =>
      database.sql(
        `INSERT INTO t VALUES ${times.map((time, at) => `(${first + at}, '${time}', '${time}', '${time}')`)}`,
      );
    await database.sql(`ALTER DATABASE ${database.name} SET TimeZone = UTC;
      CREATE TABLE t (id int PRIMARY KEY, d date, w timestamp, i timestamptz)`);
    await insert(0);
    // Debezium's snapshot itself takes a date before the year 1 for one after it.
    await database.sql("UPDATE t SET d = NULL WHERE isfinite(d) AND d < '0001-01-01'");
    const shell = new Shell(database.env);
    writeFileSync(shell.path("properties"), propertiesFor("postgres", database));
    const running = shell.start(`${engine.command} properties ${2 * times.length} messages`);
    await until(
      "Debezium has its snapshot",
      async () => running.status !== "running" || Number((await shell.run("wc -l < messages")).stdout) >= times.length,
    );
    await insert(times.length);
    expect(await running.done).toMatchObject({ status: 0 });
    const read = async (command: string) =>
      parseLines((await shell.out(`${command} --no-meta`)).replaceAll(".000000Z", "Z")).sort((a, b) => a.id - b.id);
    expect(await read("cdc-read file messages")).toEqual(await read("cdc-read postgres --query 'SELECT * FROM t'"));
  });
});
