// The wager job, from a real broker into the StarRocks simulator.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { kafkaProblem } from "./servers/kafka.ts";
import { EXAMPLE, startWagerServers, type WagerServers } from "./servers/wagers.ts";
import { crashRepeatedly, storedState } from "./support/crash.ts";
import { canRun, missingCommand, ROOT } from "./support/needs.ts";
import { seeded } from "./support/random.ts";
import { Shell, until } from "./support/run.ts";
import { wagersBySql } from "./support/wagers.ts";

/** `npm run soak` sets that variable. */
const MESSAGES = process.env.CDC_TEST_FAULTS ? 1_000_000 : 90_000;
const KILLS = 45;
const PRODUCE = "kcat -P -b $KAFKA_BOOTSTRAP_SERVERS -t $KAFKA_TOPICS -X sticky.partitioning.linger.ms=1";

describe.runIf(canRun("the wager job", missingCommand("kcat") ?? (await kafkaProblem())))("the wager job", () => {
  let servers: WagerServers;
  beforeAll(async () => {
    servers = await startWagerServers();
  });
  afterAll(() => servers?.stop());

  const table = () => servers.simulator.database.tables.get("ods_wagers").rows;
  /** Empties the table and gives its rows, sorted, without the last column, `processed_at`. */
  const takeRows = () => {
    const rows = [...table().values()].map((row) => row.replace(/,"[^"]*"\]$/, "]")).sort();
    table().clear();
    return rows;
  };
  const setUp = async (env = {}) => {
    table().clear();
    const topic = await servers.admin.topic(6);
    return new Shell({ ...servers.env, KAFKA_TOPICS: topic, KAFKA_GROUP_ID: topic, EXAMPLE, ROOT, ...env });
  };
  const deno = (tool: string) => `deno run -A "$ROOT/dist/${tool}.cjs"`;

  test.for([
    ["as typed", "none", "cdc-read kafka | cdc-map wager.jq | cdc-load starrocks"],
    ["from its script", "debezium", "exec ./pipeline.sh"],
    [
      "under Deno",
      "connect",
      `${deno("cdc-read")} kafka | ${deno("cdc-map")} wager.jq --threads 2 | ${deno("cdc-load")} starrocks`,
    ],
  ])("runs %s on %s envelopes, and gives what DuckDB's SQL gives", async ([, envelope, command]) => {
    const shell = await setUp();
    await shell.out(
      `cdc-read gen wagers --rows 5000 > plain; cdc-read gen wagers --rows 5000 --envelope ${envelope} --format json | ${PRODUCE}`,
    );
    const expected = await wagersBySql(shell.path("plain"));
    const running = shell.start(`cd "$EXAMPLE"; trap : INT; ${command}`);
    await until("the rows are in", () => table().size >= expected.length || running.status !== "running");
    running.signal("SIGINT");
    expect(await running.done).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(takeRows()).toEqual(expected);
  });

  test("loads its messages exactly once through 45 rounds of SIGKILL and a faulty server", {
    timeout: 900_000,
  }, async () => {
    const shell = await setUp();
    await shell.out(`cdc-read gen wagers --rows ${MESSAGES} | split -d -l ${Math.ceil(MESSAGES / KILLS)} - portion`);
    const stages = [
      "cdc-read kafka",
      'cdc-map "$EXAMPLE/wager.jq"',
      `cdc-load starrocks --flush-rows ${MESSAGES / 200}`,
    ];
    const toTheEnd = stages.join(" | ").replace("kafka", "kafka --until latest");

    const random = seeded(4);
    const { faults, attempts } = servers.simulator;
    faults.push(
      ...Array.from({ length: 200 }, () =>
        random.chance(0.85)
          ? "none"
          : random.pick(["drop-before-begin", "drop-before-commit", "drop-after-commit", "fail-hiding-commit"]),
      ),
    );
    // The topic grows by a portion in each round, so that the kills are spread over all of it on any machine.
    let portions = 0;
    const hasCaughtUp = async () => {
      const { positions = [] } = await storedState(shell, shell.env.KAFKA_GROUP_ID);
      const offsets = positions.flatMap(([name, offset]) => (name.startsWith("kafka/") ? [Number(offset)] : []));
      return (
        offsets.reduce((sum, offset) => sum + offset, 0) >= Math.min(portions * Math.ceil(MESSAGES / KILLS), MESSAGES)
      );
    };
    const moment = async () => {
      const loads = attempts.length + (random.chance(0.25) ? 0 : 1 + random.below(3));
      await shell.out(`${PRODUCE} < portion${String(portions++).padStart(2, "0")}`);
      await until("a load has begun", async () => attempts.length >= loads || (await hasCaughtUp()));
      await sleep(random.below(random.chance(0.7) ? 60 : 300));
    };
    const kills = await crashRepeatedly({ shell, stages, random, kills: KILLS, moment });
    const loadedUnderFire = table().size;
    await shell.out(toTheEnd);
    const disturbed = takeRows();
    faults.length = 0;
    await shell.out(`export KAFKA_GROUP_ID=undisturbed; ${toTheEnd}`);
    const undisturbed = takeRows();

    console.log(`kills by stage: ${kills}; ${loadedUnderFire} of ${undisturbed.length} rows were loaded between them`);
    expect(Math.min(...kills)).toBeGreaterThanOrEqual(10);
    expect(loadedUnderFire).toBeGreaterThan(MESSAGES / 10);
    expect(String(undisturbed.length)).toBe(
      (await shell.out(`cdc-read gen wagers --rows ${MESSAGES} | grep -vc '"version":0'`)).trim(),
    );
    expect([disturbed.length, disturbed.findIndex((row, at) => row !== undisturbed[at])]).toEqual([
      undisturbed.length,
      -1,
    ]);
  });

  test("npm run servers starts what the job needs", async () => {
    const shell = new Shell({ ROOT, EXAMPLE });
    const running = shell.start(
      'exec node --import "$ROOT/node_modules/tsx/dist/loader.mjs" "$ROOT/test/servers/dev.ts" --free-ports > settings',
    );
    await until("they are up", () => running.stderr.includes("Ctrl-C") || running.status !== "running");
    await shell.out('. ./settings; KAFKA_UNTIL=latest "$EXAMPLE/pipeline.sh"');
    const rows = (await shell.out(`cdc-read gen wagers --rows 1000 | grep -vc '"version":0'`)).trim();
    await until("the rows are reported", () => running.stderr.includes(`ods_wagers has ${rows} rows`));
    running.signal("SIGINT");
    expect(await running.done).toMatchObject({ status: 0 });
    const names = (text: string) => text.match(/(KAFKA|STARROCKS)_\w+/g).sort();
    expect(names(readFileSync(shell.path("settings"), "utf8"))).toEqual(
      names(readFileSync(`${EXAMPLE}/wagers.env`, "utf8")),
    );
  });
});
