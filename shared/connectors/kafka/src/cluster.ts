import { CdcError, quote, Unreachable } from "@cdc/base";
import type { Address, Client } from "./client.ts";
import { METADATA, type MetadataReply, metadataRequest, readMetadataReply } from "./metadata.ts";
import { BrokerTimeout } from "./watchdog.ts";

export interface Partition {
  readonly topic: string;
  readonly partition: number;
}

export interface PartitionInfo extends Partition {
  /** Undefined while an election is under way. */
  readonly leader: Address | undefined;
  /** Brokers give these two from 2.8 on. */
  readonly leaderEpoch?: number;
  readonly topicId?: string;
}

export type Topics = readonly string[] | RegExp;

export const LATEST = -1;
export const EARLIEST = -2;
export const READ_COMMITTED = 1;
const UNKNOWN_TOPIC = 3;

export class MissingTopic extends CdcError {}

export interface ByTopic<Item> {
  readonly responses: readonly {
    readonly topic: string;
    readonly partitions: readonly (Item & { partition: number; errorCode: number })[];
  }[];
}

/** Groups partitions by topic, which is how requests list them. */
export function byTopic<P extends Partition>(
  partitions: readonly P[],
  fields: (partition: P) => object,
): { topic: string; partitions: object[] }[] {
  const topics = new Map<string, object[]>();
  for (const item of partitions) {
    const list = topics.get(item.topic) ?? [];
    topics.set(item.topic, list);
    list.push({ partition: item.partition, ...fields(item) });
  }
  return [...topics].map(([topic, list]) => ({ topic, partitions: list }));
}

export function nameOf({ topic, partition }: Partition): string {
  return `topic ${topic}, partition ${partition}`;
}

export function leaderOf(partition: PartitionInfo): Address {
  if (partition.leader === undefined) throw new Unreachable(`${nameOf(partition)} has no leader`);
  return partition.leader;
}

/** Returns the partition's name in a job's positions and assignments, as in `orders/3`. */
export function partitionName({ topic, partition }: Partition): string {
  return `${topic}/${partition}`;
}

/** What the brokers know. Each method makes one attempt. */
export class Cluster {
  readonly client: Client;
  readonly #seeds: readonly Address[];
  #known: readonly Address[] = [];
  /** The brokers that have fallen silent, the latest last. */
  #silent: readonly string[] = [];

  constructor(client: Client, seeds: readonly Address[]) {
    this.client = client;
    this.#seeds = seeds;
  }

  /**
   * Asks the brokers in turn until one answers, `first` before the others. One that is silent has used up the attempt's
   * time, so it ends the attempt, and comes last in the next.
   */
  async askAnyBroker<T>(ask: (broker: Address) => Promise<T>, first?: Address): Promise<T> {
    const all = [...(first ? [first] : []), ...this.#known, ...this.#seeds];
    const brokers = [...new Map(all.map((broker) => [`${broker.host}:${broker.port}`, broker]))];
    let failure: unknown;
    for (const [name, broker] of brokers.sort(([a], [b]) => this.#silent.indexOf(a) - this.#silent.indexOf(b))) {
      const others = this.#silent.filter((other) => other !== name);
      try {
        const answer = await ask(broker);
        this.#silent = others;
        return answer;
      } catch (thrown) {
        if (thrown instanceof BrokerTimeout) this.#silent = [...others, name];
        if (thrown instanceof BrokerTimeout || !(thrown instanceof Unreachable)) throw thrown;
        failure = thrown;
      }
    }
    throw failure;
  }

  /** Throws unless some broker takes a connection and answers. */
  async checkConnection(): Promise<void> {
    const fields = { topics: ["__consumer_offsets"], allowAutoTopicCreation: false };
    await this.askAnyBroker((broker) => this.client.send(broker, "Metadata", fields));
  }

  /** The broker that keeps a group's offsets, or a producer's transactions. */
  async coordinator(kind: "group" | "transactional id", id: string): Promise<Address> {
    type Reply = { errorCode: number; coordinator: Address };
    const fields = { groupId: id, coordinatorType: kind === "group" ? 0 : 1 };
    const { errorCode, coordinator } = await this.askAnyBroker((broker) =>
      this.client.send<Reply>(broker, "GroupCoordinator", fields),
    );
    this.client.check(errorCode, `the ${kind} ${quote(id)}`);
    return coordinator;
  }

  /** `first` is the broker to ask before the others. */
  async partitions(topics: Topics, first?: Address): Promise<PartitionInfo[]> {
    const names = topics instanceof RegExp ? [] : topics;
    const { brokers, topicMetadata } = await this.askAnyBroker((broker) => this.#metadata(broker, names), first);
    this.#known = brokers;
    const chosen = topicMetadata.filter(
      ({ topic, isInternal }) => !(topics instanceof RegExp) || (!isInternal && topics.test(topic)),
    );
    return chosen.flatMap(({ topic, topicId, topicErrorCode, partitionMetadata }) => {
      if (topicErrorCode === UNKNOWN_TOPIC)
        throw new MissingTopic(`Kafka has no topic ${quote(topic)}; create it, or check its name`);
      this.client.check(topicErrorCode, `the topic ${quote(topic)}`);
      const info = partitionMetadata.map(({ partitionId, leader, leaderEpoch }) => ({
        topic,
        topicId,
        partition: partitionId,
        leaderEpoch,
        leader: brokers.find(({ nodeId }) => nodeId === leader),
      }));
      return info.sort((a, b) => a.partition - b.partition);
    });
  }

  async #metadata(broker: Address, topics: readonly string[]): Promise<MetadataReply> {
    if (await this.client.supports(broker, METADATA))
      return this.client.sendRaw(broker, metadataRequest(topics), readMetadataReply);
    return this.client.send(broker, "Metadata", { topics, allowAutoTopicCreation: false });
  }

  /** For each partition, the first offset at or after the time; -1 where there is none. `LATEST` stops at an open transaction. */
  async offsets(partitions: readonly PartitionInfo[], timestamp: number): Promise<number[]> {
    const found = new Map<string, number>();
    for (const leader of new Set(partitions.map((partition) => partition.leader))) {
      const own = partitions.filter((partition) => partition.leader === leader);
      const fields = { isolationLevel: READ_COMMITTED, topics: byTopic(own, () => ({ timestamp })) };
      for (const { topic, partitions: replies } of (
        await this.client.send<ByTopic<{ offset: string }>>(leaderOf(own[0]), "ListOffsets", fields)
      ).responses) {
        for (const { partition, errorCode, offset } of replies) {
          this.client.check(errorCode, nameOf({ topic, partition }));
          found.set(nameOf({ topic, partition }), Number(offset));
        }
      }
    }
    return partitions.map((partition) => found.get(nameOf(partition)) ?? -1);
  }
}
