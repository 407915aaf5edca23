import { CdcError } from "@cdc/base";

/** The caller that counts lines adds the place, with `at`. */
export class LineTooLong extends CdcError {
  constructor(maxLineBytes: number) {
    super(`a line is longer than ${maxLineBytes} bytes; raise --max-line-bytes if that is meant`);
  }

  at(place: string): CdcError {
    return new CdcError(this.message.replace(";", () => ` (${place});`));
  }
}

const NEWLINE = Buffer.from("\n");

/** Regroups chunks into blocks of whole lines, each block ending in a newline. */
export class BlockSplitter {
  /** Set once a line is too long. The lines before it were given out, and no more will be. */
  failure: LineTooLong | undefined;
  readonly #maxLineBytes: number;
  #pieces: Buffer[] = [];
  #pieceBytes = 0;

  constructor(maxLineBytes: number) {
    this.#maxLineBytes = maxLineBytes;
  }

  /** The blocks are valid as long as `chunk` is. */
  split(chunk: Buffer): Buffer[] {
    const max = this.#maxLineBytes;
    const blocks: Buffer[] = [];
    // No line within a slice can be too long, so only those that span slices need checking.
    for (let from = 0; from < chunk.length; from += max) {
      const slice = chunk.subarray(from, from + max);
      const first = slice.indexOf(0x0a);
      if (this.#pieceBytes + (first < 0 ? slice.length : first) > max) this.failure = new LineTooLong(max);
      if (this.failure !== undefined) break;
      const end = first < 0 ? 0 : slice.lastIndexOf(0x0a) + 1;
      const start = this.#pieceBytes > 0 ? first + 1 : 0;
      if (start > 0) blocks.push(this.#takePieces(slice.subarray(0, start)));
      if (end > start) blocks.push(slice.subarray(start, end));
      if (end < slice.length) this.#pieces.push(Buffer.from(slice.subarray(end)));
      this.#pieceBytes += slice.length - end;
    }
    return blocks;
  }

  /** The last line, if it had no newline. */
  finish(): Buffer[] {
    return this.#pieceBytes > 0 ? [this.#takePieces(NEWLINE)] : [];
  }

  #takePieces(last: Buffer): Buffer {
    const line = Buffer.concat([...this.#pieces, last]);
    this.#pieces = [];
    this.#pieceBytes = 0;
    return line;
  }
}

/**
 * The blocks that each chunk gives, valid until the next are asked for. It ends early on `signal`, even while it waits.
 * `keepsLastLine` says whether a last line without a newline counts.
 */
export async function* readBlocks(
  chunks: AsyncIterator<Buffer>,
  maxLineBytes: number,
  signal: AbortSignal,
  keepsLastLine = (): boolean => true,
): AsyncGenerator<Buffer[]> {
  const splitter = new BlockSplitter(maxLineBytes);
  let wake = (): void => {};
  const onAbort = (): void => wake();
  signal.addEventListener("abort", onAbort);
  try {
    while (!signal.aborted) {
      const next = await new Promise<IteratorResult<Buffer> | undefined>((resolve, reject) => {
        wake = () => resolve(undefined);
        chunks.next().then(resolve, reject);
      });
      if (next?.done && keepsLastLine()) yield splitter.finish();
      if (next === undefined || next.done) return;
      yield splitter.split(next.value);
      if (splitter.failure) throw splitter.failure;
    }
  } finally {
    signal.removeEventListener("abort", onAbort);
  }
}
