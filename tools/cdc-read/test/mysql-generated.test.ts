// Over generated types, keys, kinds of table and settings: the snapshot, the stream and the server's own SELECT agree.
import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { fuzzing } from "../../../test/support/random.ts";
import { range } from "../../../test/support/rows.ts";
import { parseAsText } from "../../cdc-load/test/targets/logs.ts";
import { ARE_RUNNABLE, databaseOn } from "./databases.ts";
import { type Cases, MARIADB_CASES, MYSQL_CASES, tableOf } from "./every-type.ts";
import { type Generated, generateTable, generateTransaction } from "./mysql-tables.ts";

const TABLES = 12;
const TRANSACTIONS = 80;
const CHOICES = "('a👍', 'b?', 'ok')";
const MORE_CASES: Cases = [
  [`enum${CHOICES}`, ["a👍", "b?", "ok"].map((text) => [`'${text}'`, `"${text}"`])],
  [`set${CHOICES}`, ["a👍,ok", "b?"].map((text) => [`'${text}'`, `"${text}"`])],
];
/** The stops that the generated settings may rightly cause. */
const NAMED = /logged in part|logged without its period|spells with a question mark/;

type Row = Record<string, unknown>;
type Sql = (statements: string) => Promise<(string | null)[][]>;

const spelled = (rows: Row[]) => rows.map((row) => JSON.stringify(Object.entries(row).sort())).sort();
const hexOf = (column: string) => `HEX(CONCAT(${column}))`;

/** For each type, the value in a line by the server's own spelling of it. */
async function spellingsOf(sql: Sql, cases: Cases): Promise<Map<string | null, unknown>[]> {
  const { create, insert, rows } = tableOf(cases);
  const shown = await sql(
    `${create}; ${insert(0)}; SELECT ${cases.map((_, at) => hexOf(`c${at}`))} FROM t ORDER BY id`,
  );
  const wanted = rows(0).map(parseAsText);
  return cases.map((_, at) => new Map(shown.map((cells, row) => [cells[at], wanted[row][`c${at}`]])));
}

async function selected(sql: Sql, { name, columns }: Generated, spellings: Map<string | null, unknown>[]) {
  const list = columns.map(({ name, type }) => (type === undefined ? name : hexOf(name)));
  return (await sql(`SELECT ${list} FROM ${name}`)).map((cells) =>
    Object.fromEntries(
      columns.map(({ name, type }, at) => [name, type === undefined ? cells[at] : spellings[type].get(cells[at])]),
    ),
  );
}

/** Applies lines to empty tables. A change must find its row. */
function replayed(text: string): Map<string, Row[]> {
  const tables = new Map<string, Row[]>();
  for (const line of text.split("\n").slice(0, -1)) {
    const { _cdc, ...row } = parseAsText(line);
    const name = _cdc.table.replace(/.*\./, "");
    const rows = _cdc.op === "truncate" ? [] : (tables.get(name) ?? []);
    tables.set(name, rows);
    if (_cdc.op === "insert" || _cdc.op === "update") rows.push(row);
    if (!/retract|delete|upsert/.test(_cdc.op)) continue;
    const identity = _cdc.key ?? (_cdc.partial || _cdc.op === "upsert" ? { id: row.id } : row);
    const at = rows.findIndex((old) =>
      Object.keys(identity).every((part) => isDeepStrictEqual(old[part], identity[part])),
    );
    if (_cdc.op !== "upsert") expect(at, line).not.toBe(-1);
    const [old] = at < 0 ? [] : rows.splice(at, 1);
    if (_cdc.op === "upsert") rows.push({ ...old, ...row });
  }
  return tables;
}

describe.runIf(ARE_RUNNABLE).for(["MariaDB", "MySQL"])("generated tables of %s", (server) => {
  const isMariaDb = server === "MariaDB";
  const cases = [...(isMariaDb ? MARIADB_CASES : MYSQL_CASES), ...MORE_CASES];
  const { random, rounds } = fuzzing(isMariaDb ? 1 : 2, 3);

  test.for(range(0, rounds))("are the same from the snapshot, the stream and a SELECT, in round %i", async (round) => {
    const image = ["FULL", "FULL", random.pick(["MINIMAL", "NOBLOB"])][round % 3];
    const settings = [
      `binlog_row_image = ${image}`,
      `binlog_row_metadata = ${round % 2 === 0 ? "MINIMAL" : "FULL"}`,
      `binlog_checksum = ${random.pick(["NONE", "CRC32"])}`,
      `${isMariaDb ? "log_bin_compress" : "binlog_transaction_compression"} = ${random.pick(["ON", "OFF"])}`,
      `${isMariaDb ? "binlog_annotate_row_events" : "binlog_rows_query_log_events"} = ${random.pick(["ON", "OFF"])}`,
    ].map((setting) => `SET GLOBAL ${setting}`);
    const { sql, shell } = await databaseOn(server, settings.join("; "));
    const spellings = await spellingsOf(sql, cases);
    const tables = range(0, TABLES).map((at) => generateTable(random, `g${at}`, server, cases));
    const make = (some: Generated[]) => sql(some.flatMap((table) => [table.create, table.insert()]).join("; "));
    const read = `cdc-read mysql --tables 'g[0-9]+' --until latest --chunk-rows ${2 + random.below(5)}`;
    const job = `${read} --job j --dead-letter dead | cdc-load file out`;
    // The job learns one half from the catalog, and the other from the binlog.
    await make(tables.slice(0, TABLES / 2));
    await shell.out(job);
    await make(tables.slice(TABLES / 2));
    for (const _ of range(0, TRANSACTIONS)) await sql(generateTransaction(random, tables));
    const lines = await shell.out(`${job} && cat out/*`);
    const refused = (await shell.out("touch dead; cat dead")).split("\n").slice(0, -1).map(parseAsText);
    for (const { _cdc } of refused) expect(JSON.stringify(_cdc.error)).toMatch(NAMED);
    if (image === "FULL" && (isMariaDb || round % 2 === 1)) expect(refused).toEqual([]);
    const stopped = new Set(refused.map(({ _cdc }) => _cdc.table));
    const stream = replayed(
      lines.replace(/^.*?"table":"(.*?)".*\n/gm, (line, name) => (stopped.has(name) ? "" : line)),
    );
    const snapshot = replayed(await shell.out(read));
    expect(stopped.size).toBeLessThan(TABLES / 2);
    for (const table of tables) {
      const wanted = spelled(await selected(sql, table, spellings));
      const about = `${settings.join("; ")}; ${table.create}`;
      expect(spelled(snapshot.get(table.name) ?? []), `the snapshot after ${about}`).toEqual(wanted);
      if (![...stopped].some((name) => name.endsWith(`.${table.name}`)))
        expect(spelled(stream.get(table.name) ?? []), `the stream after ${about}`).toEqual(wanted);
    }
  });
});
