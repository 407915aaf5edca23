import type { Change, Checkpoint } from "@cdc/lines";
import type { Shape, State } from "@cdc/state";
import type { Json, JsonObject } from "@cdc/values";
import type { PartitionKey } from "./partitioning.ts";

export interface OperatorContext {
  readonly state: State;
  readonly isJob: boolean;
  /** In a dry run, nothing outside the state may be changed. */
  readonly isDry: boolean;
  /** Writes a row. `members` is its `_cdc`, and without them it is a plain insert. */
  write(members: JsonObject | undefined, row: Json): void;
  /** Passes a line on as it is. */
  copy(line: Buffer): void;
  /** Applies `--on-error` to a line that was taken earlier. */
  reject(problem: string, line: Buffer, lineNumber: number): void;
  /** Applies `--on-error` to a result that cannot be computed. */
  rejectResult(problem: string, place: string, row: JsonObject): void;
  /**
   * A long loop calls this between its steps, and awaits any promise. Output is written then, and state may spill to
   * disk.
   */
  backpressure(): Promise<void> | undefined;
  warn(message: string): void;
}

/** The work of a stateful stage. No two calls overlap. A BadRecord must leave the state as it was. */
export interface Operator {
  /** The fast path, for a line of a block that is valid UTF-8. If it returns false, the line goes to `take`. */
  takeFast?(block: Buffer, start: number, end: number): boolean;
  /** The general path. `line` is valid until the next `processPending` has finished. */
  take(change: Change, line: Buffer, lineNumber: number): Promise<void> | undefined;
  /** Handles buffered rows and due timers. It is called after each write, before each checkpoint, and at each tick. */
  processPending?(): Promise<void>;
  /**
   * Writes the results that have changed. It is called before a checkpoint passes, before a spill, and at `--every`.
   */
  emit?(): void;
  /** Called for each checkpoint of the input, including those that are merged into a later one. */
  onCheckpoint?(checkpoint: Checkpoint): void;
  /** Called when the input has ended by itself, and not by a signal. */
  finish?(): Promise<void>;
  close?(): Promise<void> | void;
}

/** Describes a stateful stage whose options have been checked. */
export interface OperatorPlan {
  readonly shape: Shape;
  /** Whether the source's type for a column still holds in the output. By default all do. */
  readonly keepsType?: (column: string) => boolean;
  /** It needs all of its input in one run. */
  readonly refusesJobs?: boolean;
  /** It is absent if a row depends only on its own earlier changes. */
  readonly partitionKey?: PartitionKey;
  /** Makes the operator. Where workers share a job, it is called once for each partition. */
  start(context: OperatorContext): Operator | Promise<Operator>;
}
