// Two jobs of two copies each run for a while, with their store on SeaweedFS, to show that nothing grows.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { startKafka } from "../test/servers/kafka.ts";
import { KafkaAdmin } from "../test/servers/kafka-admin.ts";
import { startS3 } from "../test/servers/objects.ts";
import { startPostgres } from "../test/servers/postgres.ts";
import { type Bench, printTable } from "./measure.ts";

const ROWS_PER_SECOND = 1000;
const SETTLE_MS = 20_000;
const SPANS = 6;
const SAMPLES_PER_SPAN = 10;
const JOBS = {
  log: "cdc-map -e '{id, k, n: (.n | decimal(9; 2))}' | cdc-load postgres --table log",
  totals: "cdc-agg --by k '{rows: count, n: sum(.n)}' | cdc-load postgres --table totals",
};
const TABLES =
  "CREATE TABLE log (id int, k int, n numeric); CREATE TABLE totals (k int PRIMARY KEY, rows int, n numeric)";

interface Status {
  readonly copies: readonly { readonly stages: readonly { readonly tool: string; readonly memory_bytes: number }[] }[];
}

async function memoryMb(bench: Bench): Promise<[string, number][]> {
  const figures: [string, number][] = [];
  for (const job of Object.keys(JOBS)) {
    await bench.run(`cdc-job status ${job} --json > status; ps -o rss= -p $(cat ${job}.pids | paste -sd,) > sizes`);
    const { copies }: Status = JSON.parse(readFileSync(bench.path("status"), "utf8"));
    for (const { tool, memory_bytes: bytes } of copies.flatMap(({ stages }) => stages))
      figures.push([`${tool}, MB`, bytes / 1e6]);
    for (const kb of readFileSync(bench.path("sizes"), "utf8").trim().split("\n"))
      figures.push(["cdc-job, MB", Number(kb) * 1.024e-3]);
  }
  return figures;
}

export async function soak(bench: Bench, minutes: number): Promise<void> {
  const [broker, s3, postgres] = await Promise.all([startKafka(), startS3(), startPostgres()]);
  const bucket = await s3.bucket();
  const database = await postgres.database();
  const rows = Math.round(minutes * 60 * ROWS_PER_SECOND);
  const peaks = new Map<string, number[]>();
  try {
    const own = {
      KAFKA_BOOTSTRAP_SERVERS: broker.addresses.PLAINTEXT,
      CDC_STATE: `s3://${bucket}/jobs`,
      CDC_FLUSH_INTERVAL: "5s",
      CDC_EVERY: "5s",
    };
    Object.assign(bench.env, s3.env, database.env, own);
    await database.sql(TABLES);
    const gen = `cdc-read gen 'id:serial,k:int(1..5000),n:decimal(6,2)' --rows ${rows}`;
    const pipes = Object.entries(JOBS).map(([job, stages]) => [job, `cdc-read kafka rows | ${stages}`]);
    const copies = pipes.map(
      ([job, pipe]) =>
        `for copy in 1 2; do cdc-job run ${job} --restarts 0 -- "${pipe}" & echo $! >> ${job}.pids; done`,
    );
    const admin = new KafkaAdmin(broker);
    await admin.topic(12, "rows").finally(() => admin.close());
    const running = bench.run(`${copies.join("; ")}; sleep ${SETTLE_MS / 1000}
      ${gen} --rate ${ROWS_PER_SECOND} | cdc-load kafka rows --format lines --key k --flush-interval 1s
      sleep 20; kill $(cat *.pids); for pid in $(cat *.pids); do wait $pid; done`);
    running.catch(() => {});
    const startedMs = Date.now() + SETTLE_MS;
    for (let sample = 0; sample < SPANS * SAMPLES_PER_SPAN; sample++) {
      await sleep(startedMs + ((sample + 1) * minutes * 60_000) / SPANS / SAMPLES_PER_SPAN - Date.now());
      const sizes = await s3.sizesIn(bucket);
      const store: [string, number][] = [
        ["The store, kB", sizes.reduce((sum, size) => sum + size / 1000, 0)],
        ["The store, objects", sizes.length],
      ];
      for (const [name, figure] of [...(await memoryMb(bench)), ...store]) {
        if (!Number.isFinite(figure)) throw new Error(`there is no figure for ${name}`);
        const spans = peaks.get(name) ?? new Array(SPANS).fill(0);
        const span = Math.floor(sample / SAMPLES_PER_SPAN);
        peaks.set(name, spans.with(span, Math.max(spans[span], figure)));
      }
    }
    await running;
    const [found] = await database.sql(
      `SELECT count(*), count(DISTINCT id), (SELECT count(*) FROM (SELECT k, count(*), sum(n) FROM log GROUP BY k EXCEPT TABLE totals) wrong) FROM log`,
    );
    if (String(found) !== `${rows},${rows},0`)
      throw new Error(`of ${rows} rows, the count, the distinct ones and the wrong totals are ${found}`);
  } finally {
    await bench.run("kill $(cat *.pids) 2> /dev/null || true");
    await Promise.all([broker, s3, postgres].map((server) => server.stop()));
  }
  const header = Array.from({ length: SPANS }, (_, span) => `To minute ${((span + 1) * minutes) / SPANS}`);
  printTable(
    "The highest figures while jobs run",
    ["", ...header],
    [...peaks].sort().map(([name, spans]) => [name, ...spans.map((figure) => figure.toFixed(0))]),
  );
}
