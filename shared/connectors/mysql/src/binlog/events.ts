// The binlog's events that hold statements, or other events.
import { createRequire } from "node:module";
import { type BinlogLibrary, HEADER_BYTES } from "./library.ts";

export const EVENT_CODES = {
  query: 2,
  rotate: 4,
  format: 15,
  xid: 16,
  loadQuery: 18,
  tableMap: 19,
  incident: 26,
  heartbeat: 27,
  gtid: 33,
  anonymous: 34,
  earlierGtids: 35,
  xaPrepare: 38,
  partialJson: 39,
  payload: 40,
  newHeartbeat: 41,
  taggedGtid: 42,
  mariaGtid: 162,
  mariaGtidList: 163,
  startEncryption: 164,
  compressedQuery: 165,
} as const;

export const CHECKSUM_BYTES = 4;
/**
 * The events that change no row by themselves: the server's stop; the values and the files that a statement will use;
 * comments; the notes of group replication; and MariaDB's checkpoints.
 */
const HARMLESS_CODES: ReadonlySet<number> = new Set([
  3,
  5,
  9,
  11,
  13,
  14,
  17,
  28,
  29,
  36,
  37,
  160,
  161,
  EVENT_CODES.startEncryption,
]);
/** The flags in an event's header. */
const FLAGS = { usesTemporary: 0x04, ignorable: 0x80 };
const MARIA_GTID_FLAGS = { standalone: 0x01, commitId: 0x02, xa: 0xc0 };
/** The start and the rollback of an ALTER that MariaDB logs in two phases. */
const UNFINISHED_ALTER = 0x02 | 0x08;
const NO_BACKSLASH_ESCAPES = 0x10;
/** The sizes of the status variables that come before the list of databases, but for those that count their own. */
const STATUS_BYTES: Readonly<Record<number, number>> = { 0: 4, 1: 8, 3: 4, 4: 6, 7: 2, 8: 2, 9: 8, 10: 4 };
const STATUS = { sqlMode: 1, charset: 4, zone: 5, catalog: 6, invoker: 11, databases: 12 };
const TOO_MANY_DATABASES = 254;
const PAYLOAD_END = 0;
const PAYLOAD_CODEC = 2;
const ZSTD = 0;
const DECOMPRESS_STEP_BYTES = 8192;

/** It is loaded on first use, so that no tool pays for it at start-up. */
let fzstd: typeof import("fzstd") | undefined;

export interface QueryEvent {
  readonly schema: string;
  readonly sql: Buffer;
  /** The number of the client's collation. */
  readonly collation: number;
  readonly hasEscapes: boolean;
  /** The id of the writer's connection, if the statement may have used one of its temporary tables. */
  readonly session: number | undefined;
  /** All that the statement has used, through views, triggers and functions too. Only MySQL tells them. */
  readonly databases: readonly string[] | undefined;
}

/** Where the event ends in its file, or 0 if it does not say. */
export function endOf(event: Buffer): number {
  return event.readUInt32LE(13);
}

export function isHeartbeat(event: Buffer): boolean {
  return event[4] === EVENT_CODES.heartbeat || event[4] === EVENT_CODES.newHeartbeat;
}

export function isHarmless(event: Buffer): boolean {
  return HARMLESS_CODES.has(event[4]) || isHeartbeat(event) || (event[17] & FLAGS.ignorable) !== 0;
}

/** Whether MariaDB's GTID begins one statement, with no COMMIT. */
export function isMariaStandalone(gtid: Buffer): boolean {
  return (gtid[HEADER_BYTES + 12] & MARIA_GTID_FLAGS.standalone) !== 0;
}

/** Whether MariaDB's GTID begins an ALTER that has no effect at this position. */
export function isUnfinishedAlter(gtid: Buffer): boolean {
  const flags = gtid[HEADER_BYTES + 12];
  const extra = gtid[HEADER_BYTES + (flags & MARIA_GTID_FLAGS.commitId ? 21 : 13)];
  return (flags & MARIA_GTID_FLAGS.xa) === 0 && (extra & UNFINISHED_ALTER) !== 0;
}

export function readQuery(event: Buffer, library: BinlogLibrary): QueryEvent {
  const start = HEADER_BYTES + (event[4] === EVENT_CODES.loadQuery ? 26 : 13);
  const end = start + event.readUInt16LE(HEADER_BYTES + 11);
  let hasEscapes = true;
  let collation = 45;
  let databases: string[] | undefined;
  for (let at = start; at < end; ) {
    const code = event[at++];
    if (code === STATUS.sqlMode) hasEscapes = (event[at + 2] & NO_BACKSLASH_ESCAPES) === 0;
    if (code === STATUS.charset) collation = event.readUInt16LE(at);
    if (code === STATUS.databases && event[at] !== TOO_MANY_DATABASES)
      databases = event.toString("utf8", at + 1, end).split("\0", event[at]);
    if (code === STATUS.invoker) at += 1 + event[at];
    const isCounted = code === STATUS.zone || code === STATUS.catalog || code === STATUS.invoker;
    at += isCounted ? 1 + event[at] : (STATUS_BYTES[code] ?? Infinity);
  }
  const sql = event.subarray(end + event[HEADER_BYTES + 8] + 1);
  return {
    schema: event.toString("utf8", end, end + event[HEADER_BYTES + 8]),
    sql: event[4] === EVENT_CODES.compressedQuery ? library.inflate(sql) : sql,
    collation,
    hasEscapes,
    session: event[17] & FLAGS.usesTemporary ? event.readUInt32LE(HEADER_BYTES) : undefined,
    databases,
  };
}

/** Events that follow each other in chunks. Each has its size in its header. */
export function* eventsIn(chunks: Iterable<Uint8Array>): Generator<Buffer> {
  let pieces: Uint8Array[] = [];
  let size = 0;
  let needed = HEADER_BYTES;
  for (const chunk of chunks) {
    pieces.push(chunk);
    size += chunk.length;
    if (size < needed) continue;
    let rest = Buffer.concat(pieces);
    const sizeOfNext = (): number =>
      rest.length < HEADER_BYTES ? HEADER_BYTES : Math.max(HEADER_BYTES, rest.readUInt32LE(9));
    for (needed = sizeOfNext(); rest.length >= needed; needed = sizeOfNext()) {
      yield rest.subarray(0, needed);
      rest = rest.subarray(needed);
    }
    pieces = [rest];
    size = rest.length;
  }
}

/** The content of a transaction that MySQL has compressed, a little at a time. Fields of a type, a size and a value come first. */
export function* decompressedPayload(event: Buffer): Generator<Uint8Array> {
  let at = HEADER_BYTES;
  let isZstd = true;
  for (; event[at] !== PAYLOAD_END; at += 2 + event[at + 1])
    if (event[at] === PAYLOAD_CODEC) isZstd = event[at + 2] === ZSTD;
  if (!isZstd) return yield event.subarray(at + 1);
  const ready: Uint8Array[] = [];
  fzstd ??= createRequire(import.meta.url)("fzstd") as typeof import("fzstd");
  const stream = new fzstd.Decompress((chunk) => ready.push(chunk.slice()));
  for (at++; at < event.length; at += DECOMPRESS_STEP_BYTES) {
    // The server leaves the frame open, so the stream is never told of an end.
    stream.push(new Uint8Array(event.subarray(at, at + DECOMPRESS_STEP_BYTES)));
    yield* ready.splice(0);
  }
}
