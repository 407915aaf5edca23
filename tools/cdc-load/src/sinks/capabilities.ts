// What only some sinks can do. A sink implements any of these beside `Sink`, and the loader uses those that it finds.
// Their methods treat errors and signals as those of `Sink` do.
import type { Mark } from "@cdc/job";
import type { FlushLimits } from "../batch/limits.ts";
import type { Part } from "../batch/part.ts";

/** The sink can commit all parts of a batch together. Without this, each part is a load of its own. */
export interface AtomicBatches {
  /** The loader reads it after `connect`, so it may depend on the server. */
  readonly isAtomic: boolean;
}

/** What the checkpoint store says about a job's loads. */
export interface LoadHistory {
  readonly jobId: string;
  /** The mark that the destination should have, if that is known. */
  readonly mark: Mark | undefined;
  /** The last batch number that was given out. */
  readonly batch: number;
  /** Whether that batch is spooled, and may or may not be in the destination. */
  readonly isPending: boolean;
}

/** The sink can find a job's last load, which lets a run notice that either side was restored from a backup. */
export interface MarkLookup {
  /**
   * Gives the mark of the job's last load, or `NO_MARK` if the destination certainly has none. It gives undefined if it
   * cannot tell, or leaves a pending batch to `write`. It must not disturb another run.
   */
  findMark(history: LoadHistory, signal: AbortSignal): Promise<Mark | undefined>;
}

/** For a sink whose `write` could not tell another load with the same id from an earlier attempt of its own. */
export interface LoadIdProbe {
  /** Runs before each batch is spooled. The job stops if the id is taken. */
  hasLoad(id: string, signal: AbortSignal): Promise<boolean>;
}

/** For a server that forgets old loads, so that "unknown" may mean either "never committed" or "forgotten". */
export interface RetentionProofs {
  /**
   * Runs before each batch is spooled. It gives something that the server will forget no later than the batch, such as
   * an older label. The job stores it and hands it back in `ProvenLoad`.
   */
  retentionProof(
    parts: readonly Part[],
    lastLoad: string | undefined,
    signal: AbortSignal,
  ): Promise<string | undefined>;
}

/** The sink has values that must outlast the run, such as the columns of its CSV files. */
export interface RememberedValues {
  /** A job stores the map with each batch, and fills it again before the first row of its next run. */
  readonly remembered: Map<string, string>;
}

/** The sink's collector moves rows to disk by itself, so the loader never spills them. */
export interface RollingFiles {
  /** A batch ends at these limits, in place of the loader's own. */
  readonly rollLimits: FlushLimits;
}

/** The sink writes local files that equal the spool, so a job can link the spool and need not write the rows twice. */
export interface SpoolLinking {
  /** Gives the folder in which the part becomes a file with just its lines, or undefined. See `LinkableLoad`. */
  linkFolder(part: Part): string | undefined;
}

export type Capabilities = AtomicBatches &
  MarkLookup &
  LoadIdProbe &
  RetentionProofs &
  RememberedValues &
  RollingFiles &
  SpoolLinking;
