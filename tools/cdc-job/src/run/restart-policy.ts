export interface FailureRate {
  readonly maxFailures: number;
  readonly withinMs: number;
}

export interface RestartOptions {
  /** The pause before each restart. */
  readonly delayMs: number;
  /** A job that has been ready for this long has recovered. */
  readonly stableMs: number;
  /** The most restarts in a row. The default is `DEFAULT_RESTARTS`, or no limit if there is a `failureRate`. */
  readonly maxRestarts?: number;
  /** The job gives up when it fails more often than this. By default there is no such limit. */
  readonly failureRate?: FailureRate;
}

export const DEFAULT_RESTARTS = 10;

/** Decides whether a pipe that has failed runs again. */
export class RestartPolicy {
  readonly delayMs: number;
  readonly stableMs: number;
  /** The number of failures since the job last ran well. */
  consecutiveFailures = 0;
  readonly #maxRestarts: number;
  readonly #rate: FailureRate | undefined;
  #recentMs: number[] = [];

  constructor({ delayMs, stableMs, maxRestarts, failureRate }: RestartOptions) {
    this.delayMs = delayMs;
    this.stableMs = stableMs;
    this.#rate = failureRate;
    this.#maxRestarts = maxRestarts ?? (failureRate === undefined ? DEFAULT_RESTARTS : Infinity);
  }

  /** Gives the reason to give up, if there is one. */
  noteFailure(nowMs: number): string | undefined {
    if (++this.consecutiveFailures > this.#maxRestarts)
      return this.consecutiveFailures === 1
        ? "it failed, and --restarts is 0"
        : `it failed ${this.consecutiveFailures} times in a row`;
    if (this.#rate === undefined) return undefined;
    const { maxFailures, withinMs } = this.#rate;
    this.#recentMs = [...this.#recentMs.filter((ms) => nowMs - ms < withinMs), nowMs];
    return this.#recentMs.length > maxFailures ? "it failed more often than --failure-rate allows" : undefined;
  }
}
