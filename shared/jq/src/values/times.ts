// Times are text with any offset and any number of places, so their order as text is not their order in time.
import { formatWall, type Json, parseTime, toInstant, type Zone } from "@cdc/values";
import { compare, compareText } from "./compare.ts";

const USUAL_SPELLING = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?$/;
const SECONDS_LENGTH = "2024-03-01T09:30:00".length;
const LAST_DAY = "9999-12-31";

/** Tables write this day for "no end". With a western offset it lies past the years that can be read. */
function pastLastDay(text: string): string {
  const dayBefore = sortableTime(text.replace(LAST_DAY, "9999-12-30"));
  return dayBefore.startsWith(LAST_DAY) ? dayBefore.replace(LAST_DAY, "9999-12-32") : text;
}

/**
 * An instant or a wall clock in the one spelling that sorts by time, and other text as it is. With `zone`, a wall clock
 * becomes the instant that it is there.
 */
export function sortableTime(text: string, zone?: Zone): string {
  const time = text[4] === "-" ? parseTime(text) : undefined;
  if (time === undefined && text.startsWith(LAST_DAY)) return pastLastDay(text);
  if (time === undefined || time.kind === "date") return text;
  const { seconds, nanos } = time.kind === "wall" && zone ? toInstant(time, zone) : time;
  const suffix = time.kind === "instant" || zone ? "Z" : "";
  return `${formatWall({ seconds, nanos: 0 })}.${String(nanos).padStart(9, "0")}${suffix}`;
}

function compareTimeText(left: string, right: string): number {
  const sortsAsText =
    USUAL_SPELLING.test(left) &&
    USUAL_SPELLING.test(right) &&
    ((left.length === right.length && left.endsWith("Z") === right.endsWith("Z")) ||
      !left.startsWith(right.slice(0, SECONDS_LENGTH)));
  return sortsAsText ? compareText(left, right) : compareText(sortableTime(left), sortableTime(right));
}

/** jq's order, but with times in the order of time at any depth. It is zero only where jq's is. */
export function compareByTime(left: Json, right: Json): number {
  return compare(left, right, compareTimeText) || compare(left, right);
}
