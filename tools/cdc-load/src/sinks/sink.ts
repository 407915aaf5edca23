import type { Counts, Retry } from "@cdc/base";
import type { Settings, Usage } from "@cdc/cli";
import type { Mark } from "@cdc/job";
import type { BadRecords } from "@cdc/lines";
import type { Buffers } from "../batch/buffers.ts";
import type { FlushLimits } from "../batch/limits.ts";
import type { Part } from "../batch/part.ts";
import type { Collector } from "../input/collector.ts";

/** What a sink commits whole or not at all. */
export interface Load {
  /** Letters, digits and `_`, starting with a letter, at most 100 long. No other load of any job has it. */
  readonly id: string;
  /** Shared by the loads of one job. Undefined outside a job. */
  readonly jobId: string | undefined;
  /** What the destination's mark is to be once it is in. A job's marks rise, and `index` is 0 if the sink is `atomic`. */
  readonly mark: Mark;
  /** What the destination's mark must be before. Undefined where that is not known. */
  readonly previous: Mark | undefined;
  /** The whole batch if the sink is `atomic`, and then some may be spilled. Else one part, which is in memory. */
  readonly parts: readonly Part[];
  /** How many rows the whole batch has. */
  readonly batchRows: number;
  /** A durable file that holds the lines of the only part, and was made to be linked into `Sink.folderOfLines`. */
  readonly linkable?: string;
  /** What `Sink.witness` gave before the batch was spooled. */
  readonly witness: string | undefined;
  /** `never`: for certain no attempt came before. `this-run`, `earlier-run`: one may have, and may have landed. */
  readonly sent: "never" | "this-run" | "earlier-run";
  /** Throws if a newer run has taken the job over. */
  assertOwner(): Promise<void>;
}

export type Delivery =
  /** The rows are in, by this attempt or an earlier one. */
  | {
      readonly status: "committed";
      /** The load has left no mark, so the destination still has the previous one. */
      readonly isUnmarked?: boolean;
    }
  /** The destination's mark is neither the previous one nor this load's, so nothing was written. */
  | {
      readonly status: "disagrees";
      readonly found: Mark;
      /** Another load has this one's id, and a later attempt could not tell the two apart. */
      readonly isTaken?: boolean;
    }
  /** No attempt landed or still can, and another would fail too. Only this allows a rollback. */
  | {
      readonly status: "refused";
      readonly reason: string;
      /** The cause lies in some of the rows, and the others may be sent without them. */
      readonly ofRows?: boolean;
      /** The load is too large, so its rows are to be sent as several. */
      readonly isTooLarge?: boolean;
      /** The server commits rows one by one, so some may be in after all. */
      readonly halfIn?: boolean;
    }
  /** Worth another attempt after a pause. The rows may have landed. */
  | { readonly status: "unsure"; readonly reason: string }
  /** The server cannot tell whether an earlier attempt landed, and a repeat would do harm. */
  | { readonly status: "forgotten"; readonly reason: string };

/** What a job's store says of its loads. */
export interface Loaded {
  readonly jobId: string;
  /** Undefined where it is not known. */
  readonly mark: Mark | undefined;
  /** The last batch number that was given out. */
  readonly batch: number;
  /** Whether that batch may or may not be in. */
  readonly isPending: boolean;
}

/**
 * A sink only talks to its destination. Batching, spooling, waiting and recovery are the loader's: where a method here
 * or in a catalog throws an Unreachable, it waits and calls again.
 */
export interface Sink {
  /** Names the destination, without secrets or addresses that may change. A job stays with its first one. */
  readonly destination: string;
  /** Whether all parts of a batch can commit together. It is read once the sink is open. */
  readonly atomic: boolean;
  /** Turns lines into the parts that `deliver` takes. */
  readonly collector: Collector;
  /** Set if its collector moves rows to disk by itself. Its batches then end at these limits. */
  readonly rolls?: FlushLimits;
  /** A job stores it with each batch, and fills it again before the first row of its next run. */
  readonly memory: Map<string, string>;
  /** Runs before the job is claimed, so that wrong settings disturb no running copy. */
  open(): Promise<void>;
  /**
   * The last load of the job that the destination has, or `NO_MARK` if it certainly has none. Undefined if it cannot tell,
   * or leaves a pending batch to `deliver`. It must not disturb another run.
   */
  findMark(loaded: Loaded): Promise<Mark | undefined>;
  /** Runs before each batch is spooled, where `deliver` could not tell another load with this id from its own. */
  hasLoad?(id: string): Promise<boolean>;
  /**
   * Runs before each batch is spooled. What it gives is stored with the batch, to tell later whether the
   * server never saw a load or has forgotten it.
   */
  witness?(parts: readonly Part[], lastLoad: string | undefined): Promise<string | undefined>;
  /** Where the part is to become a file of this machine with just its lines. A job then need not write them twice. */
  folderOfLines?(part: Part): string | undefined;
  /** One attempt, within a bounded time. A `load.id` that has landed must change nothing. */
  deliver(load: Load): Promise<Delivery>;
  close(): Promise<void>;
}

export interface SinkContext {
  readonly settings: Settings;
  readonly buffers: Buffers;
  readonly badRecords: BadRecords;
  readonly retry: Retry;
  readonly counts: Counts;
  /** Set in a dry run, which must change nothing: it shows text on stdout instead. */
  readonly show: ((text: string) => void) | undefined;
  /** Where to put large files that do not outlast the process. */
  readonly scratchFolder: () => string;
  /** One line for people, on stderr. */
  readonly warn: (message: string) => void;
}

export interface SinkKind extends Usage {
  /** Checks the settings and loads the driver, without touching the destination. */
  create(context: SinkContext): Promise<Sink>;
}
