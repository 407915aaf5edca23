import { runTool } from "@cdc/cli";
import { completion } from "./completion.ts";
import { recover, remove, reset, resolve, restore, save } from "./repair/index.ts";
import { run } from "./run/index.ts";
import { list, status } from "./status/index.ts";
import { verify } from "./verify/index.ts";

runTool({
  name: "cdc-job",
  summary:
    "Run a pipe under supervision; show, save, rewind and repair a job. cdc-job COMMAND --help tells more about each",
  operands: "COMMAND",
  kinds: {
    noun: "command",
    table: { run, list, status, save, restore, reset, remove, resolve, recover, verify, completion },
  },
  flags: {},
  examples: [
    [
      "cdc-job run wagers -- 'cdc-read kafka | cdc-map wager.jq | cdc-load starrocks'",
      "Run a job, and restart it if it fails",
    ],
    ["cdc-job list", "The jobs in the store"],
  ],
  run: (settings, io, command) => command.run(settings, io),
});
