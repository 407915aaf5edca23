// A transaction that did something that cannot be undone, such as making a temporary table, is logged whole, with its
// ROLLBACK or its ROLLBACK TO. So no row may be passed on before the end of its transaction has been seen.
import { CdcError, quote, Unreachable } from "@cdc/base";
import { Tokens } from "../statements/tokens.ts";
import type { Dumps } from "./dump.ts";
import { CHECKSUM_BYTES, EVENT_CODES, endOf, isHeartbeat, isMariaStandalone, readQuery } from "./events.ts";
import { type BinlogLibrary, HEADER_BYTES } from "./library.ts";
import { isRowsEvent } from "./rows.ts";

/** A larger transaction is read twice instead. */
const MAX_HELD_BYTES = 8 * 1024 * 1024;
const BYTES_PER_EVENT = 128;
const ENDINGS: readonly number[] = [EVENT_CODES.xid, EVENT_CODES.xaPrepare, EVENT_CODES.incident];
/** Within a transaction, these show that a crash has cut it short. */
const BEGINNINGS: readonly number[] = [
  EVENT_CODES.format,
  EVENT_CODES.rotate,
  EVENT_CODES.mariaGtid,
  EVENT_CODES.gtid,
  EVENT_CODES.anonymous,
  EVENT_CODES.taggedGtid,
];

function startOfQuery(event: Buffer, library: BinlogLibrary): string {
  const isQuery = event[4] === EVENT_CODES.query || event[4] === EVENT_CODES.compressedQuery;
  return isQuery ? readQuery(event, library).sql.toString("utf8", 0, 1024) : "";
}

/** Follows one transaction, whose events are numbered from 0. */
class Outcome {
  count = 0;
  /** The ranges of events that were undone. They are in order, and do not overlap. */
  readonly undone: { readonly from: number; readonly to: number }[] = [];
  readonly #library: BinlogLibrary;
  #savepoints: Map<string, number> | undefined;

  constructor(library: BinlogLibrary) {
    this.#library = library;
  }

  /** Takes the next event, and returns whether it is the last. */
  take(event: Buffer): boolean {
    const at = this.count++;
    if (ENDINGS.includes(event[4])) return true;
    const sql = startOfQuery(event, this.#library);
    if (sql === "ROLLBACK" || (at > 0 && BEGINNINGS.includes(event[4]))) {
      this.#undo(0, at);
      return true;
    }
    const [, verb, spelled] = /^(SAVEPOINT|ROLLBACK TO) (.*)/s.exec(sql) ?? [];
    if (verb === undefined) return sql === "COMMIT";
    // The server compares these names without their case and accents.
    const name = Tokens.of(spelled, false).text().normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    this.#savepoints ??= new Map();
    const from = verb === "SAVEPOINT" ? at : this.#savepoints.get(name);
    if (from === undefined)
      throw new CdcError(
        `the binlog rolls back to the savepoint ${quote(name)}, which it has not set; start a new job`,
      );
    if (verb === "SAVEPOINT") this.#savepoints.set(name, at);
    else this.#undo(from, at);
    return false;
  }

  #undo(from: number, to: number): void {
    while ((this.undone.at(-1)?.from ?? -1) >= from) this.undone.pop();
    this.undone.push({ from, to });
  }
}

/** Returns the server's events without their checksums, and without the rows that were undone. */
export class RollbackFilter {
  readonly #library: BinlogLibrary;
  readonly #dumps: Dumps;
  readonly #shift: () => Buffer | undefined;
  #hasChecksums = false;
  #file = "";
  /** Where the last event that said it ends. */
  #position = 0;
  /** The transaction whose end has not been seen. */
  #open: Outcome | undefined;
  #openedAt = 0;
  #held: Buffer[] = [];
  #heldBytes = 0;
  /** The transaction that is being passed on, and how many of its events and of its undone ranges are past. */
  #decided: Outcome | undefined;
  #passed = 0;
  #rangesPassed = 0;

  constructor(library: BinlogLibrary, dumps: Dumps, shift: () => Buffer | undefined) {
    this.#library = library;
    this.#dumps = dumps;
    this.#shift = shift;
  }

  /** Returns undefined when no event is available. If it returns a promise, await that and call it again. */
  next(): Buffer | Promise<void> | undefined {
    for (;;) {
      const decided = this.#decided;
      const event = (decided && this.#held[this.#passed]) ?? this.#receive();
      if (event === undefined) return undefined;
      if ((decided ?? this.#open) !== undefined && isHeartbeat(event)) continue;
      if (decided !== undefined) {
        if (this.#pass(decided, event)) return event;
        continue;
      }
      if (this.#open === undefined && !this.#begins(event)) return event;
      this.#open ??= new Outcome(this.#library);
      this.#held.push(event);
      this.#heldBytes += event.length + BYTES_PER_EVENT;
      if (this.#open.take(event)) this.#startEmitting(this.#open);
      else if (this.#heldBytes > MAX_HELD_BYTES) return this.#readAhead();
    }
  }

  #receive(): Buffer | undefined {
    const whole = this.#shift();
    if (whole === undefined) return undefined;
    if (whole[4] === EVENT_CODES.format) this.#hasChecksums = whole[whole.length - CHECKSUM_BYTES - 1] === 1;
    const event = this.#bare(whole);
    if (this.#open === undefined) this.#openedAt = endOf(whole) > 0 ? endOf(whole) - whole.length : this.#position;
    this.#position = Math.max(this.#position, endOf(whole));
    if (event[4] === EVENT_CODES.rotate) {
      this.#file = event.toString("utf8", HEADER_BYTES + 8);
      this.#position = event.readUInt32LE(HEADER_BYTES);
    }
    return event;
  }

  #bare(whole: Buffer): Buffer {
    return this.#hasChecksums ? whole.subarray(0, -CHECKSUM_BYTES) : whole;
  }

  #begins(event: Buffer): boolean {
    if (event[4] === EVENT_CODES.mariaGtid) return !isMariaStandalone(event);
    return /^(BEGIN$|XA START )/.test(startOfQuery(event, this.#library));
  }

  #startEmitting(outcome: Outcome): void {
    this.#open = undefined;
    this.#decided = outcome;
    this.#passed = 0;
    this.#rangesPassed = 0;
  }

  /** Counts the event, and returns whether it stays. */
  #pass({ undone, count }: Outcome, event: Buffer): boolean {
    const at = this.#passed++;
    if (this.#passed === count) this.#decided = undefined;
    if (this.#passed === this.#held.length) {
      this.#held = [];
      this.#heldBytes = 0;
    }
    while (this.#rangesPassed < undone.length && undone[this.#rangesPassed].to <= at) this.#rangesPassed++;
    const isUndone = this.#rangesPassed < undone.length && undone[this.#rangesPassed].from <= at;
    return !(isUndone && (isRowsEvent(event[4]) || event[4] === EVENT_CODES.partialJson));
  }

  /** Finds the open transaction's outcome over a second connection. */
  async #readAhead(): Promise<void> {
    const outcome = new Outcome(this.#library);
    await this.#dumps.scan(this.#file, this.#openedAt, (whole) => {
      const isPreamble =
        whole[4] === EVENT_CODES.rotate || whole[4] === EVENT_CODES.format || whole[4] === EVENT_CODES.startEncryption;
      if (isHeartbeat(whole) || (isPreamble && outcome.count === 0)) return false;
      const event = this.#bare(whole);
      if (outcome.count === 0 && !event.equals(this.#held[0]))
        throw new Unreachable("a second connection has reached a server with another binlog");
      return outcome.take(event);
    });
    this.#startEmitting(outcome);
  }
}
