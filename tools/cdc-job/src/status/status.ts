// Collects a job's status. It is also the output of `--json`, so its field names must not change.
import {
  type CheckpointStore,
  type Heartbeat,
  heartbeatsIn,
  lastFailure,
  type StageReport,
  segmentsIn,
  stageOf,
} from "@cdc/job";

/** A stage that is blocked for this fraction of its time is under backpressure from the next. */
const BACKPRESSURE_FRACTION = 0.3;
const BUSY_FRACTION = 0.7;
const SILENT_MS = 10_000;

export interface StageStatus {
  readonly tool: string;
  readonly rows_in: number;
  readonly rows_out: number;
  readonly skipped: number;
  readonly rows_in_per_second: number;
  readonly rows_out_per_second: number;
  /** These two are fractions of the last few seconds. */
  readonly cpu: number;
  readonly blocked: number;
  readonly memory_bytes: number;
  readonly trouble: string | null;
}

export interface WorkerStatus {
  readonly host: string;
  readonly pid: number;
  readonly started: string;
  readonly partitions: readonly string[] | null;
  /** A stage's place from 1, or the destination. Null while the pipe keeps up with its source. */
  readonly bottleneck: number | "destination" | null;
  readonly stages: readonly StageStatus[];
}

export interface Status {
  readonly job: string;
  readonly state: "running" | "restarting" | "stopped" | "failed" | "asking";
  readonly destination: string | null;
  readonly last_commit: string | null;
  readonly last_error: { readonly time: string; readonly tool: string; readonly message: string } | null;
  /** Why the job cannot find out by itself whether a load went in. */
  readonly question: string | null;
  readonly restarts: number | null;
  readonly lag_messages: number | null;
  readonly lag_seconds: number | null;
  readonly rows_per_second: number | null;
  readonly state_bytes: number;
  readonly positions: Readonly<Record<string, string>>;
  /** The job's workers. */
  readonly copies: readonly WorkerStatus[];
}

const iso = (ms: number): string => new Date(ms).toISOString();
const rounded = (value: number): number => Math.round(100 * value) / 100;

/** A reader that cannot reach its source does not know how far behind it is. */
function ifConnected(reader: StageReport | undefined): StageReport | undefined {
  return reader?.retrying === undefined ? reader : undefined;
}

export function bottleneckOf(stages: readonly StageReport[]): WorkerStatus["bottleneck"] {
  const heldUp = stages.findLastIndex(({ recent }) => recent.blockedSeconds >= BACKPRESSURE_FRACTION);
  if (heldUp >= 0) return heldUp === stages.length - 1 ? "destination" : heldUp + 2;
  return stages[0]?.recent.cpuSeconds >= BUSY_FRACTION ? 1 : null;
}

function workerStatus({ host, pid, startedMs, atMs, partitions, stages = [] }: Heartbeat): WorkerStatus {
  // A frozen loader stops writing its heartbeat, so an old heartbeat is measured against the clock.
  const nowMs = Date.now() - atMs > 2 * SILENT_MS ? Date.now() : atMs;
  return {
    host,
    pid,
    started: iso(startedMs),
    partitions: partitions ?? null,
    bottleneck: bottleneckOf(stages),
    stages: stages.map(({ recent, ...stage }) => ({
      tool: stage.tool,
      rows_in: stage.rowsIn,
      rows_out: stage.rowsOut,
      skipped: stage.skipped,
      rows_in_per_second: rounded(recent.rowsIn),
      rows_out_per_second: rounded(recent.rowsOut),
      cpu: rounded(recent.cpuSeconds),
      blocked: rounded(Math.min(recent.blockedSeconds, 1)),
      memory_bytes: stage.memoryBytes,
      trouble: nowMs - stage.atMs > SILENT_MS ? "it does not answer" : (stage.retrying ?? null),
    })),
  };
}

/** Undefined for a job of which the store knows nothing. */
export async function readStatus(store: CheckpointStore): Promise<Status | undefined> {
  const [snapshot, heartbeats, failure] = await Promise.all([
    store.snapshot(),
    heartbeatsIn(store),
    lastFailure(store),
  ]);
  if (snapshot === undefined && failure === undefined && heartbeats.length === 0) return undefined;
  const { parts = [], positions = [] } = snapshot ?? {};
  const pipes = heartbeats.filter(({ stages }) => stages !== undefined);
  const supervisors = heartbeats.flatMap(({ supervisor }) => supervisor ?? []);
  const committedMs = Math.max(0, ...parts.map(({ state }) => state.committedMs ?? 0));
  const [question] = parts.flatMap(({ state: { pending } }) => (pending?.verdict ? [] : (pending?.question ?? [])));
  const gathered = (
    value: (stages: readonly StageReport[]) => number | undefined,
    fold: (a: number, b: number) => number,
  ): number | null => {
    const values = pipes.flatMap(({ stages = [] }) => value(stages) ?? []);
    return values.length === 0 ? null : rounded(values.reduce((a, b) => fold(a, b)));
  };
  const sum = (a: number, b: number): number => a + b;
  const isRunning = pipes.length > 0 || supervisors.some(({ restartsAtMs }) => restartsAtMs === undefined);
  const hasFailed = failure !== undefined && failure.atMs > committedMs;
  return {
    job: store.job,
    state: question
      ? "asking"
      : isRunning
        ? "running"
        : supervisors.length > 0
          ? "restarting"
          : hasFailed
            ? "failed"
            : "stopped",
    destination: snapshot?.state.destination || null,
    last_commit: committedMs > 0 ? iso(committedMs) : null,
    last_error: failure ? { time: iso(failure.atMs), tool: failure.tool, message: failure.message } : null,
    question: question?.reason ?? null,
    restarts: supervisors.length === 0 ? null : supervisors.reduce((count, { restarts }) => count + restarts, 0),
    lag_messages: gathered(([reader]) => ifConnected(reader)?.lagRows, sum),
    lag_seconds: gathered(([reader]) => ifConnected(reader)?.lagSeconds, Math.max),
    rows_per_second: gathered((stages) => stages.at(-1)?.recent.rowsOut, sum),
    state_bytes: segmentsIn(positions).reduce((bytes, [, size]) => bytes + size, 0),
    positions: Object.fromEntries(
      positions
        .filter(([name]) => stageOf(name) === undefined)
        .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true })),
    ),
    copies: pipes.map(workerStatus),
  };
}
