// What a sink is given to write. `Load` is for every sink, and each of the other interfaces serves one kind of sink.
import type { Mark } from "@cdc/job";
import type { Part } from "../batch/part.ts";

/** The rows that a sink commits together, or not at all. */
export interface Load {
  /** Letters, digits and `_`, starting with a letter, at most 100 long. No other load of any job has this id. */
  readonly id: string;
  /** All loads of one job share it. It is undefined outside a job. */
  readonly jobId: string | undefined;
  /** One part, in memory. A sink with `AtomicBatches` gets the whole batch instead, and some parts may be spilled. */
  readonly parts: readonly Part[];
  /** With `never`, this is certainly the first attempt. Otherwise an earlier one may have been committed. */
  readonly sent: "never" | "this-run" | "earlier-run";
  /** Throws if a newer run has taken the job over. */
  assertOwner(): Promise<void>;
}

/** For a sink that stores a mark with each load. */
export interface MarkedLoad extends Load {
  /** The destination's mark after this load. A job's marks rise. With `AtomicBatches`, `index` is always 0. */
  readonly mark: Mark;
  /** The mark that the destination must have before this load, if that is known. */
  readonly previous: Mark | undefined;
}

/** For a sink that has a very large batch split into several loads. */
export interface SizedLoad extends Load {
  /** The number of rows in the whole batch. */
  readonly batchRows: number;
}

/** For a sink with `RetentionProofs`. */
export interface ProvenLoad extends Load {
  /** What `retentionProof` gave before the batch was spooled. */
  readonly retentionProof: string | undefined;
}

/** For a sink with `SpoolLinking`. */
export interface LinkableLoad extends Load {
  /** The path of a durable file that holds just the lines of the only part, and may be linked into `linkFolder`. */
  readonly linkableSpool?: string;
}

/** All that the loader knows of a load. */
export type FullLoad = MarkedLoad & SizedLoad & ProvenLoad & LinkableLoad;
