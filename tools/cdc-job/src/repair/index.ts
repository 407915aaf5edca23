// The command lines of the commands that save or change a job.
import { type Io, UsageError } from "@cdc/base";
import {
  BROKER_FLAGS,
  boundFrom,
  clusterFrom,
  type Flags,
  jobStoreAt,
  SECURITY_FLAGS,
  type Settings,
  SOURCE_TIMEOUT_FLAGS,
  STORE_FLAGS,
} from "@cdc/cli";
import { EARLIEST } from "@cdc/kafka";
import { COMPLETES_JOB_NAMES, type Command, jobFrom } from "../flags.ts";
import { recoverJob } from "./recover.ts";
import { removeJob } from "./remove.ts";
import { type ResetOptions, resetJob } from "./reset.ts";
import { type ResolveOptions, resolveJob } from "./resolve.ts";
import type { ChangeOptions } from "./rewind.ts";
import { restoreJob, saveJob } from "./savepoint.ts";
import type { TopicOptions } from "./topics.ts";

const CHANGE_FLAGS: Flags = {
  "dry-run": { describe: "Only say what would happen" },
  ...STORE_FLAGS,
};

const TOPIC_FLAGS: Flags = {
  topic: { value: "NAME", describe: "Move only this topic; --to current then accepts its log at the job's offsets" },
  partition: { value: "N", describe: "Move only this partition of it" },
  "only-back": { describe: "With --topic, do not move a partition that has not reached the place" },
  "keep-state": { describe: "With --topic, let stateful stages add what is read to what they have" },
};

function changeOptions(settings: Settings): ChangeOptions {
  return { isDry: settings.switch("dry-run") };
}

function topicOptions(settings: Settings): TopicOptions | undefined {
  const partition = settings.has("partition") ? settings.integer("partition") : undefined;
  const onlyBack = settings.switch("only-back");
  const keepsState = settings.switch("keep-state");
  if (!settings.has("topic")) {
    if (partition === undefined && !onlyBack && !keepsState && settings.text("to") !== "current") return undefined;
    throw new UsageError("--partition, --only-back, --keep-state and --to current need --topic");
  }
  if (settings.switch("drop-state"))
    throw new UsageError("the state is of all topics, so --drop-state takes no --topic");
  return { name: settings.text("topic"), partition, onlyBack, keepsState };
}

function resetOptions(settings: Settings, io: Io): ResetOptions {
  const to = settings.text("to");
  return {
    ...changeOptions(settings),
    to: to === "earliest" || to === "current" ? to : "bound",
    kafka: () => ({
      cluster: clusterFrom(settings, "cdc-read", (message) => io.warn(message)),
      bound: boundFrom(settings, "to", settings.zone("time-zone")) ?? { time: EARLIEST },
    }),
    dropsState: settings.switch("drop-state"),
    topic: topicOptions(settings),
  };
}

function resolveOptions(settings: Settings): ResolveOptions {
  const [action, other] = (["rows", "skip", "resend"] as const).filter((flag) => settings.switch(flag));
  if (other !== undefined) throw new UsageError(`--${action} cannot go with --${other}`);
  return { ...changeOptions(settings), action, load: settings.optional("load") };
}

export const save: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Copy a job's last commit, with its stages' state, to a folder or a bucket. The job may be running",
  operands: "NAME PLACE",
  flags: STORE_FLAGS,
  examples: [
    ["cdc-job save wagers before-upgrade", "To a new folder"],
    ["cdc-job save wagers s3://lake/savepoints/monday", "To a bucket"],
  ],
  run: (settings, io) =>
    saveJob(jobFrom(settings, io, "a place for the savepoint"), jobStoreAt(settings.operands[1], io), io),
};

export const restore: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Put a stopped job back to a savepoint, or make a new job from one",
  operands: "NAME PLACE",
  flags: CHANGE_FLAGS,
  examples: [
    ["cdc-job restore wagers savepoint --dry-run", "See what would be loaded again"],
    ["cdc-job restore wagers savepoint --state s3://lake/jobs", "Move a job to another store"],
  ],
  run(settings, io) {
    const store = jobFrom(settings, io, "the savepoint's place");
    return restoreJob(store, jobStoreAt(settings.operands[1], io), changeOptions(settings), io);
  },
};

export const reset: Command = {
  ...COMPLETES_JOB_NAMES,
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
  run: (settings, io) => resetJob(jobFrom(settings, io), resetOptions(settings, io), io),
};

export const remove: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Remove a stopped job from the store. Its destination stays as it is",
  operands: "NAME",
  flags: { force: { describe: "Also if its last batch is still pending, or its files are damaged" }, ...CHANGE_FLAGS },
  examples: [
    ["cdc-job remove wagers --dry-run", "See what a new job of that name would load again"],
    ["cdc-job remove wagers", "Remove it"],
  ],
  run: (settings, io) =>
    removeJob(jobFrom(settings, io), { ...changeOptions(settings), forces: settings.switch("force") }, io),
};

export const resolve: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Show a load that may or may not be in the destination, or say which it is",
  operands: "NAME",
  flags: {
    rows: { describe: "Write the load's rows, to look for them in the destination" },
    skip: { describe: "The rows are in, or are not wanted: count the load as done" },
    resend: { describe: "They are not in: send them again" },
    load: { value: "ID", describe: "Which load is meant, where workers have left several" },
    ...CHANGE_FLAGS,
  },
  examples: [
    ["cdc-job resolve wagers", "What the job asks, if anything"],
    ["cdc-job resolve wagers --rows | head -3", "Some of the rows in question"],
  ],
  run: (settings, io) => resolveJob(jobFrom(settings, io), resolveOptions(settings), io),
};

export const recover: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Let a job go on after its store or its destination was restored from an older backup",
  operands: "NAME",
  flags: {
    accept: { describe: "Go on from where the store stands, though rows are then missing or come twice" },
    ...CHANGE_FLAGS,
  },
  examples: [
    ["cdc-job recover wagers --dry-run", "See which side is older, and what would happen"],
    ["cdc-job recover wagers", "Go on from where the destination stands"],
  ],
  run: (settings, io) =>
    recoverJob(jobFrom(settings, io), { ...changeOptions(settings), acceptsLoss: settings.switch("accept") }, io),
};
