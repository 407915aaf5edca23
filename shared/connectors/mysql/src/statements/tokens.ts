// Walks the words of a statement in the binlog.

/** The statement is not as we expect it to be. */
export class Unparsed extends Error {}

interface Token {
  /** A word in small letters, a sign, or empty for what was quoted. */
  readonly word: string;
  readonly text: string;
}

const ESCAPES: Readonly<Record<string, string>> = {
  0: "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  "%": "\\%",
  _: "\\_",
};
/** The server runs what is in a comment that starts with an exclamation mark. */
const SKIPPED = String.raw`\s+|/\*M?!\d*|\*/|/\*.*?\*/|(?:--(?=\s)|#)[^\n]*`;

function tokenize(sql: string, hasEscapes: boolean): Token[] {
  const quoted = (sign: string, escapes: boolean): string =>
    `${sign}(?:[^${sign}${escapes ? "\\\\]|\\\\.|" : "]|"}${sign}${sign})*${sign}`;
  const pattern = new RegExp(
    `${SKIPPED}|(${quoted("`", false)}|${quoted("'", hasEscapes)}|${quoted('"', hasEscapes)})|([\\w$\\u0080-\\uffff]+|.)`,
    "gs",
  );
  return [...sql.matchAll(pattern)].flatMap(([, inQuotes, bare]) => {
    if (inQuotes === undefined) return bare === undefined ? [] : [{ word: bare.toLowerCase(), text: bare }];
    const [sign] = inQuotes;
    const special = new RegExp(`${sign}${sign}${hasEscapes && sign !== "`" ? "|\\\\(.)" : "()"}`, "gs");
    return [
      {
        word: "",
        text: inQuotes.slice(1, -1).replace(special, (_, escaped) => (escaped ? (ESCAPES[escaped] ?? escaped) : sign)),
      },
    ];
  });
}

export class Tokens {
  readonly #tokens: readonly Token[];
  #at = 0;

  static of(sql: string, hasEscapes: boolean): Tokens {
    return new Tokens(tokenize(sql, hasEscapes));
  }

  private constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#tokens.length;
  }

  /** The next word or sign, without taking it. */
  get word(): string {
    return this.#tokens[this.#at]?.word ?? "";
  }

  /** Returns the first of the phrases that comes next, without consuming it. */
  peek(...phrases: string[]): string | undefined {
    return phrases.find((phrase) => phrase.split(" ").every((word, at) => this.#tokens[this.#at + at]?.word === word));
  }

  /** Consumes and returns the first of the phrases that comes next. */
  take(...phrases: string[]): string | undefined {
    const found = this.peek(...phrases);
    this.#at += found?.split(" ").length ?? 0;
    return found;
  }

  /** Takes a name or a string. */
  text(): string {
    if (this.isAtEnd) throw new Unparsed();
    return this.#tokens[this.#at++].text;
  }

  /** Takes one token, or all of a bracket. */
  skip(): void {
    if (this.bracket() === undefined) this.#at++;
  }

  /** Takes all up to the phrase, outside brackets, and the phrase too. */
  skipPast(phrase: string): void {
    while (!this.take(phrase)) {
      if (this.isAtEnd) throw new Unparsed();
      this.skip();
    }
  }

  /** Whether one of the phrases comes anywhere in the rest, within brackets too. */
  has(...phrases: string[]): boolean {
    const rest = this.copy();
    while (!rest.isAtEnd && !rest.peek(...phrases)) rest.#at++;
    return !rest.isAtEnd;
  }

  /** The names in the rest that a bracket follows. `before` has the word before each, and then its schema, if any. */
  calls(): (Token & { readonly before: readonly string[] })[] {
    const tokens = this.#tokens;
    return tokens.flatMap((token, at) => {
      if (at < this.#at || tokens[at + 1]?.word !== "(" || /^[^\w$\u0080-\uffff]$/.test(token.word)) return [];
      const before = tokens[at - 1]?.word === "." ? [tokens[at - 3], tokens[at - 2]] : [tokens[at - 1]];
      return [{ ...token, before: before.map((earlier) => earlier?.word ?? "") }];
    });
  }

  /** The rest, to be taken apart from this. */
  copy(): Tokens {
    const copy = new Tokens(this.#tokens);
    copy.#at = this.#at;
    return copy;
  }

  /** Takes a bracket, if one comes next, and returns its items. */
  bracket(): Tokens[] | undefined {
    if (this.take("(") === undefined) return undefined;
    const items = this.items();
    if (this.take(")") === undefined) throw new Unparsed();
    return items;
  }

  /** Takes what stands between commas, up to the end of the statement or of the bracket. */
  items(): Tokens[] {
    const items: Tokens[] = [];
    do {
      const start = this.#at;
      while (!this.isAtEnd && this.word !== "," && this.word !== ")") this.skip();
      items.push(new Tokens(this.#tokens.slice(start, this.#at)));
    } while (this.take(","));
    return items;
  }
}
