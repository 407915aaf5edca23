// JSON that is not one value to a line: pretty-printed values, or arrays of rows.
import { CdcError } from "@cdc/base";
import { LineTooLong } from "@cdc/lines";
import type { Sufficiency } from "./chunks.ts";
import type { FileRecord, Records } from "./records.ts";

const [TAB, NEWLINE, RETURN, SPACE, QUOTE, COMMA, BACKSLASH] = Buffer.from('\t\n\r ",\\');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from("[]{}");
const STRING = /"(?:[^"\\\n]|\\.)*"?/g;

export function jsonHeadSufficiency(head: string): Sufficiency {
  return /^\s*(?:[^\s{[].*\n|.*[^\s{[,:]\s*\n|\S.*[\r\n]+\s*\S)/.test(head) ? "enough" : "short";
}

/** A first line that is only cut short is followed by another row, and is a bad record among good ones. */
export function holdsDocuments(head: string): boolean {
  const text = head.replace(STRING, '""').trimStart();
  return /^\[\s*(\{|\]\s*$)|^\[ *[\r\n]|^\{.*([{[]\s*[\r\n]|[,:] *[\r\n]+[^{\r\n])|^\{.*\}[ \r]*\{|^\{ *[\r\n]|^\{.*\}, *[\r\n]/.test(
    text,
  );
}

/** Finds where values end, and leaves it to the decoder to check them. */
class Splitter {
  /** The line of the last byte, and that of the open value's first. */
  line = 1;
  startLine = 1;
  isInArray = false;
  isOpen = false;
  pieces: Buffer[] = [];
  #depth = 0;
  #isInString = false;
  #previous = 0;
  #isEscaped = false;

  split(chunk: Buffer): FileRecord[] {
    const records: FileRecord[] = [];
    let start = 0;
    const close = (end: number): void => {
      const last = chunk.subarray(start, end);
      records.push({
        bytes: this.pieces.length > 0 ? Buffer.concat([...this.pieces.splice(0), last]) : last,
        line: this.startLine,
      });
      this.isOpen = false;
    };
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === RETURN || (byte === NEWLINE && this.#previous !== RETURN)) this.line++;
      this.#previous = byte;
      if (this.#isInString) {
        this.#isInString = byte !== NEWLINE && (byte !== QUOTE || this.#isEscaped);
        this.#isEscaped = byte === BACKSLASH && !this.#isEscaped;
        continue;
      }
      if (this.#depth === 0) {
        const isGap = byte === SPACE || byte === NEWLINE || byte === RETURN || byte === TAB || byte === COMMA;
        const isBracket = byte === (this.isInArray ? CLOSE_ARRAY : OPEN_ARRAY);
        if (this.isOpen && (isGap || isBracket)) close(at);
        if (isBracket) this.isInArray = !this.isInArray;
        if (isGap || isBracket) continue;
        if (!this.isOpen) {
          start = at;
          this.startLine = this.line;
          this.isOpen = true;
        }
      }
      if (byte === QUOTE) this.#isInString = true;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) this.#depth++;
      else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && this.#depth > 0 && --this.#depth === 0) close(at + 1);
    }
    if (this.isOpen) this.pieces.push(Buffer.from(chunk.subarray(start)));
    return records;
  }
}

/** Each value, or each element of a value that is an array. */
export async function* documentsIn(chunks: AsyncIterable<Buffer>, name: string, maxBytes: number): Records {
  const splitter = new Splitter();
  for await (const chunk of chunks) {
    yield splitter.split(chunk);
    if (splitter.pieces.reduce((sum, { length }) => sum + length, 0) > maxBytes)
      throw new LineTooLong(maxBytes).at(`${name}, the value from line ${splitter.startLine} on`);
  }
  if (splitter.isOpen) yield [{ bytes: Buffer.concat(splitter.pieces), line: splitter.startLine }];
  if (splitter.isInArray)
    throw new CdcError(`the file ends within its array (${name}, line ${splitter.line}); get a whole copy`);
}
