// Topics and files. They keep changes, not rows, so reading one applies its changes by key.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { kafkaProblem, startKafka } from "../../../../test/servers/kafka.ts";
import { KafkaAdmin } from "../../../../test/servers/kafka-admin.ts";
import { gcsProblem, type ObjectServer, s3Problem, startGcs, startS3 } from "../../../../test/servers/objects.ts";
import { readWithDuck } from "../../../../test/support/duckdb.ts";
import { missingCommand } from "../../../../test/support/needs.ts";
import { Shell } from "../../../../test/support/run.ts";
import { type Kind, shared, type Target } from "./target.ts";

export const kafka = shared(async () => {
  const broker = await startKafka();
  const admin = new KafkaAdmin(broker);
  return { ...broker, admin, stop: () => admin.close().finally(broker.stop) };
});
export const gcs = shared(startGcs);
export const s3 = shared(startS3);

interface Entry {
  readonly op: string;
  readonly row: Record<string, string | null>;
}

/** Numbers become their text. */
export function parseAsText(json: string) {
  return JSON.parse(
    json.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/gs, (token) => (token[0] === '"' ? token : `"${token}"`)),
  );
}

function entryOf(line: string): Entry {
  const { _cdc: { op = "insert", partial = false } = {}, ...row } = parseAsText(line);
  return { op: partial && op !== "delete" ? "partial" : op, row };
}

function applied(entries: Entry[], key?: string): ReturnType<Target["read"]> {
  const rows = new Map();
  for (const [at, { op, row }] of entries.entries()) {
    const id = key === undefined ? at : row[key];
    const given = Object.entries(row).filter(([, value]) => op !== "partial" || value !== null);
    if (op === "delete" || op === "retract") rows.delete(id);
    else rows.set(id, { ...(op === "partial" ? rows.get(id) : {}), ...Object.fromEntries(given) });
  }
  const columns = [...new Set([...rows.values()].flatMap(Object.keys))];
  return Promise.resolve({ columns, rows: [...rows.values()].map((row) => columns.map((name) => row[name] ?? null)) });
}

/** The committed messages, as kcat reads them. */
export async function messagesIn(
  shell: Shell,
  topic: string,
): Promise<{ key: string | null; payload: string | null; partition: number }[]> {
  const command = `kcat -b "$KAFKA_BOOTSTRAP_SERVERS" -t ${topic} -CeqJ -X isolation.level=read_committed -X fetch.wait.max.ms=10`;
  return (await shell.out(command)).split("\n").flatMap((line) => (line === "" ? [] : [JSON.parse(line)]));
}

let kafkaTests = 0;

async function kafkaTarget(): Promise<Target> {
  const broker = await kafka();
  const { admin } = broker.admin;
  // The tests of a file share the broker, so each has a prefix for its topics.
  const prefix = `test${++kafkaTests}.`;
  const shell = new Shell({ KAFKA_BOOTSTRAP_SERVERS: broker.addresses.PLAINTEXT });
  await shell.out(`echo 'exec cdc-load kafka "${prefix}$2" --partitions 3 "\${@:3}"' > load`);
  return {
    shell,
    load: "bash load",
    flags: (key, takesPartial) => `--create${key ? ` --key ${key}` : ""}${takesPartial ? " --format lines" : ""}`,
    create: async (table) => void (await broker.admin.topic(3, prefix + table)),
    async tables() {
      await admin.connect();
      return (await admin.listTopics())
        .flatMap((name) => (name.startsWith(prefix) ? [name.slice(prefix.length)] : []))
        .sort();
    },
    async read(table, key) {
      const messages = await messagesIn(shell, prefix + table);
      return applied(
        messages.map(({ key, payload }) =>
          payload === null ? { op: "delete", row: parseAsText(key) } : entryOf(payload),
        ),
        key,
      );
    },
    restart: broker.restart,
  };
}

async function entriesIn(file: string): Promise<Entry[]> {
  const path = `'${file.replaceAll("'", "''").replace(/[*?[]/g, "[$&]")}'`;
  if (file.includes(".ndjson"))
    return (await readWithDuck(`FROM read_ndjson_objects(${path})`)).map(([line]) => entryOf(line));
  const csv = `read_csv(${path}, all_varchar = true, header = true, delim = ',', quote = '"', escape = '"', allow_quoted_nulls = false)`;
  const rows = await readWithDuck(
    `SELECT to_json(t) FROM (SELECT COLUMNS(*)::VARCHAR FROM ${file.includes(".csv") ? csv : `read_parquet(${path})`}) t`,
  );
  return rows.map(([json]) => JSON.parse(json)).map(({ op = "insert", ...row }) => ({ op, row }));
}

function files(name: string, options: string, server?: () => Promise<ObjectServer>): Kind["start"] {
  return async () => {
    const started = await server?.();
    const bucket = await started?.bucket();
    const shell = new Shell(started?.env);
    const out = shell.path("out");
    const fetched = async (): Promise<string[]> => {
      if (started) rmSync(out, { recursive: true, force: true });
      await started?.download(bucket, shell.folder);
      return existsSync(out) ? readdirSync(out).sort() : [];
    };
    const hasColumns = options.includes("--format");
    return {
      shell,
      load: `cdc-load ${name} ${started ? `${{ gcs: "gs", s3: "s3" }[name]}://${bucket}/` : ""}out ${options}`,
      flags: (key) => (key && hasColumns ? "--op-column op" : ""),
      async create() {},
      tables: async () => (await fetched()).map(decodeURIComponent),
      async read(table, key) {
        const folder = join(
          out,
          (await fetched()).find((found) => decodeURIComponent(found) === table),
        );
        const entries = [];
        for (const file of readdirSync(folder).sort())
          if (!file.startsWith(".")) entries.push(...(await entriesIn(join(folder, file))));
        return applied(entries, key);
      },
      backUp:
        started === undefined
          ? async () => {
              await shell.out("cp -a out out.copy");
              return async () => void (await shell.out("rm -r out; cp -a out.copy out"));
            }
          : undefined,
      restart: started?.restart,
    };
  };
}

const OK = /^HTTP\/1.1 200/m;

export const LOGS: Kind[] = [
  {
    name: "kafka",
    hasLoadTimeout: true,
    keepsPositions: true,
    problem: async () => missingCommand("kcat") ?? kafkaProblem(),
    start: kafkaTarget,
    // The request's size, then the number of EndTxn.
    commit: { request: new RegExp(`^.{4}\\0${String.fromCharCode(26)}`, "s") },
  },
  { name: "file", problem: () => undefined, start: files("file", "") },
  { name: "file --format csv", problem: () => undefined, start: files("file", "--format csv --gzip"), isVariant: true },
  {
    name: "gcs",
    hasLoadTimeout: true,
    problem: gcsProblem,
    start: files("gcs", "--gzip", gcs),
    commit: { request: /^POST \/upload/, reply: OK },
  },
  {
    name: "s3",
    hasLoadTimeout: true,
    problem: s3Problem,
    start: files("s3", "--format parquet", s3),
    commit: { request: /^PUT /, reply: OK },
  },
];
