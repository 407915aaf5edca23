import { MYSQL_FLAGS, mysqlAccount, watchdogFrom } from "@cdc/cli";
import { MySql } from "@cdc/mysql";
import { BATCH_FLAGS, CAPTURE_FLAGS, sqlSourceFrom, tableSelectionFrom } from "../../capture/flags.ts";
import { tableChoice } from "../../capture/table-choice.ts";
import type { SourceKind } from "../../flags.ts";
import { GapPolicy } from "./gap-policy.ts";

export const mysql: SourceKind = {
  summary: "Capture MySQL's or MariaDB's tables, as a snapshot and then the binlog, or read a query",
  operands: "[URL]",
  flags: {
    ...MYSQL_FLAGS,
    ...CAPTURE_FLAGS,
    from: {
      value: "WHERE",
      env: ["CDC_FROM"],
      default: "snapshot",
      describe: "Where a new job starts: snapshot, earliest, latest, FILE:POSITION, or after a set of GTIDs",
    },
    "server-id": {
      value: "N",
      env: ["MYSQL_SERVER_ID"],
      describe: "Its id among the server's replicas (default: one made from the job's)",
    },
    "server-time-zone": {
      value: "ZONE",
      env: ["MYSQL_SERVER_TIME_ZONE"],
      default: "UTC",
      describe: "The session's zone for --query. A TIMESTAMP is read as the same instant in any",
    },
    "zero-dates": { value: "WHAT", default: "null", describe: "What 0000-00-00 becomes: null, or text" },
    "on-gap": {
      value: "WHAT",
      env: ["CDC_ON_GAP"],
      default: "stop",
      describe: "Where rows may change without the binlog's saying how, as by a cascade: stop, or warn",
    },
    ...BATCH_FLAGS,
  },
  examples: [
    ["cdc-read mysql --tables orders --until latest | head", "Look at a table, with MYSQL_* in the environment"],
    [
      "cdc-read mysql \"$MYSQL_URL\" --tables 'orders(_[0-9]+)?' --job merge --until latest | cdc-load duckdb shop.duckdb --table orders",
      "Merge shards into one table",
    ],
    [
      "cdc-read mysql --table orders --cursor id --job nightly | cdc-load file archive",
      "The rows that are new since the last run",
    ],
  ],

  async create(settings, context) {
    const { warn } = context;
    const [{ Binlog }, { parseStart }] = await Promise.all([import("./log.ts"), import("./start.ts")]);
    const account = mysqlAccount(settings);
    const zone = settings.zone("server-time-zone");
    const keepsZero = settings.choice("zero-dates", ["null", "text"]) === "text";
    const database = new MySql(account, {
      keepsZero,
      queryZone: settings.has("query") ? zone : undefined,
      watchdog: watchdogFrom(settings, warn),
    });
    const gaps = new GapPolicy(settings.choice("on-gap", ["stop", "warn"]) === "stop", warn);
    const from = settings.parsed("from", "snapshot, earliest, latest, FILE:POSITION or a set of GTIDs", parseStart);
    const serverId = settings.has("server-id") ? settings.integer("server-id", 1) : undefined;
    const chooses = tableChoice(tableSelectionFrom(settings), account.database);
    return sqlSourceFrom(
      settings,
      context,
      database,
      async ({ job }) => new Binlog(database, { job, from, serverId, chooses, gaps }),
    );
  },
};
