// Faults that a real cluster cannot be asked for, so these run on the simulator alone.
import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeCertificate } from "../../../test/servers/certificate.ts";
import { tlsBefore } from "../../../test/servers/stream-load/tls.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { numberedLines, range } from "../../../test/support/rows.ts";
import { lines, until } from "../../../test/support/run.ts";
import { warehouseWith } from "./targets/simulated.ts";

describe.for(["starrocks", "doris"])("cdc-load %s", (sink) => {
  const LOAD = `cdc-load ${sink}`;
  const JOB = `cdc-read file rows --job j | ${LOAD}`;
  const KEYED = sink === "doris" ? "UNIQUE KEY" : "PRIMARY KEY";
  const setUp = (table?: string) => warehouseWith(sink, table);

  test.for([
    "drop-before-begin",
    "drop-before-commit",
    "drop-after-commit",
    "commit-late",
    "fail-hiding-commit",
    "publish-timeout",
    "too-many-versions",
    "compaction-score",
    "shutting-down",
    "frontend-away",
  ])("loads each row once, under one label, through %s", async (fault) => {
    const { simulator, shell, numbers } = await setUp();
    simulator.faults.push(fault, fault, fault);
    await shell.out(`${LOAD} --flush-interval 1h < rows`);
    expect([numbers(), [...new Set(simulator.attempts)]]).toEqual([range(0, 4), [simulator.attempts[0]]]);
  });

  test("gives up on a silent server in time, and learns later that the load went in", async () => {
    const { simulator, shell, numbers } = await setUp();
    let release: (fault: "none") => void;
    const held = new Promise((resolve) => {
      release = resolve;
    });
    simulator.faults.push(() => held);
    expect(await shell.run(`${JOB} --load-timeout 300ms --retry-for 1s`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/still working on cdc_.*gave up/),
    });
    release("none");
    await shell.out(JOB);
    expect(numbers()).toEqual(range(0, 4));
  });

  test("fails over to another FE, at the start and while it runs", async () => {
    const { simulator, shell, numbers } = await setUp();
    const running = shell.start(`${LOAD} --flush-interval 10ms`);
    running.child.stdin.write(numberedLines(0, 2));
    await until("the first rows are in", () => numbers().length === 2);
    await simulator.stopFrontend(0);
    running.child.stdin.end(numberedLines(2, 4));
    expect(await running.done).toMatchObject({ status: 0 });
    await shell.out(LOAD, numberedLines(4, 6));
    expect(numbers()).toEqual(range(0, 6));
  });

  test.for([
    ["--flush-rows 3", 4],
    ["--flush-bytes 35", 2],
  ])("ends batches by %s, in a job too", async ([flags, loads]) => {
    const { simulator, shell } = await setUp();
    await shell.out(`cat > rows; ${LOAD} ${flags} < rows; ${JOB} ${flags}`, numberedLines(0, 10));
    expect(simulator.attempts.length).toBe(2 * loads);
  });

  test("keeps a retract with its update, and does not wait for ever for one that a filter took", async () => {
    const { simulator, shell, numbers } = await setUp(`(n INT) ${KEYED}(n)`);
    const running = shell.start(`${LOAD} --flush-rows 1 --flush-interval 100ms`);
    running.child.stdin.write(
      lines(...["insert", "retract", "update", "retract"].map((op) => ({ _cdc: { op }, n: 1 }))),
    );
    await until("the last retract is in", () => simulator.attempts.length === 3 && numbers().length === 0);
    running.child.stdin.end();
    expect([(await running.done).status, simulator.attempts.length]).toEqual([0, 3]);
  });

  test("knows by an earlier label that a load never arrived, even without the transaction interface", async () => {
    const { simulator, shell, numbers } = await setUp();
    simulator.catalog.hasTransactions = false;
    await shell.out(`${JOB}; cat >> rows`, numberedLines(4, 6));
    simulator.faults.push("drop-before-begin", "drop-before-begin");
    expect(await shell.run(`${JOB} --retry-for 0s`)).toMatchObject({ status: 1 });
    await shell.out(JOB);
    expect(numbers()).toEqual(range(0, 6));
  });

  test("shows a rejected row with the server's reason, and rolls its batch back", async () => {
    const { simulator, shell, numbers } = await setUp();
    const table = simulator.database.tables.get("t");
    table.hasPartitionFor = ([n]) => n !== "3";
    expect(await shell.run(`${JOB} --flush-rows 2`)).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^cdc-load: .*out of partition ranges.*Row: \{"n":"?3"?\}.*rolled back.*\n$/),
    });
    table.hasPartitionFor = () => true;
    await shell.out(JOB);
    expect(numbers()).toEqual(range(0, 4));
  });

  test("finishes a batch that is half in before anything else", async () => {
    const { simulator, shell, numbers } = await setUp();
    simulator.sql("CREATE TABLE u (n INT) DUPLICATE KEY(n)");
    simulator.database.tables.get("u").hasPartitionFor = () => false;
    const job = `cdc-read file rows --job j | cdc-map -e 'set_table(["t", "u"][.n % 2])' | ${LOAD} --table '{table}'`;
    for (const _ of [1, 2])
      expect(await shell.run(job)).toMatchObject({ status: 1, stderr: expect.stringContaining("half in") });
    simulator.database.tables.get("u").hasPartitionFor = () => true;
    simulator.database.labels.delete(simulator.attempts[0]);
    await shell.out(job);
    expect([numbers("t"), numbers("u")]).toEqual([
      [0, 2],
      [1, 3],
    ]);
  });

  test.for([
    ["none", "--skip"],
    ["drop-before-commit", "--resend"],
  ])("stops and asks about a forgotten load (%s), and takes %s", async ([fault, flag]) => {
    const { simulator, shell, numbers, killDuringLoad } = await setUp();
    await killDuringLoad(fault);
    simulator.database.forget();
    const [label] = simulator.attempts;
    expect(await shell.run(JOB)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(`can no longer tell.*--skip ${label} if so, or --resend ${label}`),
    });
    await shell.out(`${JOB} ${flag} ${label}`);
    expect(numbers()).toEqual(range(0, 4));
  });

  test.for([
    ["none", "--skip"],
    ["drop-before-commit", "--resend"],
  ])("cdc-job shows a forgotten load (%s), and resolves it with %s", async ([fault, flag]) => {
    const { simulator, shell, numbers, killDuringLoad } = await setUp();
    await killDuringLoad(fault);
    simulator.database.forget();
    await shell.run(JOB);
    expect(await shell.out("cdc-job status j; cdc-job resolve j")).toMatch(
      /^j: asking.*rows? to append in .*can no longer tell/s,
    );
    expect(await shell.out("cdc-job resolve j --rows")).toMatch(/^\{"n":0\}\n/);
    for (const words of ["reset j --to earliest", "remove j"])
      expect((await shell.run(`cdc-job ${words}`)).stderr).toMatch("may or may not be in its destination");
    expect(await shell.out(`cdc-job resolve j ${flag} && ${JOB} && cdc-job resolve j`)).toMatch(
      /again.*No load is in question/s,
    );
    expect(numbers()).toEqual(range(0, 4));
  });

  test("sends a forgotten load again where the table has a key", async () => {
    const { simulator, shell, numbers, killDuringLoad } = await setUp(`(n INT) ${KEYED}(n)`);
    await killDuringLoad("none");
    simulator.database.forget();
    await shell.out(JOB);
    expect(numbers()).toEqual(range(0, 4));
  });

  test("refuses a number that a JSON column would round", async () => {
    const { shell, numbers } = await setUp("(n INT, doc JSON) DUPLICATE KEY(n)");
    const rows = ['{"n":1,"doc":{"a":[12.50,9007199254740993]}}', '{"n":2,"doc":{"a":[0.10000000000000000001]}}'];
    const { stderr } = await shell.run(`${LOAD} --on-error skip`, lines(...rows));
    expect([numbers(), stderr]).toEqual([[1], expect.stringContaining("would be rounded (line 2)")]);
  });

  test("stores a row's own value in a column whose default is computed, and none in a generated one", async () => {
    const { simulator, shell } = await setUp(
      `(n INT, seen DATETIME DEFAULT CURRENT_TIMESTAMP, tag VARCHAR(36) DEFAULT (uuid()), twice INT AS (n * 2)) ${KEYED}(n)`,
    );
    const rows = [{ n: 1, seen: "2001-02-03 04:05:06", tag: "own" }, { n: 2 }, { n: 3, twice: 6 }];
    const { stderr } = await shell.run(`${LOAD} --on-error skip`, lines(...rows));
    expect(stderr).toMatch(/computes its column "twice".*\n.*skipped 1 bad/);
    expect(simulator.sql("SELECT * FROM t").map((row) => row.slice(0, 3))).toEqual([
      ["1", "2001-02-03 04:05:06", "own"],
      ["2", expect.stringMatching(/^20[2-9]/), expect.stringMatching(/^[-\da-f]{36}$/)],
    ]);
  });

  test("waits for a running schema change before it adds columns or truncates", async () => {
    const { simulator, shell } = await setUp(`(n INT) ${KEYED}(n)`);
    const table = simulator.database.tables.get("t");
    const answers = [true, true, false, true, false];
    table.isChanging = () => {
      // The change that runs is another job's, which adds one of the same columns.
      if (answers.length === 5)
        queueMicrotask(() => table.addColumns([{ ...table.columns[0], name: "A", nullable: true }]));
      return answers.shift();
    };
    await shell.out(`${LOAD} --evolve`, lines({ n: 1, a: 2, b: 3 }));
    expect(simulator.sql("SELECT * FROM t")).toEqual([["1", "2", "3"]]);
    await shell.out(`${LOAD} --on-truncate apply`, lines({ _cdc: { op: "truncate" } }));
    expect([simulator.sql("SELECT * FROM t"), answers]).toEqual([[], []]);
  });

  test("asks about a load once its label has grown too old, and not before", async () => {
    const hoursKept = sink === "doris" ? 12 : 72;
    for (const [hours, status] of [
      [hoursKept - 1, 0],
      [hoursKept + 1, 1],
    ]) {
      const { simulator, shell, numbers, killDuringLoad } = await setUp();
      await killDuringLoad("none");
      simulator.database.elapse(hours);
      expect([(await shell.run(JOB)).status, numbers()]).toEqual([status, range(0, 4)]);
    }
  });

  test("leaves no transaction open", async () => {
    const { simulator, shell } = await setUp();
    await shell.out(JOB);
    expect([...simulator.database.labels.values()].map(({ state }) => state)).toEqual(["ABORTED", "VISIBLE"]);
  });

  test("makes no table with a key of a type that the server refuses", async () => {
    const { simulator, shell } = await setUp();
    const create = (table, type, id) =>
      shell.run(`${LOAD} --table ${table} --create --key id --types 'id:${type}'`, `{"id":${id}}\n`);
    const refusal = { status: 1, stderr: expect.stringMatching(/cannot key .* by "id".*--types/) };
    expect(await create("a", "double", 1.5)).toMatchObject(refusal);
    expect(await create("b", "decimal(9,2)", 1.5)).toMatchObject(sink === "doris" ? { status: 0 } : refusal);
    expect(await create("c", "decimal(38,0)", "9".repeat(38))).toMatchObject({ status: 0 });
    expect(simulator.sql("SELECT * FROM c")).toEqual([["9".repeat(38)]]);
  });

  test("leaves AUTO_INCREMENT to the server", async () => {
    const { shell, numbers } = await setUp(
      `(id BIGINT NOT NULL AUTO_INCREMENT, n INT NOT NULL COMMENT "NULL AUTO_INCREMENT") ${KEYED}(id)`,
    );
    await shell.out(`${LOAD} < rows`);
    expect((await shell.run(LOAD, lines({ id: 9 }))).stderr).toMatch('the row has no "n"');
    expect(new Set(numbers()).size).toBe(4);
  });

  test.for([
    ["--password wrong-pa55", 1, `Access denied; check ${sink.toUpperCase()}_USER`],
    ["--table nope", 1, "has no table test.nope"],
    ["--table nope.t", 1, "unknown database"],
    ["--jdbc-url 'mysql://u:url-pa55@h/db'", 2, "--jdbc-url must be a URL"],
    ["--jdbc-url h --database ''", 2, "name one database"],
  ])("fails at once with %s, and shows no secret", async ([flags, status, message]) => {
    const running = (await setUp()).shell.start(`${LOAD} ${flags} --debug`);
    expect(await running.done).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(running.stderr).not.toContain("pa55");
  });
});

test("cdc-load starrocks respects what the table and the server's version cannot hold", async () => {
  const { simulator, shell } = await warehouseWith(
    "starrocks",
    "(n INT, note VARCHAR(3), seen DATETIME, tags ARRAY<INT>, b BITMAP) UNIQUE KEY(n)",
  );
  simulator.catalog.version = "3.2.11-abc";
  const rows = [
    { n: 1, note: "éé" },
    { n: 1, seen: "2024-01-01T00:00:00.5" },
    { n: 1, tags: [1.5] },
    { n: 1, b: "x" },
    { _cdc: { op: "delete" }, n: 1 },
    { n: 1 },
    { n: 1, tags: [2] },
  ];
  const { stderr } = await shell.run("cdc-load starrocks --on-error skip", lines(...rows));
  expect(stderr).toMatch(
    /4 bytes long.*\n.*cut to 0 places.*\n.*not a whole number.*\n.*not a list of whole numbers.*\n.*cannot remove rows/,
  );
  expect(simulator.sql("SELECT * FROM t")).toEqual([["1", null, null, "[2]", null]]);
});

describe("cdc-load starrocks", () => {
  const SORTED = "(id INT, day INT, n INT, gone BOOLEAN) PRIMARY KEY(id) ORDER BY (day, id)";

  test.for([
    ["--mode partial", {}],
    ["", { _cdc: { op: "upsert", partial: true } }],
  ])("takes a partial row only with the columns of ORDER BY (%s)", async ([flags, meta]) => {
    const { simulator, shell } = await warehouseWith("starrocks", SORTED);
    await shell.out("cdc-load starrocks", lines(...[1, 2].map((id) => ({ id, day: 5, n: 0, gone: false }))));
    const { stderr } = await shell.run(
      `cdc-load starrocks --on-error skip ${flags}`,
      lines({ ...meta, id: 1, day: 5, n: 1 }, { ...meta, id: 2, n: 1 }),
    );
    expect(stderr).toMatch(/sorted by "day".*line 2/);
    expect(simulator.sql("SELECT * FROM t").sort()).toEqual([
      ["1", "5", "1", "0"],
      ["2", "5", "0", "0"],
    ]);
  });

  test("takes the columns of ORDER BY for --soft-delete from the old image", async () => {
    const { simulator, shell } = await warehouseWith("starrocks", SORTED);
    const rows = [
      ...[1, 2].map((id) => ({ id, day: 5, n: 7 })),
      { _cdc: { op: "delete" }, id: 1, day: 5, n: 7 },
      { _cdc: { op: "delete", partial: true }, id: 2, day: 0 },
    ];
    const { stderr } = await shell.run(
      "cdc-load starrocks --soft-delete gone --flush-rows 1 --on-error skip",
      lines(...rows),
    );
    expect(stderr).toMatch(/sorted by "day".*line 4/);
    expect(simulator.sql("SELECT * FROM t").sort()).toEqual([
      ["1", "5", "7", "1"],
      ["2", "5", "7", "0"],
    ]);
  });

  test("stops at a key that is too long, or sets it aside", async () => {
    const { simulator, shell } = await warehouseWith("starrocks", "(id VARCHAR(999)) PRIMARY KEY(id)");
    const ids = ["a", "é".repeat(64), `${"é".repeat(64)}x`, "z"];
    await shell.out("cat > rows", lines(...ids.map((id) => ({ id }))));
    const job = "cdc-read file rows --job j | cdc-load starrocks --retry-for 0s";
    expect((await shell.run(job)).stderr).toMatch(/primary_key_limit_size.*rolled back.*--dead-letter/);
    expect((await shell.run(`${job} --dead-letter dead`)).status).toBe(0);
    expect(simulator.sql("SELECT * FROM t").flat().sort()).toEqual(["a", "z", ids[1]]);
    expect(await shell.out("cat dead")).toContain(ids[2]);
  });

  test.runIf(canRun("the test of TLS on the query port", missingCommand("openssl")))(
    "checks the query port's certificate as the JDBC URL and --tls-ca ask",
    async () => {
      const { simulator, shell } = await warehouseWith("starrocks");
      await makeCertificate(shell.path("ca"), shell.path("key"));
      const keys = { cert: readFileSync(shell.path("ca")), key: readFileSync(shell.path("key")) };
      const { port, close } = await tlsBefore(Number(/:(\d+)/.exec(simulator.env.STARROCKS_JDBC_URL)[1]), keys);
      onTestFinished(close);
      // 127.1 is the same address, under a name that the certificate lacks.
      for (const [host, query, flags, status] of [
        ["127.0.0.1", "sslMode=REQUIRED", "", 0],
        ["127.0.0.1", "useSSL=true", "", 1],
        ["127.0.0.1", "sslMode=VERIFY_CA", "", 1],
        ["127.0.0.1", "", "--tls-ca ca", 0],
        ["127.1", "sslMode=VERIFY_CA", "--tls-ca ca", 0],
        ["127.0.0.1", "sslMode=VERIFY_IDENTITY", "--tls-ca ca", 0],
        ["127.1", "sslMode=VERIFY_IDENTITY", "--tls-ca ca", 1],
        ["127.0.0.1", "sslMode=VERIFY", "", 2],
      ]) {
        const result = await shell.run(`cdc-load starrocks --jdbc-url '${host}:${port}/test?${query}' ${flags} < rows`);
        const stderr = expect.stringMatching([/^$/, /certificate.*--tls-ca/, /sslMode/][status]);
        expect(result, `${host} ${query} ${flags}`).toMatchObject({ status, stderr });
      }
    },
  );
});
