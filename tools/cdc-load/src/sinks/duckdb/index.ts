import { resolve } from "node:path";
import { UsageError } from "@cdc/base";
import { PLACEHOLDER_HELP, routeFrom } from "../../input/flags.ts";
import { TABLE_FLAGS, tableOptions } from "../../table/flags.ts";
import type { SinkKind } from "../kind.ts";
import { SqlSink } from "../sql/sink.ts";
import { DuckDbFile } from "./database.ts";

const MEMORY_BYTES = 2 ** 30;

export const duckdb: SinkKind = {
  summary: "Load a table in a DuckDB file, making both if they are missing",
  operands: "FILE",
  flags: {
    table: { value: "NAME", env: ["DUCKDB_TABLE"], describe: `TABLE or SCHEMA.TABLE; ${PLACEHOLDER_HELP}` },
    memory: {
      value: "SIZE",
      env: ["DUCKDB_MEMORY"],
      describe: "DuckDB's memory limit. With it, a batch of any size is one transaction (default: 1GiB)",
    },
    ...TABLE_FLAGS,
    create: { ...TABLE_FLAGS.create, default: "true" },
  },
  // DuckDB holds a batch several times over.
  defaults: { "flush-bytes": "8MiB" },
  examples: [
    ["cdc-read gen wagers --rows 100 | cdc-load duckdb wagers.duckdb --table versions", "Append every row"],
    [
      "cdc-read gen wagers --rows 100 | cdc-load duckdb wagers.duckdb --table latest --key _id",
      "Keep the last row of each key",
    ],
    ["cdc-read kafka --pattern 'shop[.].*' | cdc-load duckdb shop.duckdb --table '{table}'", "Mirror several tables"],
  ],

  async create(settings, context) {
    const { show, scratchFolder } = context;
    if (settings.operands.length !== 1)
      throw new UsageError("name one database file, as in cdc-load duckdb shop.duckdb --table orders");
    const path = resolve(settings.operands[0]);
    const route = routeFrom(settings, "table");
    const file = new DuckDbFile({
      path,
      memoryBytes: settings.has("memory") ? settings.sizeBytes("memory") : MEMORY_BYTES,
      splitsLargeBatches: !settings.has("memory"),
      isDry: show !== undefined,
      scratchFolder,
    });
    return new SqlSink(context, file, {
      destination: `the table ${route.template} in ${path}`,
      route,
      tables: tableOptions(settings),
    });
  },
};
