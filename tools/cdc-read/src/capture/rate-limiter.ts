import { sleep } from "@cdc/base";

const SLACK_MS = 20;

/** Limits a read to the rows per second of `--rate`. */
export class RateLimiter {
  readonly #rowsPerSecond: number;
  readonly #startedMs = Date.now();
  #rows = 0;

  constructor(rowsPerSecond: number) {
    this.#rowsPerSecond = rowsPerSecond;
  }

  /** Counts a row, and returns whether the caller should `wait`. */
  count(): boolean {
    this.#rows++;
    return this.#rowsPerSecond < Infinity && this.#aheadMs() > SLACK_MS;
  }

  async wait(): Promise<void> {
    if (this.#aheadMs() > 0) await sleep(this.#aheadMs());
  }

  #aheadMs(): number {
    return this.#startedMs + (1000 * this.#rows) / this.#rowsPerSecond - Date.now();
  }
}
