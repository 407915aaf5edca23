// Each stage of a job keeps a small file up to date with its metrics, for `cdc-job` to show.
import { closeSync, ftruncateSync, openSync, readdirSync, readFileSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { type Counts, codeOf, type Io, RETRIES } from "@cdc/base";

const REPORT_MS = 1000;
const RECENT_REPORTS = 10;

/** The metrics that only some stages have. Times are epoch milliseconds. */
export interface Gauges {
  /** When the last checkpoint passed. */
  checkpointMs?: number;
  /** The reader reports how many messages are not committed yet, and how old the last row was when it was read. */
  lagRows?: number;
  lagSeconds?: number;
  /**
   * The loader reports the rest. It is ready once it has opened the destination, and finished what an earlier run left.
   */
  isReady?: boolean;
  commits?: number;
  commitSeconds?: number;
  committedMs?: number;
}

export interface StageReport extends Readonly<Gauges>, Readonly<Omit<Counts, "blocked">> {
  /** The stage's place in the pipe, from 1. Third-party stages are not counted. */
  readonly stage: number;
  readonly tool: string;
  readonly atMs: number;
  readonly blockedSeconds: number;
  readonly cpuSeconds: number;
  readonly memoryBytes: number;
  readonly retries: number;
  /** Why it is trying a server again at this moment. */
  readonly retrying?: string;
  /** The rates per second, over the last few seconds. */
  readonly recent: Readonly<Record<RateName, number>>;
}

const RATE_NAMES = ["rowsIn", "rowsOut", "blockedSeconds", "cpuSeconds"] as const;
type RateName = (typeof RATE_NAMES)[number];

/** Reads the reports whose file names start with `prefix`, in the order of the pipe. */
export function stageReports(folder: string, prefix = "run-"): StageReport[] {
  const reports: StageReport[] = [];
  for (const name of readdirSync(folder)) {
    if (!name.startsWith(prefix) || !/\.stage-\d+$/.test(name)) continue;
    // A stage rewrites its file in place, so reading it may take several attempts.
    for (let attempt = 0; attempt < 3; attempt++) {
      try {
        reports.push(JSON.parse(readFileSync(join(folder, name), "utf8")));
        break;
      } catch {
        // The file was half written, or its stage has just ended. After the last attempt the stage is left out.
      }
    }
  }
  return reports.sort((a, b) => a.stage - b.stage);
}

/** Writes a stage's report each second. A job never fails because its report cannot be written. */
export class Monitor {
  readonly #io: Pick<Io, "tool" | "counts" | "redact" | "atExit">;
  readonly #gauges: Gauges;
  readonly #recent: Omit<StageReport, "recent">[] = [];
  #stage = 1;
  #fd: number | undefined;

  /** Start it before `begin` is passed on: a stage takes the first number that is free, which is then its place. */
  constructor(
    pathOf: (stage: number) => string,
    io: Pick<Io, "tool" | "counts" | "redact" | "atExit">,
    gauges: Gauges,
  ) {
    this.#io = io;
    this.#gauges = gauges;
    const path = (): string => pathOf(this.#stage);
    while (this.#fd === undefined) {
      try {
        this.#fd = openSync(path(), "wx");
      } catch (thrown) {
        if (codeOf(thrown) !== "EEXIST") return;
        this.#stage++;
      }
    }
    const fd = this.#fd;
    this.report();
    const timer = setInterval(() => this.report(), REPORT_MS).unref();
    io.atExit(async () => {
      clearInterval(timer);
      closeSync(fd);
      this.#fd = undefined;
      rmSync(path(), { force: true });
    });
  }

  report(): void {
    if (this.#fd === undefined) return;
    const { blocked, ...counts } = this.#io.counts;
    const { user = 0, system = 0 } = process.cpuUsage?.() ?? {};
    const now = {
      stage: this.#stage,
      tool: this.#io.tool,
      atMs: Date.now(),
      ...counts,
      ...this.#gauges,
      blockedSeconds: blocked.seconds,
      cpuSeconds: (user + system) / 1e6,
      memoryBytes: process.memoryUsage.rss?.() ?? process.memoryUsage().rss,
      retries: RETRIES.count,
      retrying: [...RETRIES.open.values()].map((reason) => this.#io.redact(reason))[0],
    };
    if (this.#recent.push(now) > RECENT_REPORTS) this.#recent.shift();
    const [first] = this.#recent;
    const seconds = Math.max(now.atMs - first.atMs, REPORT_MS) / 1000;
    const recent = Object.fromEntries(RATE_NAMES.map((name) => [name, (now[name] - first[name]) / seconds]));
    try {
      ftruncateSync(this.#fd, writeSync(this.#fd, JSON.stringify({ ...now, recent }), 0));
    } catch {
      // Metrics are only for show, so a full disk must not stop the job here. The next report tries again.
    }
  }
}
