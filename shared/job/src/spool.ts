// A spooled batch is a line of JSON that describes its parts, then the lines and the origins of each.
import { chunksIn, sizeOfFile } from "@cdc/base";
import { assertFormat, Damaged } from "./checksum.ts";
import type { Spooled, SpooledPart } from "./state.ts";

const SPOOL_FORMAT = 1;

export interface Spoolable {
  readonly parts: readonly SpooledPart[];
  readonly content: Iterable<Uint8Array>;
  /** For a batch of one part: the folder in which a sink would like to have a link to its lines. */
  readonly linkInto?: string;
}

export function* withHeader(parts: readonly SpooledPart[], content: Iterable<Uint8Array>): Generator<Uint8Array> {
  yield Buffer.from(`${JSON.stringify({ format: SPOOL_FORMAT, parts })}\n`);
  yield* content;
}

function readHeader(fd: number, path: string): [parts: readonly SpooledPart[], length: number] {
  const pieces: Buffer[] = [];
  for (const chunk of chunksIn(fd)) {
    const end = chunk.indexOf(0x0a) + 1;
    pieces.push(Buffer.from(chunk.subarray(0, end || undefined)));
    if (end > 0) break;
  }
  const line = Buffer.concat(pieces);
  let header: { readonly format: number; readonly parts: readonly SpooledPart[] };
  try {
    header = JSON.parse(line.toString());
  } catch {
    throw new Damaged(path, "it has no header");
  }
  assertFormat(path, header.format, SPOOL_FORMAT);
  return [header.parts, line.length];
}

/**
 * Returns each part with the file offset at which its lines start. `place` is the checkpoint store's path, for
 * messages.
 */
export function spooledParts<Part extends SpooledPart>(
  fd: number,
  place: string,
  { spool, onlyPart }: Spooled,
): [part: Part, start: number][] {
  const path = `${place}/${spool}`;
  let [described, at] = onlyPart === undefined ? readHeader(fd, path) : [[onlyPart], 0];
  const parts = described.map((part): [Part, number] => {
    const start = at;
    at += part.bytes + (part.originBytes ?? 0);
    return [part as Part, start];
  });
  if (at !== sizeOfFile(fd)) throw new Damaged(path, "it is not as long as it was");
  return parts;
}
