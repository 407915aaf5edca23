import { toInstant, type Zone } from "@cdc/values";

const DAY_MS = 86_400_000;

const MAX_HOPS = 10_000;
const UNITS = Object.entries({ d: DAY_MS, h: 3_600_000, m: 60_000, s: 1000 });

export interface WindowOptions {
  readonly kind: "tumble" | "hop" | "session";
  /** The length of a window. For sessions, it is the gap that ends one. */
  readonly sizeMs: number;
  /** Only for `hop`: a window starts at each step. */
  readonly stepMs?: number;
  /**
   * How the user wrote it, which a job's state records. By default it is written in the largest whole unit, as in
   * `1h/5m`.
   */
  readonly text?: string;
}

/** What `isValidWindow` checks, in the words of a message. */
export const WINDOW_RULES: Readonly<Record<WindowOptions["kind"], string>> = {
  tumble: "a duration above 0, such as 2s or 1d",
  hop: `a length and a step that is no longer, as in 1h/5m, with at most ${MAX_HOPS} steps to a window`,
  session: "a duration above 0, such as 2s or 1d",
};

export function isValidWindow({ kind, sizeMs, stepMs }: WindowOptions): boolean {
  const step = stepMs ?? sizeMs;
  if ((kind === "hop") !== (stepMs !== undefined) || !Number.isInteger(sizeMs) || !Number.isInteger(step)) return false;
  return step > 0 && sizeMs >= step && sizeMs <= MAX_HOPS * step;
}

export function windowText({ sizeMs, stepMs, text }: WindowOptions): string {
  const format = (ms: number): string => {
    const [unit, unitMs] = UNITS.find(([, length]) => ms % length === 0) ?? ["ms", 1];
    return `${ms / unitMs}${unit}`;
  };
  return text ?? (stepMs === undefined ? format(sizeMs) : `${format(sizeMs)}/${format(stepMs)}`);
}

export type Span = readonly [start: number, end: number];

export class Windows {
  readonly #sizeMs: number;
  readonly #stepMs: number;

  constructor(sizeMs: number, stepMs: number) {
    this.#sizeMs = sizeMs;
    this.#stepMs = stepMs;
  }

  /**
   * The windows that contain the time, latest first. Steps count from the zone's midnight, and whole days are the
   * zone's own.
   */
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
