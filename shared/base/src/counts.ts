/** Adds up the time spent waiting, the wait that is going on included. Waits may overlap. */
export class Stopwatch {
  #totalMs = 0;
  #sinceMs = 0;
  #open = 0;

  get seconds(): number {
    return (this.#totalMs + (this.#open > 0 ? performance.now() - this.#sinceMs : 0)) / 1000;
  }

  get isRunning(): boolean {
    return this.#open > 0;
  }

  async time<T>(wait: Promise<T>): Promise<T> {
    if (this.#open++ === 0) this.#sinceMs = performance.now();
    try {
      return await wait;
    } finally {
      if (--this.#open === 0) this.#totalMs += performance.now() - this.#sinceMs;
    }
  }
}

/** Every tool counts under these names. */
export interface Counts {
  rowsIn: number;
  rowsOut: number;
  bytesIn: number;
  bytesOut: number;
  skipped: number;
  /** The time spent waiting for the next stage to take the output, or in a loader for the destination. */
  readonly blocked: Stopwatch;
}

export function noCounts(): Counts {
  return { rowsIn: 0, rowsOut: 0, bytesIn: 0, bytesOut: 0, skipped: 0, blocked: new Stopwatch() };
}
