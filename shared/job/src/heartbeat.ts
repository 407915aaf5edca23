// Each process that runs a job keeps a heartbeat file in the job's store, beside a file with the job's last failure.
// These files are for `cdc-job`, and never decide what is loaded.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { codeOf, type Failure, type Io, oneAtATime } from "@cdc/base";
import type { StageReport } from "./monitor.ts";
import type { CheckpointStore } from "./store.ts";

const FOLDER_INTERVAL_MS = 1000;
const BUCKET_INTERVAL_MS = 5000;
/** A process on another machine counts as ended once it has been silent for this long. */
const EXPIRY_MS = 30_000;
const HEARTBEAT_FILE = /^live-\w+\.json$/;
const LAST_FAILURE = "failure.json";

/** A loader reports its pipe's stages and partitions, and a supervisor its restarts. */
export interface HeartbeatDetails {
  readonly stages?: readonly StageReport[];
  readonly partitions?: readonly string[];
  readonly supervisor?: { readonly restarts: number; readonly restartsAtMs?: number };
}

export interface Heartbeat extends HeartbeatDetails {
  readonly host: string;
  readonly pid: number;
  /** Names the machine and its namespace of process ids. Processes in the same one can look each other up. */
  readonly space: string;
  /** The process's start time in clock ticks, which distinguishes it from a later process with the same id. */
  readonly birth: string | undefined;
  readonly startedMs: number;
  readonly atMs: number;
}

/** In the file, the partitions are called `shares`. */
type StoredHeartbeat = Omit<Heartbeat, "partitions"> & { readonly shares?: readonly string[] };

function formatHeartbeat({ partitions, ...rest }: Heartbeat): string {
  return JSON.stringify({ ...rest, shares: partitions } satisfies StoredHeartbeat);
}

function heartbeatOf({ shares, ...rest }: StoredHeartbeat): Heartbeat {
  return { ...rest, partitions: shares };
}

export interface StoredFailure extends Pick<Failure, "tool" | "message"> {
  readonly run: string;
  readonly atMs: number;
}

function pidNamespace(): string {
  try {
    return `${hostname()} ${readlinkSync("/proc/self/ns/pid")}`;
  } catch {
    // This system has no /proc, and so no namespaces of process ids.
    return hostname();
  }
}

/** Returns undefined for a process that has ended, and on a system without /proc. */
function startTicksOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /s, "").split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    // The process is gone, or this system has no /proc.
    return undefined;
  }
}

/** A process on this machine is looked up, so it counts as alive even while it is frozen. */
function isAlive({ pid, space, birth, atMs }: Heartbeat): boolean {
  const isRecent = Date.now() - atMs < EXPIRY_MS;
  if (space !== pidNamespace()) return isRecent;
  if (birth !== undefined) return startTicksOf(pid) === birth;
  try {
    return process.kill(pid, 0) && isRecent;
  } catch (thrown) {
    return codeOf(thrown) === "EPERM" && isRecent;
  }
}

/** Returns undefined for a file that is missing or is not JSON. A power cut may leave these files empty. */
async function readJsonFile<T>(store: CheckpointStore, name: string): Promise<T | undefined> {
  const text = await store.storage.read(name);
  if (text === undefined) return undefined;
  try {
    return JSON.parse(text);
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return undefined;
    throw thrown;
  }
}

/**
 * Returns the heartbeats of live processes, oldest first. With `removesExpired`, it deletes the files of the others.
 */
export async function heartbeatsIn(store: CheckpointStore, removesExpired = false): Promise<Heartbeat[]> {
  const names = (await store.storage.list("")).filter((name) => HEARTBEAT_FILE.test(name));
  const found = await Promise.all(
    names.map(async (name) => {
      const stored = await readJsonFile<StoredHeartbeat>(store, name);
      if (stored !== undefined && isAlive(stored)) return [heartbeatOf(stored)];
      if (removesExpired) await store.storage.remove(name);
      return [];
    }),
  );
  return found.flat().sort((a, b) => a.startedMs - b.startedMs);
}

/** Keeps this process's heartbeat up to date until the tool ends. Returns a function that writes it at once. */
export function startHeartbeat(
  store: CheckpointStore,
  id: string,
  io: Pick<Io, "atExit">,
  details: () => HeartbeatDetails,
): () => Promise<void> {
  const name = `live-${id}.json`;
  const own = {
    host: hostname(),
    pid: process.pid,
    space: pidNamespace(),
    birth: startTicksOf(process.pid),
    startedMs: Date.now(),
  };
  const enqueue = oneAtATime();
  let waiting = 0;
  let hasEnded = false;
  const write = async (): Promise<void> => {
    if (waiting > 1 || hasEnded) return;
    waiting++;
    await enqueue(async () =>
      store.storage.replace(name, formatHeartbeat({ ...own, atMs: Date.now(), ...details() })),
    ).catch(() => {
      // A heartbeat is only for show, so it must not stop the job. The next one tries again.
    });
    waiting--;
  };
  setInterval(write, store.jobStore.isRemote ? BUCKET_INTERVAL_MS : FOLDER_INTERVAL_MS).unref();
  io.atExit(() => {
    hasEnded = true;
    return enqueue(() => store.storage.remove(name));
  });
  return write;
}

export function lastFailure(store: CheckpointStore): Promise<StoredFailure | undefined> {
  return readJsonFile(store, LAST_FAILURE);
}

/** A secondary failure does not replace the failure of the same run that caused it. */
export async function storeFailure(
  store: CheckpointStore,
  run: string,
  { tool, message, isSecondary }: Pick<Failure, "tool" | "message" | "isSecondary">,
): Promise<void> {
  if (isSecondary && (await lastFailure(store))?.run === run) return;
  await store.storage.replace(
    LAST_FAILURE,
    JSON.stringify({ run, tool, message, atMs: Date.now() } satisfies StoredFailure),
  );
}
