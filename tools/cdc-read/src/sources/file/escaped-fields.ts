// The text that PostgreSQL's COPY TO and MySQL's INTO OUTFILE write. A backslash escapes the character after it.

export interface Dialect {
  readonly separator: string;
  readonly terminator: "\n" | "\r\n";
  /** Whether a field may be in double quotes, as MySQL's ENCLOSED BY has it. Else a quote is plain text. */
  readonly isEnclosed: boolean;
}

export interface RawRecord {
  /** The fields as they were written, with their quotes and escapes. */
  readonly fields: string[];
  /** Where the next record starts. */
  readonly end: number;
}

/** Neither server writes a character by its number, so `\0` is MySQL's NUL, also before a digit. */
const CONTROLS = new Map(Object.entries({ 0: "\0", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", Z: "\x1a" }));
const BACKSLASH = 0x5c;
const QUOTE = 0x22;

export function unescaped(text: string): string {
  return text.includes("\\") ? text.replace(/\\(.)/gs, (_, next: string) => CONTROLS.get(next) ?? next) : text;
}

/** Whether the field is in quotes, and has no other quote that is not escaped. */
export function isInQuotes(field: string): boolean {
  return field.charCodeAt(0) === QUOTE && /^"[^"]*"$/.test(field.replace(/\\./gs, ""));
}

/** The record at `start`. If the text ends within it, `end` is past the text's end. */
export function recordAt(text: string, start: number, { separator, terminator, isEnclosed }: Dialect): RawRecord {
  const fields: string[] = [];
  const separatorCode = separator.charCodeAt(0);
  const terminatorCode = terminator.charCodeAt(0);
  let fieldStart = start;
  let isWithinQuotes = false;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === BACKSLASH) at++;
    else if (code === QUOTE && isEnclosed) isWithinQuotes = at === fieldStart;
    else if (isWithinQuotes) continue;
    else if (code === separatorCode && text.startsWith(separator, at)) {
      fields.push(text.slice(fieldStart, at));
      fieldStart = at + separator.length;
      at = fieldStart - 1;
    } else if (code === terminatorCode && text.startsWith(terminator, at)) {
      fields.push(text.slice(fieldStart, at));
      return { fields, end: at + terminator.length };
    }
  }
  fields.push(text.slice(fieldStart));
  return { fields, end: text.length + 1 };
}
