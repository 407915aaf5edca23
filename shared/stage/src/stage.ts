import { type Io, QuietExit } from "@cdc/base";
import type { JobStore } from "@cdc/job";
import type { JobTracker } from "./job-tracker.ts";

/**
 * A step of a pipe: it takes blocks and gives blocks. A block is a run of whole lines that ends in a newline.
 * A stage holds only its options, so the same one can be started many times, also side by side.
 */
export interface Stage {
  /** Called once for each run, before any input is read. If it throws, it must leave nothing open. */
  start(context: StageContext): RunningStage | Promise<RunningStage>;
}

/**
 * One run of a stage. No two calls overlap. A run that succeeds is `write` and `tick` in any order, then `drain`, `end`
 * and `close`. Once a call throws, or the input fails, or `context.fail` is called, only `abort` and `close` follow.
 */
export interface RunningStage {
  /** How many lines it has read. The message about a line that is too long takes its place from this. */
  readonly linesRead: number;
  /** Takes the next input. The blocks are overwritten once the promise resolves, so copy what must outlive it. */
  write(blocks: readonly Buffer[]): Promise<void>;
  /** Called about 20 times a second, also while no input comes, for the work that depends on the clock. */
  tick?(): Promise<void>;
  /** No more input will come. Waits for background work, whose failure is then reported before one of the input. */
  drain?(): Promise<void>;
  /** The input was complete: in a job, its `end` line has come. Writes or commits all that is left. */
  end(): Promise<void>;
  /** The run has failed, or was interrupted with a QuietExit. `failure` is thrown next, unless this throws another. */
  abort?(failure: unknown): Promise<void>;
  /** Always called last. Releases files, threads and connections. */
  close?(): Promise<void>;
}

/** Counters and messages. A stage gets nothing else of the process that it runs in. */
export type StageIo = Pick<Io, "tool" | "counts" | "warn" | "log" | "redact" | "atExit">;

export interface InputOptions {
  /** A longer line stops the run. */
  readonly maxLineBytes: number;
  /** Opens the job store that a `begin` line names. */
  readonly openJobStore: (root: string) => JobStore;
}

export interface StageContext {
  readonly io: StageIo;
  readonly input: InputOptions;
  /** The job that the input belongs to, if any. The stage must give it every control line, in order. */
  readonly job: JobTracker;
  /** Gives one block of output. Until the promise resolves, the stage must not change the block or write another. */
  write(block: Uint8Array): Promise<void>;
  /** Stops the run from background work, even while it waits for input. The first failure is the one reported. */
  fail(failure: unknown): void;
}

/** A stage stops reading by its own choice, as with jq's `halt`. For the stages after it, the input ends there. */
export class StageHalt extends QuietExit {}
