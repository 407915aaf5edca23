// PostgreSQL can skip or change a write without an error.
import { describe, expect, test } from "vitest";
import { postgresProblem } from "../../../test/servers/postgres.ts";
import { canRun } from "../../../test/support/needs.ts";
import { lines, Shell, until } from "../../../test/support/run.ts";
import { postgres } from "./targets/databases.ts";

const change = (op: string, row: object, more = {}) => ({ _cdc: { op, key: { id: row.id }, ...more }, ...row });
const DELETE = change("delete", { id: 1 }, { partial: true });
const UPDATE = change("upsert", { id: 1, v: "new" });
const PARTIAL = change("upsert", { id: 1, v: "new" }, { partial: true });
const INSERT = { id: 2, v: "new" };
const TRUNCATE = { _cdc: { op: "truncate" } };

const trigger = (event: string, body: string, table = "t") =>
  `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; END $$;
  CREATE TRIGGER mine BEFORE ${event} ON ${table} FOR EACH ROW EXECUTE FUNCTION f()`;
const policies = (...all: string[]) =>
  `ALTER TABLE t ENABLE ROW LEVEL SECURITY; ${all.map((policy, at) => `CREATE POLICY p${at} ON t ${policy};`).join("")}`;
const READS = "FOR SELECT USING (true)";
const INHERITED = "CREATE TABLE child () INHERITS (t)";
const PARTITIONED = `DROP TABLE t; CREATE TABLE t (id int PRIMARY KEY, v text, n int) PARTITION BY RANGE (id);
  CREATE TABLE child PARTITION OF t DEFAULT; INSERT INTO t VALUES (1, 'old', 0); GRANT ALL ON t TO PUBLIC`;

async function setUp(statements: string) {
  const { env, sql, name } = await (await postgres()).database();
  await sql(`CREATE ROLE ${name}_writer LOGIN PASSWORD 'plain-pa55'; ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC;
    CREATE TABLE t (id int PRIMARY KEY, v text, n int DEFAULT 0); INSERT INTO t VALUES (1, 'old'); ${statements}`);
  const shell = new Shell({ ...env, PGUSER: `${name}_writer`, PGPASSWORD: "plain-pa55", POSTGRES_TABLE: "t" });
  return {
    shell,
    sql,
    load: (flags: string, row: object) => shell.run(`cdc-load postgres --on-truncate apply ${flags}`, lines(row)),
    stored: async () => (await sql("TABLE t ORDER BY 1")).map((row) => row.join("|")).join(" "),
  };
}

describe.runIf(canRun("the tests of PostgreSQL's triggers and policies", postgresProblem()))(
  "cdc-load postgres",
  () => {
    const SECURITY = "row-level security";
    const MINE = 'the trigger "mine"';
    const APPEND = "--mode append";
    const SKIP = "RETURN NULL";
    const SHOUT = "NEW.v = upper(NEW.v); RETURN NEW";

    test.for([
      ["a delete without a policy", policies(READS), "", DELETE, SECURITY],
      ["a truncate without a policy", policies(READS), "", TRUNCATE, SECURITY],
      ["an update without a policy", policies(READS, "FOR INSERT WITH CHECK (true)"), "", PARTIAL, SECURITY],
      ["a delete of a hidden row", policies("USING (id > 1)"), "", DELETE, SECURITY],
      ["a restrictive policy", policies("USING (true)", "AS RESTRICTIVE USING (id > 1)"), "", DELETE, SECURITY],
      ["another account's policy", policies("TO pg_monitor USING (true)"), "", TRUNCATE, SECURITY],
      ["a skipped delete", trigger("DELETE", SKIP), "", DELETE, MINE],
      ["a skipped update", trigger("UPDATE", SKIP), "", UPDATE, MINE],
      ["a skipped update to null", trigger("UPDATE", SKIP), "", change("upsert", { id: 1, v: null }), MINE],
      ["a skipped insert", trigger("INSERT", SKIP), "", INSERT, MINE],
      ["a skipped append", trigger("INSERT", SKIP), APPEND, INSERT, MINE],
      ["a skipped append to a parent", `${INHERITED}; ${trigger("INSERT", SKIP)}`, APPEND, INSERT, MINE],
      ["a partition's trigger", `${PARTITIONED}; ${trigger("INSERT", SKIP, "child")}`, "", INSERT, MINE],
      ["a changed update", trigger("UPDATE", SHOUT), "", UPDATE, `another value in "v".*${MINE}`],
      ["a changed append", trigger("INSERT", SHOUT), APPEND, INSERT, `another value in "v".*${MINE}`],
      ["a rule against deletes", "CREATE RULE keep AS ON DELETE TO t DO INSTEAD NOTHING", "", DELETE, 'rule "keep"'],
      ["a rule against updates", "CREATE RULE keep AS ON UPDATE TO t DO INSTEAD NOTHING", "", PARTIAL, 'rule "keep"'],
    ])("stops at %s, unless the table is trusted", async ([, statements, flags, row, cause]) => {
      const { load, stored } = await setUp(statements);
      expect(await load(flags, row)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(`^cdc-load: .*${cause}.*--trust-table.*\n$`),
      });
      expect(await stored()).toBe("1|old|0");
      expect(await load(`${flags} --trust-table`, row)).toMatchObject({ status: 0 });
    });

    const FILL = trigger("INSERT OR UPDATE", "NEW.n = 7; RETURN NEW");
    const MOVE = `${INHERITED}; ${trigger("INSERT", "INSERT INTO child VALUES (NEW.*); RETURN NULL")}`;
    const REDUNDANT =
      "CREATE TRIGGER z BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()";
    const AUDIT =
      "CREATE TABLE log (id int); CREATE RULE audit AS ON DELETE TO t DO ALSO INSERT INTO log VALUES (OLD.id)";

    test.for([
      ["a policy for all rows", policies("USING (true)"), "", change("delete", { id: 9 }), "1|old|0"],
      ["a delete that its policy allows", policies("USING (id < 5)"), "", DELETE, ""],
      ["an upsert that its policy allows", policies("USING (id < 5)"), "", UPDATE, "1|new|0"],
      ["a trigger that fills a column", FILL, "", UPDATE, "1|new|7"],
      ["the same in an append", FILL, APPEND, INSERT, "1|old|0 2|new|7"],
      [
        "the same for an account that cannot read",
        `${FILL}; REVOKE SELECT ON t FROM PUBLIC`,
        APPEND,
        INSERT,
        "1|old|0 2|new|7",
      ],
      ["a trigger that skips idle updates", REDUNDANT, "", change("upsert", { id: 1, v: "old" }), "1|old|0"],
      ["a trigger that moves rows to a child", MOVE, APPEND, INSERT, "1|old|0 2|new|0"],
      ["a rule that keeps a log", AUDIT, "", DELETE, ""],
    ])("works with %s", async ([, statements, flags, row, wanted]) => {
      const { load, stored } = await setUp(statements);
      expect([(await load(flags, row)).stderr, await stored()]).toEqual(["", wanted]);
    });

    test("notices a trigger that is added while it runs", async () => {
      const { shell, sql, stored } = await setUp("");
      const running = shell.start("cdc-load postgres --flush-rows 1");
      running.child.stdin.write(lines(UPDATE));
      await until("the row is in", async () => (await stored()) === "1|new|0");
      await sql(trigger("DELETE", SKIP));
      running.child.stdin.end(lines(DELETE));
      expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringContaining(MINE) });
    });
  },
);
