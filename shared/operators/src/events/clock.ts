// Event time: reading it from rows, and advancing the watermark.
import { BadRecord, clip } from "@cdc/base";
import type { Checkpoint } from "@cdc/lines";
import type { State } from "@cdc/state";
import {
  formatInstant,
  formatWall,
  inRange,
  isNumber,
  type Json,
  parseTime,
  stringify,
  toDouble,
  toInstant,
  toWall,
  UTC,
  type Zone,
} from "@cdc/values";

const MS_PER_UNIT = { s: 1000, ms: 1, us: 0.001 };
const KAFKA_LATENESS_MS = 60_000;
const KAFKA_POSITION = /^kafka\/(.*\/\d+)$/;
/** A longer gap between ticks means that the stage was blocked, so it does not count as idle time. */
const MAX_STEP_MS = 1000;

export interface ClockOptions {
  readonly zone: Zone;
  readonly unit: keyof typeof MS_PER_UNIT;
  readonly latenessMs: number | undefined;
  readonly idleMs: number;
}

interface ClockState {
  /** Whether times are wall clocks, which are counted as if they were in UTC. The first row decides. */
  isWall?: boolean;
  watermark?: number;
  /** Each partition's newest time; null before its first row. */
  readonly newest: Map<string, number | null>;
}

/** Times are epoch milliseconds, with a fraction. */
export class Clock {
  /** What ends at or before this is closed. */
  watermark: number;
  readonly #options: ClockOptions;
  readonly #stored: ClockState;
  readonly #isJob: boolean;
  /** When each partition last had a row, by a clock that pauses while the stage is blocked. */
  readonly #lastRowMs = new Map<string, number>();
  #runningMs = 0;
  #lastTickMs = Date.now();
  /** A job's first checkpoint names the partitions that have had no row yet. */
  #knowsPartitions: boolean;
  /** The partition that holds the watermark back. Only its rows can move it. */
  #slowest: string | undefined;

  constructor(options: ClockOptions, state: State, isJob: boolean) {
    this.#options = options;
    this.#isJob = isJob;
    this.#knowsPartitions = !isJob;
    const save = ({ isWall, newest }: ClockState): Json => [
      isWall ?? null,
      Number.isFinite(this.watermark) ? this.watermark : null,
      newest,
    ];
    const load = (saved: Json): ClockState => {
      const [isWall, watermark, newest] = saved as [boolean | null, number | null, ClockState["newest"]];
      return { isWall: isWall ?? undefined, watermark: watermark ?? undefined, newest };
    };
    this.#stored = state.single("clock", { save, load }, { newest: new Map() });
    this.watermark = this.#stored.watermark ?? -Infinity;
  }

  /** The zone whose days the times follow. */
  get zone(): Zone {
    return this.#stored.isWall ? UTC : this.#options.zone;
  }

  read(value: Json): number {
    const { zone, unit } = this.#options;
    const parsed = typeof value === "string" ? parseTime(value) : undefined;
    const count = isNumber(value)
      ? toDouble(value)
      : typeof value === "string" && /^\d+$/.test(value)
        ? Number(value)
        : Number.NaN;
    const ms = count * MS_PER_UNIT[unit];
    if (parsed === undefined && !inRange(ms / 1000))
      throw new BadRecord(
        `the row's time is ${clip(stringify(value))}, not ISO text or epoch ${unit}; check --time and --time-unit`,
      );
    const isWall = parsed !== undefined && parsed.kind !== "instant";
    this.#stored.isWall ??= isWall;
    if (parsed === undefined && !this.#stored.isWall) return ms;
    const given = parsed ?? { seconds: Math.floor(ms / 1000), nanos: 1e6 * (ms - 1000 * Math.floor(ms / 1000)) };
    const { seconds, nanos } = isWall === this.#stored.isWall ? given : (isWall ? toInstant : toWall)(given, zone);
    return 1000 * seconds + nanos / 1e6;
  }

  format(ms: number): string {
    const seconds = Math.floor(ms / 1000);
    const moment = { seconds, nanos: 1000 * Math.min(Math.round(1000 * (ms - 1000 * seconds)), 999_999) };
    return this.#stored.isWall ? formatWall(moment) : formatInstant(moment);
  }

  /** `partition` is `TOPIC/NUMBER`, or empty for any other source. */
  note(partition: string, time: number): void {
    const { newest } = this.#stored;
    const before = newest.get(partition) ?? -Infinity;
    const wasIdle = this.#isIdle(partition);
    this.#lastRowMs.set(partition, this.#runningMs);
    if (time > before) newest.set(partition, time);
    if (wasIdle || before === -Infinity || (time > before && partition === this.#slowest)) this.#advance();
  }

  onCheckpoint({ positions }: Checkpoint): void {
    for (const name of positions.keys()) {
      const partition = KAFKA_POSITION.exec(name)?.[1];
      if (partition !== undefined && !this.#stored.newest.has(partition)) this.#stored.newest.set(partition, null);
    }
    this.#knowsPartitions ||= this.#stored.newest.size > 0 && positions.size > 0;
  }

  /** Call it often, so that partitions can fall idle. */
  tick(): void {
    const nowMs = Date.now();
    this.#runningMs += Math.min(nowMs - this.#lastTickMs, MAX_STEP_MS);
    this.#lastTickMs = nowMs;
    this.#advance();
  }

  #isIdle(partition: string): boolean {
    return this.#runningMs - (this.#lastRowMs.get(partition) ?? 0) > this.#options.idleMs;
  }

  #advance(): void {
    const { newest } = this.#stored;
    const isKafka = newest.size > 0 && !newest.has("");
    const latenessMs = this.#options.latenessMs ?? (this.#isJob && isKafka ? KAFKA_LATENESS_MS : Infinity);
    if (latenessMs === Infinity || (isKafka && !this.#knowsPartitions)) return;
    let least = Infinity;
    let most = -Infinity;
    for (const [partition, time] of newest) {
      most = Math.max(most, time ?? -Infinity);
      if ((time ?? -Infinity) < least && !this.#isIdle(partition)) {
        least = time ?? -Infinity;
        this.#slowest = partition;
      }
    }
    this.watermark = Math.max(this.watermark, Math.min(least, most) - latenessMs);
  }
}
