// What a process offers to the code that runs in it. Only the command line's code touches `process` itself.
import type { Counts } from "./counts.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The variable in which `cdc-job run` names a folder for the files of its pipe's runs. */
export const RUN_FOLDER = "CDC_RUN_DIR";

export interface Failure {
  readonly tool: string;
  readonly message: string;
  readonly isUsage: boolean;
  /** See `CdcError`. */
  readonly isFinal: boolean;
  /** The failure only follows from the end of another stage. */
  readonly isSecondary: boolean;
}

/** Ends the tool with no message: its reader has gone, or it was interrupted. */
export class QuietExit extends Error {
  readonly exitCode: number;

  constructor(exitCode: number) {
    super("the output was closed");
    this.exitCode = exitCode;
  }
}

/** A tool's view of its process. */
export interface Io {
  readonly tool: string;
  /** The process's variables over those of the env files. */
  readonly environment: Environment;
  /** Whether another process writes the input. */
  readonly inputIsPipe: boolean;
  readonly outputIsTerminal: boolean;
  /** Shown as progress where stderr is a terminal. */
  readonly counts: Counts;
  /** A chunk is valid until the next is asked for. */
  input(): AsyncIterable<Buffer>;
  /** Settles once `bytes` may be reused. Throws a QuietExit if nobody reads any more. */
  write(bytes: Uint8Array): Promise<void>;
  /** `input` and `write` for a caller that cannot wait. Use one pair or the other. */
  inputNow(): Iterable<Buffer>;
  writeNow(bytes: Uint8Array): void;
  /** One line for people, on stderr, after the tool's name. */
  warn(message: string): void;
  /** Text for stderr, as it is. */
  log(text: string): void;
  /** Returns the text without the secrets of the settings, and without passwords in URLs. */
  redact(text: string): string;
  /**
   * Registers work that runs last, if the tool ends by itself. It gets a few seconds, and what it throws is ignored.
   */
  atExit(work: (failure: Failure | undefined) => Promise<unknown>): void;
  /** The first SIGINT or SIGTERM calls `drain` with the exit code that stands for it. Until then, they kill. */
  onSignal(drain: (exitCode: number) => void): void;
}
