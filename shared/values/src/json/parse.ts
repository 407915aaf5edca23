import { BadRecord, quote } from "@cdc/base";
import { fromNumberToken, type Json, type JsonObject, MAX_DEPTH } from "./value.ts";

export class JsonSyntaxError extends BadRecord {
  /** Where in the text, in UTF-16 units from 0. */
  readonly offset: number;

  constructor(problem: string, offset: number) {
    super(`invalid JSON at column ${offset + 1}: ${problem}`);
    this.offset = offset;
  }
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const SPECIAL = /[^ -[\]-\uffff]/g;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

/** Strict JSON (RFC 8259) in which no number loses a digit. Of two equal keys the last one counts. */
export function parse(text: string): Json {
  const parser = new Parser(text);
  const value = parser.value(0);
  parser.finish();
  return value;
}

class Parser {
  readonly #text: string;
  #at = 0;
  /** Where the next backslash or control character is, once that was looked for. */
  #special = -1;

  constructor(text: string) {
    this.#text = text;
  }

  value(depth: number): Json {
    switch (this.#peek()) {
      case 0x22:
        return this.#string();
      case 0x7b:
        return this.#object(depth + 1);
      case 0x5b:
        return this.#array(depth + 1);
      case 0x74:
        return this.#word("true", true);
      case 0x66:
        return this.#word("false", false);
      case 0x6e:
        return this.#word("null", null);
      default:
        return this.#number();
    }
  }

  finish(): void {
    if (this.#peek() !== -1) throw this.#expected("nothing more");
  }

  /** Skips white space and gives the next code unit, or -1 at the end. */
  #peek(): number {
    for (const text = this.#text; this.#at < text.length; this.#at++) {
      const code = text.charCodeAt(this.#at);
      if (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09) return code;
    }
    return -1;
  }

  #take(code: number): boolean {
    if (this.#peek() !== code) return false;
    this.#at++;
    return true;
  }

  #enter(depth: number): void {
    if (depth > MAX_DEPTH) throw new JsonSyntaxError(`nested deeper than ${MAX_DEPTH} levels`, this.#at);
    this.#at++;
  }

  #object(depth: number): JsonObject {
    this.#enter(depth);
    const object: JsonObject = new Map();
    if (this.#take(0x7d)) return object;
    do {
      if (this.#peek() !== 0x22) throw this.#expected("a key in double quotes");
      const key = this.#string();
      if (!this.#take(0x3a)) throw this.#expected('":"');
      object.set(key, this.value(depth));
    } while (this.#take(0x2c));
    if (!this.#take(0x7d)) throw this.#expected('"," or "}"');
    return object;
  }

  #array(depth: number): Json[] {
    this.#enter(depth);
    const array: Json[] = [];
    if (this.#take(0x5d)) return array;
    do array.push(this.value(depth));
    while (this.#take(0x2c));
    if (!this.#take(0x5d)) throw this.#expected('"," or "]"');
    return array;
  }

  #string(): string {
    const text = this.#text;
    const open = this.#at;
    if (this.#special < open) {
      SPECIAL.lastIndex = open;
      this.#special = SPECIAL.test(text) ? SPECIAL.lastIndex - 1 : text.length;
    }
    const close = text.indexOf('"', open + 1);
    if (close < 0 || close > this.#special) return this.#escapedString();
    this.#at = close + 1;
    return text.slice(open + 1, close);
  }

  #escapedString(): string {
    const text = this.#text;
    const open = this.#at;
    let escaped = false;
    for (let at = open + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x22) {
        this.#at = at + 1;
        return escaped ? JSON.parse(text.slice(open, at + 1)) : text.slice(open + 1, at);
      }
      if (code < 0x20) throw new JsonSyntaxError("a control character in a string must be escaped", at);
      if (code === 0x5c) {
        ESCAPE.lastIndex = at;
        if (text.charCodeAt(at + 1) !== 0x22 && !ESCAPE.test(text))
          throw new JsonSyntaxError(`unknown escape ${quote(text.slice(at, at + 2))}`, at);
        at++;
        escaped = true;
      }
    }
    throw new JsonSyntaxError("this string is never closed", open);
  }

  #number(): Json {
    const start = this.#at;
    NUMBER.lastIndex = start;
    if (!NUMBER.test(this.#text)) throw this.#expected("a value");
    this.#at = NUMBER.lastIndex;
    return fromNumberToken(this.#text.slice(start, this.#at));
  }

  #word(word: string, value: Json): Json {
    if (!this.#text.startsWith(word, this.#at)) throw this.#expected("a value");
    this.#at += word.length;
    return value;
  }

  #expected(what: string): JsonSyntaxError {
    const rest = this.#text.slice(this.#at, this.#at + 12);
    return new JsonSyntaxError(`expected ${what}, found ${rest ? quote(rest) : "the end"}`, this.#at);
  }
}
