import { UsageError } from "@cdc/base";
import { statefulOptions } from "@cdc/cli";
import { JOIN_USAGE, joinStage } from "@cdc/operators";
import type { JoinKind } from "../kind.ts";

export const tables: JoinKind = {
  summary:
    "Join the tables of one stream, and correct the joined rows when any of them changes. A joined table's columns are named TABLE_COLUMN",
  operands: "TABLE",
  flags: {
    left: {
      value: "CONDITION",
      describe: "Join a table, as in users.id=orders.user_id, and keep rows without a match. Repeat it for more",
    },
    inner: { value: "CONDITION", describe: "The same, but drop those rows" },
  },
  examples: [
    [
      "cdc-read kafka --pattern 'shop[.].*' | cdc-join tables orders --left 'payments.order_id=orders.id' | cdc-load file wide",
      "Each order with its payments",
    ],
    [
      "cdc-read postgres --job wide --until latest | cdc-join tables orders --left 'invoices.id=orders.id' | cdc-load duckdb shop.duckdb --table wide --key id --evolve",
      "A wide table, with one row for each order",
    ],
  ],

  async stage(settings) {
    const [first, ...more] = settings.operands;
    if (first === undefined || more.length > 0) throw new UsageError(JOIN_USAGE);
    return joinStage(first, { ...statefulOptions(settings), inner: settings.all("inner"), left: settings.all("left") });
  },
};
