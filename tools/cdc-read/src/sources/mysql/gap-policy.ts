import { CdcError } from "@cdc/base";

/** Applies `--on-gap` where rows may have changed and the binlog does not say how. */
export class GapPolicy {
  readonly stops: boolean;
  readonly #warn: (message: string) => void;
  readonly #warned = new Set<string>();

  constructor(stops: boolean, warn: (message: string) => void) {
    this.stops = stops;
    this.#warn = warn;
  }

  /** Stops the job, or warns once. `place` is that in the binlog, if the problem has one. */
  report(problem: string, wayOut: string, place?: string): void {
    const where = place === undefined ? "" : ` (${place})`;
    if (this.stops)
      throw new CdcError(`${problem}${where}; ${wayOut}, or pass --on-gap warn to go on without such changes`);
    this.warnOnce(`${problem}, so the target may differ`);
  }

  warnOnce(message: string): void {
    if (!this.#warned.has(message)) this.#warn(message);
    this.#warned.add(message);
  }
}
