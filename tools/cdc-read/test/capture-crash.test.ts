// Random transactions go on through the snapshot and the stream, while stages are killed and connections freeze.
// The source is the judge.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { freezingProxy } from "../../../test/servers/proxy.ts";
import { crashRepeatedly, storedState } from "../../../test/support/crash.ts";
import { type Random, seeded } from "../../../test/support/random.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { parseLines, until } from "../../../test/support/run.ts";
import { ALL, ARE_RUNNABLE, databaseOn, SERVERS } from "./databases.ts";

const SEED = Number(process.env.CDC_TEST_SEED ?? 1);
const ROWS = 600;
/** In `texts` the server's order is not that of the bytes. `loose` has no key. */
const KEYS = {
  numbers: (n: number) => String(n - ROWS),
  texts: (n: number) => `'${["a", "B", "c", "é", "F"][n % 5]}${n}'`,
  loose: (n: number) => String(n),
};

/** Each write gives its rows a version that no other has. */
function statement(random: Random, version: number, isPostgres: boolean): string {
  const table = random.pick(Object.keys(KEYS));
  const [key, other] = [0, 1].map(() => KEYS[table](random.below(2 * ROWS)));
  const isFree = `NOT EXISTS (SELECT 1 FROM (SELECT k FROM ${table} WHERE k = ${other} LIMIT 1) taken)`;
  return random.pick([
    `INSERT INTO ${table} SELECT ${other}, ${version}, ${body(isPostgres)} WHERE ${isFree}`,
    `UPDATE ${table} SET v = ${version} WHERE k = ${key}`,
    `UPDATE ${table} SET v = ${version} WHERE k BETWEEN ${key} AND ${other} AND v % 16 = ${random.below(16)}`,
    `UPDATE ${table} SET k = ${other}, v = ${version} WHERE k = ${key} AND ${isFree}`,
    `DELETE FROM ${table} WHERE k = ${key}`,
  ]);
}

/** PostgreSQL stores some of these apart, and leaves them out of updates. */
function body(isPostgres: boolean): string {
  return isPostgres ? "repeat(md5(random()::text), CASE WHEN random() < 0.2 THEN 70 ELSE 1 END)" : "md5(rand())";
}

/** Applies the lines, and throws at one that is repeated or that does not fit the rows before it. */
function replay(text: string): Record<string, string[]> {
  const tables = Object.fromEntries(Object.keys(KEYS).map((table) => [table, new Map()]));
  const seen = new Set();
  for (const line of parseLines(text)) {
    const {
      _cdc: { op, table },
      ...row
    } = line;
    const rows = tables[table.replace(/.*\./, "")];
    const old = rows.get(row.k);
    const isRemoval = op === "delete" || op === "retract";
    const fits = isRemoval
      ? old !== undefined && (row.v ?? old.v) === old.v
      : !seen.has(`${table} ${row.k} ${row.v}`) && (op === "upsert" || old === undefined);
    if (!fits) throw new Error(`${JSON.stringify(line)} does not follow from ${JSON.stringify(old)}`);
    if (isRemoval) rows.delete(row.k);
    else rows.set(row.k, { ...old, ...row }) && seen.add(`${table} ${row.k} ${row.v}`);
  }
  return Object.fromEntries(
    Object.entries(tables).map(([table, rows]) => [
      table,
      [...rows.values()].map(({ k, v, body }) => `${k},${v},${body}`).sort(),
    ]),
  );
}

describe.runIf(ARE_RUNNABLE).for(ALL)("capture from %s through SIGKILL and freezes", (name) => {
  test("ends equal to the source, and repeats no change", { timeout: 300_000 }, async () => {
    const isPostgres = name === "PostgreSQL";
    const random = seeded(10 * SEED + ALL.indexOf(name));
    const types = {
      numbers: "bigint PRIMARY KEY",
      texts: `varchar(9) ${isPostgres ? 'COLLATE "en-x-icu"' : ""} PRIMARY KEY`,
      loose: "int",
    };
    const setUp = Object.entries(KEYS).flatMap(([table, key]) => [
      `CREATE TABLE ${table} (k ${types[table]}, v int, body text)`,
      ...(isPostgres
        ? [`ALTER TABLE ${table} ALTER body SET STORAGE EXTERNAL${table === "loose" ? ", REPLICA IDENTITY FULL" : ""}`]
        : []),
      `INSERT INTO ${table} VALUES ${range(0, ROWS).map((n) => `(${key(2 * n)}, ${-n}, ${body(isPostgres)})`)}`,
    ]);
    const { sql, shell, read, server, name: job } = await databaseOn(name, setUp.join("; "));
    const target = await (await SERVERS.PostgreSQL()).database();
    shell.env.TARGET = target.url;
    const proxy = await freezingProxy(server.port);
    onTestFinished(proxy.close);
    shell.env[isPostgres ? "PGPORT" : "MYSQL_TCP_PORT"] = String(proxy.port);
    const flags = "--chunk-rows 20 --rate 1000 --source-timeout 2s 2> >(tee -a told >&2)";
    const silences = () => readFileSync(shell.path("told"), "utf8").split("dropping the connection").length - 1;
    const pipes = [
      [`${read} --job ${job} ${flags}`, "cdc-filter true", "cdc-load file out --flush-interval 20ms"],
      [
        `${read} --job ${job}_2 ${flags}`,
        "cdc-map -e .",
        `cdc-load postgres "$TARGET" --table '{table}' --key k --create --flush-interval 20ms`,
      ],
    ];
    let version = 0;
    let isWriting = true;
    const write = async (random: Random) => {
      while (isWriting) {
        const transactions = range(0, 5).map(
          () =>
            `BEGIN; ${range(0, 3)
              .map(() => statement(random, ++version, isPostgres))
              .join("; ")}; ${random.chance(0.1) ? "ROLLBACK" : "COMMIT"}`,
        );
        await sql(transactions.join("; "));
        await sleep(40);
      }
    };
    const writing = write(seeded(SEED));
    let duringCopy = 0;
    try {
      for (const [at, stages] of pipes.entries()) {
        const state = () => storedState(shell, at === 0 ? job : `${job}_2`);
        const goesOn = async () => {
          const { batch = 0 } = await state();
          await until("a batch is spooled", async () => (await state()).batch > batch);
        };
        const freeze = async () => {
          const before = silences();
          proxy.freeze();
          await until("the reader says so", () => silences() > before);
          proxy.thaw();
          await goesOn();
        };
        let hasFrozen = false;
        const moment = async () => {
          await goesOn();
          await sleep(random.below(300));
          if (!JSON.stringify(await state()).includes("upTo")) return;
          duringCopy++;
          if (hasFrozen) return;
          hasFrozen = true;
          await freeze();
        };
        await crashRepeatedly({ shell, stages, random, kills: 5, moment });
        await shell.out(stages.join(" | ").replace("--job", "--until latest --job"));
        if (at > 0) continue;
        // The copy is done, so this freezes the stream alone.
        await crashRepeatedly({ shell, stages, random, kills: 1, moment: () => goesOn().then(freeze) });
      }
    } finally {
      isWriting = false;
      await writing;
    }
    for (const stages of pipes) await shell.out(stages.join(" | ").replace("--job", "--until latest --job"));
    const tablesOf = async (query: typeof sql) =>
      Object.fromEntries(
        await Promise.all(
          Object.keys(KEYS).map(async (table) => [
            table,
            (await query(`SELECT k, v, body FROM ${table}`)).map(String).sort(),
          ]),
        ),
      );
    const wanted = await tablesOf(sql);
    expect(replay(loaded(shell))).toEqual(wanted);
    expect(await tablesOf(target.sql)).toEqual(wanted);
    expect(duringCopy).toBeGreaterThan(2);
    expect(silences()).toBeGreaterThan(1);
  });
});
