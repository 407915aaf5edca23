// `npm run bench -- [--rows N] [--runs N] [PART...]` prints the tables of docs/benchmarks.md.
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { measureWagerJob } from "./kafka.ts";
import { Bench } from "./measure.ts";
import { compareMemory } from "./memory.ts";
import { race } from "./race/index.ts";
import { compareSinks } from "./sinks.ts";
import { soak } from "./soak.ts";
import { compareSources, measureLargeTransaction, measureSourceMemory } from "./sources.ts";
import { compareStart } from "./start.ts";
import { compareAggregates, measureState } from "./stateful.ts";

const options = {
  rows: { type: "string", default: "500000" },
  runs: { type: "string", default: "3" },
  minutes: { type: "string", default: "30" },
} as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const rows = Number(values.rows);
const bench = new Bench();
const parts: Readonly<Record<string, () => Promise<void>>> = {
  race: () =>
    race(
      bench,
      rows,
      Number(values.runs),
      values.rows === options.rows.default && values.runs === options.runs.default,
    ),
  sinks: () => compareSinks(bench, rows, Number(values.runs), "peers"),
  jobs: () => compareSinks(bench, rows, Number(values.runs), "jobs"),
  sources: () => compareSources(bench, rows, Number(values.runs)),
  "capture-memory": () => measureSourceMemory(bench, rows),
  transaction: () => measureLargeTransaction(bench, 20 * rows),
  aggregates: () => compareAggregates(bench, rows, Number(values.runs)),
  state: () => measureState(bench, 20 * rows),
  soak: () => soak(bench, Number(values.minutes)),
  start: () => compareStart(bench),
  memory: () => compareMemory(bench, rows),
  kafka: async () =>
    (await bench.has("kcat"))
      ? measureWagerJob(bench, rows)
      : console.error("kcat is not installed, so the Kafka job is left out"),
};

try {
  const unknown = positionals.find((name) => !Object.hasOwn(parts, name));
  if (unknown !== undefined) throw new Error(`${unknown} is none of ${Object.keys(parts).join(", ")}`);
  if (!(await bench.has("time")))
    throw new Error("the benchmarks need GNU time; on Debian, apt-get install time jq gojq kcat");
  console.log(`${rows} rows, on ${cpus().length} cores of ${cpus()[0].model}, with Node ${process.versions.node}`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(parts)) await parts[name]();
} finally {
  bench.remove();
}
