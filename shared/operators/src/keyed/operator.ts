import type { Change, Checkpoint } from "@cdc/lines";
import type { Shape, State } from "@cdc/state";
import type { Json, JsonObject } from "@cdc/values";
import type { PartitionKey } from "./partitioning.ts";

export interface OperatorContext {
  readonly state: State;
  readonly isJob: boolean;
  /** Nothing outside the state may be changed. */
  readonly isDry: boolean;
  /** Without `members` the row is plain. */
  write(members: JsonObject | undefined, row: Json): void;
  /** Passes a line on as it is. */
  copy(line: Buffer): void;
  /** Applies `--on-error` to a line that was taken earlier. */
  reject(problem: string, line: Buffer, lineNumber: number): void;
  /** The same for a result that cannot be made. */
  rejectResult(problem: string, place: string, row: JsonObject): void;
  /** A long loop awaits this between its steps, if it is a promise. Output is written then, and state may leave memory. */
  backpressure(): Promise<void> | undefined;
  warn(message: string): void;
}

/** The work of a stateful stage. No two calls overlap. A BadRecord must leave the state as it was. */
export interface Operator {
  /** The quick way for a line of a block that is UTF-8. False leaves it to `take`. */
  takeFast?(block: Buffer, start: number, end: number): boolean;
  /** `line` is valid until the next `processPending` has settled. */
  take(change: Change, line: Buffer, lineNumber: number): Promise<void> | undefined;
  /** After each block, before each checkpoint, and now and then while no input comes. */
  processPending?(): Promise<void>;
  /** Writes what has changed. Before each checkpoint that is passed on, before state leaves memory, and at `--every`. */
  emit?(): void;
  /** Each checkpoint that comes, also one that is not passed on. */
  onCheckpoint?(checkpoint: Checkpoint): void;
  /** The input has ended by itself. */
  finish?(): Promise<void>;
  close?(): Promise<void> | void;
}

/** A stateful stage whose settings are checked. */
export interface OperatorPlan {
  readonly shape: Shape;
  /** Whether the source's type for a column still holds in the output. By default all do. */
  readonly keepsType?: (column: string) => boolean;
  /** It needs all of its input in one run. */
  readonly refusesJobs?: boolean;
  /** Absent where a row needs only the earlier changes of itself. */
  readonly partitionKey?: PartitionKey;
  /** Where copies share a job, it is called for each partition. */
  start(context: OperatorContext): Operator | Promise<Operator>;
}
