import { SECONDS_PER_DAY } from "./calendar.ts";
import { type Moment, parseOffset } from "./text.ts";

export interface Zone {
  readonly name: string;
  /** Seconds east of UTC at the instant `epochSeconds`. */
  offsetAt(epochSeconds: number): number;
}

export const UTC: Zone = { name: "UTC", offsetAt: () => 0 };

const MAX_CACHED_DAYS = 100_000;
const namedZones = new Map<string, Zone>();

/** The zone with this IANA name or fixed offset (`+07:00`), if there is one. */
export function findZone(name: string): Zone | undefined {
  if (name === "UTC" || name === "Z") return UTC;
  const offset = parseOffset(name);
  if (offset !== undefined) return { name, offsetAt: () => offset };
  const zone = namedZones.get(name) ?? ianaZone(name);
  if (zone !== undefined) namedZones.set(name, zone);
  return zone;
}

function ianaZone(name: string): Zone | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
  } catch (thrown) {
    if (thrown instanceof RangeError) return undefined;
    throw thrown;
  }
  const ask = (epochSeconds: number): number => {
    const match = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(format.format(epochSeconds * 1000));
    if (match === null) return 0;
    const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0);
    return match[1] === "-" ? 0 - seconds : seconds;
  };
  // Intl costs microseconds a call, so it is asked about a day once. A day holds at most one change of offset.
  const days = new Map<number, { before: number; after: number; changesAt: number }>();
  const offsetAt = (epochSeconds: number): number => {
    const dayNumber = Math.floor(epochSeconds / SECONDS_PER_DAY);
    let day = days.get(dayNumber);
    if (day === undefined) {
      let low = dayNumber * SECONDS_PER_DAY;
      day = { before: ask(low), after: ask(low + SECONDS_PER_DAY), changesAt: low + SECONDS_PER_DAY };
      while (day.before !== day.after && day.changesAt - low > 1) {
        const middle = Math.floor((low + day.changesAt) / 2);
        if (ask(middle) === day.before) low = middle;
        else day.changesAt = middle;
      }
      if (days.size >= MAX_CACHED_DAYS) days.clear();
      days.set(dayNumber, day);
    }
    return epochSeconds < day.changesAt ? day.before : day.after;
  };
  return { name, offsetAt };
}

/** What a clock in `zone` shows at this instant. */
export function toWall({ seconds, nanos }: Moment, zone: Zone): Moment {
  return { seconds: seconds + zone.offsetAt(seconds), nanos };
}

/**
 * The instant at which a clock in `zone` shows this. As in java.time, a time that occurs twice means the first,
 * and one that is skipped is read with the offset from before the jump.
 */
export function toInstant({ seconds, nanos }: Moment, zone: Zone): Moment {
  const earlier = zone.offsetAt(seconds - SECONDS_PER_DAY);
  const later = zone.offsetAt(seconds + SECONDS_PER_DAY);
  const useLater = zone.offsetAt(seconds - earlier) !== earlier && zone.offsetAt(seconds - later) === later;
  return { seconds: seconds - (useLater ? later : earlier), nanos };
}
