import { CdcError, type Io, QuietExit, SecondaryFailure } from "@cdc/base";
import { limitDraining, Run } from "@cdc/job";
import { missedControl, type Numbered, readBlocks } from "@cdc/lines";
import { asUtf8 } from "@cdc/values";
import type { InputOptions } from "./stage.ts";

/** Outside a job nobody can ask the reader to stop, so a signalled stage waits only this long for its input to end. */
const GRACE_MS = 3000;
const STOP_POLL_MS = 500;

/** The input of a stage after the reader: its blocks, the job that it belongs to, and what signals mean for it. */
export class Upstream {
  /** Set from `begin` on. */
  run: Run | undefined;
  ended = false;
  readonly #io: Io;
  readonly #options: InputOptions;
  #nextSeq = 0;
  #signalled = false;
  readonly #interruption = new AbortController();

  constructor(io: Io, options: InputOptions) {
    this.#io = io;
    this.#options = options;
    if (!io.inputIsPipe) return;
    io.onSignal((exitCode) => {
      this.#signalled = true;
      this.run?.requestStop();
      limitDraining(io);
      setTimeout(() => this.run ?? this.interrupt(new QuietExit(exitCode)), GRACE_MS).unref();
    });
  }

  /** Makes `blocks` throw this, even while it waits for input. */
  interrupt(failure: unknown): void {
    this.#interruption.abort(failure);
  }

  /** In a job, a last line without its newline was cut off by a crash, and is dropped. */
  async *blocks(): AsyncGenerator<Buffer[]> {
    const { signal } = this.#interruption;
    const keepsRest = (): boolean => this.run === undefined || this.ended;
    for await (const blocks of readBlocks(asUtf8(this.#io.input()), this.#options.maxLineBytes, signal, keepsRest)) {
      for (const { length } of blocks) this.#io.counts.bytesIn += length;
      yield blocks;
    }
    signal.throwIfAborted();
  }

  /** Call it with each control line, in order. True for a `begin` that starts a run or a turn, and is no repeat. */
  acceptControl(control: Numbered): boolean {
    if (this.ended || (control.op === "begin" && this.run !== undefined && control.run !== this.run.id)) {
      throw new CdcError("the lines of two runs are in one pipe; give each reader a pipe and a loader of its own");
    }
    if (control.seq !== this.#nextSeq) throw missedControl(this.#nextSeq, control.seq);
    this.#nextSeq++;
    this.ended = control.op === "end";
    if (control.op === "checkpoint" && this.run !== undefined) this.run.gauges.checkpointMs = Date.now();
    if (control.op !== "begin" || (control.generation ?? 0) === this.run?.generation) return false;
    if (this.run === undefined) {
      this.run = new Run(this.#options.openJobStore(control.store).job(control.job), control.run, control.folder);
      this.run.watch(this.#io);
      if (this.#signalled) this.run.requestStop();
      // The signal may go to another stage, while this is the one that waits for a server.
      setInterval(() => this.run?.stopRequested() && limitDraining(this.#io), STOP_POLL_MS).unref();
    }
    this.run.assignment = control.assignment;
    this.run.isDry = control.dry ?? false;
    this.run.generation = control.generation ?? 0;
    return true;
  }

  /** Call it when the input is over and all its control lines were seen. */
  assertWhole(): void {
    if (this.run === undefined || this.ended) return;
    throw new SecondaryFailure(
      "the input stopped before the job's end line, so an earlier stage failed; run the pipe again to resume",
    );
  }
}
