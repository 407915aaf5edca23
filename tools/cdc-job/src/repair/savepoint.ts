// A savepoint is a job's committed positions, with the files of state that they name. Its own file is written last.
import { closeSync } from "node:fs";
import { CdcError, chunksIn, type Io, messageOf, quote } from "@cdc/base";
import {
  type CheckpointStore,
  Damaged,
  formatRecord,
  type JobState,
  type JobStore,
  parseRecord,
  type Segment,
  type Storage,
  segmentProblem,
  segmentsIn,
} from "@cdc/job";
import { counted, print } from "../format.ts";
import { snapshotOf } from "../jobs.ts";
import { effectsOf } from "./effects.ts";
import { applyChange, assertNoPendingBatch, assertStopped, type ChangeOptions, rewind } from "./rewind.ts";

const SAVEPOINT_FORMAT = 2;
const SAVEPOINT_FILE = "savepoint.json";
const MAX_ATTEMPTS = 50;
const PARALLEL_FILES = 8;

interface Savepoint extends Pick<JobState, "destination" | "positions" | "sinkMemory"> {
  readonly job: string;
  readonly time: string;
}

async function isIntact(storage: Storage, segment: Segment): Promise<boolean> {
  const fd = await storage.open(segment[0]);
  if (fd === undefined) return false;
  try {
    return segmentProblem(fd, segment) === undefined;
  } finally {
    closeSync(fd);
  }
}

/** A segment never changes, so an existing file of that name is kept unless it is damaged. */
async function storeSegment(storage: Storage, segment: Segment, fd: number): Promise<void> {
  const [path] = segment;
  if ((await storage.create(path, chunksIn(fd))) || (await isIntact(storage, segment))) return;
  await storage.remove(path);
  await storage.create(path, chunksIn(fd));
}

/**
 * Returns the paths that are missing or damaged. Small segments are copied first, because a running job replaces them
 * soonest. Without `to`, the segments are only checked.
 */
async function copySegments(
  segments: readonly Segment[],
  from: Storage,
  to: Storage | undefined,
  done = new Set<string>(),
): Promise<string[]> {
  const queue = segments.filter(([path]) => !done.has(path)).sort(([, a], [, b]) => b - a);
  const missing: string[] = [];
  const work = async (): Promise<void> => {
    for (let next = queue.pop(); next !== undefined; next = queue.pop()) {
      const [path] = next;
      const fd = await from.open(path);
      try {
        if (fd === undefined || segmentProblem(fd, next) !== undefined) missing.push(path);
        else if (to !== undefined) await storeSegment(to, next, fd).then(() => done.add(path));
      } finally {
        if (fd !== undefined) closeSync(fd);
      }
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_FILES }, work));
  return missing;
}

async function readSavepoint({ storage, root }: JobStore): Promise<Savepoint> {
  const text = await storage.read(SAVEPOINT_FILE);
  if (text === undefined)
    throw new CdcError(`${root} has no ${SAVEPOINT_FILE}; name the place that cdc-job save wrote`);
  const path = `${root}/${SAVEPOINT_FILE}`;
  try {
    const savepoint = parseRecord(text, path, SAVEPOINT_FORMAT) as Savepoint & { format: number };
    if (!savepoint.positions.every((pair) => pair.length === 2 && pair.every((item) => typeof item === "string")))
      throw new Error("a position is no pair of texts");
    segmentsIn(savepoint.positions);
    return savepoint;
  } catch (cause) {
    if (cause instanceof CdcError && !(cause instanceof Damaged)) throw cause;
    throw new Damaged(path, cause instanceof Damaged ? cause.problem : messageOf(cause), "use another savepoint");
  }
}

export async function saveJob(store: CheckpointStore, { storage, root }: JobStore, io: Io): Promise<void> {
  const taken = (): CdcError => new CdcError(`${root} holds a savepoint already; name a new place`);
  if ((await storage.read(SAVEPOINT_FILE)) !== undefined) throw taken();
  const done = new Set<string>();
  for (let attempt = 1; ; attempt++) {
    const { state, positions } = await snapshotOf(store);
    const segments = segmentsIn(positions);
    const [missing] = await copySegments(segments, store.storage, storage, done);
    if (missing !== undefined && attempt < MAX_ATTEMPTS) continue;
    if (missing !== undefined)
      throw new CdcError(
        `${store.place}/${missing} is gone or damaged; if the job is running, stop it, and save it again`,
      );
    for (const [path] of segments) done.delete(path);
    for (const path of done) await storage.remove(path);
    const { destination, sinkMemory } = state;
    const time = new Date().toISOString();
    const savepoint: Savepoint = {
      job: store.job,
      time,
      destination,
      positions,
      sinkMemory,
    };
    if (!(await storage.create(SAVEPOINT_FILE, [Buffer.from(formatRecord(SAVEPOINT_FORMAT, savepoint))])))
      throw taken();
    const bytes = segments.reduce((sum, [, size]) => sum + size, 0);
    return print(io, [
      `Saved the job ${quote(store.job)}${bytes > 0 ? `, with ${counted(bytes, "byte")} of state` : ""}.`,
      "If it is restored, all that the job loads from its last commit on will be loaded again.",
    ]);
  }
}

export async function restoreJob(
  store: CheckpointStore,
  source: JobStore,
  options: ChangeOptions,
  io: Io,
): Promise<void> {
  const { job, time, destination, positions, sinkMemory } = await readSavepoint(source);
  await assertStopped(store);
  const snapshot = await store.snapshot();
  await assertNoPendingBatch(store, snapshot);
  const [now, then] = [snapshot?.positions, positions].map((pairs) => new Map(pairs).get("lsn"));
  if (now !== undefined && then !== undefined && now !== then)
    throw new CdcError(
      "PostgreSQL drops its log once the job has loaded it, so this job cannot go back; copy its tables again with cdc-job reset --to earliest",
    );
  const [missing] = await copySegments(
    segmentsIn(positions),
    source.storage,
    options.isDry ? undefined : store.storage,
  );
  if (missing !== undefined)
    throw new CdcError(
      `${source.root}/${missing} is missing or cut short, or its checksum does not match; use another savepoint`,
    );
  const effects = snapshot?.positions.length
    ? effectsOf(snapshot.positions, positions)
    : [`All that the job ${quote(job)} has loaded into ${destination} since ${time} will be loaded again.`];
  await applyChange(options, io, effects, () =>
    rewind(store, snapshot, { positions, sinkMemory: snapshot?.state.sinkMemory ?? sinkMemory }),
  );
}
