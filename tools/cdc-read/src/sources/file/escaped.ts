// `--escape backslash`: the rows of a database's text export. It has no titles, and an empty line may be a row.
import { CdcError, quote } from "@cdc/base";
import { LineTooLong } from "@cdc/lines";
import type { SourceContext } from "../source.ts";
import { peek } from "./chunks.ts";
import { csvHeadSufficiency } from "./csv-layout.ts";
import type { CsvOptions } from "./csv-options.ts";
import { isInQuotes, recordAt, unescaped } from "./escaped-fields.ts";
import { type EscapedLayout, escapedLayoutOf } from "./escaped-layout.ts";
import { Header } from "./header.ts";
import type { FileRecord, Records } from "./records.ts";

/** `pg_dump` ends a table's rows with this line. */
const END_OF_DATA = "\\.";

function hasBareCr(text: string): boolean {
  return text.replace(/\\./gs, "").includes("\r");
}

class EscapedTable {
  readonly records: FileRecord[] = [];
  readonly #name: string;
  readonly #layout: EscapedLayout;
  readonly #options: CsvOptions;
  readonly #context: SourceContext;
  #header: Header | undefined;
  #above: number;
  #line = 1;
  /** The text of a record that has not ended yet, and its length when it was last looked at. */
  #rest = "";
  #triedLength = 0;
  #hasWarnedOfQuotes = false;

  constructor(name: string, layout: EscapedLayout, options: CsvOptions, context: SourceContext) {
    const { columns, headerRow, typed } = options;
    this.#name = name;
    this.#layout = layout;
    this.#options = options;
    this.#context = context;
    this.#header = columns.length > 0 ? new Header(columns, "--columns", typed) : undefined;
    this.#above = headerRow === undefined ? 0 : headerRow - (this.#header ? 0 : 1);
  }

  /** No chunk means the end. A chunk holds whole characters. */
  add(chunk?: Buffer): void {
    const { maxLineBytes } = this.#context;
    const text = this.#rest + (chunk?.toString() ?? "");
    this.#rest = text;
    // A record of many chunks is parsed again only once it has grown by a quarter, or the work would be quadratic.
    if (chunk !== undefined && this.#triedLength > 16 * chunk.length && text.length < 1.25 * this.#triedLength) return;
    let start = 0;
    while (start < text.length) {
      const { fields, end } = recordAt(text, start, this.#layout);
      if (end - start > maxLineBytes) this.#refuseLong(fields);
      if (end > text.length && chunk !== undefined) break;
      if (end > text.length && hasBareCr(text.slice(start))) throw this.#endsWithCr();
      this.#take(fields);
      for (let at = text.indexOf("\n", start); at >= 0 && at < end; at = text.indexOf("\n", at + 1)) this.#line++;
      start = end;
    }
    this.#rest = text.slice(start);
    this.#triedLength = this.#rest.length;
  }

  get #place(): string {
    return `${this.#name}, line ${this.#line}`;
  }

  #refuseLong(fields: readonly string[]): never {
    const last = fields[fields.length - 1];
    if (this.#layout.isEnclosed && last[0] === '"' && last.includes("\n") && !isInQuotes(last)) throw this.#unclosed();
    throw new LineTooLong(this.#context.maxLineBytes).at(this.#place);
  }

  /** A value may hold a bare CR, but no export leaves its last row without a line ending. */
  #endsWithCr(): CdcError {
    return new CdcError(
      `the lines seem to end with a carriage return alone (${this.#place}); write the file with \\n or \\r\\n after each row`,
    );
  }

  #unclosed(): CdcError {
    return new CdcError(
      `a quote is opened and not closed at its field's end (${this.#place}); if quotes are plain text in this file, pass --quote none`,
    );
  }

  #take(fields: readonly string[]): void {
    if (this.#above-- > 0 || (fields.length === 1 && fields[0] === END_OF_DATA)) return;
    if (fields.length === 1 && fields[0] === "" && this.#header?.width !== 1) return;
    const last = fields[fields.length - 1];
    if (last.endsWith("\\") && last.replace(/\\./gs, "").endsWith("\\"))
      throw new CdcError(`the file ends within an escape (${this.#place}), so it was cut short; export it again`);
    const cells = fields.map((field) => unescaped(field[0] === '"' ? this.#unquoted(field) : field));
    if (this.#header === undefined) {
      this.#header = new Header(cells, this.#place, this.#options.typed);
      return;
    }
    const values = cells.map((cell, at) => (fields[at] === this.#options.nullText ? null : cell));
    this.records.push(this.#header.recordOf(cells, values, this.#line));
  }

  #unquoted(field: string): string {
    const { isEnclosed, isAssumed } = this.#layout;
    if (isEnclosed) {
      if (!isInQuotes(field)) throw this.#unclosed();
      return field.slice(1, -1);
    }
    if (isAssumed && !this.#hasWarnedOfQuotes && isInQuotes(field)) {
      this.#hasWarnedOfQuotes = true;
      this.#context.warn(
        `taking the quotes in ${quote(field)} for a part of the value (${this.#place}); --quote double or --quote none says which they are`,
      );
    }
    return field;
  }
}

/** Each row as a JSON object of texts. */
export async function* escapedRowsIn(
  text: AsyncGenerator<Buffer>,
  name: string,
  options: CsvOptions,
  context: SourceContext,
): Records {
  const [head, chunks] = await peek(text, csvHeadSufficiency);
  const table = new EscapedTable(name, escapedLayoutOf(head, options), options, context);
  function* step(chunk?: Buffer): Generator<FileRecord[]> {
    try {
      table.add(chunk);
    } finally {
      // The rows before a fault are read all the same.
      yield table.records.splice(0);
    }
  }
  for await (const chunk of chunks) yield* step(chunk);
  yield* step();
}
