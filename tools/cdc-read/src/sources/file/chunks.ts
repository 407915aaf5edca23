import { closeSync, createReadStream, openSync } from "node:fs";
import { fileChunks, statOf } from "@cdc/cli";
import { asUtf8, withHead } from "@cdc/text";

const INFLATE_CHUNK_BYTES = 256 * 1024;

export async function* openFile(path: string): AsyncGenerator<Buffer> {
  const fd = openSync(path, "r");
  // A named pipe may keep a read waiting, and timers must go on meanwhile.
  if (!statOf(fd)?.isFile()) return yield* createReadStream("", { fd });
  try {
    yield* fileChunks(fd);
  } finally {
    closeSync(fd);
  }
}

/** Gzip is known by its first bytes, whatever the file's name. */
async function* inflated(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const source = withHead(chunks, 2);
  const { value: head } = await source.next();
  if (head === undefined) return;
  if (head[0] !== 0x1f || head[1] !== 0x8b) {
    yield head;
    return yield* source;
  }
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  // The stream reads ahead, so it needs copies.
  async function* copies(): AsyncGenerator<Buffer> {
    yield Buffer.from(head);
    for await (const chunk of source) yield Buffer.from(chunk);
  }
  yield* pipeline(copies(), createGunzip({ chunkSize: INFLATE_CHUNK_BYTES }), () => {});
}

/** The text of a file as UTF-8. */
export function textChunks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  return asUtf8(inflated(chunks));
}
