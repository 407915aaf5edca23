import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { freePorts } from "../../../test/servers/listen.ts";
import { startSimulator } from "../../../test/servers/stream-load/index.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { parseLines, Shell, until } from "../../../test/support/run.ts";
import { supervised } from "./support.ts";

const statusOf = async (shell: Shell) => JSON.parse((await shell.run("cdc-job status j --json")).stdout || "{}");

describe("cdc-job status", () => {
  test("names the stage that holds the others up", async () => {
    const slow = "cdc-map -e '.m = ([range(300)] | map(tostring) | length)'";
    const { shell } = await supervised({ rate: "--rows 999999999", middle: `cdc-filter true | ${slow}` });
    await until("it is found", async () => (await statusOf(shell)).copies[0].bottleneck === 3);
    expect(await shell.out("cdc-job status j")).toMatch(
      /^j: running\nLoads +the folder .*\nLast commit .* ago\n.*\nSTAGE .*\ncdc-read .* MB\ncdc-filter .* MB\ncdc-map .* MB +<- the bottleneck\ncdc-load [^\n]* MB\n\nPOSITION +AT\nmessages +\d+\n/s,
    );
  });

  test("says that a job waits for its destination, which also makes it not ready", async ({ onTestFinished }) => {
    const simulator = await startSimulator();
    const [port] = await freePorts(1);
    onTestFinished(simulator.stop);
    simulator.sql("CREATE TABLE t (n BIGINT) DUPLICATE KEY(n)");
    const shell = new Shell({ ...simulator.env, CDC_FLUSH_INTERVAL: "100ms" });
    shell.start(`cdc-job run j --metrics ${port} -- 'cdc-read gen n:serial --rate 100 | cdc-load starrocks --table t'`);
    const code = (path: string) => fetch(`http://127.0.0.1:${port}${path}`).then(({ status }) => status, String);
    await until("rows flow", async () => (await statusOf(shell)).rows_per_second > 0);
    expect([(await statusOf(shell)).copies[0].bottleneck, await code("/readyz")]).toEqual([null, 200]);
    await simulator.stop();
    await until("it waits", async () => (await statusOf(shell)).copies[0].bottleneck === "destination");
    expect(await shell.out("cdc-job status j")).toMatch(/<- waits for the destination\ncdc-load: .*ECONNREFUSED/);
    expect([await code("/readyz"), await code("/healthz"), await code("/livez"), await code("/")]).toEqual([
      503, 503, 200, 404,
    ]);
  });

  test("knows a job's end, however it came, and takes no failure from a debugging pipe", async () => {
    const shell = new Shell();
    const pipe = "cdc-read gen n:serial --rate 100 --job j | cdc-map -e . | cdc-load file out --flush-interval 50ms";
    const running = shell.start(pipe);
    await until("it runs", async () => (await statusOf(shell)).last_commit);
    expect((await shell.run(pipe.replace("out", "elsewhere"))).status).toBe(1);
    running.signal("SIGSTOP");
    expect(await statusOf(shell)).toMatchObject({ state: "running", last_error: null });
    running.signal("SIGKILL");
    await running.done;
    expect(await statusOf(shell)).toMatchObject({ state: "stopped", copies: [] });
    await shell.run(pipe.replace("-e .", "-e 'error(\"no good\")'"));
    expect(await statusOf(shell)).toMatchObject({
      state: "failed",
      last_error: { tool: "cdc-map", message: expect.stringContaining("no good") },
    });
  });

  test("lists jobs by their own names, and with --watch goes on until its reader leaves", async () => {
    const shell = new Shell();
    expect(await shell.run("cdc-job status j")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no job "j" has run'),
    });
    await shell.out(
      "for job in j '../é b'; do cdc-read gen n:serial --rows 2 --job \"$job\" | cdc-load file out; done; mkdir state/other",
    );
    expect(parseLines(await shell.out("cdc-job list --json")).map(({ job }) => job)).toEqual(["../é b", "j"]);
    expect(await shell.out("cdc-job list")).toMatch(/^JOB +STATE.*\n\.\.\/é b +stopped .*\nj +stopped +[\d.]+ s ago/);
    expect(parseLines(await shell.out("cdc-job status j --json --watch | head -2"))).toHaveLength(2);
  });
});

test.runIf(canRun("the test of the metrics", missingCommand("promtool")))(
  "promtool accepts the metrics, which count what was done",
  async () => {
    const [port] = await freePorts(1);
    const middle = "cdc-map --on-error skip -e 'if .n == 2 then error end' | cdc-filter '.n % 2 == 0'";
    const { shell, group } = await supervised({ flags: `--metrics ${port} --stable-after 1h`, middle });
    const scrape = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    await until("a commit shows", async () => /duration_seconds_count.* [1-9]/.test(await scrape()));
    const text = await scrape();
    expect(await shell.run("promtool check metrics", text)).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(text).toMatch('cdc_stage_bad_records_total{pipeline="j",stage="2",tool="cdc-map"} 1\n');
    const value = (name: string, stage: number) =>
      Number(new RegExp(`^cdc_stage_${name}.*stage="${stage}".* (.*)`, "m").exec(text)[1]);
    expect(value("output_rows_total", 3) / value("input_rows_total", 3)).toBeCloseTo(0.5, 1);
    expect(value("input_bytes_total", 3)).toBeGreaterThan(value("output_bytes_total", 3));
    // Only loopback is served unless a host is given.
    expect(readFileSync("/proc/net/tcp", "utf8")).toMatch(
      `0100007F:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000 0A`,
    );
    process.kill(-group, "SIGKILL");
    await until("the restart shows", async () =>
      /cdc_job_failing.* 1\n.*cdc_job_restarts_total\S* 1\n/s.test(await scrape()),
    );
    expect((await shell.run("promtool check metrics", await scrape())).status).toBe(0);
  },
);
