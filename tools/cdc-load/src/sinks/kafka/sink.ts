import { CdcError, quote, Unreachable } from "@cdc/base";
import { type Cluster, MissingTopic } from "@cdc/kafka";
import { abortable } from "../abort.ts";
import type { AtomicBatches, MarkLookup, RememberedValues, RetentionProofs } from "../capabilities.ts";
import type { Sink, SinkContext } from "../sink.ts";
import { Transactions } from "../transaction.ts";
import type { Codec } from "./codecs.ts";
import { TopicCollector, type TopicOptions } from "./collector.ts";
import { Producer } from "./producer.ts";

const TOPIC_EXISTS = 36;
const CREATE_TIMEOUT_MS = 30_000;

export interface KafkaSinkOptions extends Omit<TopicOptions, "prepare"> {
  readonly cluster: Cluster;
  readonly codec: Codec;
  readonly transactionTimeoutMs: number;
  /** Whether a missing topic is created. The default is false. */
  readonly creates?: boolean;
  /** How many partitions a new topic gets. By default the broker chooses. */
  readonly partitions?: number;
}

/** With -1 partitions, the broker chooses. */
async function createTopic(cluster: Cluster, topic: string, numPartitions: number): Promise<void> {
  type Reply = { topicErrors: { errorCode: number }[] };
  const fields = { topics: [{ topic, numPartitions }], timeout: CREATE_TIMEOUT_MS };
  const { topicErrors } = await cluster.askAnyBroker((broker) =>
    cluster.client.send<Reply>(broker, "CreateTopics", fields),
  );
  if (topicErrors[0].errorCode !== TOPIC_EXISTS)
    cluster.client.check(topicErrors[0].errorCode, `making the topic ${quote(topic)}`);
}

function preparer({ retry, show }: SinkContext, options: KafkaSinkOptions): (topic: string) => Promise<void> {
  const { cluster, creates = false, partitions = -1 } = options;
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

/** Each batch is one Kafka transaction. */
export function kafkaSink(
  context: SinkContext,
  options: KafkaSinkOptions,
): Sink & AtomicBatches & MarkLookup & RetentionProofs & RememberedValues {
  const { cluster, codec, route, transactionTimeoutMs } = options;
  const transactions = new Transactions(new Producer(cluster, codec, transactionTimeoutMs));
  const attempt = <T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> =>
    abortable(signal, work, () => cluster.client.close());
  return {
    destination: `the Kafka topic ${route.template}`,
    collector: new TopicCollector(context, { ...options, prepare: preparer(context, options) }),
    connect: (signal) => attempt(signal, () => cluster.checkConnection()),
    write: (load, signal) => attempt(signal, () => transactions.write(load, signal)),
    close: async () => cluster.client.close(),
    isAtomic: true,
    findMark: (history, signal) => attempt(signal, () => transactions.findMark(history)),
    // The time at which the batch is spooled tells later whether its mark may have expired.
    retentionProof: async () => String(Date.now()),
    remembered: route.memory,
  };
}
