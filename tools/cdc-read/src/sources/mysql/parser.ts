import { CdcError } from "@cdc/base";
import {
  type BinlogLibrary,
  type BinlogServer,
  decompressedPayload,
  EVENT_CODES,
  endOf,
  eventsIn,
  type GtidEvent,
  type Gtids,
  HEADER_BYTES,
  isHarmless,
  isRowsEvent,
  isUnfinishedAlter,
  logPositionOf,
  type RollbackFilter,
  readQuery,
} from "@cdc/mysql";
import type { LogPosition } from "@cdc/sql";
import { BOUNDARY, type LogEvent } from "../../capture/log.ts";
import type { Catalog } from "./catalog.ts";
import type { GapPolicy } from "./gap-policy.ts";
import type { ParseResult, RowEvents } from "./row-events.ts";
import type { Scope } from "./scope.ts";
import type { ReadFile, StoredPosition } from "./start.ts";
import type { BinlogState } from "./state.ts";
import type { Statements } from "./statements.ts";

const MAX_XA_BYTES = 16 * 1024 * 1024;
const XA_ENDING = /^XA (COMMIT|ROLLBACK) X'(\w*)',X'(\w*)',(\d+)/;

export interface ParserParts {
  readonly library: BinlogLibrary;
  readonly rowEvents: RowEvents;
  readonly catalog: Catalog;
  readonly state: BinlogState;
  readonly server: BinlogServer;
  readonly statements: Statements;
  readonly scope: Scope;
  readonly gaps: GapPolicy;
  readonly events: RollbackFilter;
}

/** Finds the binlog's transactions, and keeps the position of the last one's end. */
export class BinlogParser {
  transaction: string | undefined;
  readonly #parts: ParserParts;
  #file = "";
  #fileStart = 0n;
  /** When the file was begun. Undefined until its first event has come. */
  #created: number | undefined;
  #position = 0;
  /** The end of the last event that said it. MariaDB's within a transaction do not. */
  #readTo = 0;
  #gtids: Gtids | undefined;
  #gtid: GtidEvent | undefined;
  /** Whether the transaction is one statement, with no COMMIT. */
  #isSingleStatement = false;
  #isUnfinishedAlter = false;
  /** Whether the transaction has rows that came compressed, and so were not checked for a rollback. */
  #hasCompressedRows = false;
  /** Rows are logged when an XA transaction is prepared, and it may still be rolled back. */
  #prepared: { readonly events: Buffer[]; bytes: number } | undefined;
  /** Events that come before the server's next, an event that is ready, and whether the transaction ends after those. */
  #inner: Iterator<Buffer> | undefined;
  #ready: LogEvent | undefined;
  #isEnding = false;

  constructor(start: StoredPosition, parts: ParserParts) {
    this.#parts = parts;
    if ("gtids" in start) this.#gtids = parts.library.parseGtids(start.gtids);
    else {
      this.#file = start.file;
      this.#position = start.position;
    }
  }

  /** No position counts as reached before its file is known, so that each run can store which file it has read. */
  get logPosition(): LogPosition {
    return this.#created === undefined ? 0n : this.#fileStart + BigInt(this.#position);
  }

  get placeText(): string {
    return this.#file === "" ? `after the GTIDs ${this.#gtids}` : `${this.#file}, position ${this.#position}`;
  }

  save(): void {
    const { state, server } = this.#parts;
    const stored: StoredPosition = this.#gtids
      ? { gtids: this.#gtids.toString() }
      : { file: this.#file, position: this.#position, server: server.identity };
    state.set("binlog", JSON.stringify(stored));
    this.#saveFile();
    state.commit();
  }

  /** A stream that starts after GTIDs passes positions that the job has long left behind. */
  #saveFile(): void {
    const { state, server } = this.#parts;
    const old: ReadFile | null = JSON.parse(state.get("file") ?? "null");
    const isBehind = old?.server === server.identity && logPositionOf(old.file, old.position) >= this.logPosition;
    if (this.#created === undefined || isBehind) return;
    const read: ReadFile = {
      server: server.identity,
      file: this.#file,
      created: this.#created,
      position: this.#position,
    };
    state.set("file", JSON.stringify(read));
  }

  next(): LogEvent | undefined {
    for (;;) {
      const ready = this.#ready;
      this.#ready = undefined;
      if (ready !== undefined) return ready;
      const inner: Buffer | undefined = this.#inner?.next().value;
      if (inner === undefined) this.#inner = undefined;
      if (inner === undefined && this.#isEnding) return this.#end();
      const event = inner ?? this.#parts.events.next();
      if (event === undefined) return undefined;
      if (event instanceof Promise) return { kind: "pause", until: event };
      if (inner === undefined) this.#readTo = Math.max(this.#readTo, endOf(event));
      const result = this.#read(event);
      if (!(result instanceof Promise)) this.#ready = result;
      else return { kind: "pause", until: this.#await(result) };
    }
  }

  async #await(result: Promise<LogEvent | undefined>): Promise<void> {
    this.#ready = await result;
  }

  #end(): LogEvent {
    const { library, state, catalog, rowEvents } = this.#parts;
    if (this.#gtid !== undefined && this.#gtids !== undefined) library.addGtid(this.#gtids, this.#gtid);
    // Only a file can name the position after a transaction that has no GTID.
    else if (this.transaction !== undefined) this.#gtids = undefined;
    this.#position = this.#readTo;
    this.transaction = undefined;
    this.#gtid = undefined;
    this.#prepared = undefined;
    this.#isEnding = false;
    this.#hasCompressedRows = false;
    catalog.confirm(this.logPosition);
    rowEvents.trimCache();
    state.commit();
    return BOUNDARY;
  }

  #read(event: Buffer): ParseResult {
    const { library, server } = this.#parts;
    const code = event[4];
    if (code === EVENT_CODES.tableMap || code === EVENT_CODES.partialJson || isRowsEvent(code))
      return this.#mapOrRows(event);
    switch (code) {
      case EVENT_CODES.gtid:
      case EVENT_CODES.taggedGtid:
      case EVENT_CODES.mariaGtid:
      case EVENT_CODES.anonymous:
        this.#gtid = code === EVENT_CODES.anonymous ? undefined : library.event(event);
        this.transaction = this.#gtid?.gtid ?? this.placeText;
        this.#isSingleStatement = this.#gtid?.standalone ?? true;
        this.#isUnfinishedAlter = code === EVENT_CODES.mariaGtid && isUnfinishedAlter(event);
        if (this.#gtid?.preparedXa) this.#prepared = { events: [], bytes: 0 };
        return undefined;
      case EVENT_CODES.query:
      case EVENT_CODES.compressedQuery:
      case EVENT_CODES.loadQuery:
        return this.#query(event);
      case EVENT_CODES.xid:
        this.#isEnding = true;
        return undefined;
      case EVENT_CODES.payload:
        this.#inner = eventsIn(decompressedPayload(event));
        return undefined;
      case EVENT_CODES.xaPrepare:
        return this.#prepare(library.event(event));
      case EVENT_CODES.incident:
        this.transaction ??= this.placeText;
        this.#isEnding = true;
        return {
          kind: "bad",
          problem: "the server notes that it failed to log some changes; start a new job, or pass --on-error skip",
        };
      case EVENT_CODES.rotate:
        this.#file = event.toString("utf8", HEADER_BYTES + 8);
        this.#fileStart = logPositionOf(this.#file, 0);
        this.#readTo = event.readUInt32LE(HEADER_BYTES);
        this.#created = undefined;
        break;
      case EVENT_CODES.format:
        this.#created = event.readUInt32LE(0);
        break;
      case EVENT_CODES.earlierGtids:
      case EVENT_CODES.mariaGtidList:
        // It is the second event of a file. The server may also send it to a reader that starts later.
        if (
          server.hasGtids &&
          this.#gtids === undefined &&
          event.readUInt32LE(13) === this.#position + event.readUInt32LE(9)
        )
          this.#gtids = library.earlierGtids(event);
        break;
      default:
        if (!isHarmless(event))
          this.#parts.gaps.report(
            `the binlog has an event of the type ${code}, which is not known to leave the rows alone`,
            "turn off the server's feature that writes it and start a new job",
            this.placeText,
          );
    }
    return this.transaction === undefined ? this.#end() : undefined;
  }

  #mapOrRows(event: Buffer): ParseResult {
    const { rowEvents } = this.#parts;
    this.transaction ??= this.placeText;
    if (event[4] === EVENT_CODES.tableMap) rowEvents.addTableMap(event);
    else {
      const checking = rowEvents.checkCascades(event);
      if (checking !== undefined) return checking.then(() => this.#rows(event));
    }
    return this.#rows(event);
  }

  #rows(event: Buffer): ParseResult {
    const { rowEvents } = this.#parts;
    const prepared = this.#prepared;
    if (rowEvents.isChosen(event)) {
      this.#hasCompressedRows ||= this.#inner !== undefined;
      if (prepared !== undefined) {
        const copy = Buffer.from(event);
        copy.writeUInt32LE(copy.length, 9);
        prepared.events.push(copy);
        prepared.bytes += copy.length;
        if (prepared.bytes > MAX_XA_BYTES)
          throw new CdcError(`an XA transaction has more than 16 MiB of rows (${this.placeText}); start a new job`);
      }
    }
    return prepared !== undefined || event[4] === EVENT_CODES.tableMap ? undefined : rowEvents.rows(event);
  }

  #query(event: Buffer): ParseResult {
    const { library, rowEvents, statements, state, scope, gaps } = this.#parts;
    const query = readQuery(event, library);
    const start = query.sql.toString("latin1", 0, 400);
    this.transaction ??= this.placeText;
    if (start === "BEGIN" || start.startsWith("XA START") || /\) START TRANSACTION$/.test(query.sql.toString("latin1")))
      this.#isSingleStatement = false;
    if (start.startsWith("XA START")) this.#prepared = { events: [], bytes: 0 };
    this.#isEnding = this.#isSingleStatement || start === "COMMIT" || start === "ROLLBACK";
    if (start.startsWith("ROLLBACK") && this.#hasCompressedRows)
      throw new CdcError(
        `a compressed transaction has undone rows that it logged (${this.placeText}); set binlog_format = ROW for the writer, and start a new job`,
      );
    if (/^(BEGIN$|COMMIT$|ROLLBACK$|ROLLBACK TO |SAVEPOINT |XA (START|END))/.test(start)) return undefined;
    if (this.#isUnfinishedAlter) return undefined;
    const [, ending, ...xid] = XA_ENDING.exec(start) ?? [];
    if (ending === undefined) {
      rowEvents.forgetTables();
      return statements.read(query, {
        ts: 1000 * event.readUInt32LE(0),
        logPosition: this.logPosition,
        place: this.placeText,
      });
    }
    const stored = state.get(`xa/${xid}`);
    state.set(`xa/${xid}`, undefined);
    if (ending === "COMMIT" && stored === undefined && scope.wantsAny())
      gaps.report(
        "an XA transaction has committed whose rows were logged before this job began",
        "start a new job",
        this.placeText,
      );
    if (ending === "COMMIT") this.#inner = eventsIn([Buffer.from(stored ?? "", "base64")]);
    return undefined;
  }

  #prepare({ onePhase, xidGtrid, xidBqual, xidFormatId }: GtidEvent): undefined {
    const events = this.#prepared?.events ?? [];
    this.#prepared = undefined;
    this.#isEnding = true;
    const name = `xa/${[xidGtrid.toString("hex"), xidBqual.toString("hex"), xidFormatId]}`;
    if (onePhase) this.#inner = events.values();
    else this.#parts.state.set(name, Buffer.concat(events).toString("base64"));
    return undefined;
  }
}
