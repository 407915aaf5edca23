import { UsageError } from "@cdc/base";
import { type Flags, postgresAccount, postgresFlags, type Settings } from "@cdc/cli";
import { routeFrom } from "../../input/flags.ts";
import { TABLE_FLAGS, tableOptions } from "../../table/flags.ts";
import type { SinkKind } from "../kind.ts";
import type { SinkContext } from "../sink.ts";
import { sqlFlags } from "../sql/flags.ts";
import { Hologres, type HologresOptions } from "./hologres.ts";
import { PostgresSink } from "./sink.ts";

const TRUST_FLAGS: Flags = {
  "trust-table": {
    env: ["CDC_TRUST_TABLE"],
    describe: "Let PostgreSQL's triggers, rules and row-level security skip or change what is written",
  },
};

function sinkFor(settings: Settings, context: SinkContext, options: Omit<HologresOptions, "warn">): PostgresSink {
  const { warn } = context;
  const account = postgresAccount(settings);
  const route = routeFrom(settings, "table");
  return new PostgresSink(
    context,
    new Hologres(account, { ...options, trustsTables: settings.switch("trust-table"), warn }),
    {
      destination: `the table ${route.template} in the database ${account.database ?? account.user}`,
      route,
      tables: tableOptions(settings),
      timeoutMs: settings.durationMs("load-timeout"),
    },
  );
}

function hologresOptions(settings: Settings): Omit<HologresOptions, "warn"> {
  const copy = settings.has("copy") ? settings.choice("copy", ["stream", "bulk"]) : undefined;
  const shardWriters = settings.switch("by-shard") ? settings.integer("writers", 1) : undefined;
  const transactions = settings.switch("transactions");
  if (copy === "stream" && shardWriters !== undefined) throw new UsageError("--by-shard needs --copy bulk");
  if (transactions && (copy ?? shardWriters) !== undefined)
    throw new UsageError("--transactions writes by INSERT, so it cannot go with --copy or --by-shard");
  return { copy, shardWriters, transactions };
}

export const postgres: SinkKind = {
  summary: "Load a PostgreSQL table by COPY, a batch to a transaction",
  operands: "[URL]",
  flags: { ...postgresFlags(), ...sqlFlags("POSTGRES_TABLE"), ...TRUST_FLAGS, ...TABLE_FLAGS },
  examples: [
    ["cdc-read file orders.ndjson | cdc-load postgres --table orders --key id --create", "With PG* in the environment"],
    [
      "cdc-read kafka --pattern 'shop[.].*' | cdc-load postgres \"$DATABASE_URL\" --table 'log.{table}' --op-column op --create",
      "Keep a log of every change to a database's tables",
    ],
  ],
  create: async (settings, context) =>
    sinkFor(settings, context, { copy: undefined, shardWriters: undefined, transactions: false }),
};

export const hologres: SinkKind = {
  summary: "Load a Hologres table by stream or bulk copy, or in transactions",
  operands: "[URL]",
  flags: {
    ...postgresFlags("HOLOGRES"),
    ...sqlFlags("HOLOGRES_TABLE", "POSTGRES_TABLE"),
    copy: {
      value: "KIND",
      env: ["HOLOGRES_COPY"],
      describe: "stream or bulk (default: stream for rows with a key, else bulk)",
    },
    "by-shard": {
      env: ["HOLOGRES_BY_SHARD"],
      describe: "Group a bulk copy's rows by shard, and lock only those shards",
    },
    writers: { value: "N", env: ["HOLOGRES_WRITERS"], default: "4", describe: "How many connections share the shards" },
    transactions: {
      env: ["HOLOGRES_TRANSACTIONS"],
      describe: "Write in transactions: slower, and exactly once without a key too",
    },
    ...TRUST_FLAGS,
    ...TABLE_FLAGS,
  },
  examples: [
    [
      "cdc-read file orders.ndjson | cdc-load hologres --table orders --key id --create",
      "With HOLOGRES_* in the environment",
    ],
    [
      "cdc-read file orders.ndjson | cdc-load hologres --table order_log --create --transactions",
      "Append exactly once",
    ],
  ],
  create: async (settings, context) => sinkFor(settings, context, hologresOptions(settings)),
};
