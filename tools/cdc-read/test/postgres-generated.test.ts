// Tables of random kinds, keys and types, in databases of random settings. The stream, the snapshot and the server's own
// SELECT must agree, or capture must stop and name the table.
import { describe, expect, test } from "vitest";
import { problemOf } from "../../../test/servers/cache.ts";
import { newestPostgres, startPostgres } from "../../../test/servers/postgres.ts";
import { canRun } from "../../../test/support/needs.ts";
import { fuzzing, type Random } from "../../../test/support/random.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { Shell } from "../../../test/support/run.ts";
import { shared } from "../../cdc-load/test/targets/target.ts";
import { ARE_RUNNABLE } from "./databases.ts";
import { POSTGRES_CASES, POSTGRES_TYPES } from "./every-type.ts";
import { Mirror } from "./postgres-mirror.ts";

const TABLES = 14;
const IDS = 30;
const locales = ["ja_JP", "de_DE", "ar_KW"];
const SERVERS = {
  "the system's PostgreSQL": shared(() => startPostgres({ locales })),
  "PostgreSQL 18": shared(async () => startPostgres({ locales, programs: await newestPostgres() })),
};
const SETTINGS = {
  lc_monetary: ["C", ...locales.map((name) => `${name}.UTF-8`)],
  DateStyle: ["ISO", "German", "SQL, DMY", "Postgres"],
  IntervalStyle: ["postgres", "sql_standard", "postgres_verbose"],
  TimeZone: ["UTC", "America/St_Johns"],
  bytea_output: ["hex", "escape"],
  extra_float_digits: ["-5", "1"],
  quote_all_identifiers: ["on", "off"],
  standard_conforming_strings: ["on", "off"],
  client_encoding: ["UTF8", "LATIN1"],
  search_path: ["public", "pg_catalog"],
  default_transaction_isolation: ["read committed", "serializable"],
};
/** For each type of a key's column, how it follows from the row's number. */
const KEY_TYPES: Record<string, (id: string) => string> = {
  bigint: (id) => `${id} - 9007199254740999`,
  'text COLLATE "en-x-icu"': (id) => `(ARRAY['a', 'B', 'é''', '\\'])[${id} % 4 + 1] || (${id})::text`,
  "numeric(9,2)": (id) => `${id} / 4.0`,
  uuid: (id) => `md5((${id})::text)::uuid`,
  date: (id) => `'2024-02-20'::date + ${id}`,
  float8: (id) => `${id} / 8.0`,
  "int[]": (id) => `ARRAY[${id}, 1]`,
};
const CASES = POSTGRES_CASES.filter(([type]) => type !== "money");
const literal = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** `json` is SQL with which the server says what the column's JSON must be. */
function columnOf(random: Random, name: string) {
  if (random.chance(0.15))
    return { name, type: "money", values: ["1000", "-1234567", "0.05", "NULL"], json: `${name}::numeric::text` };
  const [type, cases] = random.pick(CASES);
  const choices = cases.map(([sql, json]) => `WHEN (${sql})::${type}::text THEN ${literal(json)}`);
  const json = `CASE ${name}::text ${choices.join(" ")} END`;
  return { name, type, values: [...cases.map(([sql]) => sql), "NULL"], json };
}

function tableOf(random: Random, name: string, isNewest: boolean) {
  const kind = random.pick(["plain", "plain", "partitioned", "nested", "keyed by partition"]);
  const isPlain = kind === "plain";
  const key = random.pick(isPlain ? ["id", "k", "k, id", "id, g", ""] : ["id", "k, id", "id, g", ""]);
  const identity = random.pick(["DEFAULT", "DEFAULT", "FULL", ...(key ? ["INDEX"] : ["FULL"])]);
  const [keyType, keyOf] = random.pick(Object.entries(KEY_TYPES));
  const columns = range(0, 4).map((at) => columnOf(random, at === 0 && random.chance(0.3) ? "__proto__" : `c${at}`));
  const leaves = isPlain ? [name] : [`${name}_a`, `${name}_b`];
  const parent = kind === "nested" ? `${name}_all` : name;
  const create = [
    `CREATE TABLE ${name} (id int NOT NULL, k ${keyType} NOT NULL, gone int, g int NOT NULL GENERATED ALWAYS AS (-id) STORED,
      body text, ${columns.map((column) => `${column.name} ${column.type}`)}) ${isPlain ? "" : "PARTITION BY RANGE (id)"}`,
    `ALTER TABLE ${name} DROP gone, ALTER body SET STORAGE EXTERNAL`,
  ];
  if (kind === "nested") create.push(`CREATE TABLE ${parent} PARTITION OF ${name} DEFAULT PARTITION BY RANGE (id)`);
  if (!isPlain)
    create.push(
      `CREATE TABLE ${leaves[0]} PARTITION OF ${parent} FOR VALUES FROM (0) TO (${IDS / 2})`,
      `CREATE TABLE ${leaves[1]} PARTITION OF ${parent} DEFAULT`,
      `ALTER TABLE ${name} REPLICA IDENTITY ${random.pick(["DEFAULT", "FULL"])}`,
    );
  if (key && identity !== "INDEX")
    for (const keyed of kind === "keyed by partition" ? leaves : [name])
      create.push(`ALTER TABLE ${keyed} ADD PRIMARY KEY (${key})`);
  for (const leaf of leaves) {
    if (identity === "INDEX") create.push(`CREATE UNIQUE INDEX ${leaf}_key ON ${leaf} (${key}) INCLUDE (k)`);
    create.push(`ALTER TABLE ${leaf} REPLICA IDENTITY ${identity === "INDEX" ? `USING INDEX ${leaf}_key` : identity}`);
  }
  const body = () => random.pick(["NULL", "'small'", `repeat('${random.below(10)}', 3000)`]);
  const valueIn = ({ values, type }) => `(${random.pick(values)})::${type}`;
  const isFree = (id: number) => `NOT EXISTS (SELECT FROM ${name} WHERE id = ${id})`;
  const insert = (id: number) => `INSERT INTO ${name} (id, k, body, ${columns.map((column) => column.name)})
    SELECT ${id}, ${keyOf(String(id))}, ${body()}, ${columns.map(valueIn)} WHERE ${isFree(id)}`;
  const write = () => {
    const id = random.below(IDS);
    const other = random.below(IDS);
    const column = random.pick(columns);
    if (random.chance(0.01)) return `TRUNCATE ${name}`;
    return random.pick([
      insert(id),
      insert(other),
      `UPDATE ${name} SET ${column.name} = ${valueIn(column)} WHERE id % 5 = ${id % 5}`,
      `UPDATE ${name} SET body = ${body()} WHERE id = ${id}`,
      `UPDATE ${name} SET id = ${other}, k = ${keyOf(String(other))} WHERE id = ${id} AND ${isFree(other)}`,
      `DELETE FROM ${name} WHERE id = ${id}`,
    ]);
  };
  const keyJson = keyType === "float8" ? "k::text" : "to_json(k)::text";
  const hasGeneratedKey = key.includes("g");
  return {
    name,
    create: create.join("; "),
    fill: range(0, 12).map(() => insert(random.below(IDS))),
    write,
    isSafe: identity === "FULL" || (key !== "" && (isNewest || !hasGeneratedKey)),
    select: (hasStored: boolean) => {
      const isKeyed = isPlain || identity !== "FULL" || kind !== "keyed by partition";
      const generated = isNewest && (hasStored || (hasGeneratedKey && isKeyed)) ? ["g::text"] : [];
      const values = ["id::text", keyJson, ...generated, "to_json(body)::text", ...columns.map(({ json }) => json)];
      return `SELECT concat_ws(',', ${values.map((value) => `coalesce(${value}, 'null')`)}) FROM ${name}`;
    },
  };
}

const canRunAll = ARE_RUNNABLE && canRun("the generated tests of PostgreSQL", await problemOf(newestPostgres()));

describe.runIf(canRunAll).for(Object.keys(SERVERS))("generated tables on %s", (version) => {
  const isNewest = version === "PostgreSQL 18";
  const { random, rounds } = fuzzing(isNewest ? 18 : 15, 2);

  test.for(range(0, rounds))("agree in the stream, the snapshot and a SELECT, round %i", async (round) => {
    const database = await (await SERVERS[version]()).database();
    const { sql, name: role } = database;
    // The reader's account has the odd settings, so that the test's own statements mean what they say.
    const shell = new Shell({ ...database.env, PGUSER: role, PGPASSWORD: "pa55" });
    const settings = Object.entries(SETTINGS).map(
      ([setting, values]) =>
        `ALTER ${setting === "lc_monetary" ? "DATABASE" : "ROLE"} ${role} SET ${setting} = '${random.pick(values)}'`,
    );
    await sql([`CREATE ROLE ${role} SUPERUSER LOGIN PASSWORD 'pa55'`, ...settings].join("; "));
    const all = range(0, TABLES).map((at) => tableOf(random, `t${at}`, isNewest));
    await sql([POSTGRES_TYPES, ...all.flatMap(({ create, fill }) => [create, ...fill])].join("; "));
    for (const { name } of all.filter(({ isSafe }) => !isSafe)) {
      const stderr = expect.stringContaining(`public.${name} cannot be captured`);
      expect(await shell.run(`cdc-read postgres --table ${name} --until latest`)).toMatchObject({ status: 1, stderr });
    }

    const tables = all.filter(({ isSafe }) => isSafe);
    const names = tables.map(({ name }) => name);
    const isUsers = round % 2 === 1;
    if (isUsers)
      await sql(`CREATE PUBLICATION own FOR TABLE ${names}
        WITH (publish_via_partition_root${isNewest ? ", publish_generated_columns = stored" : ""})`);
    const read = `cdc-read postgres --tables ${names} ${isUsers ? "--publication own" : ""} --chunk-rows 7 --until latest`;
    const job = `${read} --job ${database.name} | cdc-load file out`;
    await shell.out(job);
    for (const _ of range(0, 3))
      await sql(
        range(0, 10)
          .flatMap(() => tables.map(({ write }) => write()))
          .join("; "),
      );
    await shell.out(job);
    const stream = new Mirror().apply(loaded(shell));
    const snapshot = new Mirror().apply(await shell.out(read));
    for (const { name, create, select } of tables) {
      const wanted = (await sql(select(isUsers))).flat().sort();
      expect(stream.rows(name), create).toEqual(wanted);
      expect(snapshot.rows(name), create).toEqual(wanted);
    }
    expect(tables.length).toBeGreaterThan(TABLES / 3);
  });
});
