import type { Output } from "@cdc/values";

/** A line of the input, `bytes[start, end)`. It may be used again for the next line, so keep only a copy. */
export interface Origin {
  bytes: Buffer;
  start: number;
  end: number;
  lineNumber: number;
}

/** A row that several lines were merged into has them all, with this between them. JSON cannot hold it unescaped. */
const SEPARATOR = 0x1e;

export function copyOf({ bytes, start, end, lineNumber }: Origin): Origin {
  return { bytes: Buffer.from(bytes.subarray(start, end)), start: 0, end: end - start, lineNumber };
}

/** Writes a line of `Part.origins`. `earlier` is the one of a row that this is merged with. */
export function writeOrigin(out: Output, { bytes, start, end, lineNumber }: Origin, earlier?: Uint8Array): void {
  if (earlier !== undefined) {
    out.append(earlier);
    out.byte(SEPARATOR);
  }
  out.integer(lineNumber);
  out.byte(0x20);
  out.append(bytes.subarray(start, end));
  out.byte(0x0a);
}

export function readOrigins(line: Buffer): [bytes: Buffer, lineNumber: number][] {
  return line
    .toString()
    .split(String.fromCharCode(SEPARATOR))
    .map((text) => [Buffer.from(text.slice(text.indexOf(" ") + 1)), Number.parseInt(text, 10)]);
}
