import { type Io, quote, UsageError } from "@cdc/base";
import { type CheckpointStore, formatChain, lastDisagreement, type StoredPositions, stageOf } from "@cdc/job";
import { snapshotOf } from "../jobs.ts";
import { effectsOf, offsetsOf } from "./effects.ts";
import { applyChange, assertNoPendingBatch, assertStopped, type ChangeOptions, rewind } from "./rewind.ts";
import { resetTopic, type StartOptions, startsIn, type TopicOptions } from "./topics.ts";

/**
 * A capture keeps its log position. Otherwise the rows that were deleted since its last run would stay in the
 * destination.
 */
function keptOf(positions: StoredPositions): StoredPositions {
  if (!positions.some(([name]) => name.startsWith("table/"))) return [];
  return positions.flatMap(([name, value]) =>
    name.startsWith("table/") ? [] : [[name, stageOf(name) === undefined ? value : formatChain([])] as const],
  );
}

export interface ResetOptions extends ChangeOptions, StartOptions {
  /** Lets stateful stages start empty at a place that is not the earliest. The default is to refuse that. */
  readonly dropsState?: boolean;
  /** Moves one topic alone. By default the whole job moves. */
  readonly topic?: TopicOptions;
}

export async function resetJob(store: CheckpointStore, options: ResetOptions, io: Io): Promise<void> {
  const isEarliest = options.to === "earliest";
  await assertStopped(store);
  const snapshot = await snapshotOf(store);
  await assertNoPendingBatch(store, snapshot);
  if (options.topic !== undefined) {
    const { positions, effects } = await resetTopic(snapshot.positions, options.topic, options, io);
    return applyChange(options, io, effects, () =>
      rewind(store, snapshot, { positions, sinkMemory: snapshot.state.sinkMemory }),
    );
  }
  const topics = [...offsetsOf(snapshot.positions).keys()];
  if (topics.length === 0 && !isEarliest)
    throw new UsageError(`the job ${quote(store.job)} has read no Kafka topic, so it can only go --to earliest`);
  const hasState = snapshot.positions.some(([name]) => stageOf(name) !== undefined);
  if (hasState && !isEarliest && !options.dropsState)
    throw new UsageError(
      "the job's stages have state, which cannot go back to that place; restore a savepoint, go --to earliest, or pass --drop-state",
    );
  // After a disagreement the log position is of no use: the log may have moved past it, and the destination is
  // emptied.
  const disagrees = (await lastDisagreement(store)) !== undefined;
  const kept = disagrees ? [] : keptOf(snapshot.positions);
  const positions = topics.length > 0 ? await startsIn(topics, options, io) : kept;
  const effects = effectsOf(snapshot.positions, positions);
  if (disagrees) effects.push("The destination did not agree with the store, so empty it before the next run.");
  if (hasState) effects.push("The stages start with no state, so results count only the rows from there on.");
  await applyChange(options, io, effects, () =>
    rewind(store, snapshot, { positions, sinkMemory: snapshot.state.sinkMemory }),
  );
}
