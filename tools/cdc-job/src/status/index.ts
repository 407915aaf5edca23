import { type Io, sleep, UsageError } from "@cdc/base";
import { type Flags, jobStoreFrom, type Settings, STORE_FLAGS } from "@cdc/cli";
import { COMPLETES_JOB_NAMES, type Command, jobFrom } from "../flags.ts";
import { print } from "../format.ts";
import { unknownJob } from "../jobs.ts";
import { listLines, statusLines } from "./render.ts";
import { readStatus, type Status } from "./status.ts";

const WATCH_MS = 1000;
const CLEAR_SCREEN = "\x1b[H\x1b[2J";

const SHOW_FLAGS: Flags = {
  json: { describe: "A line of JSON for each job" },
  watch: { describe: "Show it again each second" },
  ...STORE_FLAGS,
};

async function show(
  settings: Settings,
  io: Io,
  read: () => Promise<Status[]>,
  render: (jobs: Status[]) => string[],
): Promise<void> {
  const isJson = settings.switch("json");
  const watches = settings.switch("watch");
  for (; ; await sleep(WATCH_MS)) {
    const jobs = await read();
    const lines = isJson ? jobs.map((job) => JSON.stringify(job)) : render(jobs);
    if (watches && !isJson) await io.write(Buffer.from(io.outputIsTerminal ? CLEAR_SCREEN : "\n"));
    await print(io, lines);
    if (!watches) return;
  }
}

export const list: Command = {
  summary: "List the jobs in the store",
  flags: SHOW_FLAGS,
  examples: [
    ["cdc-job list", "A line for each job"],
    ["cdc-job list --json | cdc-filter '.state == \"failed\"'", "Those that have failed"],
  ],
  run(settings, io) {
    if (settings.operands.length > 0) throw new UsageError("list takes no name; see cdc-job status for one job");
    const jobStore = jobStoreFrom(settings, io);
    const read = async (): Promise<Status[]> =>
      (await Promise.all((await jobStore.jobs()).map(readStatus))).flatMap((job) => job ?? []);
    return show(settings, io, read, listLines);
  },
};

export const status: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Show a job's positions, lag, rates, last commit and last error, and which stage holds it up",
  operands: "NAME",
  flags: SHOW_FLAGS,
  examples: [
    ["cdc-job status wagers", "At a glance"],
    ["cdc-job status wagers --json | cdc-map -e .lag_messages", "For a script"],
  ],
  run(settings, io) {
    const store = jobFrom(settings, io);
    const read = async (): Promise<Status[]> => [
      (await readStatus(store)) ?? (await Promise.reject(unknownJob(store))),
    ];
    return show(settings, io, read, ([job]) => statusLines(job));
  },
};
