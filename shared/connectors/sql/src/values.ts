// What the readers of both servers' values share.
import { BadRecord, quote } from "@cdc/base";
import { parse, stringify } from "@cdc/values";
import type { Row } from "./database.ts";

export const NULL = "null";

/** `.25` as `.250`: no places, or 3, or 6. `digits` are those after the point. */
export function fraction(digits: string): string {
  const micros = digits.padEnd(6, "0");
  return micros.endsWith("000") ? (micros.startsWith("000") ? "" : `.${micros.slice(0, 3)}`) : `.${micros}`;
}

/** A time of day or a span, with its fraction as the lines have it. */
export function clock(text: string): string {
  const point = text.indexOf(".");
  return point < 0 ? text : text.slice(0, point) + fraction(text.slice(point + 1));
}

/** Converts a time such as `2024-03-01 09:30:00.25` to ISO 8601, without JSON's quotes. */
export function wallClock(text: string): string {
  return `${text.slice(0, 10)}T${clock(text.slice(11))}`;
}

export function compactJson(text: string): string {
  return stringify(parse(text));
}

/** Records in the row that a value could not be read. Any error but a BadRecord is thrown again. */
export function recordProblem(row: Row, column: string, thrown: unknown): undefined {
  if (!(thrown instanceof BadRecord)) throw thrown;
  row.problem ??= `the column ${quote(column)} cannot be read: ${thrown.message}`;
  return undefined;
}

export interface CellReader<Cell> {
  readonly name: string;
  read(cell: Cell): string;
}

/** Cells past the last column are integers. */
export function rowOf<Cell>(cells: readonly (Cell | null)[], columns: readonly CellReader<Cell>[]): Row {
  const row: Row = new Array(cells.length);
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    try {
      row[at] = cell === null ? NULL : at < columns.length ? columns[at].read(cell) : String(cell);
    } catch (thrown) {
      row[at] = recordProblem(row, columns[at].name, thrown);
    }
  }
  return row;
}
