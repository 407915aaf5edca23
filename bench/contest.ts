import { digest } from "./digest.ts";
import { type Bench, median, printTable, type Usage } from "./measure.ts";

export const MAP = 'cdc-map "$EXAMPLE/wager.jq"';

export interface Entry {
  readonly name: string;
  /** Leaves its rows in the file `out`, unless `collect` does. */
  readonly command: string;
  readonly collect?: string;
  /** The command that must be installed. */
  readonly needs?: string;
  /** It is far behind, so one run will do. */
  readonly isSlow?: boolean;
  /** For one that knows better what its run took. */
  readonly amend?: (usage: Usage) => Usage;
}

export interface Contest {
  /** The first is ours. */
  readonly entries: readonly Entry[];
  readonly runs: number;
  /** Runs before each entry, unmeasured. */
  readonly reset?: string;
}

export function duckdb(database: string, sql: string): string {
  return `node "$PEERS/duckdb.js" ${database} "$PEERS/${sql}.sql"`;
}

/** Gives each entry's middle figures. It fails unless all entries give the same rows. */
export async function run(bench: Bench, { entries, runs, reset = ":" }: Contest): Promise<Usage[]> {
  const usages = entries.map((): Usage[] => []);
  let expected: string | undefined;
  // They take turns, so that a slow spell of the machine falls on all alike.
  for (let round = 0; round < runs; round++) {
    for (const [at, { name, command, isSlow, collect = ":", amend = (usage: Usage) => usage }] of entries.entries()) {
      if (isSlow && round > 0) continue;
      await bench.run(`rm -rf out parts state db db.wal; ${reset}; sync`);
      usages[at].push(amend(await bench.measure(command)));
      if (round > 0) continue;
      await bench.run(collect);
      const rows = await digest(bench.path("out"));
      expected ??= rows;
      if (rows !== expected) throw new Error(`${name} gave ${rows}, and ${entries[0].name} ${expected}`);
    }
  }
  return usages.map((list) => {
    const middle = (figure: keyof Usage): number => median(list, (usage) => usage[figure])[figure];
    return { wallSeconds: middle("wallSeconds"), cpuSeconds: middle("cpuSeconds"), peakMb: middle("peakMb") };
  });
}

/** Runs the entries that are installed, and prints their table. */
export async function hold(bench: Bench, { title, ...contest }: Contest & { readonly title: string }): Promise<void> {
  const entries: Entry[] = [];
  for (const entry of contest.entries) {
    if (entry.needs === undefined || (await bench.has(entry.needs))) entries.push(entry);
    else console.error(`${entry.name} is not installed, so it is left out`);
  }
  const usages = await run(bench, { ...contest, entries });
  const wall = usages.map(({ wallSeconds }) => wallSeconds);
  const cpu = usages.map(({ cpuSeconds }) => cpuSeconds);
  const ratio = (times: number[], at: number): string =>
    `${(times[at] / times[0]).toFixed(times[at] < 2 * times[0] ? 2 : 1)}x`;
  const table = entries.map(({ name }, at) => [
    name,
    wall[at].toFixed(2),
    cpu[at].toFixed(2),
    ratio(wall, at),
    ratio(cpu, at),
  ]);
  printTable(title, ["", "Wall s", "CPU s", "Wall ÷ ours", "CPU ÷ ours"], table);
}
