import { UsageError } from "@cdc/base";
import { runStage, runStateful, STATE_FLAGS } from "@cdc/cli";
import { planDedupe } from "./dedupe.ts";

runStage({
  name: "cdc-filter",
  summary: "Keep the rows for which a jq expression is true, byte for byte",
  operands: "EXPR",
  flags: {
    dedupe: { value: "FIELDS", describe: "In place of a condition: keep only the first row with each of their values" },
    quiet: { alias: "q", env: ["CDC_QUIET"], describe: "Leave out the count of repeats" },
    ...STATE_FLAGS,
  },
  examples: [
    [`cdc-read gen wagers --rows 20 | cdc-filter '.status == "settled"'`, "Keep settled wagers"],
    [`cdc-read kafka | cdc-filter '$cdc.table == "shop.orders"' | cdc-load starrocks`, "Keep one table of a stream"],
    [
      "cdc-read kafka | cdc-filter --dedupe _id,version --ttl 1h | cdc-load file once",
      "Drop what is sent again within an hour",
    ],
  ],
  instead: (settings, io) => (settings.has("dedupe") ? runStateful(settings, io, planDedupe(settings)) : undefined),
  program({ operands }) {
    if (operands.length !== 1) throw new UsageError("give one condition, in quotes, as in cdc-filter '.total > 0'");
    return { source: { name: "EXPR", text: operands[0] }, filters: true, raw: false, nullInput: false };
  },
});
