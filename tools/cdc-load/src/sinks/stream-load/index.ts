import type { Settings } from "@cdc/cli";
import { TABLE_FLAGS, tableOptions } from "../../table/flags.ts";
import type { SinkKind } from "../kind.ts";
import type { FullSink, SinkContext } from "../sink.ts";
import { dorisWith } from "./doris.ts";
import { clusterFrom, connectionFlags } from "./flags.ts";
import { streamLoadSink } from "./sink.ts";
import { STARROCKS } from "./starrocks.ts";
import type { Vendor } from "./vendor.ts";

function sinkFor(settings: Settings, context: SinkContext, vendor: Vendor): FullSink {
  const cluster = clusterFrom(settings, vendor.server);
  return streamLoadSink(context, {
    cluster,
    vendor,
    tables: tableOptions(settings),
    properties: settings.all("property"),
  });
}

export const starrocks: SinkKind = {
  summary: "Load a StarRocks table by Stream Load: upserts and deletes with a primary key, else appends",
  flags: { ...connectionFlags("StarRocks"), ...TABLE_FLAGS },
  examples: [
    ["cdc-read kafka | cdc-map wager.jq | cdc-load starrocks", "With STARROCKS_* in the environment"],
    [
      "cdc-read file orders.ndjson | cdc-load starrocks --table shop.orders --flush-interval 5s",
      "A backfill, in fewer and larger loads",
    ],
  ],
  create: async (settings, context) => sinkFor(settings, context, STARROCKS),
};

export const doris: SinkKind = {
  summary: "Load an Apache Doris table by Stream Load: upserts and deletes with a unique key, else appends",
  flags: {
    ...connectionFlags("Doris"),
    sequence: {
      value: "COLUMN",
      env: ["DORIS_SEQUENCE"],
      describe: "Of two rows with one key, keep the one with more in this column (default: the table's own setting)",
    },
    ...TABLE_FLAGS,
  },
  examples: [
    [
      "cdc-read file orders.ndjson | cdc-load doris --table orders --key id --create",
      "With DORIS_* in the environment",
    ],
    [
      "cdc-read kafka --pattern 'shop[.].*' | cdc-load doris --table 'ods_{table}' --create --evolve",
      "Mirror a database's topics",
    ],
  ],
  create: async (settings, context) => sinkFor(settings, context, dorisWith(settings.optional("sequence"))),
};
