import { type Io, QuietExit } from "@cdc/cli";
import { CdcError } from "@cdc/errors";
import { JobStore, Run } from "@cdc/job";
import { asUtf8 } from "@cdc/text";
import { readBlocks } from "./blocks.ts";
import { missedControl, type Numbered } from "./control.ts";

/** Outside a job nobody can ask the reader to stop, so a signalled stage waits only this long for its input to end. */
const GRACE_MS = 3000;

/** The input of a stage after the reader: its blocks, the job that it belongs to, and what signals mean for it. */
export class Upstream {
  /** Set from `begin` on. */
  run: Run | undefined;
  ended = false;
  readonly #io: Io;
  readonly #maxLineBytes: number;
  #nextSeq = 0;
  #signalled = false;
  readonly #interruption = new AbortController();

  constructor(io: Io, maxLineBytes: number) {
    this.#io = io;
    this.#maxLineBytes = maxLineBytes;
    if (!io.inputIsPipe) return;
    io.onSignal((exitCode) => {
      this.#signalled = true;
      this.run?.requestStop();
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
    yield* readBlocks(asUtf8(this.#io.input()), this.#maxLineBytes, signal, () => this.run === undefined || this.ended);
    signal.throwIfAborted();
  }

  /** Call it with each control line, in order. */
  see(control: Numbered): void {
    if (this.ended || (control.op === "begin" && this.run !== undefined && control.run !== this.run.id)) {
      throw new CdcError("the lines of two runs are in one pipe; give each reader a pipe and a loader of its own");
    }
    if (control.seq !== this.#nextSeq) throw missedControl(this.#nextSeq, control.seq);
    this.#nextSeq++;
    this.ended = control.op === "end";
    if (control.op !== "begin" || this.run !== undefined) return;
    this.run = new Run(new JobStore(control.store, control.job), control.run);
    if (this.#signalled) this.run.requestStop();
  }

  /** Call it when the input is over and all its control lines were seen. */
  assertWhole(): void {
    if (this.run === undefined || this.ended) return;
    throw new CdcError(
      "the input stopped before the job's end line, so an earlier stage failed; run the pipe again to resume",
    );
  }
}
