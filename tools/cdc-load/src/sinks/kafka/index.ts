import { CdcError, quote, Unreachable, UsageError } from "@cdc/base";
import { BROKER_FLAGS, clusterFrom, type Flags, fieldsFrom, SECURITY_FLAGS } from "@cdc/cli";
import { type Cluster, MissingTopic } from "@cdc/kafka";
import { REMOVAL_FLAGS } from "../../input/removals.ts";
import { PLACEHOLDER_HELP, Route } from "../../input/route.ts";
import type { SinkContext, SinkKind } from "../sink.ts";
import { Transactions } from "../transaction.ts";
import { CODECS, codecNamed } from "./codecs.ts";
import { TopicCollector } from "./collector.ts";
import { FORMATS } from "./messages.ts";
import { Producer } from "./producer.ts";

const TOPIC_EXISTS = 36;
const CREATE_TIMEOUT_MS = 30_000;

/** A pipe may read one cluster and write another, so each variable has a twin that only the loader reads. */
function withSinkVariables(flags: Flags): Flags {
  return Object.fromEntries(
    Object.entries(flags).map(([name, { env = [], ...flag }]) => [
      name,
      { ...flag, env: [...env.map((variable) => variable.replace("KAFKA_", "KAFKA_SINK_")), ...env] },
    ]),
  );
}

/** With -1 partitions, the broker chooses. */
async function createTopic(cluster: Cluster, topic: string, numPartitions: number): Promise<void> {
  type Reply = { topicErrors: { errorCode: number }[] };
  const fields = { topics: [{ topic, numPartitions }], timeout: CREATE_TIMEOUT_MS };
  const { topicErrors } = await cluster.askAny((broker) => cluster.client.send<Reply>(broker, "CreateTopics", fields));
  if (topicErrors[0].errorCode !== TOPIC_EXISTS)
    cluster.client.check(topicErrors[0].errorCode, `making the topic ${quote(topic)}`);
}

function preparer({ settings, retry, show }: SinkContext, cluster: Cluster): (topic: string) => Promise<void> {
  const creates = settings.switch("create");
  const partitions = settings.has("partitions") ? settings.integer("partitions", 1) : -1;
  const exists = (topic: string): Promise<boolean> =>
    cluster.partitions([topic]).then(
      () => true,
      (thrown) => (thrown instanceof MissingTopic ? false : Promise.reject(thrown)),
    );
  return async (topic) => {
    if (await retry.call(() => exists(topic))) return;
    if (!creates) throw new CdcError(`Kafka has no topic ${quote(topic)}; check its name, or pass --create`);
    if (show !== undefined) return show(`-- create the topic ${topic}\n`);
    await retry.call(async () => {
      await createTopic(cluster, topic, partitions);
      if (!(await exists(topic))) throw new Unreachable(`the brokers do not know the topic ${quote(topic)} yet`);
    });
  };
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

  async create(context) {
    const { settings } = context;
    const named = [...settings.operands, ...settings.all("table"), ...settings.all("topic")];
    if (named.length > 1) throw new UsageError("name one topic; {table} in it stands for each row's own");
    const route = named.length > 0 ? new Route(named[0]) : Route.from(settings, "topic", "{schema}.{table}");
    const cluster = clusterFrom(settings, "cdc-load", context.warn);
    const options = { route, format: settings.choice("format", FORMATS), key: fieldsFrom(settings, "key") };
    const codec = await codecNamed(settings.choice("compression", CODECS));
    const transactions = new Transactions(new Producer(cluster, codec, settings.durationMs("transaction-timeout")));
    return {
      destination: `the Kafka topic ${route.template}`,
      atomic: true,
      memory: route.memory,
      collector: new TopicCollector(context, { ...options, prepare: preparer(context, cluster) }),
      open: () => cluster.greet(),
      findMark: (loaded) => transactions.findMark(loaded),
      // The time at which the batch is spooled tells later whether its mark may have expired.
      witness: async () => String(Date.now()),
      deliver: (load) => transactions.deliver(load),
      async close() {},
    };
  },
};
