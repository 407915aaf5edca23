import type { Counts } from "@cdc/base";
import type { Part } from "../batch/part.ts";

/** Counts the rows for the closing line. */
export class LoadSummary {
  readonly #counts: Counts;
  #deleted = 0;

  constructor(counts: Counts) {
    this.#counts = counts;
  }

  noteCommitted(parts: readonly Part[]): void {
    for (const { rows } of parts) this.#counts.rowsOut += rows;
    for (const { deletes = 0 } of parts) this.#deleted += deletes;
  }

  /** Takes back one row that was set aside, since its part is counted whole. */
  noteRejected(isDelete: boolean): void {
    this.#counts.rowsOut--;
    this.#deleted -= Number(isDelete);
  }

  closingLine(isDry: boolean): string {
    const { rowsIn, rowsOut, skipped } = this.#counts;
    const seconds = performance.now() / 1000;
    const written = rowsOut - this.#deleted;
    const counted = `${written} row${written === 1 ? "" : "s"} written, ${this.#deleted} deleted, ${skipped} set aside`;
    if (isDry) return `a real run would end with ${counted}`;
    return `${counted}, in ${seconds.toFixed(1)} s (${Math.round(rowsIn / seconds)} rows/s)`;
  }
}
