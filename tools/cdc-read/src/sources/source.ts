// What cdc-read needs of a source. Every source implements `Source`, and some add the optional interfaces below it.
import type { JsonObject, Zone } from "@cdc/values";
import type { FormatOptions } from "../formats/general.ts";
import type { Message, Positions } from "../formats/message.ts";

/** Creating a source must not touch its server, because the job may turn out to have no loader. */
export interface Source {
  /**
   * Emits records to `context.output`, starting at the job's positions. It is called once, and returns when the source
   * has ended or the signal is aborted. The source retries temporary failures, since an error that it throws ends the
   * run.
   */
  read(context: ReadContext): Promise<void>;
  /** Releases connections. It is always called last, also after a failure, and also if `read` was never called. */
  close?(): Promise<void>;
}

/** A source whose server keeps a position of its own, such as a consumer group's offsets or a replication slot. */
export interface AcknowledgesCommits {
  /**
   * The loader has committed everything up to these positions. It is called during `read` and once more after it, and
   * two calls never overlap. The job store decides where the next run starts, so an error is only a warning.
   */
  acknowledge(committed: Positions): Promise<void>;
}

/** A source that knows how far the job is behind. */
export interface ReportsLag {
  /** It is called about once a second, also while the pipe is blocked, and must answer without waiting. */
  lag(committed: Positions): Lag;
}

/** A source whose partitions can be divided among the workers of a job. */
export interface SharesPartitions {
  /**
   * It is called instead of `read` in a worker, which starts with no partitions. The source must call `reassign`
   * before it emits a record of a partition, and again before another worker may read that partition.
   */
  readAssigned(context: ReadContext & { readonly job: JobRun }, reassign: Reassign): Promise<void>;
}

/** A source whose messages have a format, such as Debezium's. The messages of any other source are plain JSON rows. */
export interface NeedsDecoding {
  readonly format: FormatOptions;
}

/** A source with whichever of the optional interfaces it implements. */
export type AnySource = Source & Partial<AcknowledgesCommits & ReportsLag & SharesPartitions & NeedsDecoding>;

export interface ReadContext {
  readonly output: SourceOutput;
  /** It is undefined in a peek, which must leave no trace in the source. */
  readonly job: JobRun | undefined;
  /** Asks `read` to return soon, after an `advance` that covers everything that it has emitted. */
  readonly signal: AbortSignal;
}

/** Where a source emits records. It adds them until the block is `full` or no more are at hand, and then advances. */
export interface SourceOutput {
  /** Decodes the message into the current block. It throws if a bad record stops the run; do not catch that. */
  push(message: Message): void;
  /** Adds `count` change lines that need no decoding. */
  append(lines: string | Buffer, count: number): void;
  /** Applies `--on-error` to a record that the source itself found bad. `row` and `members` make its dead letter. */
  reject(problem: string, place: string, row?: JsonObject, members?: JsonObject): void;
  /** Puts a table's column types in the next checkpoint, because a filter may drop the row that carries them. */
  declareTypes(table: string, types: JsonObject): void;
  readonly full: boolean;
  /** Writes the block in the middle of a transaction. No checkpoint follows until the next `advance`. */
  flush(): Promise<void>;
  /**
   * Writes the block, and allows a checkpoint after it. `changed` holds the positions that changed, and null removes
   * one. Together with the earlier positions, they must cover exactly the records emitted so far. A blocked pipe may
   * delay it without limit, and the source must not call the output again until it has finished.
   */
  advance(changed: ReadonlyMap<string, string | null>): Promise<void>;
}

export interface JobRun {
  readonly name: string;
  /** The job store: the folder or bucket that `--state` names. */
  readonly storeRoot: string;
  /** It is random, and the same in every run of this job. */
  readonly id: string;
  /** Where to resume. They are empty in a job's first run. */
  readonly positions: Positions;
  /** In a dry run the loader commits nothing, so the source must leave no trace, as in a peek. */
  readonly isDry: boolean;
}

/**
 * Waits until everything that was advanced is committed, replaces the worker's partitions with `assignment`, and
 * returns the job's current positions. `partitionCounts` says how many partitions each topic has.
 */
export type Reassign = (
  assignment: readonly string[],
  partitionCounts: ReadonlyMap<string, number>,
) => Promise<Positions>;

export interface Lag {
  readonly lagRows?: number;
  readonly lagSeconds?: number;
}

/** The options that all sources share, and their access to the process. */
export interface SourceContext {
  /** The zone of times that name none. */
  readonly zone: Zone;
  readonly maxLineBytes: number;
  /** Whether lines carry `_cdc`. */
  readonly keepsMeta: boolean;
  /** The columns that identify a row. If it is empty, the source's own key is used. */
  readonly keyColumns: readonly string[];
  readonly stdin: () => AsyncIterable<Buffer>;
  /** Writes one line for people, on stderr. */
  readonly warn: (message: string) => void;
}
