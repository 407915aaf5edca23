import { runAsTool, runTool } from "@cdc/cli";
import { LOAD_FLAGS, loadOptions } from "./flags.ts";
import { SINKS } from "./sinks/index.ts";
import { loadStage } from "./stage.ts";

// The loader waits for one thing at a time. Each further thread would only hold on to memory of DuckDB's.
process.env.UV_THREADPOOL_SIZE ??= "1";

runTool({
  name: "cdc-load",
  summary: "Commit change lines to a destination. cdc-load SINK --help tells more about each",
  operands: "SINK",
  writesLines: false,
  kinds: { noun: "sink", table: SINKS },
  flags: LOAD_FLAGS,
  examples: [
    ["cdc-read gen wagers --rows 100 | cdc-load duckdb wagers.duckdb --table wagers", "Fill a local table"],
    ["cdc-read kafka | cdc-map wager.jq | cdc-load starrocks", "A job, with its settings in the environment"],
  ],
  run(settings, io, kind) {
    const stage = loadStage((context) => kind.create(settings, context), loadOptions(settings, io));
    return runAsTool(stage, settings, io);
  },
});
