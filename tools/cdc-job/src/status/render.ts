import { clip } from "@cdc/base";
import { OFFSET_PREFIX } from "@cdc/job";
import { columns, counted, duration, figure, printable } from "../format.ts";
import type { Status, WorkerStatus } from "./status.ts";

const SHOWN_POSITIONS = 12;
/** These positions serve decoding, first starts and the identity of logs. They are of no use to people. */
const INTERNAL_POSITION = /^(habits|deleted|from|kafka-log)(\/|$)/;

const since = (time: string): string => duration(Date.now() - Date.parse(time));
const percent = (fraction: number): string => `${Math.round(100 * fraction)}%`;
const megabytes = (bytes: number): string => `${bytes < 1e7 ? (bytes / 1e6).toFixed(1) : figure(bytes / 1e6)} MB`;

function lagOf({ lag_messages: messages, lag_seconds: seconds }: Status): string {
  const parts = [
    messages === null ? "" : counted(messages, "message"),
    seconds || (messages === null && seconds === 0) ? duration(1000 * seconds) : "",
  ];
  return parts.filter(Boolean).join(", ");
}

function workerLines({ host, pid, started, partitions, bottleneck, stages }: WorkerStatus): string[] {
  const assigned = partitions === null ? "" : `, ${counted(partitions.length, "partition")}`;
  const pace = stages.some(({ trouble }) => trouble !== null) ? ", stalled" : bottleneck === null ? ", keeping up" : "";
  const rows = stages.map((stage, at) => [
    stage.tool,
    ...[stage.rows_in_per_second, stage.rows_out_per_second, stage.rows_out, stage.skipped].map(figure),
    ...[stage.cpu, stage.blocked].map(percent),
    megabytes(stage.memory_bytes),
    bottleneck === at + 1
      ? "<- the bottleneck"
      : bottleneck === "destination" && at === stages.length - 1
        ? "<- waits for the destination"
        : "",
  ]);
  return [
    "",
    printable(`On ${host} for ${since(started)} (loader ${pid}${assigned})${pace}`),
    ...columns([["STAGE", "IN/S", "OUT/S", "ROWS OUT", "SKIPPED", "CPU", "BLOCKED", "MEMORY"], ...rows], "<>>>>>>><"),
    ...stages.flatMap(({ tool, trouble }) => (trouble === null ? [] : printable(`${tool}: ${trouble}`))),
  ];
}

/** A topic's offsets share a line. */
function positionLines({ positions }: Status): string[] {
  const shown = new Map<string, string>();
  for (const [name, value] of Object.entries(positions)) {
    const [, topic, partition] = name.split("/");
    if (name.startsWith(OFFSET_PREFIX))
      shown.set(`topic ${topic}`, `${shown.get(`topic ${topic}`) ?? ""} ${partition}:${value}`.trim());
    else if (!INTERNAL_POSITION.test(name))
      shown.set(name, value.replace(/^\{"bytes":\d+,"lines":(\d+),.*/, "line $1"));
  }
  const rows = [...shown].slice(0, SHOWN_POSITIONS).map(([name, value]) => [name, clip(value, 160)]);
  const rest = shown.size > rows.length ? [`and ${shown.size - rows.length} more; --json has all`] : [];
  return rows.length === 0 ? [] : ["", ...columns([["POSITION", "AT"], ...rows], "<<"), ...rest];
}

export function statusLines(status: Status): string[] {
  const { job, state, copies: workers, last_commit: commit, last_error: error, question, restarts } = status;
  const facts = [
    ["Loads", status.destination],
    ["Last commit", commit === null ? "none" : `${since(commit)} ago`],
    ["Rate", status.rows_per_second !== null && `${figure(status.rows_per_second)} rows/s`],
    ["Lag", lagOf(status)],
    ["State", status.state_bytes > 0 && megabytes(status.state_bytes)],
    ["Restarts", restarts && figure(restarts)],
    ["Last error", error && `${since(error.time)} ago, ${error.tool}: ${error.message}`],
    ["Asks", question && `${question}; see cdc-job resolve`],
  ].flatMap(([name, value]) => (value ? [[String(name), String(value)]] : []));
  return [
    printable(`${job}: ${state}${workers.length > 1 ? `, ${workers.length} workers` : ""}`),
    ...columns(facts, "<<"),
    ...workers.flatMap(workerLines),
    ...positionLines(status),
  ];
}

export function listLines(jobs: readonly Status[]): string[] {
  const rows = jobs.map((status) => [
    status.job,
    status.copies.length > 1 ? `${status.state} x${status.copies.length}` : status.state,
    status.last_commit === null ? "-" : `${since(status.last_commit)} ago`,
    status.rows_per_second === null ? "-" : figure(status.rows_per_second),
    lagOf(status) || "-",
    status.destination ?? "-",
  ]);
  return columns([["JOB", "STATE", "LAST COMMIT", "ROWS/S", "LAG", "LOADS"], ...rows], "<<>>><");
}
