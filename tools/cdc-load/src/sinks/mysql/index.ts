import { UsageError } from "@cdc/base";
import { MYSQL_FLAGS, mysqlAccount } from "@cdc/cli";
import { routeFrom } from "../../input/flags.ts";
import { Route } from "../../input/route.ts";
import { splitName } from "../../table/catalog.ts";
import { TABLE_FLAGS, tableOptions } from "../../table/flags.ts";
import type { SinkKind } from "../kind.ts";
import { sqlFlags } from "../sql/flags.ts";
import { SqlSink } from "../sql/sink.ts";
import { MySql } from "./database.ts";

export const mysql: SinkKind = {
  summary: "Load a MySQL or MariaDB table by batched statements, a batch to a transaction",
  operands: "[URL]",
  flags: { ...MYSQL_FLAGS, ...sqlFlags("MYSQL_TABLE"), ...TABLE_FLAGS },
  // A part is held as strings while it is sent.
  defaults: { "flush-bytes": "4MiB" },
  examples: [
    [
      "cdc-read file orders.ndjson | cdc-load mysql --table orders --key id --create",
      "With MYSQL_* in the environment",
    ],
    [
      "cdc-read kafka --pattern 'shop[.].*' | cdc-load mysql \"$MYSQL_URL\" --table 'kept_{table}' --soft-delete deleted_at --create",
      "Mirror a database's topics, and keep deleted rows",
    ],
  ],

  async create(settings, context) {
    const account = mysqlAccount(settings);
    const route = routeFrom(settings, "table");
    const database = account.database || splitName(route.template)[0];
    if (database === undefined || !new Route(database).isFixed)
      throw new UsageError("name the database, in the URL, with --database or as in --table shop.orders");
    return new SqlSink(context, new MySql(account, database), {
      destination: `the MySQL table ${route.template} in the database ${database}`,
      route,
      tables: tableOptions(settings),
      timeoutMs: settings.durationMs("load-timeout"),
    });
  },
};
