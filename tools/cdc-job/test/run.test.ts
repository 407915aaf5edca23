import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loaded, numbersIn, range } from "../../../test/support/rows.ts";
import { Shell, until } from "../../../test/support/run.ts";
import { supervised } from "./support.ts";

const RUN = "cdc-job run j --restart-delay 0ms";
const attempts = (shell: Shell) => readFileSync(shell.path("attempts"), "utf8").length;
/** Orphans that have ended may wait to be reaped. */
const alive = async (shell: Shell, group: number) =>
  (await shell.out("ps -eo pgid=,stat=")).split("\n").filter((line) => new RegExp(`^ *${group} [^Z]`).test(line))
    .length;

describe("cdc-job run", () => {
  test("restarts a pipe whichever stage is killed, and no row is lost or repeated", async () => {
    const shell = new Shell({ CDC_FLUSH_INTERVAL: "50ms" });
    const stages = ["cdc-read gen n:serial --rows 3000 --rate 1500", "cdc-map -e .", "cdc-load file out"];
    const running = shell.start(
      `${RUN} -- '${stages.map((stage, at) => `{ echo $BASHPID > pid${at}; exec ${stage}; }`).join(" | ")}'`,
    );
    for (const at of stages.keys()) {
      const before = loaded(shell).length;
      await until(
        "more is loaded",
        () => running.stderr.split("restarting").length > at && loaded(shell).length > before,
      );
      await until("the stage is killed", async () => (await shell.run(`kill -9 $(cat pid${at})`)).status === 0);
      await until("the failure is seen", () =>
        running.stderr.includes(`stage ${at + 1} of the pipe was killed by SIGKILL`),
      );
    }
    expect([(await running.done).status, numbersIn(loaded(shell))]).toEqual([0, range(1, 3001)]);
  });

  test.for([
    ["--restarts 3", 4, "it failed 4 times in a row"],
    ["--restarts 0", 1, "--restarts is 0"],
    ["", 11, "it failed 11 times in a row"],
    ["--failure-rate 12/1h", 13, "more often than --failure-rate allows"],
  ])("with %s, gives up after %i attempts, though only the first stage fails", async ([flags, count, reason]) => {
    const shell = new Shell();
    const { status, stderr } = await shell.run(`${RUN} ${flags} -- '(printf x >> attempts; exit 1) | cat'`);
    expect([status, attempts(shell), stderr]).toEqual([1, count, expect.stringContaining(reason)]);
  });

  test("waits between restarts, and forgets failures that are older than --failure-rate's time", async () => {
    const shell = new Shell();
    const startedMs = Date.now();
    await shell.out(
      `cdc-job run j --restart-delay 300ms --failure-rate 1/250ms -- 'printf x >> attempts; grep -q xxxx attempts'`,
    );
    expect([attempts(shell), Date.now() - startedMs >= 900]).toEqual([4, true]);
  });

  test.for([
    "cdc-read gen wagers --rows 5 | cdc-map -e '{' | cdc-load file out | false",
    "cdc-read gen wagers --rows 5 | cdc-lode file out",
    "cdc-read gen wagers --rowz 5 | cdc-load file out",
    "(exit 2) | false",
  ])("does not restart %s", async (pipe) => {
    const shell = new Shell({ PIPE: `printf x >> attempts; ${pipe}` });
    expect([(await shell.run(`${RUN} -- "$PIPE"`)).status, attempts(shell)]).toEqual([2, 1]);
  });

  test("does not take the job back from a newer run", async () => {
    const { shell, running } = await supervised();
    await shell.out("cdc-read gen n:serial --rows 1 --job j | cdc-load file out");
    expect(await running.done).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("running it again cannot help"),
    });
  });

  test("runs a script with pipefail and its arguments, or a program with its arguments as they are", async () => {
    const shell = new Shell();
    writeFileSync(shell.path("my job.sh"), '#!/bin/sh\necho "$CDC_JOB $1 $SET"\nfalse | true\necho after\n');
    writeFileSync(shell.path("settings"), "SET=yes\n");
    expect(await shell.run(`${RUN} --restarts 0 --env-file settings -- 'my job.sh' 'a b'`)).toMatchObject({
      status: 1,
      stdout: "j a b yes\n",
    });
    expect(await shell.out(`${RUN} -- printf %s '$HOME; *'`)).toBe("$HOME; *");
  });

  test.for(["SIGTERM", "SIGINT"])("passes %s on, and ends once the pipe has drained", async (signal) => {
    const { shell, running, group } = await supervised();
    running.child.kill(signal);
    expect([await running.done, await alive(shell, group)]).toEqual([{ status: 0, stdout: "", stderr: "" }, 0]);
    const { state, positions } = JSON.parse(await shell.out("cdc-job status j --json"));
    expect([state, numbersIn(loaded(shell))]).toEqual(["stopped", range(1, Number(positions.messages) + 1)]);
  });

  test("leaves no stage behind when it is killed", async () => {
    const { shell, running, group } = await supervised();
    expect(await alive(shell, group)).toBeGreaterThan(2);
    running.child.kill("SIGKILL");
    await until("all stages have ended", async () => (await alive(shell, group)) === 0);
  });

  test("ends what the pipe has left in the background, and a foreign stage that outlives a failure", async () => {
    const shell = new Shell();
    await shell.out(`${RUN} -- 'echo $$ > group; (trap "" TERM; exec sleep 500) &'`);
    expect(await alive(shell, Number(readFileSync(shell.path("group"), "utf8")))).toBe(0);
    const { status, stderr } = await shell.run(`${RUN} --restarts 0 -- '(echo x; exec sleep 500) | cdc-map -e .'`);
    expect([status, stderr]).toEqual([1, expect.stringContaining("giving up")]);
  });

  test("stops at a signal between two attempts", async () => {
    const shell = new Shell();
    const running = shell.start("exec cdc-job run j --restart-delay 1h -- false");
    await until("it waits", async () => (await shell.run("cdc-job status j")).stdout.includes("j: restarting"));
    running.child.kill("SIGTERM");
    expect((await running.done).status).toBe(1);
    expect(await shell.out("cdc-job status j")).toMatch(
      /^j: failed\n.*Last error .* the pipe ended with exit code 1\n/s,
    );
  });

  test.for([
    ["run j", "give the job's name and its pipe"],
    ["run j --failure-rate 8 -- 'touch ran'", "such as 8/30m"],
    ["run j --metrics x -- 'touch ran'", "a port, or HOST:PORT"],
    ["run j --alert ftp://secret -- 'touch ran'", "--alert must be a URL of the form"],
    ["run j --alert smtp://h -- 'touch ran'", "needs its readers"],
    ["run j --state ftp://x -- 'touch ran'", "neither a folder"],
  ])("refuses %s before it runs anything", async ([words, message]) => {
    const shell = new Shell();
    const { status, stderr } = await shell.run(`cdc-job ${words}`);
    expect([status, stderr, existsSync(shell.path("ran"))]).toEqual([2, expect.stringContaining(message), false]);
  });

  test("runs on Deno", async () => {
    const shell = new Shell();
    const deno = (tool: string) => `deno run -A "$(command -v ${tool})"`;
    await shell.out(
      `${deno("cdc-job")} run j -- '${deno("cdc-read")} gen n:serial --rows 3 | ${deno("cdc-load")} file out'`,
    );
    expect(JSON.parse(await shell.out(`${deno("cdc-job")} status j --json`)).positions.messages).toBe("3");
  });
});
