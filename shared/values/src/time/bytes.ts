// The fast path of text.ts, for the spellings that our own tools write. The kernel does the work.

import { DATE, DOUBLES, FLAGS, INSTANT, KERNEL, SCALE, UNITS, WALL, WORDS } from "@cdc/kernel";
import type { Input } from "../json/input.ts";
import type { Output } from "../json/output.ts";
import type { Moment, ParsedTime } from "./text.ts";

export const TIME_FLAGS: Readonly<Record<ParsedTime["kind"], number>> = { instant: INSTANT, wall: WALL, date: DATE };

const { readTime, writeTime: spellTime } = KERNEL;
const REGISTER = KERNEL.SCRATCH.value;

/** A time in a place that is used again and again. */
export class TimeSlot implements ParsedTime {
  kind: ParsedTime["kind"] = "instant";
  seconds = 0.5;
  nanos = 0;

  /** Reads a date, a wall clock with seconds, or that with `Z`. False for all else: use `parseTime` then. */
  read(input: Input, start: number, end: number): boolean {
    if (!input.ensureInKernel(start, end) || readTime(REGISTER, start + input.shift, end + input.shift) === 0)
      return false;
    const flags = WORDS[(REGISTER + FLAGS) >> 2];
    this.kind = flags === INSTANT ? "instant" : flags === WALL ? "wall" : "date";
    this.seconds = DOUBLES[(REGISTER + UNITS) >> 3];
    this.nanos = WORDS[(REGISTER + SCALE) >> 2];
    return true;
  }
}

/** Without quotes. `separator` is the byte between the date and the clock. */
export function writeTime(out: Output, { seconds, nanos }: Moment, kind: ParsedTime["kind"], separator: number): void {
  const start = out.beginShort();
  out.endShort(start, spellTime(start, seconds, nanos, TIME_FLAGS[kind], separator));
}
