import { spawnSync } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { type Bench, median, printTable } from "./measure.ts";

const RUNS = 41;

export async function compareStart(bench: Bench): Promise<void> {
  await bench.run('cdc-read gen wagers --rows 1 > one; cp "$EXAMPLE/wager.jq" .');
  const commands = [
    ["node", "-e", "0"],
    ["cdc-read", "file", "one"],
    ["cdc-map", "wager.jq"],
    ["cdc-filter", ".version > 0"],
    ["cdc-load", "file", "parts"],
    ["cdc-load", "duckdb", "db", "--table", "t"],
  ];
  const times = commands.map((): number[] => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [at, [command, ...args]] of commands.entries()) {
      const input = openSync(join(bench.folder, "one"), "r");
      const startedMs = performance.now();
      const { status } = spawnSync(command, args, {
        cwd: bench.folder,
        env: bench.env,
        stdio: [input, "ignore", "inherit"],
      });
      times[at].push(performance.now() - startedMs);
      closeSync(input);
      if (status !== 0) throw new Error(`${command} ended with ${status}`);
    }
  }
  const middle = times.map((list) => median(list, (ms) => ms));
  printTable(
    "A whole run on one row from a file",
    ["", "ms", "÷ node"],
    middle.map((ms, at) => [commands[at].slice(0, 3).join(" "), ms.toFixed(0), `${(ms / middle[0]).toFixed(1)}x`]),
  );
}
