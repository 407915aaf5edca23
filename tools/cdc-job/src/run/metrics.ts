// Writes a job's metrics in Prometheus' text format.
import type { StageReport } from "@cdc/job";

/** The current condition of the supervised job. */
export interface Health {
  readonly job: string;
  readonly isUp: boolean;
  /** Why it is not moving rows, if it is not. */
  readonly trouble: string | undefined;
  readonly isFailing: boolean;
  readonly restarts: number;
  /** The number of failures, by the tool that caused them. */
  readonly failures: ReadonlyMap<string, number>;
  readonly stages: readonly StageReport[];
}

type Measure<T> = readonly [name: string, help: string, value: (from: T) => number | boolean | undefined];

const age = (ms: number | undefined): number | undefined => ms && Math.max(Date.now() - ms, 0) / 1000;

const OF_JOB: readonly Measure<Health>[] = [
  ["up", "Whether the pipe is running", ({ isUp }) => isUp],
  ["ready", "Whether it is running, has its job, and is waiting for no server", ({ trouble }) => trouble === undefined],
  ["failing", "Whether it has failed, and has not recovered since", ({ isFailing }) => isFailing],
  ["restarts_total", "Restarts of the pipe", ({ restarts }) => restarts],
];

const OF_STAGE: readonly Measure<StageReport>[] = [
  ["input_rows_total", "Rows or messages taken", ({ rowsIn }) => rowsIn],
  ["output_rows_total", "Rows written, or committed by the loader", ({ rowsOut }) => rowsOut],
  ["input_bytes_total", "Bytes taken", ({ bytesIn }) => bytesIn],
  ["output_bytes_total", "Bytes written, or committed by the loader", ({ bytesOut }) => bytesOut],
  ["bad_records_total", "Records skipped or set aside", ({ skipped }) => skipped],
  ["retries_total", "Requests to a server that failed and were made again", ({ retries }) => retries],
  [
    "blocked_seconds_total",
    "Time spent waiting for the next stage, or for the destination",
    (stage) => stage.blockedSeconds,
  ],
  ["cpu_seconds_total", "Processor time", ({ cpuSeconds }) => cpuSeconds],
  ["memory_bytes", "Resident memory", ({ memoryBytes }) => memoryBytes],
  ["checkpoint_age_seconds", "Time since a checkpoint reached the stage", ({ checkpointMs }) => age(checkpointMs)],
  ["lag_messages", "Kafka offsets that are not committed yet", ({ lagRows }) => lagRows],
  ["lag_seconds", "Age of the last change read, while more are waiting", ({ lagSeconds }) => lagSeconds],
  ["commit_age_seconds", "Time since the last commit", ({ committedMs }) => age(committedMs)],
];

type Sample = readonly [
  labels: Readonly<Record<string, string | number>>,
  value: number | boolean | undefined,
  suffix?: string,
];

function family(
  name: string,
  help: string,
  samples: readonly Sample[],
  type = name.endsWith("_total") ? "counter" : "gauge",
): string {
  const escaped = (value: string | number): string => String(value).replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
  const lines = samples.flatMap(([labels, value, suffix = ""]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
    return value === undefined ? [] : [`${name}${suffix}{${pairs}} ${Number(value)}\n`];
  });
  return lines.length === 0 ? "" : `# HELP ${name} ${help}.\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

/** Prometheus keeps the label `job` for itself. */
export function formatMetrics(health: Health): string {
  const pipeline = health.job;
  // A script may run several pipes at once, and two samples may not have the same labels.
  const stages = [...new Map(health.stages.map((report) => [`${report.stage} ${report.tool}`, report])).values()];
  const labels = ({ stage, tool }: StageReport): Sample[0] => ({ pipeline, stage, tool });
  return [
    ...OF_JOB.map(([name, help, value]) => family(`cdc_job_${name}`, help, [[{ pipeline }, value(health)]])),
    family(
      "cdc_job_failures_total",
      "Failures of the pipe, by the tool that named the cause",
      [...health.failures].map(([tool, count]) => [{ pipeline, tool }, count]),
    ),
    ...OF_STAGE.map(([name, help, value]) =>
      family(
        `cdc_stage_${name}`,
        help,
        stages.map((stage) => [labels(stage), value(stage)]),
      ),
    ),
    family(
      "cdc_stage_commit_duration_seconds",
      "Time from a batch's sealing to its commit",
      stages.flatMap((stage): Sample[] => [
        [labels(stage), stage.commitSeconds, "_sum"],
        [labels(stage), stage.commits, "_count"],
      ]),
      "summary",
    ),
  ].join("");
}
