// What the start of a text export shows: its separator, its line endings, and whether its fields are in quotes.
import { SEPARATORS } from "./csv-layout.ts";
import type { CsvOptions } from "./csv-options.ts";
import { type Dialect, isInQuotes, recordAt } from "./escaped-fields.ts";

/** What MySQL's OPTIONALLY ENCLOSED BY leaves without quotes. */
const NUMBER_OR_NULL = /^(\\N|-?[\d.]+(e[+-]?\d+)?)$/;

export interface EscapedLayout extends Dialect {
  /** Whether `isEnclosed` is only what is usual with that separator. */
  readonly isAssumed: boolean;
}

/** The last one is left out if it may be cut short, unless it is the only one. */
function recordsIn(head: string, dialect: Dialect): string[][] {
  const records: string[][] = [];
  for (let at = 0; at < head.length; ) {
    const { fields, end } = recordAt(head, at, dialect);
    if (end <= head.length || records.length === 0) records.push(fields);
    at = end;
  }
  return records;
}

/** MySQL escapes only the first character of its line ending, so a value may hold a bare CR or a bare LF. */
function terminatorOf(head: string): Dialect["terminator"] {
  const escapes: readonly string[] = head.match(/\\./gs) ?? [];
  if (escapes.includes("\\\r")) return "\r\n";
  const bare = head.replace(/\\./gs, "_");
  const endings = bare.match(/\r?\n/g) ?? [];
  const isCrlf = endings.length > 0 && !escapes.includes("\\\n") && endings.every((ending) => ending === "\r\n");
  return isCrlf ? "\r\n" : "\n";
}

/** Returns undefined where the rows fit either way. */
function showsEnclosure(head: string, dialect: Dialect, skipped: number): boolean | undefined {
  if (head.match(/\\./gs)?.includes('\\"')) return true;
  const fields = recordsIn(head, { ...dialect, isEnclosed: true })
    .slice(skipped)
    .filter((record) => record.length > 1 || record[0] !== "")
    .flat();
  return fields.some((field) => !isInQuotes(field) && !NUMBER_OR_NULL.test(field)) ? false : undefined;
}

export function escapedLayoutOf(
  head: string,
  { separator: given, columns, headerRow, quote }: CsvOptions,
): EscapedLayout {
  const terminator = terminatorOf(head);
  const skipped = headerRow ?? (columns.length > 0 ? 0 : 1);
  const layoutWith = (separator: string): EscapedLayout => {
    const dialect = { separator, terminator, isEnclosed: false };
    const shown = quote === undefined ? showsEnclosure(head, dialect, skipped) : quote === "double";
    return { ...dialect, isEnclosed: shown ?? separator !== "\t", isAssumed: shown === undefined };
  };
  const fits = (layout: EscapedLayout): boolean => {
    const width = recordsIn(head, layout)[columns.length > 0 ? skipped : skipped - 1]?.length ?? 0;
    return columns.length > 0 ? width === columns.length : width > 1;
  };
  const layouts = (given === undefined ? ["\t", ...SEPARATORS] : [given]).map(layoutWith);
  return layouts.find(fits) ?? layouts[0];
}
