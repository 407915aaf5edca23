// Text in MySQL's character sets. Its tables differ from everybody else's in small ways, so the server is asked for them.
import { isUtf8 } from "node:buffer";
import { BadRecord, CdcError } from "@cdc/base";
import type { Database } from "@cdc/sql";

export type TextReader = (bytes: Buffer, start: number, end: number) => string;

/** The sets whose characters of three bytes start with 0x8f. */
const EUC_JP = /^(ujis|eucjpms)$/;
/** The sets of several bytes to a character whose codes `tableOf` asks for. */
const MULTIBYTE = /^(big5|cp932|eucjpms|euckr|gb18030|gb2312|gbk|sjis|ujis)$/;

function notText(charset: string): BadRecord {
  return new BadRecord(`it holds bytes that are no ${charset} text`);
}

/** The replacement character shows what was not UTF-8, unless the text really has one. */
export const readUtf8: TextReader = (bytes, start, end) => {
  const text = bytes.toString("utf8", start, end);
  if (text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end))) throw notText("utf8");
  return text;
};

function standard(label: string, charset: string): TextReader {
  const decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
  return (bytes, start, end) => {
    try {
      return decoder.decode(bytes.subarray(start, end));
    } catch (thrown) {
      if (!(thrown instanceof TypeError)) throw thrown;
      throw notText(charset);
    }
  };
}

const readUtf32: TextReader = (bytes, start, end) => {
  let text = "";
  for (let at = start; at < end; at += 4) text += String.fromCodePoint(bytes.readUInt32BE(at));
  return text;
};

async function tableOf(database: Database, charset: string): Promise<TextReader> {
  const [[maxBytes]] = await database.query(
    `SELECT MAXLEN FROM information_schema.CHARACTER_SETS WHERE CHARACTER_SET_NAME = '${charset}'`,
  );
  if (Number(maxBytes) > 1 && !MULTIBYTE.test(charset))
    throw new CdcError(`text in the character set ${charset} cannot be read; convert its columns to utf8mb4`);
  const bytes = `(${Array.from({ length: 256 }, (_, byte) => `SELECT ${byte} AS n`).join(" UNION ALL ")})`;
  const codes = [
    `SELECT n FROM ${bytes} a`,
    ...(Number(maxBytes) > 1
      ? [`SELECT a.n * 256 + b.n FROM ${bytes} a, ${bytes} b WHERE a.n > 127 AND b.n > 63`]
      : []),
    ...(EUC_JP.test(charset)
      ? [`SELECT ${0x8f0000} + a.n * 256 + b.n FROM ${bytes} a, ${bytes} b WHERE a.n > 160 AND b.n > 160`]
      : []),
  ];
  const converted = await database.query(
    `SELECT n, CONVERT(CONVERT(UNHEX(HEX(n)) USING ${charset}) USING utf8mb4) FROM (${codes.join(" UNION ALL ")}) codes`,
  );
  // The server gives a question mark for what it cannot convert.
  const isCharacter = ([code, text]: (string | null)[]): boolean =>
    [...(text ?? "")].length === 1 && (text !== "?" || code === "63") && text !== "\ufffd";
  const characters = new Map(converted.filter(isCharacter).map(([code, text]) => [Number(code), String(text)]));
  const readFourBytes = charset === "gb18030" ? standard(charset, charset) : undefined;
  return (given, start, end) => {
    let text = "";
    for (let at = start; at < end; ) {
      let code = 0;
      let character: string | undefined;
      const first = at;
      while (character === undefined && at < Math.min(end, first + 3)) {
        code = 256 * code + given[at++];
        character = characters.get(code);
      }
      if (character === undefined && readFourBytes === undefined) throw notText(charset);
      text += character ?? readFourBytes?.(given, first, Math.min(++at, end));
    }
    return text;
  };
}

export class Charsets {
  readonly #database: Database & { readonly isMariaDb: boolean };
  readonly #byCollation = new Map<number, string>();
  readonly #readers = new Map<string, TextReader>();

  constructor(database: Database & { readonly isMariaDb: boolean }) {
    this.#database = database;
  }

  /** The character set of the collation with that number. */
  async ofCollation(id: number): Promise<string> {
    const query = async (view: string): Promise<string | undefined> => {
      const rows = await this.#database.query(
        `SELECT CHARACTER_SET_NAME FROM information_schema.${view} WHERE ID = ${id}`,
      );
      return rows[0]?.[0] ?? undefined;
    };
    // MariaDB numbers the collations that serve several sets only in the second view.
    const charset =
      this.#byCollation.get(id) ??
      (await query("COLLATIONS")) ??
      (this.#database.isMariaDb ? await query("COLLATION_CHARACTER_SET_APPLICABILITY") : undefined);
    if (charset === undefined) throw new CdcError(`the server does not know the collation ${id} that its binlog names`);
    this.#byCollation.set(id, charset);
    return charset;
  }

  async reader(charset: string): Promise<TextReader> {
    if (/^utf8(mb[34])?$/.test(charset)) return readUtf8;
    if (!/^\w+$/.test(charset)) throw notText(charset);
    const unicode = { ucs2: "utf-16be", utf16: "utf-16be", utf16le: "utf-16le" }[charset];
    const reader =
      this.#readers.get(charset) ??
      (charset === "utf32" ? readUtf32 : unicode ? standard(unicode, charset) : await tableOf(this.#database, charset));
    this.#readers.set(charset, reader);
    return reader;
  }
}
