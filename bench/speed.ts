import { type Bench, median, printTable, type Usage } from "./measure.ts";

interface Entry {
  readonly name: string;
  /** Leaves its rows in the file `out`, unless `collect` does. */
  readonly command: string;
  readonly collect?: string;
  /** The command that must be installed. */
  readonly needs?: string;
}

const duckdb = (database: string, sql: string): string => `node "$PEERS/duckdb.js" ${database} "$PEERS/${sql}.sql"`;

function peers(job: string, input: string): Entry[] {
  return [
    ...["jq", "gojq"].map((name) => ({
      name,
      needs: name,
      command: `${name} -c -f "$PEERS/${job}.jq" < ${input} > out`,
    })),
    { name: "DuckDB, one thread", command: duckdb(":memory:", job) },
    { name: "ndjson script", command: `node "$PEERS/script.js" ${job} < ${input} > out` },
  ];
}

const MAP = 'cdc-map "$EXAMPLE/wager.jq"';
const PARTS = "cat parts/* > out";

/** The first entry of each is ours. */
const CONTESTS: Readonly<Record<string, readonly Entry[]>> = {
  "cdc-map: the wager mapping": [{ name: "cdc-map", command: `${MAP} < plain > out` }, ...peers("wager", "plain")],
  "cdc-read: unwrapping a third as many Connect messages": [
    { name: "cdc-read", command: "cdc-read file connect > out" },
    ...peers("read", "connect"),
  ],
  "cdc-filter: one field": [
    { name: "cdc-filter", command: `cdc-filter '.status == "settled"' < plain > out` },
    ...peers("filter", "plain"),
  ],
  "cdc-load: mapped rows into a DuckDB table": [
    { name: "cdc-load", command: "cdc-load duckdb db --table ods_wagers < mapped", collect: duckdb("db", "dump") },
    { name: "DuckDB, one thread", command: duckdb("db", "load"), collect: duckdb("db", "dump") },
  ],
  "The whole pipe, as a job, from a file to files": [
    {
      name: "cdc-read, cdc-map, cdc-load",
      command: `cdc-read file plain --job bench | ${MAP} | cdc-load file parts`,
      collect: PARTS,
    },
    ...peers("wager", "plain"),
  ],
};

export async function compareSpeed(bench: Bench, rows: number, runs: number): Promise<void> {
  await bench.run(`cdc-read gen wagers --rows ${rows} > plain; ${MAP} < plain > mapped; ${duckdb("empty", "table")}
    cdc-read gen wagers --rows ${Math.ceil(rows / 3)} --envelope connect --format json > connect`);
  for (const [title, all] of Object.entries(CONTESTS)) {
    const entries: Entry[] = [];
    for (const entry of all) {
      if (entry.needs === undefined || (await bench.has(entry.needs))) entries.push(entry);
      else console.error(`${entry.name} is not installed, so it is left out`);
    }
    const usages = entries.map((): Usage[] => []);
    let expected: string | undefined;
    // They take turns, so that a slow spell of the machine falls on all alike.
    for (let run = 0; run < runs; run++) {
      for (const [at, { name, command, collect = ":" }] of entries.entries()) {
        await bench.run("rm -rf out parts state db db.wal; cp empty db");
        usages[at].push(await bench.measure(command));
        if (run > 0) continue;
        await bench.run(collect);
        const digest = await bench.digest("out");
        expected ??= digest;
        if (digest !== expected) throw new Error(`${title}: ${name} gave ${digest}, not ${expected}`);
      }
    }
    const middle = usages.map((list) => median(list, ({ cpuSeconds }) => cpuSeconds));
    const table = middle.map(({ wallSeconds, cpuSeconds }, at) => [
      entries[at].name,
      wallSeconds.toFixed(2),
      cpuSeconds.toFixed(2),
      `${(wallSeconds / middle[0].wallSeconds).toFixed(1)}x`,
      `${(cpuSeconds / middle[0].cpuSeconds).toFixed(1)}x`,
    ]);
    printTable(title, ["", "Wall s", "CPU s", "Wall ÷ ours", "CPU ÷ ours"], table);
  }
}
