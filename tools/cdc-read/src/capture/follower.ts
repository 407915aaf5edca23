import { CdcError } from "@cdc/base";
import type { Feed } from "../sources/source.ts";
import type { LineWriter } from "./lines.ts";
import type { Log, LogEvent, Mark } from "./log.ts";
import type { Progress } from "./progress.ts";
import type { Router } from "./router.ts";

/** While the chosen tables are idle, the job still moves on this often, so that the server can drop its log. */
const IDLE_CHECKPOINT_MS = 1000;
/** An idle server is heard from well within this. */
const HEARTBEAT_MS = 2000;

export interface FollowerParts {
  readonly log: Log;
  readonly router: Router;
  readonly progress: Progress;
  readonly writer: LineWriter;
  readonly feed: Feed;
}

/** Takes the log's events, and puts checkpoints between its transactions. */
export class Follower {
  /** A table that was read in one piece, until the log has passed the transactions that the read saw. */
  view: { readonly table: string; readonly sees: () => boolean } | undefined;
  /** When the last change was made, in epoch milliseconds; undefined once the log has had no more to give. */
  #changedMs: number | undefined;
  #heardMs = Date.now();
  readonly #parts: FollowerParts;
  /** The transaction that events were taken of, and how many. After a lost connection the log gives them again. */
  #transaction: string | undefined;
  #taken = 0;
  #toSkip = 0;
  #hasRows = false;
  #isDue = false;
  #checkpointMs = 0;

  constructor(parts: FollowerParts) {
    this.#parts = parts;
  }

  /** While nothing is heard of the log, changes may be waiting since it was last heard. */
  get lagMs(): number {
    if (this.#changedMs !== undefined) return Math.max(Date.now() - this.#changedMs, 0);
    const unheardMs = Date.now() - this.#heardMs;
    return unheardMs > HEARTBEAT_MS ? unheardMs : 0;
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

  /** Takes what is at hand, then waits for more. Gives true, at once, at a boundary from `goal` on. */
  async follow(goal: Mark | undefined, waitMs: number, signal: AbortSignal): Promise<boolean> {
    const { log, router, feed } = this.#parts;
    this.#heardMs = log.heardMs ?? Date.now();
    let hasEvents = false;
    for (let isBoundary = true; ; hasEvents = true) {
      if (isBoundary && this.#isBetweenTransactions) {
        const isReached = goal !== undefined && log.mark >= goal;
        if (isReached || this.#isDue || feed.full || signal.aborted) {
          await this.#settle();
          if (isReached || this.isAtBoundary) return isReached;
        }
      } else if (feed.full || router.isFull) await this.#settle();
      const event = log.next();
      if (event === undefined) break;
      isBoundary = event.kind === "boundary";
      const pending = this.#take(event);
      if (pending !== undefined) await pending;
    }
    await this.#settle();
    if (!hasEvents && this.#isBetweenTransactions) this.#changedMs = undefined;
    await log.wait(waitMs, goal !== undefined);
    return false;
  }

  checkpoint(): Promise<void> {
    const { log, progress, feed } = this.#parts;
    this.#hasRows = false;
    this.#isDue = false;
    this.#checkpointMs = Date.now();
    return feed.advance(new Map([...log.takeMoved(), ...progress.takeMoved()]));
  }

  /** Writes out what has been taken, with a checkpoint if one may come. */
  async #settle(): Promise<void> {
    const { router, feed } = this.#parts;
    await router.drain();
    if (router.chunk?.isSwamped) router.chunk = undefined;
    if (this.isAtBoundary) {
      if (this.#hasRows || this.#isDue || feed.full || Date.now() - this.#checkpointMs >= IDLE_CHECKPOINT_MS)
        await this.checkpoint();
    } else if (this.#hasRows || feed.full) {
      this.#hasRows = false;
      this.#isDue = true;
      await feed.flush();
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
    if (event.kind !== "changes") return router.drain().then(() => this.#takeRare(event));
    this.#taken++;
    for (const change of event.changes) {
      if (this.#isInView(change.table.name)) continue;
      this.#hasRows = true;
      this.#changedMs = change.ts;
      router.take(change);
    }
    return undefined;
  }

  #takeRare(event: Extract<LogEvent, { kind: "truncate" | "bad" | "tables" }>): void {
    const { log, router, progress, writer, feed } = this.#parts;
    this.#taken++;
    this.#hasRows = true;
    if (event.kind === "bad") return feed.reject(event.problem, log.place);
    const emptied = (event.kind === "truncate" ? event.tables : event.created).filter(
      (table) => !this.#isInView(table),
    );
    const dropped = event.kind === "tables" ? event.dropped.filter((table) => !this.#isInView(table)) : [];
    for (const table of dropped) progress.forget(table);
    for (const table of emptied) {
      const copied = progress.of(table);
      if (event.kind === "truncate" && (copied?.done || copied?.upTo)) writer.truncate(table, event.ts);
      // The log holds every row that the table gets from here on.
      if (event.kind === "tables" || copied?.upTo) progress.note(table, "done");
    }
    if ([...emptied, ...dropped].includes(router.chunk?.order.table.name ?? "")) router.chunk = undefined;
  }

  #isInView(table: string): boolean {
    return this.view?.table === table && this.view.sees();
  }
}
