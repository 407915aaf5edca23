// Each example's pipeline.sh, on its own data. An expected.ndjson is what Flink 1.20 gave for the same job in SQL.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { mariaDb, postgres } from "../tools/cdc-load/test/targets/databases.ts";
import { gcs, kafka, messagesIn, parseAsText } from "../tools/cdc-load/test/targets/logs.ts";
import { hologresOn } from "./servers/hologres.ts";
import { kafkaProblem, startKafka } from "./servers/kafka.ts";
import { mariaDbProblem } from "./servers/mysql.ts";
import { gcsProblem } from "./servers/objects.ts";
import { postgresProblem } from "./servers/postgres.ts";
import { startSimulator } from "./servers/stream-load/index.ts";
import { duck } from "./support/duckdb.ts";
import { canRun, hasSamples, missingCommand, ROOT, SAMPLES } from "./support/needs.ts";
import { parseLines, Shell } from "./support/run.ts";
import { wagersBySql } from "./support/wagers.ts";

const EXAMPLES = join(ROOT, "examples");
const read = (path: string) => readFileSync(join(EXAMPLES, path), "utf8");
const linesOf = (path: string) => read(path).trim().split("\n");
const timeless = (line: string) =>
  line.replace(/"flink_ts":"20\d\d-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{3})?"/, '"flink_ts":"NOW"');

async function withTopics(topics: Record<string, string[]>, env = {}) {
  const { addresses, admin } = await kafka();
  const producer = await admin.producer();
  for (const [topic, values] of Object.entries(topics)) {
    await admin.topic(1, topic);
    const timestamp = String(Date.parse("2023-10-12T08:00:00.250+08:00"));
    if (values.length > 0) await producer.send({ topic, messages: values.map((value) => ({ value, timestamp })) });
  }
  const shell = new Shell({ EXAMPLES, KAFKA_BOOTSTRAP_SERVERS: addresses.PLAINTEXT, KAFKA_UNTIL: "latest", ...env });
  return {
    shell,
    valuesIn: async (topic: string) => (await messagesIn(shell, topic)).map(({ payload }) => timeless(payload)),
  };
}

/** The second run must add nothing. */
const twice = (example: string, args = "") =>
  `for run in 1 2; do "$EXAMPLES/${example}/pipeline.sh" ${args} || exit; done`;

describe.runIf(
  canRun(
    "the examples",
    missingCommand("kcat") ?? postgresProblem() ?? mariaDbProblem() ?? (await kafkaProblem()) ?? (await gcsProblem()),
  ),
)("the example", () => {
  test("tlog-mirror, then tlog-split, then moneyflow-doris give Flink's rows", async () => {
    const doris = await startSimulator({ isDoris: true });
    onTestFinished(doris.stop);
    doris.sql(read("moneyflow-doris/dwd_moneyflow_log.sql"));
    const { shell, valuesIn } = await withTopics(
      { ro_sea_tlog: linesOf("tlog-mirror/events.ndjson"), mirrored: [] },
      doris.env,
    );
    await shell.out(
      `export KAFKA_SINK_BOOTSTRAP_SERVERS=$KAFKA_BOOTSTRAP_SERVERS; ${twice("tlog-mirror", "mirrored")}`,
    );
    const mirrored = linesOf("tlog-mirror/expected.ndjson");
    expect(await valuesIn("mirrored")).toEqual(mirrored);

    await shell.out(twice("tlog-split", "mirrored"));
    const split = await Promise.all(
      ["moneyflow", "playerlogin", "other"].map((name) => valuesIn(`ro_sea_tlog_split_${name}`)),
    );
    expect(split).toEqual([mirrored.slice(0, 3), [mirrored[3]], [mirrored[4]]]);

    await shell.out(twice("moneyflow-doris"));
    const names = doris.database.tables.get("dwd_moneyflow_log").columns.map(({ name }) => name);
    const rows = doris
      .sql("SELECT * FROM dwd_moneyflow_log")
      .map((row) => Object.fromEntries(row.map((value, at) => [names[at], value])));
    expect(rows.map((row) => timeless(JSON.stringify(row)))).toEqual(
      linesOf("moneyflow-doris/expected.ndjson").map((line) => JSON.stringify(parseAsText(line))),
    );
  });

  test("ad-callbacks gives Flink's rows", async () => {
    const { shell, valuesIn } = await withTopics({
      ad_adjust_callback: linesOf("ad-callbacks/adjust.ndjson"),
      ad_af_callback: linesOf("ad-callbacks/appsflyer.ndjson"),
    });
    await shell.out(twice("ad-callbacks"));
    expect((await valuesIn("ods_mmp_log")).sort()).toEqual(linesOf("ad-callbacks/expected.ndjson").sort());
  });

  test("wagers-gcs writes one file of the rows that DuckDB's SQL gives", async () => {
    const server = await gcs();
    const bucket = await server.bucket("cdc-wagers-analytics");
    const { shell } = await withTopics({ wagers: [] }, server.env);
    await shell.out(`cdc-read gen wagers --rows 3000 > plain
      cdc-read gen wagers --rows 3000 --envelope debezium --format json | kcat -P -b $KAFKA_BOOTSTRAP_SERVERS -t wagers`);
    await shell.out(twice("wagers-gcs"));
    await server.download(bucket, shell.folder);
    const [name, ...others] = (await shell.out("ls cdc/wagers/*")).trim().split("\n");
    const rows = readFileSync(shell.path(name), "utf8").trim().split("\n").map(parseAsText);
    expect([others, Object.keys(rows[0]).join(" ")]).toEqual([
      [],
      "wagerId gameId gameSessionId userId version totalBet totalWin totalLose beginTime endTime lastUpdateTime isCompleted eventCount netAmount processedAt",
    ]);
    const asSql = (value) =>
      typeof value === "boolean"
        ? String(+value)
        : (value?.replace(/T(.*\.\d{3})Z$/, " $1000").replace(/T(.*)Z$/, " $1") ?? null);
    expect(rows.map((row) => JSON.stringify(Object.values(row).slice(0, -1).map(asSql))).sort()).toEqual(
      await wagersBySql(shell.path("plain")),
    );
  });

  test.for(["--copy stream", "--copy bulk", "--transactions"])(
    "hologres-basics %s stores what DuckDB's SQL gives",
    async (flags) => {
      const { env, sql, stop } = await hologresOn(await postgres());
      onTestFinished(stop);
      await sql(read("hologres-basics/sink_table.sql"));
      await new Shell({ ...env, EXAMPLES }).out(twice("hologres-basics", flags));
      const wanted = `SELECT "user".id, "user".name, price::DECIMAL(38, 2)::TEXT, coalesce(try_cast(soldAt AS BIGINT), epoch_ms(try_cast(soldAt AS TIMESTAMPTZ)))::TEXT
      FROM (VALUES ${linesOf("hologres-basics/sales.ndjson").map((line) => `($$${line.replace(/"price":([\d.]+)/, '"price":"$1"')}$$)`)}) AS t(m),
      (SELECT unnest(from_json(m, '{"user": {"id": "TEXT", "name": "TEXT"}, "price": "TEXT", "soldAt": "TEXT"}'))) ORDER BY "user".id::BIGINT`;
      const stored =
        "SELECT user_id, user_name, price, (extract(epoch FROM sale_timestamp) * 1000)::bigint FROM sink_table ORDER BY 1";
      expect(await sql(stored)).toEqual(await duck(":memory:", wanted));
    },
  );

  test("mysql-doris keeps both targets equal to what MariaDB's SQL gives", async () => {
    const doris = await startSimulator({ isDoris: true });
    onTestFinished(doris.stop);
    doris.sql(read("mysql-doris/doris.sql"));
    const { url, sql } = await (await mariaDb()).database();
    const shell = new Shell({ ...doris.env, EXAMPLES, MYSQL_URL: url, CDC_UNTIL: "latest" });
    const run = () => shell.out(`${twice("mysql-doris", "login-log")}; ${twice("mysql-doris", "account")}`);
    await sql(read("mysql-doris/mysql.sql"));
    await run();
    await sql(`CREATE TABLE login_log_202311 LIKE login_log_202310; INSERT INTO login_log_202311 (login_log_id, login_at) VALUES (3, 1699000000);
      UPDATE login_log_202309 SET login_at = login_at + 1, ext = 'moved'; DELETE FROM account_0; UPDATE account_1 SET last_channel = 4`);
    await run();
    const expectEqual = async (target: string, day: string, shards: string[]) => {
      const wanted = doris.database.tables
        .get(target)
        .columns.map(({ name, type }) =>
          name === "date" ? `DATE(FROM_UNIXTIME(${day}))` : /datetime/i.test(type) ? `FROM_UNIXTIME(${name})` : name,
        );
      const all = shards.map((shard) => `SELECT ${wanted} FROM ${shard}`).join(" UNION ALL ");
      expect(doris.sql(`SELECT * FROM ${target}`).sort()).toEqual(
        (await sql(`SET time_zone = '+07:00'; ${all}`)).sort(),
      );
    };
    await expectEqual(
      "ods_login_log",
      "login_at",
      ["09", "10", "11"].map((month) => `login_log_2023${month}`),
    );
    await expectEqual("ods_account_log", "created_at", ["account_0", "account_1"]);
  });

  test("hologres-copy copies the table once", async () => {
    const { env, sql, stop } = await hologresOn(await postgres());
    onTestFinished(stop);
    await sql(read("hologres-copy/tables.sql"));
    await new Shell({ ...env, EXAMPLES }).out(twice("hologres-copy"));
    expect(await sql("SELECT * FROM sink_table ORDER BY 1")).toEqual(
      await sql("SELECT * FROM source_table ORDER BY 1"),
    );
  });

  test("hologres-bulk loads its rows by shard", async () => {
    const { env, sql, stop, copies } = await hologresOn(await postgres());
    onTestFinished(stop);
    await sql(read("hologres-bulk/test_sink_customer.sql").replace(/WITH .*/, ""));
    await sql(`CALL set_table_property('test_sink_customer', 'distribution_key', 'c_custkey,date');
      CALL set_table_property('test_sink_customer', 'shard_count', '8')`);
    await new Shell({ ...env, EXAMPLES }).out(twice("hologres-bulk", "20000"));
    expect(await sql("SELECT count(*), count(DISTINCT c_custkey), min(date) FROM test_sink_customer")).toEqual([
      ["20000", "20000", "2024-04-21"],
    ]);
    expect(new Set(copies.map(({ shards }) => shards))).toEqual(new Set(["0,4", "1,5", "2,6", "3,7"]));
  });

  test("cron-backfill brings its copy up to date in each run", async () => {
    const { url, sql } = await (await postgres()).database();
    const shell = new Shell({ EXAMPLES, DATABASE_URL: url });
    await sql(read("cron-backfill/orders.sql"));
    await shell.out(twice("cron-backfill", '"$PWD/db"'));
    await sql(
      "INSERT INTO orders VALUES (1, 5, '2024-03-01 09:31:00Z'); UPDATE orders SET total = 13, updated_at = now() WHERE id = 7",
    );
    await shell.out(twice("cron-backfill", '"$PWD/db"'));
    const query = "SELECT id::TEXT, total::TEXT FROM orders ORDER BY 1";
    expect(await duck(shell.path("db"), query)).toEqual(await sql(query));
  });

  async function runUvBitmap(file: string) {
    const { url, sql } = await (await postgres()).database();
    const shell = new Shell({ EXAMPLES, DATABASE_URL: url });
    await sql(read("uv-bitmap/tables.sql"));
    await shell.out(twice("uv-bitmap", file));
    const stored = "cdc-read postgres --query 'SELECT * FROM dws_app'";
    const values = async (pipe: string) =>
      parseLines(await shell.out(`${stored} | ${pipe}`))
        .map((row) => Object.values(row).flat().join(" "))
        .sort();
    const uv = (by: string) => values(`cdc-agg --by ${by} '{uv: (bitmap_or(.uid32_bitmap) | bitmap_count)}'`);
    const uids = new Map(await sql("SELECT uid_int32, uid FROM uid_mapping"));
    const windows = await values(
      `cdc-map --no-meta -e '{city, event_window_time, ids: (.uid32_bitmap | bitmap_to_array | map("#\\(.)"))}'`,
    );
    return {
      windows: windows.map((line) => line.replace(/#(\d+)/g, (_, id) => uids.get(id))),
      cities: await uv("city"),
      provinces: await uv("prov"),
    };
  }

  test("uv-bitmap counts its own visitors", async () => {
    expect(await runUvBitmap("")).toMatchObject({ cities: ["Hang Dong 2", "Mae Rim 1"], provinces: ["Chiang Mai 3"] });
  });

  // The file is Alibaba's, from the examples of its Hologres connector, and the results are those that they print.
  const CLICKS = join(SAMPLES, "../ods_app_example.csv");
  test.runIf(hasSamples("uv-bitmap on Alibaba's sample", CLICKS))("uv-bitmap gives Alibaba's results", async () => {
    const early = ["东莞 1ae58016", "天津 e7847f80", "阿布西肯 1c90ab08", "深圳 2ae7788c"].map((line) =>
      line.replace(" ", " 2021-03-29T05:34:02Z "),
    );
    const late = ["东莞 1ae58016", "天津 e7847f80 e8855f8d", "阿布西肯 1c90ab08"].map((line) =>
      line.replace(" ", " 2021-03-29T05:34:04Z "),
    );
    expect(await runUvBitmap(CLICKS)).toEqual({
      windows: [...early, ...late].sort(),
      cities: ["东莞 1", "阿布西肯 1", "深圳 1", "天津 2"].sort(),
      provinces: ["新泽西州 1", "天津 2", "广东 2"].sort(),
    });
  });

  test("jobs-doris fills the wide table in Doris and in MySQL, and partial upserts leave its other columns", async () => {
    const doris = await startSimulator({ isDoris: true });
    onTestFinished(doris.stop);
    doris.sql(read("jobs-doris/doris.sql"));
    const { url, sql } = await (await mariaDb()).database();
    await sql(read("jobs-doris/mysql.sql"));
    const changes = linesOf("jobs-doris/changes.ndjson");
    const topics = Object.fromEntries(
      changes
        .map((line) => JSON.parse(line)._cdc.table)
        .map((table) => [`pgserver1.${table}`, changes.filter((line) => line.includes(`"${table}"`))]),
    );
    const { shell } = await withTopics(topics, { ...doris.env, MYSQL_URL: url });
    await shell.out(
      `${twice("jobs-doris", "doris")}; ${twice("jobs-doris", "mysql")}; "$EXAMPLES/jobs-doris/partial.sh" doris`,
    );
    expect(
      await sql("SELECT activity_id, job_title, excluded_reason, adjrevenue FROM merged_job_data ORDER BY 1"),
    ).toEqual([
      ["a1", "Lead welder", null, "9800.75"],
      ["a2", "Lead welder", "unpaid", null],
    ]);
    expect(doris.sql("SELECT * FROM merged_job_data").sort()).toEqual(
      await sql("SELECT * FROM merged_job_data ORDER BY 1"),
    );
  });

  test("wager-revenue gives DuckDB's sums, and suspicious-bets its one alert", async () => {
    const starRocks = await startSimulator({});
    onTestFinished(starRocks.stop);
    starRocks.sql(read("wager-revenue/wager_revenue.sql"));
    const broker = await startKafka();
    onTestFinished(broker.stop);
    const shell = new Shell({
      ...starRocks.env,
      EXAMPLES,
      KAFKA_BOOTSTRAP_SERVERS: broker.addresses.PLAINTEXT,
      KAFKA_UNTIL: "latest",
    });
    await shell.out(`cdc-read gen wagers --rows 3000 | cdc-map -e '.userId = .gameSessionId' | cat "$EXAMPLES/suspicious-bets/wagers.ndjson" - | tee plain | cdc-load kafka wagers --create
      cdc-map "$EXAMPLES/wagers-starrocks/wager.jq" < plain > mapped`);
    await shell.out(`${twice("wager-revenue")}; export CDC_FINAL=1 CDC_LATENESS=1h; ${twice("suspicious-bets")}`);
    const wanted = `SELECT game_id, count(*)::TEXT, sum(total_bet::DECIMAL(18, 2))::TEXT, round(sum(total_win) / sum(total_bet), 4)::DECIMAL(9, 4)::TEXT
      FROM read_json('${shell.path("mapped")}') WHERE is_completed GROUP BY 1 ORDER BY 1`;
    const rows = starRocks.sql("SELECT * FROM wager_revenue");
    expect(rows.map((row) => [row[0], row[3], row[4], row[7]]).sort()).toEqual(await duck(":memory:", wanted));
    expect(rows.find(([game]) => game === "keno").at(-1)).toBe("0.9200");
    expect((await messagesIn(shell, "suspicious_bets")).map(({ payload }) => JSON.parse(payload))).toMatchObject([
      { user_id: "u1", small_bets: 3, wager_id: "w6" },
    ]);
  });
});
