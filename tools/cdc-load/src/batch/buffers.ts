import { Output } from "@cdc/values";

const MAX_KEPT = 4;

/** Reuses the memory of committed batches. The garbage collector would free it too late to keep the process small. */
export class Buffers {
  readonly #free: Output[] = [];
  #lent: Output[] = [];

  take(): Output {
    const out = this.#free.pop() ?? new Output();
    out.length = 0;
    this.#lent.push(out);
    return out;
  }

  /** Gives a function that takes back all that was lent since the last call. */
  endBatch(): () => void {
    const lent = this.#lent;
    this.#lent = [];
    return () => this.#free.push(...lent.slice(0, MAX_KEPT - this.#free.length));
  }
}
