// What the start of a CSV file shows: its separator, and where its header is.
import type { Options } from "csv-parse";
import type { Sufficiency } from "./chunks.ts";

export const SEPARATORS = [",", "\t", ";", "|"];
const SAMPLE_RECORDS = 50;
/** Excel reads this as the first line, and some programs write it for that. */
const SEPARATOR_LINE = /^"?sep=(.)"?[\r\n]/i;

export const DIALECT: Options = {
  record_delimiter: ["\r\n", "\n", "\r"],
  relax_column_count: true,
  relax_quotes: true,
};

export interface Layout {
  readonly separator: string;
  /** How many records come before the header, empty ones too. */
  readonly above: number;
  /** Whether a space follows each separator, in the header and in the first row. It is then no part of the value. */
  readonly isSpaced: boolean;
}

export function csvHeadSufficiency(head: string): Sufficiency {
  const lines = head.split(/[\r\n]+/).length - 1;
  return lines > SAMPLE_RECORDS ? "enough" : lines > 1 ? "passable" : "short";
}

/** Empty cells at the end do not count: a spreadsheet pads every row to the widest. */
export function usedWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}

/** The commonest of the numbers, or the largest of those, and how often it occurs. */
function commonest(numbers: readonly number[]): [value: number, count: number] {
  const counted = numbers.map((value): [number, number] => [value, numbers.filter((other) => other === value).length]);
  return counted.sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
}

/** A title is much narrower than the table, or is a comment, or has an empty row below it and a wider one below that. */
function recordsAbove(records: readonly string[][]): number {
  const widths = records.map(usedWidth);
  const [width] = commonest(widths.filter((used) => used > 1));
  const isAbove = (cells: readonly string[], at: number): boolean =>
    widths[at] === 0 ||
    (widths[at] < width && (2 * widths[at] <= width || cells[0].startsWith("#") || widths[at + 1] === 0));
  return Math.max(
    0,
    records.findIndex((cells, at) => !isAbove(cells, at)),
  );
}

/** `preferred` wins wherever it fits as well as another. With `isFixed` no other is tried. */
export async function layoutOf(head: string, preferred: string, isFixed: boolean): Promise<Layout> {
  const { parse } = await import("csv-parse/sync");
  const named = SEPARATOR_LINE.exec(head)?.[1];
  const fits = (isFixed ? [preferred] : named ? [named] : [preferred, ...SEPARATORS]).map((separator) => {
    const records: string[][] = parse(head, {
      ...DIALECT,
      delimiter: separator,
      to: SAMPLE_RECORDS,
      skip_records_with_error: true,
    });
    if (named !== undefined) records[0] = [];
    const above = recordsAbove(records);
    const width = records[above]?.length ?? 0;
    const agreeing = records.slice(above).filter((cells) => cells.length === width && usedWidth(cells) > 0).length;
    const filled = records.filter((cells) => usedWidth(cells) > 0).length;
    // A file of one column may have any sign in some of its values.
    const isTable = width > 1 && (above === 0 || (agreeing > 1 && 2 * agreeing >= filled));
    return {
      separator,
      above,
      width,
      isSpaced:
        width > 1 && records.slice(above, above + 2).every((cells) => cells.slice(1).every((cell) => cell[0] === " ")),
      score: isTable ? agreeing : 0,
      blank: Math.max(
        0,
        records.findIndex((cells) => usedWidth(cells) > 0),
      ),
    };
  });
  const [best] = fits.toSorted((a, b) => b.score - a.score || (a.score === 0 ? 0 : b.width - a.width));
  return { separator: best.separator, above: best.score > 0 ? best.above : best.blank, isSpaced: best.isSpaced };
}
