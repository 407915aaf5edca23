import { FIRST_CONTACT_MS, type Retry, Unreachable } from "@cdc/base";
import { loadId, type Mark, type Pending, type StoredPositions } from "@cdc/job";
import { type BadRecords, parseLine, removes } from "@cdc/lines";
import { inMemory, type Part } from "../batch/part.ts";
import type { LoadHistory } from "../sinks/capabilities.ts";
import type { FullLoad } from "../sinks/load.ts";
import type { FullSink, WriteResult } from "../sinks/sink.ts";
import { entriesIn, inputLinesOf, sliceOf } from "./slices.ts";
import type { LoadSummary } from "./summary.ts";

const CLOSE_TIMEOUT_MS = 60_000;

type FinalResult = Exclude<WriteResult, { status: "unsure" }>;

/** How far a batch has come. */
export type Cursor = Pick<Pending, "batch" | "delivered" | "slice">;

/** The ids of loads whose fate the job could not find out, by what the user has decided details them. */
export interface Resolutions {
  readonly resend: string[];
  readonly skip: string[];
}

/** A batch that is to be written, and what the writer needs to record its progress. */
export interface OutgoingBatch
  extends Pick<FullLoad, "jobId" | "previous" | "linkableSpool" | "retentionProof" | "sent" | "assertOwner"> {
  /** What the loads' ids are made from: the job's id, or a random one outside a job. */
  readonly idPrefix: string;
  readonly parts: readonly Part[];
  readonly cursor: Cursor;
  readonly token?: number;
  /** The positions for the destination to keep with the batch's last load. */
  readonly positions?: StoredPositions;
  /** The cursor must be durable when this resolves, since the next load is sent then. */
  save(cursor: Cursor, mark: Mark | undefined): Promise<void>;
}

/** What became of the last load that was tried. */
export type Outcome = FinalResult & {
  readonly id: string;
  readonly halfIn: boolean;
  /** The destination's mark, as far as it is known. */
  readonly mark: Mark | undefined;
  /** The indexes, within the batch, of the load's parts. */
  readonly parts: readonly number[];
};

export interface SinkWriterParts {
  readonly retry: Retry;
  readonly badRecords: BadRecords;
  readonly summary: LoadSummary;
  /** Ends the attempt that is under way, and every later one. */
  readonly signal: AbortSignal;
}

/** Makes every call to a sink, with retries. It writes a batch load by load. */
export class SinkWriter {
  readonly sink: FullSink;
  readonly #signal: AbortSignal;
  readonly #retry: Retry;
  readonly #badRecords: BadRecords;
  readonly #summary: LoadSummary;
  readonly #resolutions: Resolutions;

  constructor(sink: FullSink, helpers: SinkWriterParts, resolutions: Resolutions) {
    this.sink = sink;
    this.#signal = helpers.signal;
    this.#retry = helpers.retry;
    this.#badRecords = helpers.badRecords;
    this.#summary = helpers.summary;
    this.#resolutions = resolutions;
  }

  connect(): Promise<void> {
    return this.#retry.call(() => this.sink.connect(this.#signal), FIRST_CONTACT_MS);
  }

  close(): Promise<void> {
    return this.sink.close(AbortSignal.timeout(CLOSE_TIMEOUT_MS));
  }

  addResolution(decision: keyof Resolutions, load: string): void {
    this.#resolutions[decision].push(load);
  }

  retentionProof(parts: readonly Part[], lastLoad?: string): Promise<string | undefined> {
    return this.#retry.call(async () => this.sink.retentionProof?.(parts, lastLoad, this.#signal));
  }

  findMark(history: LoadHistory): Promise<Mark | undefined> {
    return this.#retry.call(async () => this.sink.findMark?.(history, this.#signal));
  }

  hasLoad(id: string): Promise<boolean> {
    return this.#retry.call(async () => (await this.sink.hasLoad?.(id, this.#signal)) ?? false);
  }

  /**
   * Writes a batch from its cursor on, and stops at the first load that is not committed. An atomic sink gets the batch as
   * one load, and any other gets a load for each part.
   *
   * A load that is too large, or that has bad rows which may be set aside, is written in slices. The slice is halved after
   * a refusal and doubled after a commit, so each bad row ends up alone. Each slice takes a new batch number, and so has an
   * id of its own. The same batch and cursor always start with the same id.
   */
  async write({ idPrefix, parts, cursor, token, positions, save, ...shared }: OutgoingBatch): Promise<Outcome> {
    const groups = this.sink.isAtomic ? [parts] : parts.map((part) => [part]);
    const batchRows = entriesIn(parts);
    let maxSize = Infinity;
    // A load starts only once the one before is saved, so none after the first can have been sent.
    for (let { batch, delivered, slice } = cursor, { sent, previous } = shared; ; sent = "never") {
      const entries = entriesIn(groups[delivered]);
      const { from, size } = slice ?? { from: 0, size: entries };
      const rest = entries - from - size;
      const isLast = rest === 0 && delivered === groups.length - 1;
      const mark = { batch, index: delivered, token, positions: isLast ? positions : undefined };
      const id = loadId(idPrefix, mark);
      const sliced = sliceOf(groups[delivered], from, size);
      const load = {
        ...shared,
        id,
        mark,
        previous,
        sent,
        batchRows,
        parts: this.sink.isAtomic ? sliced : sliced.map(inMemory),
      };
      const result = await this.#writeWithRetries(load);
      // The user may skip a load because it is in, or because it is not wanted.
      if (this.#resolutions.skip.includes(id)) previous = undefined;
      else if (result.status === "committed" && !result.isUnmarked)
        previous = { batch, index: delivered, token, parts: load.parts.length, atMs: Date.now() };
      const details = { id, mark: previous, parts: groups[delivered].map((part) => parts.indexOf(part)) };
      if (result.status === "refused" && result.isTooLarge) maxSize = Math.ceil(size / 2);
      else if (result.status !== "committed") {
        const halfIn = delivered > 0 || from > 0 || (result.status === "refused" && result.halfIn === true);
        // Without its origins, a batch that can be rolled back is better read again.
        const findsBadRows =
          !this.#badRecords.stops && (halfIn || load.parts.some((part) => part.origins ?? part.spilledOrigins));
        const isRow = size > 1 || load.parts[0].rows === 1;
        if (!(result.status === "refused" && result.ofRows && findsBadRows && isRow))
          return { ...result, ...details, halfIn };
        if (size === 1) this.#setAside(load.parts[0], result.reason);
      }
      if (result.status !== "committed" && size > 1) slice = { from, size: Math.ceil(size / 2) };
      else slice = rest === 0 ? undefined : { from: from + size, size: Math.min(2 * size, rest, maxSize) };
      if (slice !== undefined) batch++;
      else {
        if (!this.#resolutions.skip.includes(id)) this.#summary.noteCommitted(groups[delivered]);
        if (++delivered === groups.length) return { status: "committed", ...details, halfIn: false };
      }
      await save({ batch, delivered, slice }, previous);
    }
  }

  #setAside(part: Part, reason: string): void {
    const lines = inputLinesOf(part);
    for (const [bytes, lineNumber] of lines) this.#badRecords.line(reason, bytes, lineNumber);
    this.#badRecords.sync();
    const last = parseLine(lines[lines.length - 1][0]);
    this.#summary.noteRejected(last !== undefined && "meta" in last && removes(last.meta.op));
  }

  /** Tries until the load's fate is known. */
  async #writeWithRetries(load: FullLoad): Promise<FinalResult> {
    const { resend, skip } = this.#resolutions;
    if (skip.includes(load.id)) return { status: "committed" };
    let { sent } = load;
    let mayResend = resend.includes(load.id);
    return this.#retry.call(async () => {
      await load.assertOwner();
      const before = sent;
      if (sent === "never") sent = "this-run";
      let result = await this.sink.write({ ...load, sent: before }, this.#signal);
      if (result.status === "forgotten" && (mayResend || resend.includes("always"))) {
        mayResend = false;
        result = await this.sink.write({ ...load, sent: "never" }, this.#signal);
      }
      if (result.status === "unsure") throw new Unreachable(result.reason);
      return result;
    });
  }
}
