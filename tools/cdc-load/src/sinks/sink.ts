// What every sink must do. What only some sinks can do is in capabilities.ts.
import type { Counts, Retry } from "@cdc/base";
import type { Mark } from "@cdc/job";
import type { BadRecords } from "@cdc/lines";
import type { Buffers } from "../batch/buffers.ts";
import type { Collector } from "../input/collector.ts";
import type { Capabilities } from "./capabilities.ts";
import type { FullLoad } from "./load.ts";

/**
 * A sink only talks to its destination. The loader does the batching, spooling, waiting and recovery: each method makes
 * one attempt, and if it throws an `Unreachable`, the loader pauses and calls it again. Any other error stops the loader.
 *
 * When a method's signal is aborted, the method must drop what it waits for and throw the signal's reason at once;
 * `abortable` does that. The loader calls nothing but `close` afterwards. An aborted write may still have been committed.
 */
export interface Sink {
  /** Names the destination, without secrets or addresses that may change. A job stays with its first destination. */
  readonly destination: string;
  /** Turns input lines into the parts that `write` takes. */
  readonly collector: Collector;
  /** Checks that the destination answers. It runs before the job is taken over, so a wrong address disturbs no other run. */
  connect(signal: AbortSignal): Promise<void>;
  /**
   * Commits one load. The loader writes one load at a time, and sends a load again after a failure or a crash, so a load
   * that is already in the destination must change nothing. A sink declares only the members of the load that it reads.
   */
  write(load: FullLoad, signal: AbortSignal): Promise<WriteResult>;
  /** Releases every connection. It runs once, last, even if `connect` has failed. */
  close(signal: AbortSignal): Promise<void>;
}

/** A sink as the loader sees it, with whichever capabilities it has. */
export type FullSink = Sink & Partial<Capabilities>;

export type WriteResult =
  /** The rows are in the destination, by this attempt or an earlier one. */
  | {
      readonly status: "committed";
      /** The load has left no mark, so the destination still has the previous one. */
      readonly isUnmarked?: boolean;
    }
  /** The destination's mark is neither the previous one nor this load's, so nothing was written. The job stops. */
  | {
      readonly status: "disagrees";
      readonly found: Mark;
      /** Another load has this one's id, and a later attempt could not tell the two apart. */
      readonly isTaken?: boolean;
    }
  /** No attempt was committed or still can be, and another would fail too. Only this lets the job roll the batch back. */
  | {
      readonly status: "refused";
      readonly reason: string;
      /** Some of the rows are the cause, and the others may be sent without them. */
      readonly ofRows?: boolean;
      /** The load is too large, so the loader sends its rows as several loads. */
      readonly isTooLarge?: boolean;
      /** The server commits rows one by one, so some may be in the destination after all. */
      readonly halfIn?: boolean;
    }
  /** The rows may or may not have been committed. The loader pauses and sends the load again. */
  | { readonly status: "unsure"; readonly reason: string }
  /** The server cannot tell whether an earlier attempt was committed, and a repeat would do harm. The user must decide. */
  | { readonly status: "forgotten"; readonly reason: string };

/** What the loader lends to a sink and its collector. */
export interface SinkContext {
  readonly buffers: Buffers;
  readonly badRecords: BadRecords;
  readonly retry: Retry;
  readonly counts: Counts;
  /** Set in a dry run, which must change nothing. It shows text on stdout instead. */
  readonly show: ((text: string) => void) | undefined;
  /** Gives the folder for large files that do not outlast the process. */
  readonly scratchFolder: () => string;
  /** Shows one line for people, on stderr. */
  readonly warn: (message: string) => void;
}
