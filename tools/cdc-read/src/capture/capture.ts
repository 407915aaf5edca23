// Copies tables in chunks while it follows the log, with no lock. For each chunk: wait until queries see all that the
// log has given; select the rows; follow the log past that query, and apply to the rows what it has for them. They are
// then the rows as of that position in the log, and are written there.
import { CdcError, FIRST_CONTACT_MS, type Retry, Unreachable } from "@cdc/base";
import { type Database, type DescribedTable, fullName, type LogPosition, selectAll, type TableName } from "@cdc/sql";
import { Output } from "@cdc/values";
import type { ReadContext } from "../sources/source.ts";
import { Chunk } from "./chunk.ts";
import { KeyOrder } from "./keys.ts";
import { type LineOptions, LineWriter } from "./lines.ts";
import type { Log } from "./log.ts";
import { LogConsumer } from "./log-consumer.ts";
import { SnapshotProgress } from "./progress.ts";
import { RateLimiter } from "./rate-limiter.ts";
import { Router } from "./router.ts";

const DISCOVERY_MS = 5000;
const FIRST_CHUNK_ROWS = 256;
const CHUNK_BYTES = 4 * 1024 * 1024;
const IDLE_MS = 200;
const WARN_AFTER_MS = 10_000;

export interface CaptureOptions extends LineOptions {
  /** Whether a first run copies the tables that it finds. */
  readonly snapshots: boolean;
  readonly endsAtLatest: boolean;
  readonly chunkRows: number;
  readonly rowsPerSecond: number;
  readonly retry: Retry;
  readonly warn: (message: string) => void;
  /** Thrown by a first run that finds no table. */
  readonly noTable: Error;
}

/** An action to run once the log has reached a position. */
interface Goal {
  readonly logPosition: LogPosition;
  reach(): Promise<void>;
}

export class Capture {
  readonly #database: Database;
  readonly #log: Log;
  readonly #options: CaptureOptions;
  readonly #context: ReadContext;
  readonly #progress: SnapshotProgress;
  readonly #writer: LineWriter;
  readonly #router: Router;
  readonly #consumer: LogConsumer;
  readonly #chunkLines = new Output();
  #isFirstList: boolean;
  #isOpen = false;
  #isFinished = false;
  #goal: Goal | undefined;
  #discoveredMs = -Infinity;
  /** The time from which `--rate` allows the next chunk. */
  #dueMs = 0;
  #blockedMs: number | undefined;
  /** The table of the last chunk, and how many of its rows make a chunk. */
  #last: { readonly table: DescribedTable; readonly rows: number } | undefined;

  constructor(database: Database, log: Log, options: CaptureOptions, context: ReadContext) {
    const positions = context.job?.positions ?? new Map();
    this.#database = database;
    this.#log = log;
    this.#options = options;
    this.#context = context;
    this.#isFirstList = positions.size === 0;
    this.#progress = new SnapshotProgress(positions);
    this.#writer = new LineWriter(context.output, options);
    const parts = { database, log, progress: this.#progress, writer: this.#writer };
    this.#router = new Router({ ...parts, discover: () => this.#discover() });
    this.#consumer = new LogConsumer({ ...parts, router: this.#router, output: context.output });
  }

  get lagSeconds(): number {
    return this.#consumer.lagMs / 1000;
  }

  async run(): Promise<void> {
    const { retry } = this.#options;
    const isOver = (): boolean => this.#isFinished || (this.#context.signal.aborted && this.#consumer.isAtBoundary);
    const attempt = (work: () => Promise<void>) => async (): Promise<void> => {
      if (!isOver()) await work().catch((thrown) => this.#fail(thrown));
    };
    await retry.call(
      attempt(() => this.#open()),
      FIRST_CONTACT_MS,
    );
    if (!this.#isOpen) return;
    while (!isOver()) await retry.call(attempt(() => this.#step()));
    await this.#consumer.checkpoint();
  }

  #fail(thrown: unknown): never {
    if (!(thrown instanceof Unreachable)) throw thrown;
    if (this.#consumer.view !== undefined)
      throw new CdcError(
        `${thrown.message}, in the middle of a table that is copied in one piece; run the pipe again`,
        { cause: thrown },
      );
    this.#database.disconnect();
    this.#log.disconnect();
    this.#consumer.rewind();
    this.#isOpen = false;
    this.#goal = undefined;
    this.#router.chunk = undefined;
    this.#last = undefined;
    throw thrown;
  }

  async #open(): Promise<void> {
    await this.#log.open((table) => this.#router.wants(table));
    await this.#discover();
    this.#isOpen = true;
  }

  async #discover(): Promise<void> {
    const listed = await this.#log.tables(this.#progress);
    if (this.#isFirstList && listed.length === 0) throw this.#options.noTable;
    this.#progress.list(listed, this.#options.snapshots || !this.#isFirstList);
    this.#isFirstList = false;
    this.#discoveredMs = Date.now();
  }

  async #step(): Promise<void> {
    if (!this.#isOpen) await this.#open();
    if (this.#goal === undefined && this.#consumer.isAtBoundary) await this.#plan();
    const goal = this.#goal;
    const waitMs = Math.min(IDLE_MS, this.#dueMs > Date.now() ? this.#dueMs - Date.now() : IDLE_MS);
    if (!(await this.#consumer.consume(goal?.logPosition, waitMs, this.#context.signal))) return;
    this.#goal = undefined;
    await goal?.reach();
  }

  /** A chunk is read only when the log has caught up, so that few changes must be held with it. */
  async #plan(): Promise<void> {
    if (Date.now() - this.#discoveredMs >= DISCOVERY_MS) await this.#discover();
    if (this.#progress.next !== undefined) {
      if (Date.now() >= this.#dueMs) this.#goal = { logPosition: await this.#log.end(), reach: () => this.#copy() };
    } else if (this.#options.endsAtLatest) {
      const reach = async (): Promise<void> => {
        await this.#discover();
        this.#isFinished = this.#progress.next === undefined && !this.#log.isUndecided;
      };
      this.#goal = { logPosition: await this.#log.end(), reach };
    }
  }

  async #copy(): Promise<void> {
    const next = this.#progress.next;
    if (next === undefined || !(await this.#mayRead(next))) return;
    const name = fullName(next);
    const table = this.#last?.table.name === name ? this.#last.table : await this.#database.describe(next);
    if (table === undefined) return this.#progress.setCopied(name, "done");
    const upTo = this.#progress.of(name)?.upTo;
    const order = upTo
      ? KeyOrder.require(this.#database, table, upTo.columns)
      : KeyOrder.of(this.#database, table, table.unique);
    if (!this.#writer.hasDeclaredTypes(table)) {
      this.#writer.declareTypes(table);
      await this.#consumer.checkpoint();
    }
    await (order === undefined ? this.#copyWhole(table) : this.#copyChunk(next, order));
  }

  async #mayRead(table: TableName): Promise<boolean> {
    if (await this.#log.isVisible()) {
      this.#blockedMs = undefined;
      return true;
    }
    this.#blockedMs ??= Date.now();
    if (Date.now() - this.#blockedMs < WARN_AFTER_MS) return false;
    this.#options.warn(`the copy of ${fullName(table)} waits for older transactions to end`);
    this.#blockedMs = Infinity;
    return false;
  }

  async #copyChunk(listed: TableName, order: KeyOrder): Promise<void> {
    const { table } = order;
    const { chunkRows, rowsPerSecond } = this.#options;
    const limit = Math.min(
      this.#last?.table === table ? this.#last.rows : FIRST_CHUNK_ROWS,
      chunkRows,
      Math.ceil(rowsPerSecond / 4),
    );
    const start = this.#progress.of(table.name);
    const chunk = new Chunk(order, this.#writer, this.#chunkLines);
    const startedMs = Date.now();
    let count = 0;
    for await (const { rows } of this.#database.select(order.selectAfter(start?.upTo?.values, limit), table)) {
      count += rows.length;
      for (const row of rows) if (chunk.bytes < 4 * CHUNK_BYTES) chunk.add(row);
    }
    if (count < limit && count === chunk.rows) chunk.upTo = undefined;
    this.#dueMs = startedMs + Math.floor((1000 * count) / rowsPerSecond);
    this.#last = undefined;
    // If the table was altered just before the query, its rows were read as the wrong types.
    if ((await this.#database.describe(listed))?.signature !== table.signature) return;
    this.#last = { table, rows: Math.ceil(Math.min(8 * limit, (CHUNK_BYTES * chunk.rows) / (chunk.bytes + 1)) + 1) };
    const reach = async (): Promise<void> => {
      const isKept = this.#router.chunk === chunk && this.#progress.of(table.name) === start;
      this.#router.chunk = undefined;
      if (!isKept) return;
      chunk.write(this.#context.output);
      this.#progress.setCopied(table.name, chunk.upTo ? { columns: order.names, values: chunk.upTo } : "done");
      await this.#consumer.checkpoint();
    };
    this.#router.chunk = chunk;
    this.#goal = { logPosition: await this.#log.end(), reach };
  }

  /**
   * A table without a key cannot be resumed halfway, so no checkpoint comes until the log has passed the whole read.
   */
  async #copyWhole(table: DescribedTable): Promise<void> {
    const { output } = this.#context;
    const includesTransaction = await this.#log.openView(table);
    const limiter = new RateLimiter(this.#options.rowsPerSecond);
    const view = { table: table.name, includesTransaction };
    for await (const { rows } of this.#database.select(selectAll(table), table)) {
      // Until a row is written, the read can still be made again.
      this.#consumer.view = view;
      for (const row of rows) {
        this.#writer.row("insert", table, row);
        if (!limiter.count() && !output.full) continue;
        await output.flush();
        await limiter.wait();
      }
    }
    await this.#database.query("COMMIT");
    this.#consumer.view = view;
    this.#progress.setCopied(table.name, "done");
    const reach = (): Promise<void> => {
      this.#consumer.view = undefined;
      return this.#consumer.checkpoint();
    };
    this.#goal = { logPosition: await this.#log.end(), reach };
  }
}
