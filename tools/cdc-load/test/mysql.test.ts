import { describe, expect, onTestFinished, test } from "vitest";
import { mariaDbProblem, mysqlProblem, startMariaDb } from "../../../test/servers/mysql.ts";
import { canRun } from "../../../test/support/needs.ts";
import { range } from "../../../test/support/rows.ts";
import { lines, Shell, until } from "../../../test/support/run.ts";
import { mariaDb, mysql } from "./targets/databases.ts";

async function setUpOn(server: typeof mysql, statements: string) {
  const { env, sql } = await (await server()).database();
  await sql(statements);
  const shell = new Shell({ ...env, MYSQL_TABLE: "t" });
  return {
    shell,
    sql,
    load: (flags: string, ...rows: unknown[]) => shell.run(`cdc-load mysql ${flags}`, lines(...rows)),
  };
}

const isRunnable = canRun("the tests of MySQL's own features", mariaDbProblem() ?? (await mysqlProblem()));

describe.runIf(isRunnable).for([
  ["MySQL", mysql],
  ["MariaDB", mariaDb],
])("cdc-load mysql on %s", ([, server]) => {
  const setUp = (statements: string) => setUpOn(server, statements);
  // The type, the value in a line, and the same in SQL.
  const VALUES = [
    ["bigint unsigned", "18446744073709551615", "18446744073709551615"],
    ["decimal(65,30)", "-1e-30", "-0.000000000000000000000000000001"],
    ["timestamp(6) NULL", '"2024-03-01T09:30:00.000001+07:00"', "'2024-03-01 02:30:00.000001'"],
    ["datetime(3)", '"2024-03-01T00:30:00.25Z"', "'2024-03-01 09:30:00.25'"],
    ["time(2)", '"-100:30:00.25"', "'-100:30:00.25'"],
    ["year", "2024", "2024"],
    ["bit(64)", "18446744073709551614", "18446744073709551614"],
    ["enum('2', '1', 'it''s')", "1", "2"],
    ["set('a', 'b')", '"a,b"', "3"],
    ["json", '{"a":[0.1,"\\n"]}', `'{"a":[0.1,"\\\\n"]}'`],
    ["varbinary(9)", '"AP9cJw=="', "x'00ff5c27'"],
    ["varchar(9) CHARACTER SET latin1", '"é€"', "x'e980'"],
    ["double", "1.7976931348623157e308", "1.7976931348623157e308"],
  ];

  test("stores each type as SQL does", async () => {
    const { load, sql } =
      await setUp(`CREATE TABLE t (id int PRIMARY KEY, ${VALUES.map(([type], at) => `c${at} ${type}`)});
      CREATE TABLE wanted LIKE t; INSERT INTO wanted VALUES (1, ${VALUES.map(([, , value]) => value)})`);
    const { stderr } = await load(
      "--time-zone Asia/Tokyo",
      `{"id":1,${VALUES.map(([, value], at) => `"c${at}":${value}`)}}`,
    );
    const read = (table: string) => sql(`SELECT ${VALUES.map((_, at) => `hex(concat(c${at}))`)} FROM ${table}`);
    expect([stderr, await read("t")]).toEqual(["", await read("wanted")]);
  });

  test("refuses what the server would change without a word, in whatever mode it runs", async () => {
    const { load, sql } =
      await setUp(`CREATE TABLE t (id int PRIMARY KEY AUTO_INCREMENT, a char(4), b enum('x'), c binary(2), d float(4,1),
      e varchar(9) CHARACTER SET latin1, f timestamp NULL, g set('a'))`);
    const rows = [
      { a: "a " },
      { b: "X" },
      { c: "AA==" },
      { d: 1.25 },
      { e: "漢" },
      { f: "1969-01-01T00:00:00Z" },
      { g: "b" },
    ];
    const { stderr } = await load("--on-error skip", ...rows, { id: 0 });
    expect([stderr, await sql("SELECT id FROM t")]).toEqual([
      expect.stringContaining("skipped 7 bad records"),
      [["0"]],
    ]);
  });

  test.for([
    ["another unique index", "id int PRIMARY KEY, code varchar(9) UNIQUE", { id: 2, code: "a" }],
    [
      "such an index beside AUTO_INCREMENT",
      "id int AUTO_INCREMENT PRIMARY KEY, code varchar(9) UNIQUE",
      { id: 2, code: "a" },
    ],
    ["a prefix of text", "id int, code varchar(9), PRIMARY KEY (code(1))", { id: 2, code: "ab" }],
    ["a prefix of bytes", "id int, code varbinary(9), PRIMARY KEY (code(1))", { id: 2, code: "YWI=" }],
    [
      "a collation that folds case",
      "id int, code varchar(9) COLLATE utf8mb4_general_ci PRIMARY KEY",
      { id: 2, code: "A" },
    ],
  ])("never lets a row replace one of another key through %s", async ([, columns, row]) => {
    const { load, sql } = await setUp(`CREATE TABLE t (${columns}); INSERT INTO t VALUES (1, 'a')`);
    expect(await load("", row)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("clashes with another row"),
    });
    expect(await sql("SELECT * FROM t")).toEqual([["1", "a"]]);
  });

  test("does not through an index that is added while it runs", async () => {
    const { shell, sql } = await setUp("CREATE TABLE t (id int PRIMARY KEY, code int)");
    const running = shell.start("cdc-load mysql --flush-interval 10ms");
    running.child.stdin.write(lines({ id: 1, code: 7 }));
    await until("the row is in", async () => (await sql("SELECT * FROM t")).length > 0);
    await sql("ALTER TABLE t ADD UNIQUE (code)");
    running.child.stdin.end(lines({ id: 2, code: 7 }));
    expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringContaining("clashes with another") });
  });

  test("replaces and deletes a row by a key of any type", async () => {
    const keys = [
      ...VALUES.filter(([type]) => type !== "json"),
      ["float", "0.1"],
      ["float(4,1)", "1.1"],
      ["bit(1)", "true"],
    ];
    const create = keys.map(([type], at) => `CREATE TABLE t${at} (k ${type.replace(" NULL", "")} PRIMARY KEY, n int)`);
    const { load, sql } = await setUp(create.join("; "));
    const apply = async (op: string, n: number) => {
      const rows = keys.map(([, value], at) => `{"_cdc":{"op":"${op}","table":"t${at}"},"k":${value},"n":${n}}`);
      expect((await load("--table '{table}'", ...rows)).stderr).toBe("");
      return (await sql(keys.map((_, at) => `SELECT ${at}, n FROM t${at}`).join(" UNION ALL "))).map(
        ([at, n]) => `${keys[at][0]} ${n}`,
      );
    };
    await apply("upsert", 1);
    expect(await apply("upsert", 2)).toEqual(keys.map(([type]) => `${type} 2`));
    expect(await apply("delete", 2)).toEqual([]);
  });

  test("sends many rows to a statement, within the server's packet, and sets aside a row that is larger", async () => {
    const { load, sql } = await setUp("CREATE TABLE t (id int PRIMARY KEY, body longtext)");
    const inserts = async () => Number((await sql("SHOW GLOBAL STATUS LIKE 'Com_insert'"))[0][1]);
    const before = await inserts();
    const rows = range(0, 2000).map((id) => ({ id, body: "é".repeat(5000) }));
    await load("--flush-bytes 64MiB --flush-interval 1m", ...rows);
    expect((await inserts()) - before).toBeLessThan(100);
    const { stderr } = await load("--dead-letter dead", { id: -1, body: "x".repeat(17 << 20) }, { id: -2 });
    expect([stderr, await sql("SELECT count(*) FROM t")]).toEqual([
      expect.stringContaining("max_allowed_packet"),
      [["2001"]],
    ]);
  });

  test.for([
    ["--password wrong-pa55", 1, "check the user and the password"],
    ["--database ''", 2, "name the database"],
    ["", 2, "is a MyISAM table, which has no transactions"],
  ])("fails at once with '%s', and shows no secret", async ([flags, status, message]) => {
    const running = (await setUp("CREATE TABLE t (n int) ENGINE = MyISAM")).shell.start(
      `cdc-load mysql ${flags} --debug`,
    );
    expect(await running.done).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(running.stderr).not.toContain("pa55");
  });
});

describe.runIf(isRunnable)("cdc-load mysql", () => {
  test("keeps a number in JSON whole on MariaDB, and refuses one that MySQL would round", async () => {
    const results = [];
    for (const server of [mariaDb, mysql]) {
      const { load, sql } = await setUpOn(server, "CREATE TABLE t (j json)");
      results.push([(await load("", '{"j":[0.10000000000000000001]}')).status, await sql("SELECT * FROM t")]);
    }
    expect(results).toEqual([
      [0, [["[0.10000000000000000001]"]]],
      [1, []],
    ]);
  });

  test("sends no password in clear under a key that it was not told to trust", async () => {
    const { load } = await setUpOn(mysql, "CREATE TABLE t (n int); FLUSH PRIVILEGES");
    expect((await load("--tls disable", { n: 1 })).stderr).toMatch(/^cdc-load: .*add --get-server-public-key\n$/);
    expect((await load("--tls disable --get-server-public-key", { n: 1 })).stderr).toBe("");
  });

  test("fails at once where TLS is required and the server has none", async () => {
    const { load } = await setUpOn(mariaDb, "CREATE TABLE t (n int)");
    expect((await load("--tls required", { n: 1 })).stderr).toMatch("does not support secure");
  });

  test("uses TLS where the server has it, and checks the certificate when asked", async () => {
    const server = await startMariaDb({ secure: true });
    onTestFinished(server.stop);
    const { url, env, sql } = await server.database();
    await sql(`CREATE TABLE t (n int); ALTER USER ${env.MYSQL_USER} REQUIRE SSL`);
    const load = async (query: string, at = url) =>
      (await new Shell().run(`cdc-load mysql '${at}?${query}' --table t`, lines({ n: 1 }))).stderr;
    expect([await load(""), await load(`ssl-mode=VERIFY_CA&ssl-ca=${server.certFile}`)]).toEqual(["", ""]);
    expect(await load("ssl-mode=VERIFY_CA")).toMatch("--tls-ca");
    expect(await load("useSSL=true&verifyServerCertificate=true")).toMatch("--tls-ca");
    expect(await load("ssl-mode=REQUIRED")).toBe("");
    expect(await load(`ssl-mode=VERIFY_IDENTITY&ssl-ca=${server.certFile}`)).toBe("");
    // The certificate names localhost and 127.0.0.1, and not this address of the same server.
    const unnamed = url.replace("127.0.0.1", "[::ffff:127.0.0.1]");
    expect(await load(`ssl-mode=VERIFY_CA&ssl-ca=${server.certFile}`, unnamed)).toBe("");
    expect(await load(`ssl-mode=VERIFY_IDENTITY&ssl-ca=${server.certFile}`, unnamed)).toMatch(/does not match.*--tls/);
    expect(await load("ssl-mode=DISABLED")).toMatch("Access denied");
  });
});
