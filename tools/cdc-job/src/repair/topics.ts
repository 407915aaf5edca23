// Where a job starts in its Kafka topics after a reset.

import { FIRST_CONTACT_MS, type Io, quote, Retry, UsageError } from "@cdc/base";
import { mergePositions, partitionOf, START_PREFIX, type StoredPositions, stageOf } from "@cdc/job";
import { type Bound, type Cluster, resolveBound } from "@cdc/kafka";
import { DUPLICATES_WARNING, effectsOf, offsetsOf } from "./effects.ts";

export interface StartOptions {
  /** `current` keeps the offsets, and forgets only which logs they are of. `bound` is any other place in Kafka. */
  readonly to: "earliest" | "current" | "bound";
  /** Gives the cluster and the place in it. It is called only for a job that reads Kafka, since others have no brokers. */
  readonly kafka: () => { readonly cluster: Cluster; readonly bound: Bound };
}

export interface TopicOptions {
  readonly name: string;
  /** By default all partitions move. */
  readonly partition?: number;
  /** Leaves a partition that has not reached the place where it is. By default it moves forward. */
  readonly onlyBack?: boolean;
  /** Lets stateful stages add what is read again to their state. The default is to refuse that. */
  readonly keepsState?: boolean;
}

/** The positions that start each partition of the topics at `--to`. */
export async function startsIn(topics: readonly string[], { kafka }: StartOptions, io: Io): Promise<StoredPositions> {
  const { cluster, bound } = kafka();
  const retry = new Retry(FIRST_CONTACT_MS, (message) => io.warn(message));
  const starts: [string, string][] = [];
  for (const topic of topics) {
    const offsets = await retry.call(async () => resolveBound(cluster, await cluster.partitions([topic]), bound));
    starts.push([START_PREFIX + topic, offsets.join()]);
  }
  return starts;
}

/** Moves one topic, or one of its partitions. All other positions and the stages' state stay as they are. */
export async function resetTopic(
  before: StoredPositions,
  { name: topic, partition, onlyBack, keepsState }: TopicOptions,
  start: StartOptions,
  io: Io,
): Promise<{ positions: StoredPositions; effects: string[] }> {
  const isCurrent = start.to === "current";
  const hasState = before.some(([name]) => stageOf(name) !== undefined);
  if (hasState && !isCurrent && !keepsState)
    throw new UsageError(
      "the job's stages have state, and would count a message that is read again twice; pass --keep-state if the messages are new, or reset all topics --to earliest",
    );
  const reached = offsetsOf(before).get(topic);
  if (reached === undefined) throw new UsageError(`the job has not read the topic ${quote(topic)}`);
  if (partition !== undefined && reached[partition] === undefined)
    throw new UsageError(`the job has not read partition ${partition} of the topic ${quote(topic)}`);

  // A partition that the job has no offset for was added later, and so starts at 0.
  const current = Array.from(reached, (offset = 0) => offset);
  const starts = isCurrent ? current : (offsetsOf(await startsIn([topic], start, io)).get(topic) ?? []);
  const limited = onlyBack ? starts.map((offset, at) => Math.min(offset, current[at] ?? 0)) : starts;
  const offsets = partition === undefined ? limited : current.with(partition, limited[partition] ?? 0);
  const isMoved = (name: string): boolean =>
    partition === undefined
      ? partitionOf(name)?.split("/")[0] === topic
      : partitionOf(name) === `${topic}/${partition}`;
  const kept = before.filter(([name]) => stageOf(name) !== undefined || !isMoved(name));
  const positions = mergePositions(kept, [[START_PREFIX + topic, offsets.join()]]);
  const effects = effectsOf(before, positions);
  if (effects.includes(DUPLICATES_WARNING))
    effects.push("Messages that have taken the place of lost ones are new, and are loaded only once.");
  if (hasState) effects.push("The stages keep their state, and add what is read from there on.");
  return { positions, effects };
}
