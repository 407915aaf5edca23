// The messages of pgoutput, in version 1 of its protocol.
import { CdcError } from "@cdc/base";
import {
  type CellReader,
  type Change,
  type Column,
  NULL,
  type Row,
  recordProblem,
  type Table,
  type TableName,
} from "@cdc/sql";

const [NEW, KEY, IS_NULL, IS_TEXT, UPDATE] = Buffer.from("NKntU");
/** The server counts microseconds from the year 2000. */
export const EPOCH_MS = 946_684_800_000;

export interface RelationMessage extends TableName {
  readonly oid: number;
  /** Whether old rows come whole. Then all columns are flagged. */
  readonly isFull: boolean;
  readonly columns: readonly {
    readonly name: string;
    readonly isFlagged: boolean;
    readonly oid: number;
    readonly modifier: number;
  }[];
}

export interface Relation extends Table {
  readonly columns: readonly (Column & CellReader<string>)[];
  /** Where in a row each of the log's columns goes; -1 for one that is left out. */
  readonly indexes: readonly number[];
  /** Which columns an old row that is not whole has. */
  readonly identity: readonly boolean[];
  /** Then the log marks an old row by the parent's replica identity, and fills it by the partition's. */
  readonly isPartitioned: boolean;
  /** Why its changes cannot be read, if so. */
  readonly problem: string | undefined;
}

export function readRelation(bytes: Buffer): RelationMessage {
  let at = 5;
  const text = (): string => {
    const start = at;
    at = bytes.indexOf(0, at) + 1;
    return bytes.toString("utf8", start, at - 1);
  };
  const schema = text();
  const bare = text();
  const isFull = bytes.toString("latin1", at, at + 1) === "f";
  at += 3;
  const columns = Array.from({ length: bytes.readUInt16BE(at - 2) }, () => {
    const isFlagged = (bytes[at++] & 1) === 1;
    const name = text();
    at += 8;
    return { name, isFlagged, oid: bytes.readUInt32BE(at - 8), modifier: bytes.readInt32BE(at - 4) };
  });
  return { oid: bytes.readUInt32BE(1), schema, bare, isFull, columns };
}

/** Whether an old row has more than its replica identity's columns, and so is whole. */
function isBeyondIdentity(row: Row, identity: readonly boolean[]): boolean {
  return !identity.includes(true) || row.some((value, at) => value !== NULL && !identity[at]);
}

/**
 * An insert, update or delete. A large value that an update left alone is not sent again. `isKnownWhole` says that an old
 * row is whole, however it is marked.
 */
export function readChange(bytes: Buffer, table: Relation, ts: number, isKnownWhole: boolean): Change {
  const { columns, indexes, identity } = table;
  let before: Row | undefined;
  let after: Row | undefined;
  for (let at = 5; at < bytes.length; ) {
    const kind = bytes[at];
    if (bytes.readUInt16BE(at + 1) !== indexes.length)
      throw new CdcError(`a change to ${table.name} does not have its columns`);
    at += 3;
    const row: Row = new Array(columns.length);
    for (const index of indexes) {
      const form = bytes[at++];
      const start = at + 4;
      if (form === IS_TEXT) at = start + bytes.readUInt32BE(at);
      if (index < 0) continue;
      if (form !== IS_TEXT) {
        row[index] = form === IS_NULL ? NULL : before?.[index];
        continue;
      }
      try {
        row[index] = columns[index].read(bytes.toString("utf8", start, at));
      } catch (thrown) {
        row[index] = recordProblem(row, columns[index].name, thrown);
      }
    }
    if (kind === NEW) {
      after = row;
      continue;
    }
    before = row;
    // The nulls of an old row that is not whole stand for columns that were not logged.
    if (isKnownWhole || (table.isPartitioned ? isBeyondIdentity(row, identity) : kind !== KEY)) continue;
    for (let index = 0; index < row.length; index++) if (!identity[index]) row[index] = undefined;
  }
  // An update that keeps its key comes without an old row.
  if (bytes[0] === UPDATE) before ??= after?.map((value, index) => (identity[index] ? value : undefined));
  return { table, before, after, ts };
}

export function lsnOf(text: string): bigint {
  const [high, low] = text.split("/");
  return (BigInt(`0x${high}`) << 32n) | BigInt(`0x${low}`);
}

export function lsnText(lsn: bigint): string {
  return `${(lsn >> 32n).toString(16)}/${(lsn & 0xffffffffn).toString(16)}`.toUpperCase();
}

/** Tells the server how far it may drop its log. With 0 that stays as it is. */
export function statusMessage(confirmed: bigint, wantsReply: boolean): Buffer {
  const bytes = Buffer.alloc(34);
  bytes.write("r");
  for (const at of [1, 9, 17]) bytes.writeBigUInt64BE(confirmed, at);
  bytes.writeBigInt64BE(BigInt(Date.now() - EPOCH_MS) * 1000n, 25);
  bytes[33] = Number(wantsReply);
  return bytes;
}
