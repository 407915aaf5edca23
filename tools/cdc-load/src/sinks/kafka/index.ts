import { UsageError } from "@cdc/base";
import { BROKER_FLAGS, clusterFrom, type Flags, fieldsFrom, SECURITY_FLAGS } from "@cdc/cli";
import { PLACEHOLDER_HELP, REMOVAL_FLAGS, removalOptions, routeFrom } from "../../input/flags.ts";
import { Route } from "../../input/route.ts";
import type { SinkKind } from "../kind.ts";
import { CODECS, codecNamed } from "./codecs.ts";
import { FORMATS } from "./messages.ts";
import { kafkaSink } from "./sink.ts";

/** A pipe may read one cluster and write another, so each variable has a twin that only the loader reads. */
function withSinkVariables(flags: Flags): Flags {
  return Object.fromEntries(
    Object.entries(flags).map(([name, { env = [], ...flag }]) => [
      name,
      { ...flag, env: [...env.map((variable) => variable.replace("KAFKA_", "KAFKA_SINK_")), ...env] },
    ]),
  );
}

export const kafka: SinkKind = {
  summary: "Write messages to Kafka topics, a batch to a transaction",
  operands: "[TOPIC]",
  flags: {
    ...withSinkVariables(BROKER_FLAGS),
    topic: { value: "NAME", env: ["KAFKA_SINK_TOPIC"], describe: `The topic; ${PLACEHOLDER_HELP}` },
    table: { value: "NAME", describe: "The same, by the name that other sinks have for it" },
    format: {
      value: "NAME",
      env: ["KAFKA_SINK_FORMAT"],
      default: "json",
      describe: "json for rows and tombstones, debezium for envelopes, or lines for the lines as they are",
    },
    key: { value: "FIELDS", describe: "What the message's key is made of (default: the row's own key)" },
    compression: { value: "CODEC", env: ["KAFKA_SINK_COMPRESSION"], default: "none", describe: CODECS.join(", ") },
    create: { env: ["CDC_CREATE"], describe: "Make a missing topic" },
    partitions: { value: "N", describe: "With this many partitions (default: the broker's setting)" },
    "transaction-timeout": {
      value: "TIME",
      env: ["KAFKA_SINK_TRANSACTION_TIMEOUT"],
      default: "1m",
      describe: "How long a batch may take, and so how long a dead loader can hold readers up",
    },
    "load-timeout": {
      value: "TIME",
      env: ["CDC_LOAD_TIMEOUT"],
      default: "40s",
      describe: "How long a broker may give no sign of life before the batch is tried again on a new connection",
    },
    ...REMOVAL_FLAGS,
    ...withSinkVariables(SECURITY_FLAGS),
  },
  defaults: { "flush-bytes": "4MiB" },
  examples: [
    [
      "cdc-read kafka wagers | cdc-map wager.jq | cdc-load kafka wager_rows --create --compression zstd",
      "From topic to topic",
    ],
    [
      "cdc-read kafka --pattern 'shop[.].*' | cdc-load kafka 'copy.{table}' --format debezium --create",
      "A topic of change events for each table",
    ],
  ],

  async create(settings, context) {
    const named = [...settings.operands, ...settings.all("table"), ...settings.all("topic")];
    if (named.length > 1) throw new UsageError("name one topic; {table} in it stands for each row's own");
    const route = named.length > 0 ? new Route(named[0]) : routeFrom(settings, "topic", "{schema}.{table}");
    return kafkaSink(context, {
      route,
      cluster: clusterFrom(settings, "cdc-load", context.warn),
      format: settings.choice("format", FORMATS),
      key: fieldsFrom(settings, "key"),
      codec: await codecNamed(settings.choice("compression", CODECS)),
      transactionTimeoutMs: settings.durationMs("transaction-timeout"),
      creates: settings.switch("create"),
      partitions: settings.has("partitions") ? settings.integer("partitions", 1) : undefined,
      ...removalOptions(settings),
    });
  },
};
