import { type Retry, Unreachable } from "@cdc/base";
import { loadId, type Mark, type Pending, type StoredPositions } from "@cdc/job";
import { type BadRecords, parseLine, removes } from "@cdc/lines";
import { inMemory, type Part } from "../batch/part.ts";
import type { Delivery, Load, Loaded, Sink } from "../sinks/sink.ts";
import { linesBehind, placesIn, sliceOf } from "./slices.ts";
import type { Tally } from "./summary.ts";

type Settled = Exclude<Delivery, { status: "unsure" }>;

/** How far a batch has come. */
export type Cursor = Pick<Pending, "batch" | "delivered" | "slice">;

/** The user's word on loads that the job cannot settle by itself, by their ids. */
export interface Verdicts {
  readonly resend: string[];
  readonly skip: string[];
}

/** A batch on its way. */
export interface Trip extends Pick<Load, "jobId" | "previous" | "linkable" | "witness" | "sent" | "assertOwner"> {
  /** Stands for the job in the loads' ids, also where there is none. */
  readonly sender: string;
  readonly parts: readonly Part[];
  readonly cursor: Cursor;
  readonly token?: number;
  /** For the destination to keep with the batch's last load. */
  readonly positions?: StoredPositions;
  /** Must be durable when it settles: the next load is sent then. */
  save(cursor: Cursor, mark: Mark | undefined): Promise<void>;
}

/** What became of the last load that was tried. */
export type Outcome = Settled & {
  readonly id: string;
  readonly halfIn: boolean;
  /** The destination's, as far as it is known. */
  readonly mark: Mark | undefined;
  /** The places in the batch of the parts that it is of. */
  readonly parts: readonly number[];
};

/** Brings batches to a sink, load by load. */
export class SinkWriter {
  readonly sink: Sink;
  readonly #retry: Retry;
  readonly #badRecords: BadRecords;
  readonly #tally: Tally;
  readonly #verdicts: Verdicts;

  constructor(sink: Sink, helpers: { retry: Retry; badRecords: BadRecords; tally: Tally }, verdicts: Verdicts) {
    this.sink = sink;
    this.#retry = helpers.retry;
    this.#badRecords = helpers.badRecords;
    this.#tally = helpers.tally;
    this.#verdicts = verdicts;
  }

  hear(verdict: keyof Verdicts, load: string): void {
    this.#verdicts[verdict].push(load);
  }

  witness(parts: readonly Part[], lastLoad?: string): Promise<string | undefined> {
    return this.#retry.call(async () => this.sink.witness?.(parts, lastLoad));
  }

  findMark(loaded: Loaded): Promise<Mark | undefined> {
    return this.#retry.call(() => this.sink.findMark(loaded));
  }

  hasLoad(id: string): Promise<boolean> {
    return this.#retry.call(async () => (await this.sink.hasLoad?.(id)) ?? false);
  }

  /** The same trip always starts with the same id. Each slice takes a new batch number, and so has an id of its own. */
  async deliver({ sender, parts, cursor, token, positions, save, ...shared }: Trip): Promise<Outcome> {
    const groups = this.sink.atomic ? [parts] : parts.map((part) => [part]);
    const batchRows = placesIn(parts);
    let maxSize = Infinity;
    // A load starts only once the one before is saved, so none after the first can have been sent.
    for (let { batch, delivered, slice } = cursor, { sent, previous } = shared; ; sent = "never") {
      const places = placesIn(groups[delivered]);
      const { from, size } = slice ?? { from: 0, size: places };
      const rest = places - from - size;
      const isLast = rest === 0 && delivered === groups.length - 1;
      const mark = { batch, index: delivered, token, positions: isLast ? positions : undefined };
      const id = loadId(sender, mark);
      const sliced = sliceOf(groups[delivered], from, size);
      const load = {
        ...shared,
        id,
        mark,
        previous,
        sent,
        batchRows,
        parts: this.sink.atomic ? sliced : sliced.map(inMemory),
      };
      const delivery = await this.#settle(load);
      // The user may skip a load because it is in, or because it is not wanted.
      if (this.#verdicts.skip.includes(id)) previous = undefined;
      else if (delivery.status === "committed" && !delivery.isUnmarked)
        previous = { batch, index: delivered, token, parts: load.parts.length, atMs: Date.now() };
      const about = { id, mark: previous, parts: groups[delivered].map((part) => parts.indexOf(part)) };
      if (delivery.status === "refused" && delivery.isTooLarge) maxSize = Math.ceil(size / 2);
      else if (delivery.status !== "committed") {
        const halfIn = delivered > 0 || from > 0 || (delivery.status === "refused" && delivery.halfIn === true);
        // Without its origins, a batch that can be rolled back is better read again.
        const sifts =
          !this.#badRecords.stops && (halfIn || load.parts.some((part) => part.origins ?? part.spilledOrigins));
        const isRow = size > 1 || load.parts[0].rows === 1;
        if (!(delivery.status === "refused" && delivery.ofRows && sifts && isRow))
          return { ...delivery, ...about, halfIn };
        if (size === 1) this.#setAside(load.parts[0], delivery.reason);
      }
      if (delivery.status !== "committed" && size > 1) slice = { from, size: Math.ceil(size / 2) };
      else slice = rest === 0 ? undefined : { from: from + size, size: Math.min(2 * size, rest, maxSize) };
      if (slice !== undefined) batch++;
      else {
        if (!this.#verdicts.skip.includes(id)) this.#tally.noteCommitted(groups[delivered]);
        if (++delivered === groups.length) return { status: "committed", ...about, halfIn: false };
      }
      await save({ batch, delivered, slice }, previous);
    }
  }

  #setAside(part: Part, reason: string): void {
    const lines = linesBehind(part);
    for (const [bytes, lineNumber] of lines) this.#badRecords.line(reason, bytes, lineNumber);
    this.#badRecords.sync();
    const last = parseLine(lines[lines.length - 1][0]);
    this.#tally.noteRejected(last !== undefined && "meta" in last && removes(last.meta.op));
  }

  /** Tries until the load's fate is known. */
  async #settle(load: Load): Promise<Settled> {
    const { resend, skip } = this.#verdicts;
    if (skip.includes(load.id)) return { status: "committed" };
    let { sent } = load;
    let mayResend = resend.includes(load.id);
    return this.#retry.call(async () => {
      await load.assertOwner();
      const before = sent;
      if (sent === "never") sent = "this-run";
      let delivery = await this.sink.deliver({ ...load, sent: before });
      if (delivery.status === "forgotten" && (mayResend || resend.includes("always"))) {
        mayResend = false;
        delivery = await this.sink.deliver({ ...load, sent: "never" });
      }
      if (delivery.status === "unsure") throw new Unreachable(delivery.reason);
      return delivery;
    });
  }
}
