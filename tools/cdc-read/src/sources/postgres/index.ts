import { UsageError } from "@cdc/base";
import { postgresAccount, postgresFlags, watchdogFrom } from "@cdc/cli";
import { Postgres } from "@cdc/postgres";
import { BATCH_FLAGS, CAPTURE_FLAGS, sqlSourceFrom, tableSelectionFrom } from "../../capture/flags.ts";
import { tableChoice, tableNames } from "../../capture/table-choice.ts";
import type { SourceKind } from "../../flags.ts";

const STARTS = ["snapshot", "earliest", "latest"] as const;

export const postgres: SourceKind = {
  summary: "Capture PostgreSQL's tables, as a snapshot and then its changes, or read a query",
  operands: "[URL]",
  flags: {
    ...postgresFlags(),
    ...CAPTURE_FLAGS,
    from: {
      value: "WHERE",
      env: ["CDC_FROM"],
      default: "snapshot",
      describe: "Where a new job starts: snapshot, latest, or earliest for all that an existing slot holds",
    },
    slot: {
      value: "NAME",
      env: ["POSTGRES_SLOT"],
      describe: "The replication slot (default: one named after the job)",
    },
    publication: {
      value: "NAME",
      env: ["POSTGRES_PUBLICATION"],
      describe: "A publication that exists (default: one that is kept to --tables)",
    },
    "on-gap": {
      value: "WHAT",
      env: ["CDC_ON_GAP"],
      default: "stop",
      describe: "Where the log may lack changes, as for a dropped partition: stop, or warn",
    },
    ...BATCH_FLAGS,
  },
  examples: [
    ["cdc-read postgres --tables orders --until latest | head", "Look at a table, with PG* in the environment"],
    [
      "cdc-read postgres \"$DATABASE_URL\" --job mirror --until latest | cdc-load duckdb shop.duckdb --table '{table}'",
      "Bring a copy of every table up to date",
    ],
    ["cdc-read postgres --query 'SELECT count(*) FROM orders'", "The result of a query"],
  ],

  async create(settings, context) {
    const { warn } = context;
    const { WalLog } = await import("./log.ts");
    const database = new Postgres(postgresAccount(settings), "PostgreSQL", watchdogFrom(settings, warn));
    const slot = settings.optional("slot");
    const publication = settings.optional("publication");
    if (slot !== undefined && !/^[a-z0-9_]{1,63}$/.test(slot))
      throw new UsageError("--slot must be up to 63 small letters, digits and _");
    const selection = tableSelectionFrom(settings);
    const options = {
      slot,
      publication,
      needsSlot: settings.choice("from", STARTS) === "earliest",
      chooses: tableChoice(selection, undefined),
      names: tableNames(selection),
      givenKey: context.keyColumns,
      onGap: settings.choice("on-gap", ["stop", "warn"] as const),
      warn,
    };
    return sqlSourceFrom(
      settings,
      context,
      database,
      async ({ job }, noTable) => new WalLog(database, { ...options, job, noTable }),
    );
  },
};

export const hologres: SourceKind = {
  summary: "Read a Hologres table or query",
  operands: "[URL]",
  flags: { ...postgresFlags("HOLOGRES"), ...BATCH_FLAGS },
  examples: [
    ["cdc-read hologres --table orders", "A whole table, with HOLOGRES_* in the environment"],
    [
      "cdc-read hologres --table orders --cursor id --job nightly | cdc-load file archive",
      "The rows that are new since the last run",
    ],
  ],

  async create(settings, context) {
    const { warn } = context;
    return sqlSourceFrom(
      settings,
      context,
      new Postgres(postgresAccount(settings), "Hologres", watchdogFrom(settings, warn)),
    );
  },
};
