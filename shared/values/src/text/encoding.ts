import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { CdcError } from "@cdc/base";

interface Encoding {
  readonly name: string;
  /** The length of the byte order mark. */
  readonly bomBytes: number;
}

export interface TextOptions {
  /** That of text without a byte order mark, as `findEncoding` names it. */
  readonly encoding?: string;
  /** Whether UTF-8 is checked too. Else that is left to whoever reads each line. */
  readonly checksUtf8?: boolean;
}

/** Bytes that are no text. Whoever knows the file adds its name. */
export class NotText extends CdcError {}

const ALIASES = new Map(
  Object.entries({
    utf16: "utf-16le",
    utf16le: "utf-16le",
    utf16be: "utf-16be",
    cp932: "shift_jis",
    cp936: "gbk",
    cp949: "euc-kr",
    cp950: "big5",
  }),
);

/** The standard name of an encoding such as `GBK` or `latin1`; undefined if the runtime does not know it. */
export function findEncoding(label: string): string | undefined {
  try {
    return new TextDecoder(ALIASES.get(label.toLowerCase()) ?? label).encoding;
  } catch (thrown) {
    if (thrown instanceof RangeError) return undefined;
    throw thrown;
  }
}

/** By the byte order mark; without one, UTF-16 shows by the zero beside a first ASCII character. */
function encodingOf([first, second, third, fourth]: Uint8Array, given?: string): Encoding {
  if (
    (first === 0xff && second === 0xfe && third === 0 && fourth === 0) ||
    (first === 0 && second === 0 && third === 0xfe)
  )
    throw new NotText("the text is UTF-32; save it as UTF-8");
  if (first === 0xff && second === 0xfe) return { name: "utf-16le", bomBytes: 2 };
  if (first === 0xfe && second === 0xff) return { name: "utf-16be", bomBytes: 2 };
  if (first === 0xef && second === 0xbb && third === 0xbf) return { name: "utf-8", bomBytes: 3 };
  const shown = first > 0 && second === 0 ? "utf-16le" : first === 0 && second > 0 ? "utf-16be" : "utf-8";
  return { name: given ?? shown, bomBytes: 0 };
}

/** Turns chunks into UTF-8, up to the first bytes that are not valid. */
class Converter {
  failure: NotText | undefined;
  readonly #name: string;
  readonly #decoder: TextDecoder;
  /** One chunk behind, so that it can go through a chunk that fails a byte at a time. */
  readonly #follower: TextDecoder;
  #line = 1;

  constructor(name: string) {
    this.#name = name;
    // GB18030 holds all of GBK, and unlike Node's GBK it refuses bytes that are in neither.
    const decoder = (): TextDecoder =>
      new TextDecoder(name === "gbk" ? "gb18030" : name, { fatal: true, ignoreBOM: true });
    this.#decoder = decoder();
    this.#follower = decoder();
  }

  /** No chunk means the end. */
  convert(chunk?: Buffer): Buffer {
    let text = "";
    let isValid = true;
    try {
      text = this.#decoder.decode(chunk, { stream: chunk !== undefined });
      this.#follower.decode(chunk, { stream: true });
    } catch {
      // A decoder throws only for invalid bytes. They are reported below, after the text that came before them.
      isValid = false;
      try {
        for (const byte of chunk ?? []) text += this.#follower.decode(Uint8Array.of(byte), { stream: true });
      } catch {
        // This is the first invalid byte, so `text` is complete.
      }
    }
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.#line++;
    if (!isValid)
      this.failure = new NotText(`line ${this.#line} is not ${this.#name.toUpperCase()}; save the file as UTF-8`);
    return Buffer.from(text);
  }
}

/** A small file's text, with `\n` ending its lines. */
export function decodeText(bytes: Buffer): string {
  const { name, bomBytes } = encodingOf(bytes);
  let body = bytes.subarray(bomBytes);
  if (name !== "utf-8" || !isUtf8(body)) {
    const converter = new Converter(name);
    body = converter.convert(body);
    if (converter.failure === undefined) converter.convert();
    if (converter.failure !== undefined) throw converter.failure;
  }
  return body.toString().replace(/\r\n?/g, "\n");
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

/** A stream of text as UTF-8 with no byte order mark. It throws a NotText after giving all that came before the fault. */
export async function* asUtf8(chunks: AsyncIterable<Buffer>, options: TextOptions = {}): AsyncGenerator<Buffer> {
  let converter: Converter | undefined;
  let isFirst = true;
  for await (let chunk of withHead(chunks, 4)) {
    if (isFirst) {
      const { name, bomBytes } = encodingOf(chunk, options.encoding);
      if (name !== "utf-8" || options.checksUtf8) converter = new Converter(name);
      chunk = chunk.subarray(bomBytes);
      isFirst = false;
    }
    yield converter?.convert(chunk) ?? chunk;
    if (converter?.failure) throw converter.failure;
  }
  if (converter !== undefined) yield converter.convert();
  if (converter?.failure) throw converter.failure;
}
