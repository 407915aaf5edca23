import type { BadRecordOptions, Field } from "@cdc/lines";

export const DEFAULT_MEMORY_BYTES = 512_000_000;

/** The options of every stage that keeps state. */
export interface StatefulOptions extends BadRecordOptions {
  /**
   * In a job, how often a checkpoint passes: by default each second. Outside one, how often results are written: by
   * default only at the end.
   */
  readonly everyMs?: number;
  /** State beyond this goes to disk. The default is 512 MB. */
  readonly memoryBytes?: number;
  /** State that no row has changed for this long is forgotten. By default it is kept. */
  readonly ttlMs?: number;
  /** Whether the output has `_cdc`. The default is true. */
  readonly keepsMeta?: boolean;
  /**
   * Where workers share a job, the fields that the topic is partitioned by. The default is all that rows are grouped
   * by.
   */
  readonly partitionedBy?: readonly Field[];
}
