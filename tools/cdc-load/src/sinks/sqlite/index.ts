import { resolve } from "node:path";
import { UsageError } from "@cdc/base";
import { PLACEHOLDER_HELP, routeFrom } from "../../input/flags.ts";
import { TABLE_FLAGS, tableOptions } from "../../table/flags.ts";
import type { SinkKind } from "../kind.ts";
import { SqlSink } from "../sql/sink.ts";
import { SqliteFile } from "./database.ts";

export const sqlite: SinkKind = {
  summary: "Load a table in a SQLite file, making both if they are missing",
  operands: "FILE",
  flags: {
    table: { value: "NAME", env: ["SQLITE_TABLE"], describe: `The table; ${PLACEHOLDER_HELP}` },
    ...TABLE_FLAGS,
    create: { ...TABLE_FLAGS.create, default: "true" },
  },
  examples: [
    ["cdc-read gen wagers --rows 100 | cdc-load sqlite wagers.sqlite --table versions", "Append every row"],
    [
      "cdc-read gen wagers --rows 100 | cdc-load sqlite wagers.sqlite --table latest --key _id",
      "Keep the last row of each key",
    ],
  ],

  async create(settings, context) {
    if (settings.operands.length !== 1)
      throw new UsageError("name one database file, as in cdc-load sqlite shop.sqlite --table orders");
    const path = resolve(settings.operands[0]);
    const route = routeFrom(settings, "table");
    return new SqlSink(context, new SqliteFile({ path, isDry: context.show !== undefined }), {
      destination: `the SQLite table ${route.template} in ${path}`,
      route,
      tables: tableOptions(settings),
    });
  },
};
