import { Joiner, meetingOf, treeFrom } from "@cdc/operators";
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

  async plan(settings) {
    const tree = treeFrom(settings.operands, { inner: settings.all("inner"), left: settings.all("left") });
    const links = tree.map(({ name, link }) => JSON.stringify([name, link?.parent.name, link?.isInner, link?.on]));
    return {
      shape: { "the tool": "cdc-join tables", "the tables and their conditions": links.join() },
      meeting: meetingOf(tree),
      start: (context) => new Joiner(tree, context),
    };
  },
};
