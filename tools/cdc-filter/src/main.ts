import { UsageError } from "@cdc/errors";
import { runStage } from "@cdc/stage";

runStage({
  name: "cdc-filter",
  summary: "Keep the rows for which a jq expression is true, byte for byte",
  operands: "EXPR",
  flags: {},
  examples: [
    [`cdc-read gen wagers --rows 20 | cdc-filter '.status == "settled"'`, "Keep settled wagers"],
    [`cdc-read kafka | cdc-filter '$cdc.table == "shop.orders"' | cdc-load starrocks`, "Keep one table of a stream"],
  ],
  program({ operands }) {
    if (operands.length !== 1) throw new UsageError("give one condition, in quotes, as in cdc-filter '.total > 0'");
    return { source: { name: "EXPR", text: operands[0] }, filters: true, raw: false, nullInput: false };
  },
});
