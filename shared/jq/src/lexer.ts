import { quote } from "@cdc/base";
import { JqSyntaxError } from "./errors.ts";
import type { Position, Source } from "./syntax.ts";

const SPACE = /(?:\s+|#(?:\\\r?\n|\\.|[^\n])*)*/y;
const NAME = "[A-Za-z_][A-Za-z0-9_]*";
const TOKEN = new RegExp(
  [
    `(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?)`,
    `(?<field>\\.${NAME})`,
    `(?<variable>\\$(?:${NAME}::)*${NAME})`,
    `(?<format>@[A-Za-z0-9_]+)`,
    `(?<name>(?:${NAME}::)*${NAME})`,
    `(?<symbol>\\?//|//=|\\.\\.|//|[-+*/%|=!<>]=|[^])`,
  ].join("|"),
  "uy",
);
const KINDS = ["number", "field", "variable", "format", "name", "symbol"] as const;
const STRING_PIECE = /(?:[^"\\]|\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4}))*/y;

export interface Token {
  readonly kind: (typeof KINDS)[number] | "end";
  readonly text: string;
  readonly at: Position;
}

/** Reads one token ahead. A string's inside is read on request, because it may hold whole programs. */
export class Lexer {
  token: Token;
  readonly #source: Source;

  constructor(source: Source) {
    this.#source = source;
    this.token = this.#read(0);
  }

  next(): Token {
    const { token } = this;
    this.token = this.#read(token.at.offset + token.text.length);
    return token;
  }

  is(text: string): boolean {
    return this.token.text === text;
  }

  take(text: string): boolean {
    if (!this.is(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.take(text)) throw this.unexpected(quote(text));
  }

  /** Makes the first `length` characters of the token a token of their own. */
  split(length: number): void {
    this.token = { ...this.token, text: this.token.text.slice(0, length) };
  }

  /** The text after the current token, a `"` or the `)` of an interpolation, up to the next `\(` or the end. */
  stringPiece(): { text: string; closed: boolean } {
    const source = this.#source;
    const start = this.token.at.offset + 1;
    STRING_PIECE.lastIndex = start;
    STRING_PIECE.test(source.text);
    const end = STRING_PIECE.lastIndex;
    const closed = source.text[end] === '"';
    if (end === source.text.length) throw new JqSyntaxError("this string is never closed", this.token.at);
    if (!closed && source.text[end + 1] !== "(") {
      throw new JqSyntaxError(`unknown escape ${source.text.slice(end, end + 2)}`, { source, offset: end });
    }
    this.token = this.#read(end + (closed ? 1 : 2));
    const text = source.text.slice(start, end).replace(/(?:\\(?:u.{4}|.))+/g, (escapes) => JSON.parse(`"${escapes}"`));
    return { text, closed };
  }

  unexpected(wanted: string): JqSyntaxError {
    const found = this.token.kind === "end" ? "the end of the program" : quote(this.token.text);
    return new JqSyntaxError(`expected ${wanted}, found ${found}`, this.token.at);
  }

  #read(from: number): Token {
    const source = this.#source;
    SPACE.lastIndex = from;
    SPACE.test(source.text);
    const at = { source, offset: SPACE.lastIndex };
    TOKEN.lastIndex = at.offset;
    const match = TOKEN.exec(source.text);
    const kind = KINDS.find((name) => match?.groups?.[name] !== undefined) ?? "end";
    return { kind, text: match?.[0] ?? "", at };
  }
}
