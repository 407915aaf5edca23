// What a job's store says about the processes that run it, and about its last failure. None of it decides what is loaded.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { codeOf, type Failure, type Io, oneAtATime } from "@cdc/base";
import type { StageReport } from "./monitor.ts";
import type { CheckpointStore } from "./store.ts";

const FOLDER_MS = 1000;
const BUCKET_MS = 5000;
/** A process on another machine counts as ended once it has been silent for this long. */
const SILENT_MS = 30_000;
const PRESENCE = /^live-\w+\.json$/;
const LAST_FAILURE = "failure.json";

/** A loader tells of its pipe, and a supervisor of itself. */
export interface HeartbeatDetails {
  readonly stages?: readonly StageReport[];
  readonly shares?: readonly string[];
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

export interface StoredFailure extends Pick<Failure, "tool" | "message"> {
  readonly run: string;
  readonly atMs: number;
}

function ownSpace(): string {
  try {
    return `${hostname()} ${readlinkSync("/proc/self/ns/pid")}`;
  } catch {
    return hostname();
  }
}

/** Undefined for a process that has ended, and where the system does not tell. */
function birthOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /s, "").split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

/** A frozen process of this machine is alive. */
function isAlive({ pid, space, birth, atMs }: Heartbeat): boolean {
  const isHeard = Date.now() - atMs < SILENT_MS;
  if (space !== ownSpace()) return isHeard;
  if (birth !== undefined) return birthOf(pid) === birth;
  try {
    return process.kill(pid, 0) && isHeard;
  } catch (thrown) {
    return codeOf(thrown) === "EPERM" && isHeard;
  }
}

/** A power cut may leave such a file empty. */
async function readLoosely<T>(store: CheckpointStore, name: string): Promise<T | undefined> {
  const text = await store.storage.read(name);
  try {
    return JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
}

/** Those that are alive, oldest first. With `tidies`, the files of the others are removed. */
export async function heartbeatsIn(store: CheckpointStore, tidies = false): Promise<Heartbeat[]> {
  const names = (await store.storage.list("")).filter((name) => PRESENCE.test(name));
  const found = await Promise.all(
    names.map(async (name) => {
      const presence = await readLoosely<Heartbeat>(store, name);
      if (presence !== undefined && isAlive(presence)) return [presence];
      if (tidies) await store.storage.remove(name);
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
  news: () => HeartbeatDetails,
): () => Promise<void> {
  const name = `live-${id}.json`;
  const own = {
    host: hostname(),
    pid: process.pid,
    space: ownSpace(),
    birth: birthOf(process.pid),
    startedMs: Date.now(),
  };
  const inTurn = oneAtATime();
  let waiting = 0;
  let isOver = false;
  const tell = async (): Promise<void> => {
    if (waiting > 1 || isOver) return;
    waiting++;
    await inTurn(async () =>
      store.storage.replace(name, JSON.stringify({ ...own, atMs: Date.now(), ...news() } satisfies Heartbeat)),
    ).catch(() => {});
    waiting--;
  };
  setInterval(tell, store.jobStore.isRemote ? BUCKET_MS : FOLDER_MS).unref();
  io.atExit(() => {
    isOver = true;
    return inTurn(() => store.storage.remove(name));
  });
  return tell;
}

export function lastFailure(store: CheckpointStore): Promise<StoredFailure | undefined> {
  return readLoosely(store, LAST_FAILURE);
}

/** An aftermath does not take the place of its cause. */
export async function storeFailure(
  store: CheckpointStore,
  run: string,
  { tool, message, isAftermath }: Pick<Failure, "tool" | "message" | "isAftermath">,
): Promise<void> {
  if (isAftermath && (await lastFailure(store))?.run === run) return;
  await store.storage.replace(
    LAST_FAILURE,
    JSON.stringify({ run, tool, message, atMs: Date.now() } satisfies StoredFailure),
  );
}
