import { type Io, QuietExit } from "@cdc/cli";
import { CdcError } from "@cdc/errors";
import { JobStore, Run } from "@cdc/job";
import { asUtf8 } from "@cdc/text";
import { BlockSplitter } from "./blocks.ts";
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
  #failure: unknown;
  #wake: (() => void) | undefined;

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
    this.#failure ??= failure;
    this.#wake?.();
  }

  /** The blocks that each read gave. They are valid until the next are asked for. */
  async *blocks(): AsyncGenerator<Buffer[]> {
    const chunks = asUtf8(this.#io.input());
    const splitter = new BlockSplitter(this.#maxLineBytes);
    while (this.#failure === undefined) {
      const next = await new Promise<IteratorResult<Buffer> | undefined>((resolve, reject) => {
        this.#wake = () => resolve(undefined);
        chunks.next().then(resolve, reject);
      });
      if (next === undefined) break;
      if (next.done) {
        // In a job, a line without its newline was cut off by a crash.
        if (this.run === undefined || this.ended) yield splitter.finish();
        return;
      }
      yield splitter.split(next.value);
      this.#failure ??= splitter.failure;
    }
    throw this.#failure;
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
