import type { Settings, Usage } from "@cdc/cli";
import type { Gauges } from "@cdc/job";
import type { JsonObject, Zone } from "@cdc/values";
import type { Decoding } from "../formats/general.ts";
import type { Message, Positions } from "../formats/message.ts";

/** Where a source puts what it reads: `push` until `full` or until nothing more is at hand, then `advance`. */
export interface Feed {
  /** Decodes the message into the output block. Throws when a bad record stops the run; let that pass. */
  push(message: Message): void;
  /** Adds change lines that need no decoding. */
  append(lines: string | Buffer, count: number): void;
  /** Applies `--on-error` to a record that the source itself found bad. `row` and `members` make its dead letter. */
  reject(problem: string, place: string, row?: JsonObject, members?: JsonObject): void;
  /** Has the next checkpoint carry a table's column types, since a filter may drop the row that does. */
  tell(table: string, types: JsonObject): void;
  readonly full: boolean;
  /** Writes the block out within a transaction. No checkpoint follows until the next `advance`. */
  flush(): Promise<void>;
  /**
   * Writes the block out. `moved` holds the positions that changed (null forgets one); with the earlier ones they
   * must cover exactly the messages pushed so far. It may wait for ever on a blocked pipe, with timers running.
   * No `push` or `advance` may happen until it settles.
   */
  advance(moved: ReadonlyMap<string, string | null>): Promise<void>;
}

export interface JobRun {
  readonly name: string;
  /** The folder or bucket that `--state` names. */
  readonly storeRoot: string;
  /** Random, and the same in every run of this job. */
  readonly id: string;
  /** Where to go on from. Empty in a job's first run. */
  readonly positions: Positions;
  /** The loader will commit nothing, so the source must be left as a peek leaves it. */
  readonly isDry: boolean;
}

export interface ReadContext {
  readonly feed: Feed;
  /** Undefined in a peek, which must leave no trace in the source. */
  readonly job: JobRun | undefined;
  /** Asks `read` to return soon, after an `advance` that covers all it pushed. */
  readonly signal: AbortSignal;
  /**
   * Set for one of a job's copies, which starts with no partitions. It commits what was advanced, exchanges the copy's
   * partitions for these, and gives the job's positions. `partitions` says how many each topic has.
   */
  readonly take?: (shares: readonly string[], partitions: ReadonlyMap<string, number>) => Promise<Positions>;
}

export type Lag = Pick<Gauges, "lagRows" | "lagSeconds">;

export interface Source {
  /** Returns at the end of the source, or on `signal`. Nothing may touch the source before this is called. */
  read(context: ReadContext): Promise<void>;
  /**
   * The loader has committed up to here: tell the source's own bookkeeping. Called during `read`, and once more
   * after it, never two at once. The job store is the truth, so a failure here is only reported.
   */
  committed?(positions: Positions): Promise<void>;
  /** How far the job is behind, as far as that is known without waiting. */
  lag?(committed: Positions): Lag;
  /** Always called last, also after a failure. */
  close?(): Promise<void>;
}

export interface SourceContext {
  readonly settings: Settings;
  readonly zone: Zone;
  readonly maxLineBytes: number;
  readonly keepsMeta: boolean;
  readonly stdin: () => AsyncIterable<Buffer>;
  /** One line for people, on stderr. */
  readonly warn: (message: string) => void;
}

export interface SourceKind extends Usage {
  /** The job's name when `--job` gives none. */
  defaultJob?(settings: Settings): string | undefined;
  /** Whether copies share the job. `isRemote` says that its store is in a bucket. */
  hasCopies?(settings: Settings, isRemote: boolean): boolean;
  /** How to decode what it pushes. By default those are rows as they are. */
  decoding?(settings: Settings, warn: (message: string) => void): Promise<Omit<Decoding, "keyColumns" | "memory">>;
  /** Checks the settings and loads the driver, without touching the source. */
  create(context: SourceContext): Promise<Source>;
}
