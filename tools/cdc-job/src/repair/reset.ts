import { quote, UsageError } from "@cdc/base";
import { BROKER_FLAGS, SECURITY_FLAGS, SOURCE_TIMEOUT_FLAGS } from "@cdc/cli";
import { formatChain, lastDisagreement, type StoredPositions, stageOf } from "@cdc/job";
import { ABOUT_A_JOB, type Command, jobFrom, snapshotOf } from "../command.ts";
import { effectsOf, offsetsOf } from "./effects.ts";
import { assertSettled, assertStopped, CHANGE_FLAGS, carryOut, rewind } from "./rewind.ts";
import { assertNoTopicFlags, resetTopic, startsIn, TOPIC_FLAGS } from "./topics.ts";

/** Capture keeps its place in the log, or the rows that were deleted since its last run would stay in the target. */
function keptOf(positions: StoredPositions): StoredPositions {
  if (!positions.some(([name]) => name.startsWith("table/"))) return [];
  return positions.flatMap(([name, value]) =>
    name.startsWith("table/") ? [] : [[name, stageOf(name) === undefined ? value : formatChain([])] as const],
  );
}

export const reset: Command = {
  ...ABOUT_A_JOB,
  summary: "Make a stopped job read its source again, from the start or, with Kafka, from a time",
  operands: "NAME",
  flags: {
    to: { value: "PLACE", describe: "earliest, or with Kafka also a time, an age such as -2h, an offset or latest" },
    "drop-state": { describe: "Let stateful stages start empty at a place that is not the earliest" },
    ...TOPIC_FLAGS,
    ...CHANGE_FLAGS,
    ...BROKER_FLAGS,
    ...SOURCE_TIMEOUT_FLAGS,
    ...SECURITY_FLAGS,
  },
  examples: [
    ["cdc-job reset wagers --to -2h --dry-run", "See what the last two hours hold"],
    ["cdc-job reset wagers --to earliest", "Load everything again"],
  ],

  async run(settings, io) {
    const store = jobFrom(settings, io);
    const isEarliest = settings.text("to") === "earliest";
    await assertStopped(store);
    const snapshot = await snapshotOf(store);
    await assertSettled(store, snapshot);
    if (settings.has("topic")) {
      const { positions, effects } = await resetTopic(snapshot.positions, settings, io);
      return carryOut(settings, io, effects, () =>
        rewind(store, snapshot, { positions, sinkMemory: snapshot.state.sinkMemory }),
      );
    }
    assertNoTopicFlags(settings);
    const topics = [...offsetsOf(snapshot.positions).keys()];
    if (topics.length === 0 && !isEarliest)
      throw new UsageError(`the job ${quote(store.job)} has read no Kafka topic, so it can only go --to earliest`);
    const hasState = snapshot.positions.some(([name]) => stageOf(name) !== undefined);
    if (hasState && !isEarliest && !settings.switch("drop-state"))
      throw new UsageError(
        "the job's stages have state, which cannot go back to that place; restore a savepoint, go --to earliest, or pass --drop-state",
      );
    // After a disagreement the place in the log is of no use: the log may have moved past it, and the target is emptied.
    const disagrees = (await lastDisagreement(store)) !== undefined;
    const kept = disagrees ? [] : keptOf(snapshot.positions);
    const positions = topics.length > 0 ? await startsIn(topics, settings, io) : kept;
    const effects = effectsOf(snapshot.positions, positions);
    if (disagrees) effects.push("The destination did not agree with the store, so empty it before the next run.");
    if (hasState) effects.push("The stages start with no state, so results count only the rows from there on.");
    await carryOut(settings, io, effects, () =>
      rewind(store, snapshot, { positions, sinkMemory: snapshot.state.sinkMemory }),
    );
  },
};
