import type { SinkKind } from "../../sink.ts";
import { TABLE_FLAGS } from "../../table/flags.ts";
import { DELETE_FIELD, StreamLoader } from "./loader.ts";
import { CONNECTION_FLAGS, clusterFrom } from "./settings.ts";
import { describeTable } from "./sql.ts";

export const starrocks: SinkKind = {
  summary: "Load a StarRocks table by Stream Load: upserts and deletes with a primary key, else appends",
  flags: { ...CONNECTION_FLAGS, ...TABLE_FLAGS },
  examples: [
    ["cdc-read kafka | cdc-map wager.jq | cdc-load starrocks", "With STARROCKS_* in the environment"],
    [
      "cdc-read file orders.ndjson | cdc-load starrocks --table shop.orders --flush-interval 5s",
      "A backfill, in fewer and larger loads",
    ],
  ],

  async create({ settings }) {
    const cluster = clusterFrom(settings);
    const loader = new StreamLoader(cluster);
    return {
      destination: `the StarRocks table ${cluster.database}.${cluster.table}`,
      atomic: false,
      catalog: {
        dialect: { deleteField: DELETE_FIELD, foldsCase: true, jsonAsText: false },
        table: cluster.table,
        describe: (table) => describeTable(cluster, table),
      },
      // Any label will do to try the address, the password and the database.
      open: async () => void (await loader.stateOf("cdc_probe")),
      witness: (parts, lastLoad) => loader.witness(parts, lastLoad),
      deliver: (load) => loader.deliver(load),
      async close() {},
    };
  },
};
