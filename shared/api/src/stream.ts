import { Duplex } from "node:stream";
import { CdcError, type Failure, type Io, messageOf, noCounts, quote, SecondaryFailure, UsageError } from "@cdc/base";
import { JobStore } from "@cdc/job";
import { type RunIo, runLoop, type Stage, StageHalt } from "@cdc/stage";
import { checkOptions, FUNCTION, POSITIVE } from "./checks.ts";
import { stageOf } from "./stages.ts";
import type * as Api from "./types.d.ts";

const NAME = "cdc-pipes";
const DEFAULT_MAX_LINE_BYTES = 64 * 1024 * 1024;
/** A larger write is given to the stage in pieces, so that its output comes in pieces too. */
const CHUNK_BYTES = 256 * 1024;

type Callback = (error?: Error | null) => void;

function openJobStore(root: string): JobStore {
  if (!root.includes("://")) return JobStore.inFolder(root);
  throw new UsageError(`the job store ${quote(root)} is a bucket, and the library opens only folders; use the tools`);
}

function failureOf(thrown: unknown): Failure {
  return {
    tool: NAME,
    message: messageOf(thrown),
    isUsage: thrown instanceof UsageError,
    isFinal: thrown instanceof CdcError && thrown.isFinal,
    isSecondary: thrown instanceof SecondaryFailure,
  };
}

/** Gives the run loop a stream's two sides as its input and output. */
class StageStream extends Duplex {
  readonly #exitWork: Parameters<Io["atExit"]>[0][] = [];
  /** Resolves once the stage is closed. It never rejects. */
  readonly #stopped: Promise<void>;
  #interrupt: ((failure: unknown) => void) | undefined;
  /** The write that the stage has not finished. Node gives no other until `done` is called. */
  #pending: { readonly chunk: Buffer; readonly done: Callback } | undefined;
  #hasInputEnded = false;
  #hasHalted = false;
  #onInput: (() => void) | undefined;
  #onDemand: (() => void) | undefined;

  constructor(stage: Stage, options: Api.StreamOptions) {
    super();
    const { maxLineBytes = DEFAULT_MAX_LINE_BYTES, onWarning = (text) => console.warn(`${NAME}: ${text}`) } = options;
    const io: RunIo = {
      tool: NAME,
      counts: noCounts(),
      input: () => this.#input(),
      write: (block) => this.#output(block),
      warn: onWarning,
      log: (text) => text === "" || onWarning(text.trimEnd()),
      // No option of the library holds a secret.
      redact: (text) => text,
      atExit: (work) => this.#exitWork.push(work),
    };
    const run = runLoop(stage, io, { maxLineBytes, openJobStore }, (_, interrupt) => {
      this.#interrupt = interrupt;
      return {};
    });
    this.#stopped = run.then(
      () => this.#end(),
      (thrown) => this.#endEarly(thrown),
    );
  }

  override _write(chunk: Buffer, _: BufferEncoding, done: Callback): void {
    if (this.#hasHalted) return done();
    this.#pending = { chunk, done };
    this.#onInput?.();
  }

  override _final(done: Callback): void {
    this.#hasInputEnded = true;
    this.#onInput?.();
    done();
  }

  override _read(): void {
    this.#onDemand?.();
  }

  override _destroy(error: Error | null, done: Callback): void {
    this.#interrupt?.(error ?? new CdcError("the stream was destroyed"));
    this.#onDemand?.();
    this.#stopped.then(() => done(error));
  }

  async *#input(): AsyncGenerator<Buffer> {
    while (this.#pending !== undefined || !this.#hasInputEnded) {
      if (this.#pending === undefined) {
        await new Promise<void>((resolve) => {
          this.#onInput = resolve;
        });
        continue;
      }
      const { chunk, done } = this.#pending;
      for (let at = 0; at < chunk.length; at += CHUNK_BYTES) yield chunk.subarray(at, at + CHUNK_BYTES);
      this.#pending = undefined;
      done();
    }
  }

  /** The block is copied, because the stage will overwrite it while the reader may still hold it. */
  async #output(block: Uint8Array): Promise<void> {
    if (block.length > 0 && !this.destroyed) {
      await new Promise<void>((resolve) => {
        this.#onDemand = resolve;
        if (this.push(Buffer.from(block))) resolve();
      });
    }
    if (this.destroyed) throw this.errored ?? new CdcError("the stream was destroyed");
  }

  async #end(): Promise<void> {
    await this.#runExitWork(undefined);
    this.push(null);
  }

  async #endEarly(thrown: unknown): Promise<void> {
    if (thrown instanceof StageHalt && thrown.exitCode === 0) {
      // The rest of the input is dropped, so that its writer can finish.
      this.#hasHalted = true;
      this.#pending?.done();
      return this.#end();
    }
    const error =
      thrown instanceof StageHalt ? new CdcError(`the program halted with code ${thrown.exitCode}`) : thrown;
    await this.#runExitWork(failureOf(error));
    this.destroy(error as Error);
  }

  /** This work only updates what cdc-job shows, so its own failure is ignored, as it is in the tools. */
  async #runExitWork(failure: Failure | undefined): Promise<void> {
    await Promise.allSettled(this.#exitWork.map((work) => work(failure)));
  }
}

export const createStream: typeof Api.createStream = (stage, options = {}) => {
  checkOptions(options, { maxLineBytes: POSITIVE, onWarning: FUNCTION });
  return new StageStream(stageOf(stage), options);
};
