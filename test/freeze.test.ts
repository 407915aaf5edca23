// A connection that hangs, as a whole pipe meets it.
import { describe, expect, onTestFinished, test } from "vitest";
import { ARE_RUNNABLE, databaseOn } from "../tools/cdc-read/test/databases.ts";
import { freePorts } from "./servers/listen.ts";
import { freezingProxy } from "./servers/proxy.ts";
import { loaded } from "./support/rows.ts";
import { until } from "./support/run.ts";

async function behindProxy() {
  const database = await databaseOn("PostgreSQL", "CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (0)");
  const proxy = await freezingProxy(database.server.port);
  onTestFinished(proxy.close);
  database.shell.env.PGPORT = String(proxy.port);
  const count = async () => Number((await database.sql("SELECT count(*) FROM t"))[0][0]);
  return { ...database, proxy, count };
}

const CAPTURE = "cdc-read postgres --job $JOB | cdc-map -e . | cdc-load file out --flush-interval 20ms";
const LOAD = "cdc-read gen n:serial --rows 200 --rate 200 --job j | cdc-load postgres --table t --flush-interval 20ms";

describe.runIf(ARE_RUNNABLE)("a job whose connection hangs", () => {
  test("is unhealthy until its source is back", async () => {
    const { shell, proxy } = await behindProxy();
    const [port] = await freePorts(1);
    const code = (path: string) => fetch(`http://127.0.0.1:${port}${path}`).then(({ status }) => status, String);
    shell.start(`CDC_SOURCE_TIMEOUT=1s cdc-job run $JOB --metrics ${port} -- '${CAPTURE}'`);
    await until("the row is in", () => loaded(shell) !== "");
    proxy.freeze();
    await until("it is unhealthy", async () => (await code("/healthz")) === 503);
    expect([await code("/livez"), await shell.out("cdc-job status $JOB")]).toEqual([
      200,
      expect.stringMatching("stalled"),
    ]);
    proxy.thaw();
    await until("it is healthy", async () => (await code("/healthz")) === 200);
  });

  // No timeout of an hour passes within a test, so only the signal can end these pipes.
  test("ends on SIGTERM while it waits for its source, and loses nothing", async () => {
    const { shell, proxy, sql } = await behindProxy();
    const running = shell.start(`CDC_SOURCE_TIMEOUT=1h cdc-job run $JOB -- '${CAPTURE}'`);
    await until("the row is in", () => loaded(shell) !== "");
    proxy.freeze();
    await sql("INSERT INTO t VALUES (1)");
    running.signal("SIGTERM");
    await running.done;
    proxy.thaw();
    await shell.out(CAPTURE.replace("--job", "--until latest --job"));
    expect(loaded(shell).match(/"n":\d}\n/g)).toEqual(['"n":0}\n', '"n":1}\n']);
  });

  test("ends on SIGTERM while it waits for its destination, and loses nothing", async () => {
    const { shell, proxy, count } = await behindProxy();
    const running = shell.start(`trap : TERM; ${LOAD.replace("--rows 200", "")} --load-timeout 1h`);
    await until("rows are in", async () => (await count()) > 1);
    proxy.freeze();
    await until("a batch waits", async () => (await shell.run("grep -q pending state/j/state-*")).status === 0);
    running.signal("SIGTERM");
    expect(await running.done).toMatchObject({
      status: 1,
      stderr: expect.stringMatching("while waiting for a server"),
    });
    proxy.thaw();
    await shell.out(LOAD.replace("--rows 200 --rate 200", "--rows 20000"));
    expect(await count()).toBe(20_001);
  });

  test("tries a load again though its timeout is longer than --retry-for", async () => {
    const { shell, proxy, count } = await behindProxy();
    proxy.freezeAfter(8000);
    const running = shell.start(`${LOAD} --flush-rows 2 --load-timeout 3s --retry-for 2s`);
    await until("it is frozen", () => proxy.isFrozen);
    proxy.thaw();
    expect([(await running.done).status, await count()]).toEqual([0, 201]);
  });
});
