import { isUtf8 } from "node:buffer";
import { CdcError } from "@cdc/errors";

export interface Encoding {
  readonly name: "utf-8" | "utf-16le" | "utf-16be";
  /** The length of the byte order mark. */
  readonly markBytes: number;
}

/** By the byte order mark; without one, UTF-16 shows by the zero beside a first ASCII character. */
function encodingOf([first, second, third]: Uint8Array): Encoding {
  if (first === 0xff && second === 0xfe) return { name: "utf-16le", markBytes: 2 };
  if (first === 0xfe && second === 0xff) return { name: "utf-16be", markBytes: 2 };
  if (first > 0 && second === 0) return { name: "utf-16le", markBytes: 0 };
  if (first === 0 && second > 0) return { name: "utf-16be", markBytes: 0 };
  return { name: "utf-8", markBytes: first === 0xef && second === 0xbb && third === 0xbf ? 3 : 0 };
}

/** A small file's text, with `\n` ending its lines. */
export function decodeText(bytes: Buffer): string {
  const { name, markBytes } = encodingOf(bytes);
  if (name === "utf-8" && !isUtf8(bytes)) {
    const line = bytes.toString().split("\ufffd")[0].split("\n").length;
    throw new CdcError(`line ${line} is not UTF-8; save the file as UTF-8`);
  }
  const text = name === "utf-8" ? bytes.toString("utf8", markBytes) : new TextDecoder(name).decode(bytes);
  return text.replace(/\r\n?/g, "\n");
}

/** The chunks again, with the first made at least `count` bytes long if there are as many before a newline. */
export async function* withHead(chunks: AsyncIterable<Buffer>, count: number): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const joined: Buffer = head?.length ? Buffer.concat([head, chunk]) : chunk;
    head = head !== undefined && joined.length < count && !joined.includes(0x0a) ? Buffer.from(joined) : undefined;
    if (head === undefined) yield joined;
  }
  if (head?.length) yield head;
}

/** A stream of text as UTF-8 with no byte order mark. */
export async function* asUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let convert: ((chunk?: Buffer) => Buffer) | undefined;
  for await (const chunk of withHead(chunks, 3)) {
    if (convert !== undefined) {
      yield convert(chunk);
      continue;
    }
    const { name, markBytes } = encodingOf(chunk);
    convert = name === "utf-8" ? (bytes = Buffer.alloc(0)) => bytes : converterFrom(name);
    yield convert(chunk.subarray(markBytes));
  }
  if (convert !== undefined) yield convert();
}

function converterFrom(name: string): (chunk?: Buffer) => Buffer {
  const decoder = new TextDecoder(name, { fatal: true });
  return (chunk) => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      throw new CdcError(`the input starts as ${name.toUpperCase()} text and does not go on so; save it as UTF-8`, {
        cause,
      });
    }
  };
}
