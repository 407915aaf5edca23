// A job's store or its destination is put back to an older copy.
import { describe, expect, test } from "vitest";
import { duck } from "../../../test/support/duckdb.ts";
import { range } from "../../../test/support/rows.ts";
import { Shell, until } from "../../../test/support/run.ts";
import { ARE_RUNNABLE, databaseOn } from "../../cdc-read/test/databases.ts";
import { ALL_SINKS, type Kind, rowsOf } from "./targets/index.ts";
import { kafka } from "./targets/logs.ts";
import { warehouseWith } from "./targets/simulated.ts";

const RESTORE_STORE = "rm -r state/j; cp -a backup state/j";
const upTo = (last: number, first = 1) => range(first, last + 1).map(String);

async function jobInto(kind: Kind) {
  const target = await kind.start();
  const { shell } = target;
  const pipe = (rows: number) =>
    `cdc-read gen id:serial --rows ${rows} --job j | ${target.load} --table t ${target.flags()}`;
  const holds = async (...ids: string[][]) => expect(await rowsOf(target, "t")).toEqual(ids.flat().sort());
  /** Gives the command that its message ends with. */
  const stops = async (rows: number, problem: RegExp) => {
    const { status, stderr } = await shell.run(pipe(rows));
    expect([status, stderr]).toEqual([1, expect.stringMatching(problem)]);
    return /run: (cdc-job .*)\n$/.exec(stderr)[1];
  };
  return { target, shell, pipe, holds, stops };
}

describe.for(ALL_SINKS.filter(([name]) => !/^(file --format csv|mysql)$/.test(name)))(
  "a job into %s",
  ([name, kind]) => {
    test("stops before it writes when its store is older, and goes on as it is told", async () => {
      const { shell, pipe, holds, stops } = await jobInto(kind);
      await shell.out(`${pipe(10)}; cp -a state/j backup; ${pipe(20)}; ${pipe(30)}; ${RESTORE_STORE}`);
      await stops(40, /the store of the job "j" is older than .* by 2 batches: the store ends at batch 1 of 20/);
      const command = await stops(40, /has batch 3;/);
      await holds(upTo(30));
      await shell.out(`${kind.keepsPositions ? command : "cdc-job recover j --accept"} && ${pipe(40)}`);
      await holds(upTo(40), kind.keepsPositions ? [] : upTo(30, 11));
    });

    if (/kafka|gcs|s3/.test(name)) return;
    test("stops before it writes when its destination is older, and loads what is missing", async () => {
      const { target, shell, pipe, holds, stops } = await jobInto(kind);
      await shell.out(pipe(10));
      const restore = await target.backUp();
      await shell.out(`${pipe(20)}; ${pipe(30)}`);
      await restore();
      const command = await stops(40, /is older than the store of the job "j" by 2 batches: .* ends at batch 1;/);
      await holds(upTo(10));
      await shell.out(`${command} && ${pipe(40)}`);
      // The message says to empty the destination first, where everything is loaded again.
      await holds(upTo(40), kind.keepsPositions ? [] : upTo(10));
    });
  },
);

describe.for(ALL_SINKS.filter(([name]) => name === "postgres"))("a job into %s", ([, kind]) => {
  test("tells a batch from another of that number", async () => {
    const { target, shell, pipe, holds, stops } = await jobInto(kind);
    await shell.out(`${pipe(10)}; cp -a state/j backup`);
    const restore = await target.backUp();
    await shell.out(`${pipe(20)}; mv state/j first; cp -a backup state/j`);
    await restore();
    await shell.out(`${pipe(15)}; rm -r state/j; mv first state/j`);
    await shell.out(`${await stops(30, /the destination has another batch of that number/)} && ${pipe(30)}`);
    await holds(upTo(30));
  });

  test("notices a failover to a replica that lags while it runs", async () => {
    const { target, shell, pipe, holds } = await jobInto(kind);
    await shell.out(pipe(10));
    const restore = await target.backUp();
    await shell.out("mkfifo gate");
    // The second batch is held back until the destination has gone back.
    const held = pipe(30).replace("|", `| while read -r l; do echo "$l"; [[ $l != *'"id":21}' ]] || cat gate; done |`);
    const running = shell.start(`${held} --flush-rows 10`);
    await until("a batch is in", async () => (await rowsOf(target, "t")).length === 20);
    await until("it is marked", async () => !(await shell.run("cat state/j/state-*")).stdout.includes('"pending"'));
    await restore();
    await shell.out(": > gate");
    expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringMatching(/is older than the store/) });
    await holds(upTo(10));
    await shell.out(`cdc-job recover j && ${pipe(30)}`);
    await holds(upTo(30));
  });

  test("goes on unaided once the newer copy is back", async () => {
    const { shell, pipe, holds, stops } = await jobInto(kind);
    await shell.out(`${pipe(10)}; cp -a state/j backup; ${pipe(20)}; cp -a state/j newer; ${RESTORE_STORE}`);
    await stops(30, /is older/);
    await shell.out(`rm -r state/j; mv newer state/j; ${pipe(30)}`);
    await holds(upTo(30));
  });

  test("with state, computes everything again by the command that it names", async () => {
    const { target, shell, pipe } = await jobInto(kind);
    const totals = (rows: number) =>
      pipe(rows).replace("|", "| cdc-agg --by .k '{n: count}' |").replace("id:serial", "'k:int(1..1)'");
    await shell.out(`${totals(10)}; cp -a state/j backup; ${totals(20)}; ${RESTORE_STORE}`);
    const [, command] = /run: (cdc-job reset .*)\n/.exec((await shell.run(totals(30))).stderr);
    expect((await shell.run("cdc-job recover j")).stderr).toMatch("does not say how far the job");
    await target.sql("DELETE FROM t");
    await shell.out(`${command} && ${totals(30)}`);
    expect(await rowsOf(target, "t")).toEqual(["1|30"]);
  });
});

test.for(ALL_SINKS.filter(([name]) => name === "kafka"))(
  "a job into %s stops when its mark is gone",
  async ([, kind]) => {
    const { shell, pipe, stops } = await jobInto(kind);
    await shell.out(pipe(10));
    const { admin } = (await kafka()).admin;
    await admin.connect();
    await admin.deleteGroups([`cdc-load-${JSON.parse(await shell.out("cat state/j/state-*")).id}`]);
    await stops(20, /has no record of the job/);
  },
);

describe.runIf(ARE_RUNNABLE).for(["PostgreSQL", "MariaDB"])("a capture of %s", (server) => {
  test.for(["its store", "its destination"])("recovers as it is told when %s is older", async (older) => {
    const { shell, sql, read } = await databaseOn(
      server,
      "CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (1)",
    );
    const pipe = `${read} --job $JOB --until latest | cdc-load duckdb d.duckdb --table t`;
    const files = older === "its store" ? "state" : "d.duckdb";
    await shell.out(`${pipe}; cp -a ${files} backup`);
    await sql("INSERT INTO t VALUES (2); DELETE FROM t WHERE n = 1");
    await shell.out(`${pipe}; rm -r ${files}; mv backup ${files}`);
    await sql("INSERT INTO t VALUES (3)");
    const { stderr } = await shell.run(pipe);
    const [, command] = /is older than .* run: (cdc-job .*)\n$/.exec(stderr);
    if (stderr.includes("empty the destination")) await duck(shell.path("d.duckdb"), "DELETE FROM t");
    await shell.out(`${command} && ${pipe}`);
    await sql("INSERT INTO t VALUES (4)");
    await shell.out(pipe);
    expect(await duck(shell.path("d.duckdb"), "SELECT n FROM t ORDER BY n")).toEqual([[2], [3], [4]]);
  });
});

test("a DuckDB file that was deleted is noticed, and filled again after a reset", async () => {
  const shell = new Shell();
  const pipe = "cdc-read gen id:serial --rows 5 --job 'my job' | cdc-load duckdb d.duckdb --table t";
  await shell.out(`${pipe}; rm d.duckdb`);
  const [, command] = /has no record of the job.*run: (.*)\n/.exec((await shell.run(pipe)).stderr);
  expect((await shell.run(`${command} && CDC_QUIET= bash -c "${pipe}"`)).stderr).toMatch("5 rows written");
});

describe("files that another program takes away", () => {
  const pipe = (rows: number, more = "") =>
    `cdc-read gen 'id:serial,day:serial' --rows ${rows} --job j | cdc-load file out --partition-by day ${more}`;

  test("are no disagreement where the oldest go first", async () => {
    const shell = new Shell();
    await shell.out(`${pipe(1)}; ${pipe(2)}; rm -r out/day=1; ${pipe(3)}; rm -r out; ${pipe(4)}`);
    expect(await shell.out("ls out")).toBe("day=4\n");
  });

  test("need a flag where a part of the newest batch goes first", async () => {
    const shell = new Shell();
    await shell.out(`${pipe(1)}; ${pipe(3)}; rm -r out/day=3`);
    expect((await shell.run(pipe(4))).stderr).toMatch("is older than the store");
    expect(await shell.out(`${pipe(4, "--allow-missing-files")}; ls out`)).toBe("day=1\nday=2\nday=4\n");
  });

  test("do not hide an older store, whatever folder the newer files are in", async () => {
    const shell = new Shell();
    await shell.out(`${pipe(1)}; cp -a state/j backup; ${pipe(2)}; ${pipe(3)}; rm -r out/day=[12]; ${RESTORE_STORE}`);
    expect((await shell.run(pipe(4, "--allow-missing-files"))).stderr).toMatch(
      /is older than the folder .* by 2 batches/,
    );
  });
});

test("labels that a warehouse has forgotten are no disagreement, and later ones show an older store", async () => {
  const { simulator, shell } = await warehouseWith("doris");
  const pipe = (rows: number) => `cdc-read gen n:serial --rows ${rows} --job j | cdc-load doris --flush-rows 1`;
  await shell.out(pipe(1));
  simulator.database.forget();
  await shell.out(`${pipe(2)}; cp -a state/j backup; ${pipe(40)}; ${RESTORE_STORE}`);
  simulator.database.forget(20);
  expect((await shell.run(pipe(41))).stderr).toMatch(/is older than the Doris table .* by 38 batches/);
});
