import { FIRST_CONTACT_MS, QuietExit, Retry, UsageError } from "@cdc/base";
import { OUTPUT_FLAGS, RECORD_FLAGS, runAsTool, STATE_FLAGS, statefulOptions, tableAt } from "@cdc/cli";
import { type OperatorPlan, statefulStage } from "@cdc/operators";
import type { Command } from "../flags.ts";
import { figure } from "../format.ts";
import { Comparison } from "./comparison.ts";

export const verify: Command = {
  summary: "Compare the rows on stdin with a table, by key, and write the changes that would make the table equal",
  operands: "URL|FILE.duckdb|mysql|postgres|hologres",
  flags: {
    table: { value: "NAME", describe: "The table" },
    key: { value: "COLS", describe: "The columns that identify a row (default: the primary key)" },
    ignore: { value: "COLS", describe: "Do not compare these" },
    where: { value: "SQL", describe: "Look only at the table's rows for which this is true" },
    check: { describe: "Exit with 1 if anything differs" },
    "allow-empty": { describe: "Take an input without rows to mean that the table should have none" },
    quiet: { alias: "q", env: ["CDC_QUIET"], describe: "Leave out the closing line" },
    memory: STATE_FLAGS.memory,
    ...OUTPUT_FLAGS,
    ...RECORD_FLAGS,
  },
  examples: [
    [
      "cdc-read file orders.ndjson | cdc-job verify postgres --table orders --check",
      "Fail unless the table has these rows",
    ],
    [
      "cdc-read mysql --query 'SELECT * FROM orders' --peek | cdc-job verify postgres --table orders > repairs.ndjson",
      "Keep what cdc-load must apply to make a copy right",
    ],
  ],

  async run(settings, io) {
    const [place, ...more] = settings.operands;
    if (place === undefined || more.length > 0)
      throw new UsageError("name one database: its URL, a DuckDB file, or mysql, postgres or hologres");
    const table = settings.text("table");
    const database = await tableAt(place, table, [], io);
    const layout = await new Retry(FIRST_CONTACT_MS, (message) => io.warn(message)).call(() => database.layout());
    // The input may take longer than a server lets a connection idle.
    database.close();
    const counts = { equal: 0, missing: 0, extra: 0, different: 0, repeated: 0 };
    const options = {
      database,
      layout,
      table,
      counts,
      key: settings.list("key"),
      ignored: settings.list("ignore"),
      where: settings.optional("where"),
      zone: settings.zone("time-zone"),
      allowsEmpty: settings.switch("allow-empty"),
    };
    const plan: OperatorPlan = {
      shape: {},
      refusesJobs: true,
      start: (context) => new Comparison(options, context),
    };
    await runAsTool(statefulStage(plan, statefulOptions(settings)), settings, io);
    const found = Object.entries(counts).filter(([name, count]) => name !== "repeated" || count > 0);
    if (!settings.switch("quiet")) io.warn(found.map(([name, count]) => `${figure(count)} ${name}`).join(", "));
    if (settings.switch("check") && found.some(([name, count]) => name !== "equal" && count > 0))
      throw new QuietExit(1);
  },
};
