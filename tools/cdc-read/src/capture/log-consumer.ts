import { CdcError } from "@cdc/base";
import type { LogPosition } from "@cdc/sql";
import type { SourceOutput } from "../sources/source.ts";
import type { LineWriter } from "./lines.ts";
import type { Log, LogEvent } from "./log.ts";
import type { SnapshotProgress } from "./progress.ts";
import type { Router } from "./router.ts";

/** While the chosen tables are idle, the job still moves on this often, so that the server can drop its log. */
const IDLE_CHECKPOINT_MS = 1000;
/** An idle server sends a heartbeat well within this time. */
const HEARTBEAT_MS = 2000;

export interface LogConsumerParts {
  readonly log: Log;
  readonly router: Router;
  readonly progress: SnapshotProgress;
  readonly writer: LineWriter;
  readonly output: SourceOutput;
}

/** Consumes the log's events, and puts checkpoints between its transactions. */
export class LogConsumer {
  /** A table that was read in one piece, until the log has passed the transactions that the read saw. */
  view: { readonly table: string; readonly includesTransaction: () => boolean } | undefined;
  /** When the last change was made, in epoch milliseconds; undefined once the log has had no more to give. */
  #changedMs: number | undefined;
  #lastReceivedMs = Date.now();
  readonly #parts: LogConsumerParts;
  /** The transaction that events were taken of, and how many. After a lost connection the log gives them again. */
  #transaction: string | undefined;
  #taken = 0;
  #toSkip = 0;
  #hasRows = false;
  #isDue = false;
  #checkpointMs = 0;

  constructor(parts: LogConsumerParts) {
    this.#parts = parts;
  }

  /**
   * If the server has been silent, changes may have been waiting since its last message, so that time counts as lag.
   */
  get lagMs(): number {
    if (this.#changedMs !== undefined) return Math.max(Date.now() - this.#changedMs, 0);
    const silentMs = Date.now() - this.#lastReceivedMs;
    return silentMs > HEARTBEAT_MS ? silentMs : 0;
  }

  /** Whether a checkpoint may come now. */
  get isAtBoundary(): boolean {
    return this.#isBetweenTransactions && this.view === undefined && this.#parts.router.queued === 0;
  }

  get #isBetweenTransactions(): boolean {
    return this.#taken === 0 && this.#parts.log.transaction === undefined;
  }

  /** The log will start again at its last boundary. */
  rewind(): void {
    this.#toSkip = this.#taken;
  }

  /**
   * Consumes the events that have arrived, and then waits for more. Returns true as soon as it is at a transaction
   * boundary at or after `goal`.
   */
  async consume(goal: LogPosition | undefined, waitMs: number, signal: AbortSignal): Promise<boolean> {
    const { log, router, output } = this.#parts;
    this.#lastReceivedMs = log.lastReceivedMs ?? Date.now();
    let hasEvents = false;
    for (let isBoundary = true; ; hasEvents = true) {
      if (isBoundary && this.#isBetweenTransactions) {
        const isReached = goal !== undefined && log.logPosition >= goal;
        if (isReached || this.#isDue || output.full || signal.aborted) {
          await this.#writeOut();
          if (isReached || this.isAtBoundary) return isReached;
        }
      } else if (output.full || router.isFull) await this.#writeOut();
      const event = log.next();
      if (event === undefined) break;
      isBoundary = event.kind === "boundary";
      const pending = this.#take(event);
      if (pending !== undefined) await pending;
    }
    await this.#writeOut();
    if (!hasEvents && this.#isBetweenTransactions) this.#changedMs = undefined;
    await log.wait(waitMs, goal !== undefined);
    return false;
  }

  checkpoint(): Promise<void> {
    const { log, progress, output } = this.#parts;
    this.#hasRows = false;
    this.#isDue = false;
    this.#checkpointMs = Date.now();
    return output.advance(new Map([...log.takeChangedPositions(), ...progress.takeChangedPositions()]));
  }

  /** Writes out what has been taken, with a checkpoint if one may come. */
  async #writeOut(): Promise<void> {
    const { router, output } = this.#parts;
    await router.drain();
    if (router.chunk?.hasTooManyChanges) router.chunk = undefined;
    if (this.isAtBoundary) {
      if (this.#hasRows || this.#isDue || output.full || Date.now() - this.#checkpointMs >= IDLE_CHECKPOINT_MS)
        await this.checkpoint();
    } else if (this.#hasRows || output.full) {
      this.#hasRows = false;
      this.#isDue = true;
      await output.flush();
    }
  }

  #take(event: LogEvent): Promise<void> | undefined {
    const { log, router } = this.#parts;
    if (event.kind === "pause") return event.until;
    if (event.kind === "boundary") {
      if (this.#toSkip === 0) this.#taken = 0;
      return undefined;
    }
    if (this.#toSkip > 0) {
      if (log.transaction !== this.#transaction)
        throw new CdcError(
          `the server came back with another transaction than the one that was cut off (${log.place}); run the pipe again`,
        );
      this.#toSkip--;
      return undefined;
    }
    this.#transaction = log.transaction;
    if (event.kind !== "changes") return router.drain().then(() => this.#takeOtherEvent(event));
    this.#taken++;
    for (const change of event.changes) {
      if (this.#isInView(change.table.name)) continue;
      this.#hasRows = true;
      this.#changedMs = change.ts;
      router.take(change);
    }
    return undefined;
  }

  #takeOtherEvent(event: Extract<LogEvent, { kind: "truncate" | "bad" | "tables" }>): void {
    const { log, router, progress, writer, output } = this.#parts;
    this.#taken++;
    this.#hasRows = true;
    if (event.kind === "bad") return output.reject(event.problem, log.place);
    const emptied = (event.kind === "truncate" ? event.tables : event.created).filter(
      (table) => !this.#isInView(table),
    );
    const dropped = event.kind === "tables" ? event.dropped.filter((table) => !this.#isInView(table)) : [];
    for (const table of dropped) progress.forget(table);
    for (const table of emptied) {
      const copied = progress.of(table);
      if (event.kind === "truncate" && (copied?.done || copied?.upTo)) writer.truncate(table, event.ts);
      // The log holds every row that the table gets from here on.
      if (event.kind === "tables" || copied?.upTo) progress.setCopied(table, "done");
    }
    if ([...emptied, ...dropped].includes(router.chunk?.order.table.name ?? "")) router.chunk = undefined;
  }

  #isInView(table: string): boolean {
    return this.view?.table === table && this.view.includesTransaction();
  }
}
