// Which member of a consumer group reads which partitions. Lag monitors read these messages, so they have Kafka's usual form.
import { int, type Partition, partitionName, WireReader } from "@cdc/kafka";

/** What a member sends to the group's leader. It travels as JSON, so the names of its members must not change. */
export interface Subscription {
  /** The job's id. */
  readonly job: string;
  /** Whether it has been in the group before. */
  readonly isKnown: boolean;
  /** How many partitions each of its topics has. */
  readonly topics: readonly (readonly [topic: string, partitions: number])[];
  /** The partitions that it read last, each as `TOPIC/NUMBER`. */
  readonly held: readonly string[];
}

const ASSIGNMENT_TAG = "cdc-pipes";

function encode(topics: readonly (readonly [string, Buffer[]])[], userData: string): Buffer {
  const listed = topics.flatMap(([name, rest]) => [int(name.length, 2), Buffer.from(name), ...rest]);
  return Buffer.concat([int(0, 2), int(topics.length, 4), ...listed, int(userData.length, 4), Buffer.from(userData)]);
}

export function encodeSubscription(subscription: Subscription): Buffer {
  return encode(
    subscription.topics.map(([topic]) => [topic, []]),
    JSON.stringify(subscription),
  );
}

export function decodeSubscription(bytes: Buffer): Subscription {
  const reader = new WireReader(bytes);
  reader.int16();
  reader.array(() => reader.take(reader.int16()));
  return JSON.parse(reader.take(reader.int32()).toString());
}

export function encodeAssignment(partitions: readonly Partition[]): Buffer {
  const topics = [...new Set(partitions.map(({ topic }) => topic))].map((name): [string, Buffer[]] => {
    const numbers = partitions.flatMap(({ topic, partition }) => (topic === name ? [int(partition, 4)] : []));
    return [name, [int(numbers.length, 4), ...numbers]];
  });
  return encode(topics, ASSIGNMENT_TAG);
}

/** Returns undefined for a member that the leader has left out. */
export function decodeAssignment(bytes: Buffer | null): Partition[] | undefined {
  if (!bytes?.toString().endsWith(ASSIGNMENT_TAG)) return undefined;
  const reader = new WireReader(bytes);
  reader.int16();
  return reader
    .array(() => {
      const topic = reader.take(reader.int16()).toString();
      return reader.array(() => ({ topic, partition: reader.int32() }));
    })
    .flat();
}

/**
 * Assigns the partitions evenly. Each stays where it was if it can, since its state would have to move with it. Only
 * the members of the job that was there first get an entry.
 */
export function assign(members: ReadonlyMap<string, Subscription>): Map<string, Partition[]> {
  const all = [...members].sort(([a], [b]) => (a < b ? -1 : 1));
  const { job } = (all.find(([, { isKnown }]) => isKnown) ?? all[0])[1];
  const workers = all
    .filter(([, subscription]) => subscription.job === job)
    .map(([id, { topics, held }]) => ({ id, topics: new Map(topics), held: new Set(held), own: [] as Partition[] }));
  const counts = new Map<string, number>();
  for (const { topics } of workers)
    for (const [topic, count] of topics) counts.set(topic, Math.max(count, counts.get(topic) ?? 0));
  const partitions = [...counts]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([topic, count]) => Array.from({ length: count }, (_, partition) => ({ topic, partition })));
  const even = Math.floor(partitions.length / workers.length);
  let spare = partitions.length % workers.length;
  const readers = ({ topic }: Partition): typeof workers => workers.filter(({ topics }) => topics.has(topic));
  const moving = partitions.filter((partition) => {
    const holder = readers(partition).find(({ held }) => held.has(partitionName(partition)));
    if (holder === undefined || holder.own.length > even || (holder.own.length === even && spare-- <= 0)) return true;
    return !holder.own.push(partition);
  });
  for (const partition of moving)
    readers(partition)
      .reduce((least, worker) => (worker.own.length < least.own.length ? worker : least))
      .own.push(partition);
  return new Map(workers.map(({ id, own }) => [id, own]));
}
