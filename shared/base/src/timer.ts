/** `setTimeout` fires at once for a longer delay than this, which is under 25 days. */
const LONGEST_STEP_MS = 2 ** 31 - 1;

/** Calls back once after a delay of any length. Use it wherever a setting gives the delay. */
export class Timer {
  readonly #callback: () => void;
  readonly #delayMs: number;
  #step: NodeJS.Timeout | undefined;

  constructor(callback: () => void, delayMs: number) {
    this.#callback = callback;
    this.#delayMs = delayMs;
    this.#wait(delayMs);
  }

  /** Starts the whole delay again, also after the callback has run. */
  restart(): void {
    this.cancel();
    this.#wait(this.#delayMs);
  }

  cancel(): void {
    clearTimeout(this.#step);
  }

  #wait(leftMs: number): void {
    this.#step =
      leftMs > LONGEST_STEP_MS
        ? setTimeout(() => this.#wait(leftMs - LONGEST_STEP_MS), LONGEST_STEP_MS)
        : setTimeout(this.#callback, leftMs);
  }
}
