import { UsageError } from "@cdc/base";
import { fieldsFrom, runProgramTool, STATE_FLAGS, statefulOptions } from "@cdc/cli";
import { dedupeStage } from "@cdc/operators";

runProgramTool({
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
  otherStage(settings) {
    if (!settings.has("dedupe")) return undefined;
    if (settings.operands.length > 0)
      throw new UsageError("--dedupe takes no condition; give that to another cdc-filter");
    const options = { ...statefulOptions(settings), isQuiet: settings.switch("quiet") };
    return dedupeStage(fieldsFrom(settings, "dedupe"), options);
  },
  program({ operands }) {
    if (operands.length !== 1) throw new UsageError("give one condition, in quotes, as in cdc-filter '.total > 0'");
    return { source: { name: "EXPR", text: operands[0] }, filters: true };
  },
});
