import { closeSync } from "node:fs";
import { type Chunks, chunksIn, ScratchFile } from "@cdc/base";

/** A larger object goes in parts of this size. GCS wants a multiple of 256 KiB, and S3 at least 5 MiB. */
export const PART_BYTES = 16 * 1024 * 1024;
const HELD_BYTES = 256 * 1024;
const PIECE_BYTES = 64 * 1024;
const TYPES = new Map([
  ["ndjson", "application/x-ndjson"],
  ["json", "application/json"],
  ["csv", "text/csv"],
  ["gz", "application/gzip"],
]);

export interface Upload {
  /** A stretch of the content, in small pieces. `onPiece` is called as each is taken. */
  read(start: number, end: number, onPiece?: () => void): Iterable<Buffer>;
  readonly bytes: number;
  /** The content's MD5 in base64, which the server checks. */
  readonly md5: string;
  readonly type: string;
}

/** A request must say its length first, so content that is large goes through a file in `folder`. */
export async function withUpload<T>(
  path: string,
  content: Chunks,
  folder: string,
  send: (upload: Upload) => Promise<T>,
): Promise<T> {
  const hash = (await import("node:crypto")).createHash("md5");
  const held: Buffer[] = [];
  let isOver = false;
  let file: ScratchFile | undefined;
  let bytes = 0;
  try {
    for await (const chunk of content) {
      hash.update(chunk);
      bytes += chunk.length;
      if (bytes <= HELD_BYTES) held.push(Buffer.from(chunk));
      else {
        file ??= new ScratchFile(folder);
        for (const piece of [...held.splice(0), chunk]) file.append(piece);
      }
    }
    const read = function* (start: number, end: number, onPiece?: () => void): Generator<Buffer> {
      if (isOver) return;
      const chunks = file ? chunksIn(file.fd, [[start, end]]) : [Buffer.concat(held).subarray(start, end)];
      for (const chunk of chunks) {
        for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
          onPiece?.();
          yield Buffer.from(chunk.subarray(at, at + PIECE_BYTES));
          // A request that was given up may read on, when the descriptor has become another file's.
          if (isOver) return;
        }
      }
    };
    const type = TYPES.get(path.slice(path.lastIndexOf(".") + 1)) ?? "application/octet-stream";
    return await send({ read, bytes, md5: hash.digest("base64"), type });
  } finally {
    isOver = true;
    if (file !== undefined) closeSync(file.fd);
  }
}
