// Decodes the binlog's events of rows into changes.
import { type Change, type Column, NULL, type Row, recordProblem, type Table } from "@cdc/sql";
import type { BinlogReader, RowCursor } from "./cells.ts";
import { EVENT_CODES } from "./events.ts";
import { type BinlogLibrary, HEADER_BYTES } from "./library.ts";

export type LoggedColumn = Column & { readonly read: BinlogReader };

export interface LoggedTable extends Table {
  readonly columns: readonly LoggedColumn[];
  /** The table's columns, and then those that only the binlog has. */
  readonly logged: readonly LoggedColumn[];
  /** Where in `logged` a system-versioned table has the end of a row's period; else -1. */
  readonly rowEnd: number;
}

/** The period of a row that is current ends at the last TIMESTAMP, which MariaDB 11.5 has moved. */
const OPEN_ENDS = ['"2038-01-19T03:14:07.999999Z"', '"2106-02-07T06:28:15.999999Z"'];
const KINDS = ["insert", "update", "delete"] as const;
/** The first of each three codes: versions 1 and 2, then MariaDB's compressed forms of both. */
const ROWS_CODES = [23, 30, 166, 169];

function formOf(code: number): number {
  return ROWS_CODES.findLastIndex((first) => first <= code);
}

export function kindOf(event: Buffer): (typeof KINDS)[number] {
  return event[4] === EVENT_CODES.partialJson ? "update" : KINDS[event[4] - ROWS_CODES[formOf(event[4])]];
}

export function isRowsEvent(code: number): boolean {
  return ROWS_CODES.some((first) => code >= first && code < first + KINDS.length);
}

/** A column that the image leaves out takes its value from `old`. */
function readRow(cursor: RowCursor, { logged: columns }: LoggedTable, present: Buffer, old?: Row): Row {
  const { bytes, at: nulls } = cursor;
  const row: Row = new Array(columns.length);
  let count = 0;
  for (let at = 0; at < columns.length; at++) count += (present[at >> 3] >> (at & 7)) & 1;
  cursor.at += (count + 7) >> 3;
  for (let at = 0, bit = 0; at < columns.length; at++) {
    if (((present[at >> 3] >> (at & 7)) & 1) === 0) {
      row[at] = old?.[at];
      continue;
    }
    try {
      row[at] = (bytes[nulls + (bit >> 3)] >> (bit++ & 7)) & 1 ? NULL : columns[at].read(cursor);
    } catch (thrown) {
      row[at] = recordProblem(row, columns[at].name, thrown);
    }
  }
  return row;
}

export function changesIn(event: Buffer, table: LoggedTable, library: BinlogLibrary): Change[] {
  const form = formOf(event[4]);
  const kind = kindOf(event);
  const ts = 1000 * event.readUInt32LE(0);
  // The table's id and flags, a block that counts its own size in version 2, and the number of columns.
  let at = HEADER_BYTES + 8;
  if (form % 2 === 1) at += event.readUInt16LE(at);
  at += event[at] < 251 ? 1 : 3;
  const size = (table.logged.length + 7) >> 3;
  const first = event.subarray(at, at + size);
  const second = event.subarray(at + size, at + 2 * size);
  at += kind === "update" ? 2 * size : size;
  const cursor = form < 2 ? { bytes: event, at } : { bytes: library.inflate(event.subarray(at)), at: 0 };
  const changes: Change[] = [];
  while (cursor.at < cursor.bytes.length) {
    const row = readRow(cursor, table, first);
    const after = kind === "update" ? readRow(cursor, table, second, row) : kind === "insert" ? row : undefined;
    changes.push({ table, before: kind === "insert" ? undefined : row, after, ts });
  }
  const visible = table.rowEnd < 0 && table.logged.length === table.columns.length ? changes : shown(changes, table);
  if (table.key.length === 0) for (const change of visible) checkKeyless(change);
  return visible;
}

/** Without a key, nothing can complete a new row, or follow one whose identifying columns change. */
function checkKeyless({ before, after }: Change): void {
  if (after === undefined || !(before ?? after).includes(undefined)) return;
  if (before === undefined || before.some((value, at) => value !== undefined && value !== after[at]))
    after.problem ??=
      "it was logged in part, and its table has no primary key; set binlog_row_image = FULL for the writer, and start a new job";
}

/** The changes as a query would see them: without hidden columns, and without the rows that are history. */
function shown(changes: readonly Change[], { columns, rowEnd }: LoggedTable): Change[] {
  const current = (row: Row | undefined): Row | undefined => {
    if (row === undefined) return undefined;
    const end = rowEnd < 0 ? OPEN_ENDS[0] : row[rowEnd];
    if (end === undefined)
      row.problem ??= "it was logged without its period; set binlog_row_image = FULL for the writer";
    row.length = columns.length;
    return end === undefined || OPEN_ENDS.includes(end) ? row : undefined;
  };
  return changes
    .map((change) => ({ ...change, before: current(change.before), after: current(change.after) }))
    .filter(({ before, after }) => before !== undefined || after !== undefined);
}
