// The loader as a stage. It reads lines, gathers them in batches and commits those, and gives no blocks.
import { tmpdir } from "node:os";
import { CdcError, QuietExit, Retry } from "@cdc/base";
import { type BadRecordOptions, BadRecords, type Begin } from "@cdc/lines";
import type { RunningStage, Stage, StageContext } from "@cdc/stage";
import { Batcher } from "./batch/batcher.ts";
import { Buffers } from "./batch/buffers.ts";
import type { FlushLimits } from "./batch/limits.ts";
import { PlainCommitter } from "./commit/committer.ts";
import { dryRunCommitter } from "./commit/dry-run.ts";
import { JobHandshake } from "./commit/handshake.ts";
import { SinkWriter } from "./commit/sink-writer.ts";
import { LoadSummary } from "./commit/summary.ts";
import { LineReader } from "./input/line-reader.ts";
import type { FullSink, SinkContext } from "./sinks/sink.ts";

export interface LoadOptions extends BadRecordOptions {
  /** When a batch ends. */
  readonly flush: FlushLimits;
  /** How much of the open batch is held in memory before its rows move to disk. */
  readonly spillBytes: number;
  /** How long to keep trying a destination that fails. */
  readonly retryForMs: number;
  /** If set, nothing is changed, and this is given the DDL and the first rows of each batch. */
  readonly showDryRun?: (text: string) => void;
  /** Whether to leave out the closing line. The default is false. */
  readonly isQuiet?: boolean;
  /** The ids of loads to send again, where the job cannot tell whether they were committed. `always` stands for all. */
  readonly resend?: readonly string[];
  /** The ids of such loads to count as committed. */
  readonly skip?: readonly string[];
}

/** `createSink` is called once for each run. */
export function loadStage(createSink: (context: SinkContext) => Promise<FullSink>, options: LoadOptions): Stage {
  return {
    async start(context) {
      const { io, job } = context;
      const warn = (message: string): void => io.warn(message);
      const sinkContext = {
        buffers: new Buffers(),
        badRecords: new BadRecords(options, io, options.showDryRun !== undefined),
        retry: new Retry(options.retryForMs, warn),
        counts: io.counts,
        show: options.showDryRun,
        // The temporary folder may be held in memory, while the job store is known to be on a disk.
        scratchFolder: (): string => job.run?.store.local ?? tmpdir(),
        warn,
      };
      return new RunningLoader(await createSink(sinkContext), sinkContext, context, options);
    },
  };
}

class RunningLoader implements RunningStage {
  readonly #context: StageContext;
  readonly #options: LoadOptions;
  readonly #badRecords: BadRecords;
  readonly #summary: LoadSummary;
  readonly #limits: FlushLimits;
  readonly #writer: SinkWriter;
  readonly #batcher: Batcher;
  readonly #lineReader: LineReader;
  /** Resolves once the sink is connected and rows can be checked. The input is read meanwhile. */
  readonly #connected: Promise<void>;
  readonly #closing = new AbortController();
  #handshake: JobHandshake | undefined;
  #hasSucceeded = false;

  constructor(sink: FullSink, sinkContext: SinkContext, context: StageContext, options: LoadOptions) {
    const { badRecords, retry, counts, show } = sinkContext;
    const { resend = [], skip = [] } = options;
    const { job } = context;
    const { collector } = sink;
    const summary = new LoadSummary(counts);
    const onFailure = (thrown: unknown): void => context.fail(thrown);
    this.#context = context;
    this.#options = options;
    this.#badRecords = badRecords;
    this.#summary = summary;
    this.#limits = sink.rollLimits ?? options.flush;
    const resolutions = { resend: [...resend], skip: [...skip] };
    this.#writer = new SinkWriter(sink, { retry, badRecords, summary, signal: this.#closing.signal }, resolutions);
    const committer = show ? dryRunCommitter(false, show, summary) : new PlainCommitter(this.#writer);
    this.#batcher = new Batcher(committer, this.#limits, {
      ...sinkContext,
      collector,
      onFailure,
      gauges: () => job.run?.gauges,
      spillBytes: sink.rollLimits ? Infinity : options.spillBytes,
    });
    this.#connected = this.#writer.connect().then(() => collector.open?.());
    this.#connected.catch(onFailure);
    this.#lineReader = new LineReader({
      job,
      collector,
      badRecords,
      counts,
      batcher: this.#batcher,
      connected: this.#connected,
      joinJob: (begin) => this.#joinJob(begin),
    });
  }

  get linesRead(): number {
    return this.#lineReader.lineNumber;
  }

  write(blocks: readonly Buffer[]): Promise<void> {
    return this.#batcher.exclusively(async () => {
      for (const block of blocks) await this.#lineReader.take(block);
    });
  }

  drain(): Promise<void> {
    return this.#connected;
  }

  async end(): Promise<void> {
    await this.#flush();
    await this.#batcher.stop();
    this.#hasSucceeded = true;
  }

  async abort(failure: unknown): Promise<void> {
    let reported = failure;
    try {
      // An interrupted load outside a job keeps what it has read.
      const flushed = failure instanceof QuietExit ? this.#flush() : Promise.resolve();
      await flushed.finally(() => this.#batcher.stop());
    } catch (thrown) {
      reported = thrown;
    }
    await this.#handshake?.fail();
    const { committedLine } = this.#batcher;
    const isHalfDone = this.#context.job.run === undefined && committedLine > 0 && !this.#options.showDryRun;
    if (reported instanceof CdcError && isHalfDone) reported.message += ` (lines 1 to ${committedLine} are loaded)`;
    if (reported !== failure) throw reported;
  }

  async close(): Promise<void> {
    this.#closing.abort(new CdcError("the loader has ended"));
    try {
      await this.#writer.close();
      if (this.#hasSucceeded) this.#report();
    } finally {
      this.#badRecords.close();
    }
  }

  #flush(): Promise<void> {
    return this.#batcher.exclusively(() => this.#batcher.flush());
  }

  async #joinJob(begin: Begin): Promise<void> {
    const { io, job } = this.#context;
    const { showDryRun } = this.#options;
    if (job.run === undefined) return;
    this.#handshake ??= new JobHandshake(job.run, {
      io,
      writer: this.#writer,
      limits: this.#limits,
      connected: this.#connected,
      dryRunCommitter: showDryRun && dryRunCommitter(true, showDryRun, this.#summary),
    });
    await this.#batcher.finish();
    this.#batcher.committer = await this.#handshake.begin(begin);
  }

  #report(): void {
    const { io } = this.#context;
    const { ignored } = this.#writer.sink.collector;
    this.#badRecords.finish();
    if (ignored) io.warn(`ignored deletes, retractions or truncates: ${ignored}`);
    if (!this.#options.isQuiet) io.warn(this.#summary.closingLine(this.#options.showDryRun !== undefined));
  }
}
