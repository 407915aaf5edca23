// A mark names the last load of a job that went in. The store and the destination each keep one, and they must agree.
import { type StoredPositions, stageOf } from "./positions.ts";

export interface Mark {
  readonly batch: number;
  /** Which of the batch's loads it is. */
  readonly index: number;
  /**
   * A random number that distinguishes this batch from another with the same number. It is absent where the sink keeps
   * none, and in format 1.
   */
  readonly token?: number;
  /** Only the store keeps these: how many parts the load had, and when it went in, in epoch milliseconds. */
  readonly parts?: number;
  readonly atMs?: number;
  /** Only the destination keeps this: how far the source had been read with that load. */
  readonly positions?: StoredPositions;
}

/** The mark of a job that has loaded nothing. */
export const NO_MARK: Mark = { batch: 0, index: 0 };

/** A token is never 0, and is small enough for a BIGINT and for a double. */
export function newToken(): number {
  return 1 + Math.floor(Math.random() * 2 ** 52);
}

/** Negative if `a` is the earlier load. */
export function compareMarks(a: Mark, b: Mark): number {
  return a.batch - b.batch || a.index - b.index;
}

export function isSameLoad(a: Mark, b: Mark): boolean {
  return compareMarks(a, b) === 0 && (a.token === undefined || b.token === undefined || a.token === b.token);
}

/** A load's id. It is also the label of a Stream Load, and the name of a file. */
export function loadId(jobId: string, { batch, index }: Mark): string {
  return `cdc_${jobId}_${String(batch).padStart(10, "0")}_${index}`;
}

/** Undefined for a name that does not start with a load's id. */
export function parseLoadId(name: string): (Mark & { readonly jobId: string }) | undefined {
  const [, jobId, batch, index] = /^cdc_([\da-f]+)_(\d{10})_(\d+)/.exec(name) ?? [];
  return jobId === undefined ? undefined : { jobId, batch: Number(batch), index: Number(index) };
}

/**
 * What a destination keeps with its mark, for `cdc-job recover` to go on from. Undefined where positions are not enough:
 * a stage's state is in the store alone, and PostgreSQL drops its log. Keys of the source never go to the destination,
 * since the pipe may mask them, so there is also none while a table is half copied.
 */
export function positionsToKeep(positions: StoredPositions): StoredPositions | undefined {
  const isEnough = positions.every(
    ([name, value]) =>
      stageOf(name) === undefined && name !== "lsn" && !(name.startsWith("table/") && value.includes('"upTo"')),
  );
  return isEnough ? positions.filter(([name]) => !/^deleted(\/|$)/.test(name)) : undefined;
}
