import { type CdcError, oneAtATime } from "@cdc/base";
import type { LineTooLong } from "@cdc/lines";
import type { RunningStage, Stage, StageContext } from "./stage.ts";

const TICK_MS = 50;

/** Calls one running stage as its contract says: one call at a time, with ticks, and no more work after a failure. */
export class StageDriver {
  readonly #context: StageContext;
  readonly #running: RunningStage;
  /** Aborted with the stage's first failure. */
  readonly #failure: AbortController;
  readonly #exclusively = oneAtATime();
  readonly #timer: NodeJS.Timeout | undefined;
  #isTicking = false;

  static async start(stage: Stage, context: StageContext): Promise<StageDriver> {
    const failure = new AbortController();
    const fail = (thrown: unknown): void => {
      failure.abort(thrown);
      context.fail(thrown);
    };
    return new StageDriver(context, await stage.start({ ...context, fail }), failure);
  }

  private constructor(context: StageContext, running: RunningStage, failure: AbortController) {
    this.#context = context;
    this.#running = running;
    this.#failure = failure;
    this.#timer = running.tick && setInterval(() => this.#tick(), TICK_MS);
  }

  get linesRead(): number {
    return this.#running.linesRead;
  }

  get hasFailed(): boolean {
    return this.#failure.signal.aborted;
  }

  write(blocks: readonly Buffer[]): Promise<void> {
    return this.#call(() => this.#running.write(blocks));
  }

  /** The error with the number of the line, which is known once the stage has read all lines before it. */
  async locate(tooLong: LineTooLong): Promise<CdcError> {
    await this.drain();
    return tooLong.at(`line ${this.linesRead + 1}`);
  }

  drain(): Promise<void> {
    clearInterval(this.#timer);
    return this.#call(() => this.#running.drain?.());
  }

  /** Call it after `drain`. */
  end(): Promise<void> {
    return this.#call(() => {
      this.#context.job.assertComplete();
      return this.#running.end();
    });
  }

  abort(failure: unknown): Promise<void> {
    clearInterval(this.#timer);
    return this.#exclusively(async () => this.#running.abort?.(failure));
  }

  close(): Promise<void> {
    clearInterval(this.#timer);
    return this.#exclusively(async () => this.#running.close?.());
  }

  #tick(): void {
    if (this.#isTicking) return;
    this.#isTicking = true;
    this.#call(() => this.#running.tick?.()).then(
      () => {
        this.#isTicking = false;
      },
      (thrown) => this.#context.fail(thrown),
    );
  }

  #call(work: () => Promise<void> | undefined): Promise<void> {
    return this.#exclusively(async () => {
      this.#failure.signal.throwIfAborted();
      try {
        await work();
      } catch (thrown) {
        this.#failure.abort(thrown);
        throw thrown;
      }
    });
  }
}
