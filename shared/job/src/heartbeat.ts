// What a job's store says about the processes that run it, and about its last failure. None of it decides what is loaded.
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

/** A loader tells of its pipe, and a supervisor of itself. */
export interface HeartbeatDetails {
  readonly stages?: readonly StageReport[];
  readonly partitions?: readonly string[];
  readonly supervisor?: { readonly restarts: number; readonly restartsAtMs?: number };
}

export interface Heartbeat extends HeartbeatDetails {
  readonly host: string;
  readonly pid: number;
  /** Processes with the same one can look each other up by their ids. */
  readonly space: string;
  /** Tells the process from a later one with its id. */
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

/** Undefined for a process that has ended, and where the system does not tell. */
function startTicksOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /s, "").split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    // The process is gone, or this system has no /proc.
    return undefined;
  }
}

/** A frozen process of this machine is alive. */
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

/** A power cut may leave such a file empty. */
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

/** Those that are alive, oldest first. With `removesExpired`, the files of the others are removed. */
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

/** Keeps this process's file up to date until the tool ends. Gives a function that writes it at once. */
export function startHeartbeat(
  store: CheckpointStore,
  id: string,
  io: Io,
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

/** An aftermath does not take the place of its cause. */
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
