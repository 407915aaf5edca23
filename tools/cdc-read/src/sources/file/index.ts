import { isUtf8 } from "node:buffer";
import { resolve } from "node:path";
import { CdcError, codeOf, messageOf } from "@cdc/errors";
import { LineTooLong, readBlocks } from "@cdc/lines";
import { blankMessage, type Message, type ReadContext, type SourceContext, type SourceKind } from "../../source.ts";
import { Bookmark } from "./bookmark.ts";
import { openFile, textChunks } from "./chunks.ts";
import { expand } from "./glob.ts";

const NOTHING_MOVED = new Map<string, string>();

export const file: SourceKind = {
  summary: "Read one message per line from files, folders, globs or stdin, gzipped or not",
  operands: "[PATH...]",
  flags: {},
  examples: [
    ["cdc-read file 'dumps/**/*.ndjson.gz'", "Decode the Debezium messages in some dumps"],
    [
      "cdc-read file orders.ndjson --key id --job backfill | cdc-load duckdb shop.duckdb --table orders",
      "Load rows as upserts; a second run takes only what was added",
    ],
  ],

  async create(context) {
    const { operands } = context.settings;
    const paths = (operands.length > 0 ? operands : ["-"]).flatMap(expand);
    // A job knows a file by its absolute path, so it must not meet one twice.
    const distinct = new Map(paths.map((path) => [path === "-" ? path : resolve(path), path]));
    return {
      async read(reading) {
        for (const [absolute, path] of distinct)
          if (!reading.signal.aborted) await readFile(path, `file/${absolute}`, context, reading);
      },
    };
  },
};

function isBlank({ bytes, start, end }: Message): boolean {
  let at = start;
  while (at < end && (bytes[at] === 0x20 || bytes[at] === 0x09)) at++;
  return at === end;
}

async function readFile(
  path: string,
  position: string,
  { stdin, maxLineBytes }: SourceContext,
  { feed, job, signal }: ReadContext,
): Promise<void> {
  const name = path === "-" ? "stdin" : path;
  const message = blankMessage({ kind: "file", name });
  const bookmark =
    job &&
    new Bookmark(
      path === "-" ? undefined : path,
      job.positions.get(position),
      (await import("node:crypto")).createHash("sha1"),
    );
  if (bookmark?.isFinished) return;
  message.offset = bookmark?.earlierLines ?? 0;
  const advance = (atEnd = false): Promise<void> =>
    feed.advance(bookmark ? new Map([[position, bookmark.place(message.offset, atEnd)]]) : NOTHING_MOVED);

  /** Pushes lines until the feed is full, and gives the rest. */
  const push = (block: Buffer): Buffer => {
    let start = 0;
    message.bytes = block;
    do {
      const end = block.indexOf(0x0a, start);
      message.start = start;
      message.end = end > start && block[end - 1] === 0x0d ? end - 1 : end;
      message.offset++;
      if (!isBlank(message)) feed.push(message);
      start = end + 1;
    } while (start < block.length && !feed.full);
    bookmark?.pass(block.subarray(0, start));
    return block.subarray(start);
  };

  try {
    for await (const blocks of readBlocks(textChunks(path === "-" ? stdin() : openFile(path)), maxLineBytes, signal)) {
      const before = message.offset;
      for (const block of blocks) {
        let rest = bookmark?.unread(block) ?? block;
        message.isUtf8 = isUtf8(rest);
        while (rest.length > 0) {
          if (feed.full) await advance();
          rest = push(rest);
        }
      }
      if (message.offset > before) await advance();
    }
    if (!signal.aborted) await advance(true);
  } catch (cause) {
    const place = `${name}, line ${message.offset + 1}`;
    if (cause instanceof LineTooLong) throw cause.at(place);
    throw codeOf(cause) === undefined ? cause : new CdcError(`cannot read ${place}: ${messageOf(cause)}`, { cause });
  }
}
