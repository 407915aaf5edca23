import { CdcError } from "@cdc/errors";

/** Thrown by `readBlocks` once the lines before the long one are out. Whoever counts lines adds the place. */
export class LineTooLong extends CdcError {
  constructor(maxLineBytes: number) {
    super(`the line is longer than ${maxLineBytes} bytes; raise --max-line-bytes if that is meant`);
  }
}

const NEWLINE = Buffer.from("\n");

/**
 * Regroups chunks into blocks of whole lines, each block ending in a newline. A block is valid until the next is
 * asked for, and so need the chunks be. A last line without a newline gets one, unless `dropsCutLine` says that
 * its writer died.
 */
export async function* readBlocks(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  maxLineBytes: number,
  dropsCutLine: () => boolean = () => false,
): AsyncGenerator<Buffer> {
  let pieces: Buffer[] = [];
  let pieceBytes = 0;
  for await (const chunk of chunks) {
    // No line within a slice can be too long, so only those that span slices need checking.
    for (let from = 0; from < chunk.length; from += maxLineBytes) {
      const slice = chunk.subarray(from, from + maxLineBytes);
      const first = slice.indexOf(0x0a);
      if (pieceBytes + (first < 0 ? slice.length : first) > maxLineBytes) throw new LineTooLong(maxLineBytes);
      const end = first < 0 ? 0 : slice.lastIndexOf(0x0a) + 1;
      let start = 0;
      if (first >= 0 && pieceBytes > 0) {
        start = first + 1;
        const line = Buffer.concat([...pieces, slice.subarray(0, start)]);
        pieces = [];
        pieceBytes = 0;
        yield line;
      }
      if (end > start) yield slice.subarray(start, end);
      if (end < slice.length) pieces.push(Buffer.from(slice.subarray(end)));
      pieceBytes += slice.length - end;
    }
  }
  if (pieceBytes > 0 && !dropsCutLine()) yield Buffer.concat([...pieces, NEWLINE]);
}
