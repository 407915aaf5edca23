import { closeSync, createReadStream, openSync } from "node:fs";
import { sleep, statOf } from "@cdc/base";
import { fileChunks } from "@cdc/cli";
import { asUtf8, NotText, type TextOptions, withHead } from "@cdc/values";

const INFLATE_CHUNK_BYTES = 256 * 1024;
const MAX_HEAD_BYTES = 64 * 1024;
const IDLE_MS = 30;
/** How other kinds of file start, in hex. */
const NO_TEXT = [
  ["504b0304", "a zip archive or an Excel workbook; unpack it, or save the sheet as CSV"],
  ["d0cf11e0", "an Excel workbook; save the sheet as CSV"],
  ["28b52ffd", "compressed with zstd; pipe it in through zstd -dc"],
  ["fd377a58", "compressed with xz; pipe it in through xz -dc"],
  ["5041523115", "a Parquet file; have DuckDB write it as JSON"],
  ["4f626a01", "an Avro container file; have avro-tools write it as JSON"],
];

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
export async function* inflated(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const source = withHead(chunks, 5);
  const { value: head } = await source.next();
  if (head === undefined) return;
  const [, kind] = NO_TEXT.find(([start]) => head.toString("hex", 0, 5).startsWith(start)) ?? [];
  if (kind !== undefined) throw new NotText(`it is ${kind}`);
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
  // An error destroys the returned stream, and so is thrown by the iteration.
  yield* pipeline(copies(), createGunzip({ chunkSize: INFLATE_CHUNK_BYTES }), () => {});
}

/** The text of a file as UTF-8. */
export function textChunks(chunks: AsyncIterable<Buffer>, options: TextOptions): AsyncGenerator<Buffer> {
  return asUtf8(inflated(chunks), options);
}

/** Whether the start of a text is enough to detect its layout. "passable" will do if no more arrives soon. */
export type Sufficiency = "enough" | "passable" | "short";

/** Returns the start of a text, and then all of it again. A read error is thrown when the reader gets to it. */
export async function peek(
  chunks: AsyncGenerator<Buffer>,
  judge: (head: string) => Sufficiency,
): Promise<[head: string, all: AsyncGenerator<Buffer>]> {
  const seen: Buffer[] = [];
  let head = "";
  let verdict: Sufficiency = "short";
  let pending: Promise<IteratorResult<Buffer>> | undefined;
  while (verdict !== "enough" && head.length < MAX_HEAD_BYTES / 4) {
    pending = chunks.next();
    // `all` awaits `pending` again, and throws its error there.
    const arrived = pending.catch(() => undefined);
    const next = await (verdict === "passable" ? Promise.race([arrived, sleep(IDLE_MS)]) : arrived);
    if (!next || next.done) break;
    pending = undefined;
    seen.push(Buffer.from(next.value));
    head = Buffer.concat(seen).toString("utf8", 0, MAX_HEAD_BYTES);
    verdict = judge(head);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield* seen.splice(0);
    const next = await pending;
    if (next?.done) return;
    if (next !== undefined) yield next.value;
    yield* chunks;
  }
  return [head, all()];
}
