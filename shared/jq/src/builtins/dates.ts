import { isNumber, type Json, SECONDS_PER_DAY, toDouble, toEpochDays, toInstant, UTC, type Zone } from "@cdc/values";
import { raise } from "../errors.ts";
import type { Host } from "../runtime.ts";
import { asDouble, asText, type Pures } from "./builtin.ts";
import { dayOfYear, strftime, strptime } from "./strftime.ts";

const MAX_SECONDS = 8.6e12;

function checked(seconds: number): number {
  return Math.abs(seconds) <= MAX_SECONDS
    ? seconds
    : raise("error converting number of seconds since epoch to datetime");
}

function brokenDown(seconds: number): Json {
  const date = new Date(Math.floor(checked(seconds)) * 1000);
  const second = date.getUTCSeconds() + (seconds - Math.floor(seconds));
  const clock = [date.getUTCHours(), date.getUTCMinutes(), second];
  return [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate(), ...clock, date.getUTCDay(), dayOfYear(date)];
}

function assembled(value: Json, builtin: string): number {
  if (!Array.isArray(value) || !value.every(isNumber)) return raise(`${builtin} requires parsed datetime inputs`);
  const [year = 1900, month = 0, day = 0, hour = 0, minute = 0, second = 0] = value.map((part) =>
    Math.floor(toDouble(part)),
  );
  const years = Math.floor(month / 12);
  const days = toEpochDays(year + years, month - years * 12 + 1, day);
  return checked(days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second);
}

function formatIn(zone: Zone, builtin: string): (time: Json, format: Json) => string {
  return (time, format) => {
    const instant = isNumber(time)
      ? checked(toDouble(time))
      : toInstant({ seconds: assembled(time, builtin), nanos: 0 }, zone).seconds;
    const offset = zone.offsetAt(instant);
    return strftime(asText(format, `${builtin} requires a string format`), instant + offset, offset, zone.name);
  };
}

/** Local time is that of `--time-zone`, never the machine's. */
export function dateBuiltins({ zone }: Host): Pures {
  return {
    "now/0": () => Date.now() / 1000,
    "mktime/0": (time) => assembled(time, "mktime"),
    "gmtime/0": (time) => brokenDown(asDouble(time)),
    "localtime/0": (time) => brokenDown(asDouble(time) + zone.offsetAt(checked(asDouble(time)))),
    "strftime/1": formatIn(UTC, "strftime/1"),
    "strflocaltime/1": formatIn(zone, "strflocaltime/1"),
    "strptime/1"(input, pattern) {
      const problem = "strptime/1 requires string inputs and arguments";
      const text = asText(input, problem);
      const format = asText(pattern, problem);
      return brokenDown(strptime(format, text) ?? raise(`date "${text}" does not match format "${format}"`));
    },
  };
}
