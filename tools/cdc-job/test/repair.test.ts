import { readdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { duck } from "../../../test/support/duckdb.ts";
import { loaded, numberedLines, numbersIn, range } from "../../../test/support/rows.ts";
import { parseLines, Shell, until } from "../../../test/support/run.ts";
import { supervised } from "./support.ts";

const COUNT = "cdc-agg --by k '{rows: count, sum: sum(.n)}'";
const totals = (rows: number, job = "j", file = "db") =>
  `cdc-read gen 'n:serial,k:int(1..3)' --rows ${rows} --job ${job} | ${COUNT} | cdc-load duckdb ${file} --table t`;
const sums = async (shell: Shell, file = "db") =>
  (await duck(shell.path(file), "SELECT sum(rows)::INT, sum(sum)::INT FROM t"))[0];

describe("cdc-job save and restore", () => {
  test("put a job back with its state, and say what comes again", async () => {
    const shell = new Shell();
    await shell.out(`${totals(10)} && cdc-job save j point && ${totals(100)}`);
    expect(await shell.out("cdc-job restore j point --dry-run")).toMatch(
      /90 rows will be loaded again.*twice.*dry run/s,
    );
    expect(JSON.parse(await shell.out("cdc-job status j --json")).positions.messages).toBe("100");
    await shell.out(`cdc-job restore j point && ${totals(40)}`);
    expect(await sums(shell)).toEqual([40, 820]);
    expect(
      await shell.out(`export CDC_STATE=other; cdc-job restore fork point && ${totals(50, "fork", "db2")}`),
    ).toMatch(/since 20.* will be loaded again/);
    expect(await sums(shell, "db2")).toEqual([50, 1275]);
  });

  test("save takes one commit of a running job, whole", async () => {
    const { shell, running } = await supervised({
      middle: "cdc-agg --every 0ms '{n: count}'",
      env: { CDC_FLUSH_INTERVAL: "10ms", CDC_ON_DELETE: "ignore" },
    });
    await shell.out("for n in 1 2 3 4 5; do cdc-job save j point$n; done");
    running.child.kill("SIGTERM");
    await running.done;
    for (const n of range(1, 6)) {
      await shell.out(
        `cdc-job restore j$n point$n; cdc-read gen n:serial --rows 99999 --job j$n | cdc-agg '{n: count}' | cdc-load file out$n`.replaceAll(
          "$n",
          `${n}`,
        ),
      );
      expect(parseLines(await shell.out(`cat out${n}/*`)).at(-1).n).toBe(99999);
    }
  });

  test("refuse a place that is taken, and a savepoint that is damaged or newer, with nothing changed", async () => {
    const shell = new Shell();
    await shell.out(`${totals(10)} && cdc-job save j point && ${totals(20)}`);
    const refusal = async (change: string) =>
      (await shell.run(`rm -rf p; cp -r point p; ${change}; cdc-job restore j p`)).stderr;
    expect((await shell.run("cdc-job save j point")).stderr).toMatch("holds a savepoint already");
    expect(await refusal("rm p/savepoint.json")).toMatch("has no savepoint.json");
    expect(await refusal("truncate -s 30 p/savepoint.json")).toMatch("is damaged");
    expect(await refusal("truncate -s 5 p/state/1/*")).toMatch("is missing or cut short");
    expect(await refusal(`sed -i 's/^{"format":2/{"format":3/' p/savepoint.json`)).toMatch("needs a newer version");
    expect(await refusal(String.raw`sed -i 's|\[\[\\"|&../|' p/savepoint.json`)).toMatch("checksum does not match");
    const asFormat1 = `sed -i 's/^{"format":2/{"format":1/; s/,"checksum":[0-9]*//' p/savepoint.json`;
    expect(await refusal(String.raw`${asFormat1}; sed -i 's|\[\[\\"|&../|' p/savepoint.json`)).toMatch("names no file");
    expect(await refusal("sed -i 's/1/2/' p/state/1/*")).toMatch("checksum does not match");
    await shell.out(totals(30));
    expect(await sums(shell)).toEqual([30, 465]);
  });
});

describe("cdc-job reset and remove", () => {
  const PIPE = "cdc-read file in --job j | cdc-load file out";

  test.for(["reset j --to earliest", "remove j"])("%s has the file loaded again, and says so", async (words) => {
    const shell = new Shell();
    writeFileSync(shell.path("in"), numberedLines(0, 3));
    expect(await shell.out(`${PIPE} && cdc-job ${words} --dry-run && ${PIPE}`)).toMatch(
      /\/in: 3 lines will be loaded again/,
    );
    expect(numbersIn(loaded(shell))).toEqual([0, 1, 2]);
    await shell.out(`cdc-job ${words} && ${PIPE}`);
    expect(numbersIn(loaded(shell))).toEqual([0, 1, 2, 0, 1, 2]);
  });

  test("reset drops the stages' state, so that another program fits", async () => {
    const shell = new Shell();
    await shell.out(totals(10));
    expect((await shell.run("cdc-job reset j --to -2h")).stderr).toMatch("can only go --to earliest");
    expect(await shell.out("cdc-job reset j --to earliest")).toMatch("start with no state");
    await shell.out(totals(10).replace("sum(.n)", "sum(2 * .n)"));
    expect(await sums(shell)).toEqual([10, 110]);
  });

  test("remove leaves nothing of the job, and touches no folder that is none", async () => {
    const shell = new Shell();
    await shell.out(`${totals(10)} && mkdir state/photos && touch state/photos/a && cdc-job remove j`);
    expect((await shell.run("cdc-job remove photos --force")).status).toBe(1);
    expect(readdirSync(shell.path("state"), { recursive: true })).toEqual(["photos", "photos/a"]);
  });

  test("all that change a job refuse one that is running", async () => {
    const { shell } = await supervised();
    await shell.out("cdc-job save j point");
    for (const words of ["restore j point", "reset j --to earliest", "remove j --force", "resolve j --skip"])
      expect(await shell.run(`cdc-job ${words}`)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/is running, as process \d+ on/),
      });
  });

  test.for(["reset j --to earliest", "remove j"])("a run that went unseen commits nothing after %s", async (words) => {
    const shell = new Shell();
    const running = shell.start("cdc-read gen n:serial --rate 100 --job j | cdc-load file out --flush-interval 300ms");
    await until("it is frozen between two batches", async () => {
      running.signal("SIGCONT");
      if (loaded(shell) === "") return false;
      if (readdirSync(shell.path("state/j")).some((name) => name.includes("spool"))) return false;
      running.signal("SIGSTOP");
      return (
        (await shell.run(`ls state/j | grep spool || (rm -f state/j/live-*; cdc-job ${words} > /dev/null; echo $?)`))
          .stdout === "0\n"
      );
    });
    const before = loaded(shell);
    running.signal("SIGCONT");
    expect([(await running.done).status, loaded(shell)]).toEqual([1, before]);
  });
});
