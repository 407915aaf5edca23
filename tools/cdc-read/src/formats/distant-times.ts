// Times before the year 1 or after 9999. They are spelled as PostgreSQL spells them, which is what its source gives.
import {
  type EpochUnit,
  formatDate,
  formatTimeOfDay,
  type Moment,
  NANOS_PER_UNIT,
  parseTime,
  SECONDS_PER_DAY,
} from "@cdc/values";

export type TimeKind = "date" | "wall" | "instant";

/** 0001-01-01T00:00:00. */
export const YEAR_ONE_SECONDS = -62_135_596_800;
/** The calendar repeats itself after this many years. */
const CYCLE_YEARS = 400;
const CYCLE_SECONDS = 146_097 * SECONDS_PER_DAY;
/** PostgreSQL's own limits, counted as ISO 8601 does, in which 1 BC is the year 0. */
const FIRST_YEAR = -4713;
const LAST_YEARS: Readonly<Record<TimeKind, number>> = { date: 5_874_897, wall: 294_276, instant: 294_276 };
const NANOS_PER_SECOND = 1_000_000_000n;

/** The time that is `cycles` of the calendar after `near`. */
function spell(near: Moment, cycles: number, kind: TimeKind): string | undefined {
  const date = formatDate(near);
  const year = Number(date.slice(0, 4)) + CYCLE_YEARS * cycles;
  if (year < FIRST_YEAR || year > LAST_YEARS[kind]) return undefined;
  const clock = formatTimeOfDay(near).replace(/(\.\d*?)0+$/, "$1");
  const time = { date: "", wall: ` ${clock}`, instant: ` ${clock}+00` }[kind];
  return `${String(year < 1 ? 1 - year : year).padStart(4, "0")}${date.slice(4)}${time}${year < 1 ? " BC" : ""}`;
}

/** `count` units after 1970. Undefined for a time that no database holds. */
export function distantFromEpoch(count: bigint, unit: EpochUnit, kind: TimeKind): string | undefined {
  const nanos = count * BigInt(NANOS_PER_UNIT[unit]);
  const cycle = BigInt(CYCLE_SECONDS) * NANOS_PER_SECOND;
  const rest = ((nanos % cycle) + cycle) % cycle;
  const near = { seconds: Number(rest / NANOS_PER_SECOND), nanos: Number(rest % NANOS_PER_SECOND) };
  return spell(near, Number((nanos - rest) / cycle), kind);
}

/** ISO 8601 gives such a year a sign, as in `-0043-03-15`. Undefined for any other text. */
export function distantFromIso(text: string, kind: TimeKind): string | undefined {
  const [, year, rest] = /^([+-]\d{4,9}|0000)(-.*)$/.exec(text) ?? [];
  if (year === undefined) return undefined;
  const cycles = Math.floor((Number(year) - 2000) / CYCLE_YEARS);
  const near = parseTime(`${Number(year) - CYCLE_YEARS * cycles}${rest}`);
  return near && spell(near, cycles, kind);
}
