import { daysInMonth, fromEpochDays, MAX_SECONDS, MIN_SECONDS, SECONDS_PER_DAY, toEpochDays } from "./calendar.ts";

/** Seconds since 1970 and the nanoseconds after them. A wall clock is counted as if it were in UTC. */
export interface Moment {
  readonly seconds: number;
  readonly nanos: number;
}

export interface ParsedTime extends Moment {
  readonly kind: "instant" | "wall" | "date";
}

export type EpochUnit = "s" | "ms" | "us" | "ns";

export const NANOS_PER_UNIT: Readonly<Record<EpochUnit, number>> = { s: 1e9, ms: 1e6, us: 1e3, ns: 1 };

const TIME_TEXT =
  /^(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9})0*)?)? ?([Zz]|UTC|[+-]\d\d(?::?\d\d)?)?)?$/;

export function inRange(seconds: number): boolean {
  return seconds >= MIN_SECONDS && seconds <= MAX_SECONDS;
}

/** Seconds east of UTC for `+07:00`, `-0330` or `+08`. */
export function parseOffset(text: string): number | undefined {
  const match = /^([+-])([01]\d)(?::?([0-5]\d))?$/.exec(text);
  if (match === null) return undefined;
  const seconds = Number(match[2]) * 3600 + Number(match[3] ?? 0) * 60;
  return match[1] === "-" ? 0 - seconds : seconds;
}

function pairAt(text: string, at: number): number {
  return 10 * (text.charCodeAt(at) & 15) + (text.charCodeAt(at + 1) & 15);
}

/** Reads ISO 8601 text, with `T` or a space. Gives undefined for other text, and for a day that does not exist. */
export function parseTime(text: string): ParsedTime | undefined {
  const match = TIME_TEXT.exec(text);
  if (match === null) return undefined;
  const year = 100 * pairAt(text, 0) + pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  const hour = match[4] ? pairAt(text, 11) : 0;
  const minute = match[5] ? pairAt(text, 14) : 0;
  const second = match[6] ? pairAt(text, 17) : 0;
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  const zone: string | undefined = match[8];
  const offset = zone === undefined || /^[ZzU]/.test(zone) ? 0 : parseOffset(zone);
  if (offset === undefined) return undefined;
  const seconds = toEpochDays(year, month, day) * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second - offset;
  if (!inRange(seconds)) return undefined;
  const kind = match[4] === undefined ? "date" : zone === undefined ? "wall" : "instant";
  return { kind, seconds, nanos: match[7] ? Number(match[7].padEnd(9, "0")) : 0 };
}

/** `count` whole units after 1970; undefined outside the years 0 to 9999. */
export function fromEpoch(count: number | bigint, unit: EpochUnit): Moment | undefined {
  if (unit === "s" && typeof count === "number") return inRange(count) ? { seconds: count + 0, nanos: 0 } : undefined;
  const nanos = BigInt(count) * BigInt(NANOS_PER_UNIT[unit]);
  const fraction = ((nanos % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  const seconds = Number((nanos - fraction) / 1_000_000_000n);
  return inRange(seconds) ? { seconds, nanos: Number(fraction) } : undefined;
}

const PAIRS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, "0"));

/** `2024-03-01` */
export function formatDate({ seconds }: Moment): string {
  const date = fromEpochDays(Math.floor(seconds / SECONDS_PER_DAY));
  return `${PAIRS[(date / 1e6) | 0]}${PAIRS[((date / 1e4) | 0) % 100]}-${PAIRS[((date / 100) | 0) % 100]}-${PAIRS[date % 100]}`;
}

/** `09:30:00`, then as many of 0, 3, 6 or 9 places as the fraction needs. */
export function formatTimeOfDay({ seconds, nanos }: Moment): string {
  const inDay = seconds - Math.floor(seconds / SECONDS_PER_DAY) * SECONDS_PER_DAY;
  const clock = `${PAIRS[(inDay / 3600) | 0]}:${PAIRS[((inDay / 60) | 0) % 60]}:${PAIRS[inDay % 60]}`;
  return nanos === 0 ? clock : `${clock}.${String(1e9 + nanos).slice(1, nanos % 1000 ? 10 : nanos % 1e6 ? 7 : 4)}`;
}

/** `2024-03-01T09:30:00.250` */
export function formatWall(moment: Moment): string {
  return `${formatDate(moment)}T${formatTimeOfDay(moment)}`;
}

/** `2024-03-01T09:30:00.250Z` */
export function formatInstant(moment: Moment): string {
  return `${formatWall(moment)}Z`;
}
