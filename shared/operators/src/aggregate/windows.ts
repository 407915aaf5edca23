import { toInstant, type Zone } from "@cdc/values";

const DAY_MS = 86_400_000;

export type Span = readonly [start: number, end: number];

export class Windows {
  readonly #sizeMs: number;
  readonly #stepMs: number;

  constructor(sizeMs: number, stepMs: number) {
    this.#sizeMs = sizeMs;
    this.#stepMs = stepMs;
  }

  /** Those that hold the time, the last first. Steps count from the zone's midnight, and whole days are the zone's own. */
  of(time: number, zone: Zone): Span[] {
    const size = this.#sizeMs;
    const step = this.#stepMs;
    const offset = 1000 * zone.offsetAt(Math.floor(time / 1000));
    const isDaily = size % DAY_MS === 0 && step % DAY_MS === 0;
    const instant = (wall: number): number =>
      isDaily ? 1000 * toInstant({ seconds: wall / 1000, nanos: 0 }, zone).seconds : wall - offset;
    const spans: Span[] = [];
    for (let start = step * Math.floor((time + offset) / step); start + size > time + offset; start -= step)
      spans.push([instant(start), instant(start + size)]);
    return spans;
  }
}
