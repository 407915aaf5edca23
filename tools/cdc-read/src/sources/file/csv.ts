import { CdcError, codeOf, messageOf, quote } from "@cdc/base";
import { LineTooLong } from "@cdc/lines";
import type { SourceContext } from "../source.ts";
import { peek } from "./chunks.ts";
import { csvHeadSufficiency, DIALECT, type Layout, layoutOf, usedWidth } from "./csv-layout.ts";
import { type CsvOptions, EXPORT_NULL } from "./csv-options.ts";
import { linesOf, type Quoting, quotingOf, RecordBytes } from "./csv-quotes.ts";
import { Header } from "./header.ts";
import type { FileRecord, Records } from "./records.ts";

const ESCAPE = /\\([\\bfnrtv0",;|]|$)/g;
const QUOTE_ADVICE = "close it, and within a quoted field write each quote twice";
const NOTHING = Buffer.alloc(0);

/** A text such as `C:\temp\Users` has a backslash that no export would write. */
function seemsEscaped(cell: string): boolean {
  return cell.includes("\\") && !cell.replace(ESCAPE, "").includes("\\");
}

/** Makes rows of the records of one file, as csv-parse finds them. */
class Table {
  readonly records: FileRecord[] = [];
  readonly bytes = new RecordBytes();
  readonly delimiters: string[];
  readonly #name: string;
  readonly #options: CsvOptions;
  readonly #context: SourceContext;
  #header: Header | undefined;
  #above: number;
  /** Where the record that is being parsed starts and ends. */
  #line = 1;
  #start = 0;
  #end = Infinity;
  /** Some programs put quotes around every field, and so around the word for null too. */
  #isHeaderQuoted = false;
  #hasWarnedOfNull = false;

  constructor(name: string, layout: Layout, options: CsvOptions, context: SourceContext) {
    const { columns, headerRow, nullText, typed } = options;
    this.#name = name;
    this.#options = options;
    this.#context = context;
    this.#header = columns.length > 0 ? new Header(columns, "--columns", typed) : undefined;
    this.#above = headerRow === undefined ? (this.#header ? 0 : layout.above) : headerRow - (this.#header ? 0 : 1);
    // A database's export may have no header to show that the spaces in its first rows are a part of the values.
    const isSpaced = layout.isSpaced && !(this.#header && nullText !== undefined);
    this.delimiters = isSpaced ? [`${layout.separator} `, layout.separator] : [layout.separator];
  }

  /** `end` is the record's, in the file's bytes. */
  take(cells: string[], end: number): void {
    const lines = linesOf(cells);
    this.#end = end;
    // The parser takes the next field's opening quote for the missing one, and joins the rows between the two.
    if (lines > 1 && cells.some((cell) => cell[0] === '"')) this.#assertClosed("is not closed at its field's end");
    const isEmpty = cells[0].trim() === "" && usedWidth(cells) === 0;
    if (this.#above-- > 0) {
      if (!isEmpty) this.#takeTitle(cells);
    } else if (this.#header === undefined) {
      if (!isEmpty) this.#takeHeader(cells);
    } else if (!isEmpty || this.#isEmptyRow(cells, this.#header)) this.#takeRow(cells, this.#header, isEmpty);
    this.#line += lines;
    this.#start = end;
    this.#end = Infinity;
    this.bytes.keepFrom(end);
  }

  /** Throws what the parser's failure means. */
  fail(cause: unknown): never {
    if (cause instanceof CdcError) throw cause;
    const { maxLineBytes } = this.#context;
    if (codeOf(cause) === "CSV_MAX_RECORD_SIZE") {
      if (this.#quoting().stray?.spansLines) this.#assertClosed(`is not closed within ${maxLineBytes} bytes`);
      throw new LineTooLong(maxLineBytes).at(this.#place());
    }
    if (codeOf(cause) === "CSV_QUOTE_NOT_CLOSED") this.#assertClosed("never closed");
    throw new CdcError(`${messageOf(cause)} (${this.#place()}); within a quoted field, write each quote twice`, {
      cause,
    });
  }

  #place(linesBefore = 0): string {
    return `${this.#name}, line ${this.#line + linesBefore}`;
  }

  #quoting(): Quoting {
    return quotingOf(this.bytes.text(this.#start, this.#end), this.delimiters);
  }

  #assertClosed(problem: string): void {
    const { stray } = this.#quoting();
    if (stray === undefined) return;
    const advice = this.#mayBeExport() ? `${QUOTE_ADVICE}, or pass --escape backslash` : QUOTE_ADVICE;
    throw new CdcError(`a quote is opened and ${problem} (${this.#place(stray.linesBefore)}); ${advice}`);
  }

  #takeTitle([first]: readonly string[]): void {
    if (this.#options.headerRow === undefined && !/^sep=/i.test(first))
      this.#context.warn(
        `taking ${quote(first)} for a title above the header (${this.#place()}); --header-row says where that is`,
      );
  }

  #takeHeader(cells: readonly string[]): void {
    this.#header = new Header(cells, this.#place(), this.#options.typed);
    this.#isHeaderQuoted = !this.#quoting().isQuoted.includes(false);
    const unnamed = cells.slice(0, usedWidth(cells)).findIndex((cell, at) => at > 0 && cell.trim() === "");
    if (unnamed > 0 && this.#options.headerRow === undefined)
      this.#context.warn(
        `column ${unnamed + 1} has no name (${this.#place()}); if the header is further down, say so with --header-row`,
      );
  }

  /** A spreadsheet has empty rows that mean nothing, and a database's export has rows whose values are all empty. */
  #isEmptyRow(cells: readonly string[], { width }: Header): boolean {
    if (cells.length !== width) return false;
    const { nullText } = this.#options;
    return nullText === "" || nullText === EXPORT_NULL || (width === 1 && this.#quoting().isQuoted[0]);
  }

  #takeRow(cells: readonly string[], header: Header, isEmpty: boolean): void {
    const { nullText } = this.#options;
    if (this.#mayBeExport()) this.#assertNoExport(cells);
    if (nullText === undefined && !this.#hasWarnedOfNull && cells.includes(EXPORT_NULL)) this.#warnOfNull();
    const hasNull = nullText !== undefined && cells.includes(nullText);
    const nulled = hasNull ? cells.map((cell) => (cell === nullText ? null : cell)) : cells;
    const values = hasNull ? this.#withQuotedText(cells, nulled) : cells;
    const record = header.recordOf(cells, values, this.#line);
    if (isEmpty) this.records.push({ ...record, checksummed: NOTHING });
    else if (values === nulled) this.records.push(record);
    else this.records.push({ ...record, checksummed: header.recordOf(cells, nulled, this.#line).bytes });
  }

  /** The text for null is only text where it has quotes. */
  #withQuotedText(cells: readonly string[], nulled: readonly (string | null)[]): readonly (string | null)[] {
    const { isQuoted } = this.#quoting();
    if (this.#isHeaderQuoted && this.#options.nullText !== "" && !isQuoted.includes(false)) return nulled;
    if (!nulled.some((value, at) => value === null && isQuoted[at])) return nulled;
    return nulled.map((value, at) => (isQuoted[at] ? cells[at] : value));
  }

  #mayBeExport(): boolean {
    return this.#options.nullText === EXPORT_NULL && this.#options.escape === undefined;
  }

  /** In a text export, backslashes start escapes, and quotes are a part of the value. */
  #assertNoExport(cells: readonly string[]): void {
    const escaped = cells.find(seemsEscaped);
    const isQuoted = escaped === undefined && this.delimiters[0] === "\t" ? this.#quoting().isQuoted : [];
    const quoted = cells.find((cell, at) => isQuoted[at] && !/[\t\r\n"]|^\\N$/.test(cell));
    if (escaped === undefined && quoted === undefined) return;
    const sign =
      escaped === undefined
        ? `the quotes around ${quote(quoted ?? "")} may be a part of the value`
        : `${quote(escaped)} seems to hold a backslash escape`;
    throw new CdcError(
      `${sign} (${this.#place()}); pass --escape backslash for PostgreSQL's COPY TO or MySQL's INTO OUTFILE, or --escape none for CSV`,
    );
  }

  #warnOfNull(): void {
    this.#hasWarnedOfNull = true;
    if (this.#options.escape === undefined)
      this.#context.warn(
        `taking \\N for text (${this.#place()}); pass --escape backslash for a database's text export, or --null '\\N' for CSV`,
      );
  }
}

/** Each row as a JSON object of texts. `usual` is the separator that the file's name suggests. */
export async function* rowsIn(
  text: AsyncGenerator<Buffer>,
  { name, usual }: { readonly name: string; readonly usual: string },
  options: CsvOptions,
  context: SourceContext,
): Records {
  const [head, chunks] = await peek(text, csvHeadSufficiency);
  const isFixed = options.separator !== undefined || options.columns.length === 1;
  const table = new Table(name, await layoutOf(head, options.separator ?? usual, isFixed), options, context);
  const { Parser } = await import("csv-parse");
  const parser = new Parser({
    ...DIALECT,
    delimiter: table.delimiters,
    max_record_size: context.maxLineBytes,
    on_record(cells: string[], { bytes }) {
      table.take(cells, bytes);
      return null;
    },
  });
  // The callbacks of `write` and `end` get the same error, and `step` throws it.
  parser.on("error", () => {});
  async function* step(chunk?: Buffer): Records {
    if (chunk) table.bytes.add(chunk);
    const cause = await new Promise((resolve) => (chunk ? parser.write(chunk, resolve) : parser.end(resolve)));
    yield table.records.splice(0);
    if (cause) table.fail(cause);
  }
  for await (const chunk of chunks) yield* step(chunk);
  yield* step();
}
