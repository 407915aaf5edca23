// What only a record's own text shows: which of its fields have quotes, and where a quote was left open.

export interface Quoting {
  /** Whether each field has quotes, up to the first stray quote. */
  readonly isQuoted: readonly boolean[];
  /** A quote that opens a field, and is not closed at a field's end. */
  readonly stray?: {
    /** How many lines of the record come before it. */
    readonly linesBefore: number;
    readonly spansLines: boolean;
  };
}

function lineBreaksIn(text: string): number {
  return text.split(/\r\n?|\n/).length - 1;
}

export function linesOf(cells: readonly string[]): number {
  let lines = 1;
  for (const cell of cells) if (cell.includes("\n") || cell.includes("\r")) lines += lineBreaksIn(cell);
  return lines;
}

/** The place of the quote that ends the field which opens at `start`; -1 if there is none. */
function closingQuote(text: string, start: number): number {
  let at = text.indexOf('"', start + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** `delimiters` are the separator's spellings, the longest first. */
export function quotingOf(text: string, delimiters: readonly string[]): Quoting {
  const separator = delimiters[delimiters.length - 1];
  const isQuoted: boolean[] = [];
  for (let at = 0; ; ) {
    let end = at;
    let hasQuotes = text[at] === '"';
    if (hasQuotes) {
      const closing = closingQuote(text, at);
      end = closing < 0 ? text.length : closing + 1;
      hasQuotes = closing >= 0 && (/^[\r\n]?$/.test(text.charAt(end)) || text.startsWith(separator, end));
      const spansLines = !hasQuotes && /[\r\n]/.test(text.slice(at, end));
      // Within one line, as in `"Big" Joe`, such quotes are a part of the value.
      if (spansLines || closing < 0)
        return { isQuoted, stray: { linesBefore: lineBreaksIn(text.slice(0, at)), spansLines } };
    }
    isQuoted.push(hasQuotes);
    const next = text.indexOf(separator, end);
    if (next < 0) return { isQuoted };
    at = next + (text.startsWith(delimiters[0], next) ? delimiters[0] : separator).length;
  }
}

/** Keeps a stream's chunks from the start of the record that is being parsed. */
export class RecordBytes {
  readonly #chunks: Buffer[] = [];
  /** Where the first chunk starts in the stream. */
  #offset = 0;

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  /** Forgets the chunks that end before that place in the stream. */
  keepFrom(start: number): void {
    while (this.#chunks.length > 0 && this.#offset + this.#chunks[0].length <= start) {
      this.#offset += this.#chunks[0].length;
      this.#chunks.shift();
    }
  }

  text(start: number, end = Infinity): string {
    const pieces: Buffer[] = [];
    let offset = this.#offset;
    for (const chunk of this.#chunks) {
      pieces.push(chunk.subarray(Math.max(start - offset, 0), Math.max(end - offset, 0)));
      offset += chunk.length;
    }
    return (pieces.length === 1 ? pieces[0] : Buffer.concat(pieces)).toString();
  }
}
