// Where a job starts in its Kafka topics after a reset.

import { FIRST_CONTACT_MS, type Io, quote, Retry, UsageError } from "@cdc/base";
import { boundFrom, clusterFrom, type Flags, type Settings } from "@cdc/cli";
import { mergePositions, partitionOf, START_PREFIX, type StoredPositions, stageOf } from "@cdc/job";
import { EARLIEST, resolveBound } from "@cdc/kafka";
import { effectsOf, offsetsOf, TWICE } from "./effects.ts";

/** Keeps the offsets, and forgets only which logs they are of. */
const CURRENT = "current";

export const TOPIC_FLAGS: Flags = {
  topic: { value: "NAME", describe: "Move only this topic; --to current then accepts its log at the job's offsets" },
  partition: { value: "N", describe: "Move only this partition of it" },
  "only-back": { describe: "With --topic, do not move a partition that has not reached the place" },
  "keep-state": { describe: "With --topic, let stateful stages add what is read to what they have" },
};

export function assertNoTopicFlags(settings: Settings): void {
  const hasSwitch = settings.switch("only-back") || settings.switch("keep-state");
  if (hasSwitch || settings.has("partition") || settings.text("to") === CURRENT)
    throw new UsageError("--partition, --only-back, --keep-state and --to current need --topic");
}

/** The positions that start each partition of the topics at `--to`. */
export async function startsIn(topics: readonly string[], settings: Settings, io: Io): Promise<StoredPositions> {
  const warn = (message: string): void => io.warn(message);
  const cluster = clusterFrom(settings, "cdc-read", warn);
  const bound = boundFrom(settings, "to", settings.zone("time-zone")) ?? { time: EARLIEST };
  const retry = new Retry(FIRST_CONTACT_MS, warn);
  const starts: [string, string][] = [];
  for (const topic of topics) {
    const offsets = await retry.call(async () => resolveBound(cluster, await cluster.partitions([topic]), bound));
    starts.push([START_PREFIX + topic, offsets.join()]);
  }
  return starts;
}

/** Moves one topic, or one of its partitions. All else stays, the stages' state too. */
export async function resetTopic(
  before: StoredPositions,
  settings: Settings,
  io: Io,
): Promise<{ positions: StoredPositions; effects: string[] }> {
  const isCurrent = settings.text("to") === CURRENT;
  const hasState = before.some(([name]) => stageOf(name) !== undefined);
  if (settings.switch("drop-state"))
    throw new UsageError("the state is of all topics, so --drop-state takes no --topic");
  if (hasState && !isCurrent && !settings.switch("keep-state"))
    throw new UsageError(
      "the job's stages have state, and would count a message that is read again twice; pass --keep-state if the messages are new, or reset all topics --to earliest",
    );
  const topic = settings.text("topic");
  const reached = offsetsOf(before).get(topic);
  if (reached === undefined) throw new UsageError(`the job has not read the topic ${quote(topic)}`);
  const partition = settings.has("partition") ? settings.integer("partition", 0) : undefined;
  if (partition !== undefined && reached[partition] === undefined)
    throw new UsageError(`the job has not read partition ${partition} of the topic ${quote(topic)}`);

  // A partition that the job has no offset for was added later, and so starts at 0.
  const current = Array.from(reached, (offset = 0) => offset);
  const starts = isCurrent ? current : (offsetsOf(await startsIn([topic], settings, io)).get(topic) ?? []);
  const limited = settings.switch("only-back") ? starts.map((start, at) => Math.min(start, current[at] ?? 0)) : starts;
  const offsets = partition === undefined ? limited : current.with(partition, limited[partition] ?? 0);
  const isMoved = (name: string): boolean =>
    partition === undefined
      ? partitionOf(name)?.split("/")[0] === topic
      : partitionOf(name) === `${topic}/${partition}`;
  const kept = before.filter(([name]) => stageOf(name) !== undefined || !isMoved(name));
  const positions = mergePositions(kept, [[START_PREFIX + topic, offsets.join()]]);
  const effects = effectsOf(before, positions);
  if (effects.includes(TWICE))
    effects.push("Messages that have taken the place of lost ones are new, and are loaded only once.");
  if (hasState) effects.push("The stages keep their state, and add what is read from there on.");
  return { positions, effects };
}
