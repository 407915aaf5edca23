import { tableCollector } from "../../table/collector.ts";
import { TABLE_FLAGS } from "../../table/flags.ts";
import type { Sink, SinkContext, SinkKind } from "../sink.ts";
import { dorisWith } from "./doris.ts";
import { findMark } from "./labels.ts";
import { StreamLoader } from "./loader.ts";
import { clusterFrom, connectionFlags } from "./settings.ts";
import { Warehouse } from "./sql.ts";
import { STARROCKS } from "./starrocks.ts";
import type { Vendor } from "./vendor.ts";

function sinkFor(context: SinkContext, vendor: Vendor): Sink {
  const cluster = clusterFrom(context.settings, vendor.server);
  const warehouse = new Warehouse(cluster, vendor, context.settings.all("property"));
  const loader = new StreamLoader(cluster, vendor, warehouse);
  return {
    destination: `the ${vendor.server} table ${cluster.database}.${cluster.route.template}`,
    atomic: false,
    memory: cluster.route.memory,
    collector: tableCollector(context, warehouse, cluster.route),
    // Any label will do to try the address, the password and the database.
    open: async () => void (await loader.stateOf("cdc_probe")),
    findMark: (loaded) => findMark(loaded, (label) => loader.stateOf(label)),
    hasLoad: async (label) => (await loader.stateOf(label)) !== "unknown",
    witness: (parts, lastLoad) => loader.witness(parts, lastLoad),
    deliver: (load) => loader.deliver(load),
    async close() {},
  };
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
  create: async (context) => sinkFor(context, STARROCKS),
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
  create: async (context) => sinkFor(context, dorisWith(context.settings.optional("sequence"))),
};
