// Where the binlog says more or less than a query shows, a capture gives the query's rows or stops.
import { describe, expect, onTestFinished, test } from "vitest";
import { startMariaDb } from "../../../test/servers/mysql.ts";
import { type Finished, parseLines, Shell, until } from "../../../test/support/run.ts";
import { ARE_RUNNABLE, brief, databaseOn, type ServerName } from "./databases.ts";

const TABLE = "CREATE TABLE t (id int PRIMARY KEY, n int)";
const AS_STATEMENTS = "SET binlog_format = STATEMENT";

function failureOf({ status, stderr }: Finished): string {
  expect(status).toBe(1);
  return stderr;
}

/** A job that has copied the table `t`. */
async function jobOn(name: ServerName, statements: string, metadata = "MINIMAL") {
  const database = await databaseOn(name, `SET GLOBAL binlog_row_metadata = ${metadata}; ${statements}`);
  onTestFinished(async () => void (await database.sql("SET GLOBAL binlog_row_metadata = DEFAULT")));
  const changes = async (flags = "") => brief(await database.catchUp(`--table t ${flags}`));
  return {
    ...database,
    snapshot: await changes(),
    changes,
    failure: async () =>
      failureOf(await database.shell.run("cdc-read mysql --table t --job $JOB --until latest | cdc-load file out")),
  };
}

/** Reads the changes to `t` that come after `statements`, without a job. */
async function logOn(name: ServerName, statements: string) {
  const { sql, shell } = await databaseOn(name, statements);
  const [[file, position]] = await sql(`SHOW ${name === "MariaDB" ? "MASTER" : "BINARY LOG"} STATUS`);
  const read = `cdc-read mysql --table t --from ${file}:${position} --until latest`;
  return {
    sql,
    changes: async (flags = "") => brief(await shell.out(`${read} ${flags}`)),
    failure: async () => failureOf(await shell.run(read)),
  };
}

describe.runIf(ARE_RUNNABLE).for(["MariaDB", "MySQL"])("a capture of %s", (name) => {
  test("leaves out the rows that were logged and then rolled back", async () => {
    const { sql, changes } = await logOn(name, `${TABLE}; CREATE TABLE plain (n int) ENGINE = MyISAM`);
    await sql("BEGIN; INSERT INTO t VALUES (1, 1); CREATE TEMPORARY TABLE x (i int); ROLLBACK");
    await sql(`BEGIN; INSERT INTO t VALUES (2, 2); SAVEPOINT é; INSERT INTO t VALUES (3, 3); SAVEPOINT b;
      INSERT INTO plain VALUES (1); UPDATE t SET n = 0; ROLLBACK TO b; ROLLBACK TO É; INSERT INTO t VALUES (4, 4); COMMIT`);
    expect(await changes()).toEqual(["insert t 2 2", "insert t 4 4"]);
  });

  test("does so in a transaction that is too large to hold", async () => {
    const { sql, changes } = await logOn(name, `${TABLE}; CREATE TABLE large (body longblob)`);
    const large = "INSERT INTO large VALUES (REPEAT('x', 5000000)), (REPEAT('y', 5000000))";
    await sql(`BEGIN; INSERT INTO t VALUES (1, 1); ${large}; CREATE TEMPORARY TABLE x (i int); ROLLBACK;
      BEGIN; INSERT INTO t VALUES (2, 2); SAVEPOINT a; INSERT INTO t VALUES (3, 3); ${large};
      CREATE TEMPORARY TABLE y (i int); ROLLBACK TO a; INSERT INTO t VALUES (4, 4); COMMIT; INSERT INTO t VALUES (5, 5)`);
    expect(await changes()).toEqual(["insert t 2 2", "insert t 4 4", "insert t 5 5"]);
  });

  test.for(["MINIMAL", "FULL"])("spells the choices that the catalog cannot, with %s metadata", async (metadata) => {
    const choices = "('good👍', 'good👎', 'why?', 'ok')";
    const { sql, snapshot, changes } = await jobOn(
      name,
      `CREATE TABLE t (id int PRIMARY KEY, e enum${choices}, s set${choices}) COLLATE utf8mb4_bin; INSERT INTO t VALUES (1, 1, 1)`,
      metadata,
    );
    await sql("DELETE FROM t; INSERT INTO t VALUES (2, 2, 14), (3, 3, 3)");
    expect([...snapshot, ...(await changes())]).toEqual([
      "insert t 1 good👍 good👍",
      "delete t 1 good👍 good👍",
      "insert t 2 good👎 good👎,why?,ok",
      "insert t 3 why? good👍,good👎",
    ]);
    await sql("ALTER TABLE t MODIFY e enum('good👍', 'good👎', 'why?', 'ok', '🆕'); INSERT INTO t VALUES (4, 5, 0)");
    expect(await changes()).toEqual(["insert t 4 🆕 "]);
  });

  test("never guesses a choice that no row holds any more", async () => {
    const { sql, changes, failure } = await logOn(name, "CREATE TABLE t (id int PRIMARY KEY, e enum('good👍', 'ok'))");
    await sql("INSERT INTO t VALUES (1, 1); DELETE FROM t");
    if (name === "MariaDB") expect(await changes()).toEqual(["insert t 1 good👍", "delete t 1 good👍"]);
    else expect(await failure()).toMatch(/column "e".*question mark.*binlog_row_metadata = FULL/);
  });

  test.for([
    ["a view", "CREATE VIEW v AS SELECT * FROM t", "INSERT INTO v VALUES (1, 1)", /\.v" is a view/],
    [
      "a trigger",
      "CREATE TABLE other (n int); CREATE TRIGGER g AFTER INSERT ON other FOR EACH ROW INSERT INTO t VALUES (1, 1)",
      "INSERT INTO other VALUES (1)",
      /\.other" has a trigger/,
    ],
    [
      "a function",
      "CREATE TABLE other (n int); CREATE FUNCTION f() RETURNS int DETERMINISTIC BEGIN INSERT INTO t VALUES (1, 1); RETURN 1; END",
      "INSERT INTO other VALUES (f())",
      /"f" may be a stored function/,
    ],
  ])("stops at a write through %s that is logged as a statement", async ([, setUp, write, cause]) => {
    const { sql, changes, failure } = await logOn(name, `${TABLE}; ${setUp}`);
    await sql(`${AS_STATEMENTS}; ${write}`);
    await sql("INSERT INTO t VALUES (2, 2)");
    expect(await failure()).toMatch(new RegExp(`${cause.source}.*binlog_format = ROW.*--on-gap warn`));
    expect(await changes("--on-gap warn")).toEqual(["insert t 2 2"]);
  });

  test("stops at a change that a foreign key may have carried on, and at no other", async () => {
    const { sql, changes, failure } = await logOn(
      name,
      `CREATE TABLE parent (id int PRIMARY KEY, n int); INSERT INTO parent VALUES (1, 1);
      CREATE TABLE t (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES parent (id) ON DELETE CASCADE ON UPDATE CASCADE)`,
    );
    await sql("INSERT INTO t VALUES (1); UPDATE parent SET n = 2");
    expect(await changes()).toEqual(["insert t 1"]);
    await sql("DELETE FROM parent");
    expect(await failure()).toMatch(/a delete from \S+parent may have cascaded to \S+t .*position \d+.*--on-gap warn/);
  });

  test("stops where a partition is emptied", async () => {
    const { sql, failure } = await logOn(
      name,
      `${TABLE} PARTITION BY HASH (id) PARTITIONS 2; INSERT INTO t VALUES (2, 2)`,
    );
    await sql("ALTER TABLE t TRUNCATE PARTITION p0");
    expect(await failure()).toMatch(/may have added or removed rows of \S+t without logging them.*start a new job/);
  });

  test("stops at a part of a row that no key can complete", async () => {
    const { sql, failure } = await logOn(
      name,
      "CREATE TABLE t (id int NOT NULL UNIQUE, n int); INSERT INTO t VALUES (1, 7)",
    );
    await sql("SET binlog_row_image = MINIMAL; UPDATE t SET id = 2");
    expect(await failure()).toMatch(/logged in part.*binlog_row_image = FULL/);
  });

  test("refuses a table whose engine keeps no rows of its own", async () => {
    const { shell } = await databaseOn(
      name,
      "CREATE TABLE part (n int) ENGINE = MyISAM; CREATE TABLE t (n int) ENGINE = MERGE UNION = (part)",
    );
    expect(await shell.run("cdc-read mysql --until latest")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/\.t has the engine MRG_MyISAM.*--tables/i),
    });
    expect(await shell.run("cdc-read mysql --until latest --tables part")).toMatchObject({ status: 0, stderr: "" });
  });

  test("copies text that is longer than the server's packet", async () => {
    const { sql, shell } = await databaseOn(
      name,
      "CREATE TABLE t (id int PRIMARY KEY, s longtext CHARACTER SET latin1); INSERT INTO t VALUES (1, REPEAT('é', 100000))",
    );
    await sql("SET GLOBAL max_allowed_packet = 65536");
    onTestFinished(async () => void (await sql("SET GLOBAL max_allowed_packet = 16777216")));
    expect(parseLines(await shell.out("cdc-read mysql --until latest"))[0].s).toBe("é".repeat(100_000));
  });

  test("reads a column named __proto__", async () => {
    const { sql, shell, catchUp } = await databaseOn(
      name,
      "CREATE TABLE t (id int PRIMARY KEY, __proto__ float); INSERT INTO t VALUES (1, 1)",
    );
    expect(await catchUp()).toContain('"id":1,"__proto__":1}');
    await sql("INSERT INTO t VALUES (2, 2)");
    expect(await catchUp()).toContain('"id":2,"__proto__":2}');
    for (const columns of ["__proto__", "id AS __proto__"])
      expect(await shell.out(`cdc-read mysql --no-meta --query 'SELECT ${columns} FROM t WHERE id = 1'`)).toBe(
        '{"__proto__":1}\n',
      );
  });

  test("stops at a server whose binlog was reset", async () => {
    const { sql, failure } = await jobOn(name, TABLE);
    await sql(`RESET ${name === "MariaDB" ? "MASTER" : "BINARY LOGS AND GTIDS"}; INSERT INTO t VALUES (1, 1)`);
    expect(await failure()).toMatch(/the server was reset or restored.*start a new job/);
  });
});

describe.runIf(ARE_RUNNABLE)("a capture of MariaDB's own features", () => {
  test.for(["MINIMAL", "FULL"])("gives current rows, and no hidden column, with %s metadata", async (metadata) => {
    const { sql, snapshot, changes } = await jobOn(
      "MariaDB",
      "CREATE TABLE t (id int PRIMARY KEY, s text UNIQUE) WITH SYSTEM VERSIONING; INSERT INTO t VALUES (1, 'a'); UPDATE t SET s = 'b'",
      metadata,
    );
    await sql(
      "INSERT INTO t VALUES (2, 'c'); UPDATE t SET s = 'd' WHERE id = 1; DELETE FROM t WHERE id = 2; DELETE HISTORY FROM t",
    );
    expect([...snapshot, ...(await changes())]).toEqual([
      "insert t 1 b",
      "insert t 2 c",
      "retract t 1 b",
      "update t 1 d",
      "delete t 2 c",
    ]);
  });

  test("refuses a table that is versioned by transaction ids", async () => {
    const { shell } = await databaseOn(
      "MariaDB",
      `CREATE TABLE t (id int PRIMARY KEY, s bigint unsigned AS ROW START, e bigint unsigned AS ROW END,
        PERIOD FOR SYSTEM_TIME (s, e)) WITH SYSTEM VERSIONING`,
    );
    expect((await shell.run("cdc-read mysql --until latest")).stderr).toMatch(/versioned by transaction ids.*--tables/);
  });

  test("refuses a replica until it logs what it applies", async () => {
    const primary = await startMariaDb();
    onTestFinished(primary.stop);
    const { env, sql } = await primary.database();
    await sql(`${TABLE}; INSERT INTO t VALUES (1, 1)`);
    const replicaWith = async (...flags: string[]) => {
      const replica = await startMariaDb({ flags: ["--slave-skip-errors=1396", ...flags] });
      onTestFinished(replica.stop);
      await replica.sql(`CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = ${primary.port},
        MASTER_USER = '${env.MYSQL_USER}', MASTER_PASSWORD = '${env.MYSQL_PWD}'; START SLAVE`);
      const shell = new Shell({ ...env, MYSQL_TCP_PORT: String(replica.port) });
      return async () => {
        const [[gtids]] = await sql("SELECT @@gtid_binlog_pos");
        await until("it has caught up", async () => (await replica.sql("SELECT @@gtid_slave_pos"))[0][0] === gtids);
        return shell.run("cdc-read mysql --job j --until latest | cdc-load file out && cat out/*");
      };
    };
    const [silent, logging] = await Promise.all([
      replicaWith("--server-id=2"),
      replicaWith("--server-id=3", "--log-slave-updates"),
    ]);
    expect(await silent()).toMatchObject({ status: 1, stderr: expect.stringContaining("set log_slave_updates") });
    await logging();
    await sql("INSERT INTO t VALUES (2, 2)");
    expect(brief((await logging()).stdout)).toEqual(["insert t 1 1", "insert t 2 2"]);
  });
});
