import { fromNumberToken, type Json } from "@cdc/values";
import { JqSyntaxError } from "./errors.ts";
import { Lexer, type Token } from "./lexer.ts";
import type {
  Arithmetic,
  Assignment,
  Comparison,
  Definition,
  Import,
  Module,
  Node,
  Pattern,
  Position,
  Source,
} from "./syntax.ts";
import { negate } from "./values/operators.ts";

/** Infix operators, loosest first. */
const LEVELS = [
  ["//"],
  ["=", "|=", "//=", "+=", "-=", "*=", "/=", "%="],
  ["or"],
  ["and"],
  ["==", "!=", "<", "<=", ">", ">="],
  ["+", "-"],
  ["*", "/", "%"],
];
const ASSIGNMENT_LEVEL = 1;
const COMPARISON_LEVEL = 4;
const RESERVED = new Set("and as catch def elif else end import include label module or then".split(" "));
const CONSTANTS = new Map<string, Json>([
  ["null", null],
  ["true", true],
  ["false", false],
]);

export function parseModule(source: Source): Module {
  return new Parser(source).module();
}

const identity = (at: Position): Node => ({ kind: "identity", at });
const literal = (value: Json, at: Position): Node => ({ kind: "literal", value, at });
const call = (name: string, args: Node[], at: Position): Node => ({ kind: "call", name, args, at });
const pipe = (left: Node, right: Node): Node => ({ kind: "pipe", left, right, at: left.at });
const index = (target: Node, key: Node): Node => ({ kind: "index", target, key, optional: false, at: key.at });

function infix({ text, at }: Token, level: number, left: Node, right: Node): Node {
  if (text === "//") return { kind: "alternative", left, right, at };
  if (text === "and" || text === "or") return { kind: "logic", operator: text, left, right, at };
  if (level === ASSIGNMENT_LEVEL) return { kind: "assign", operator: text as Assignment, left, right, at };
  return { kind: "binary", operator: text as Arithmetic | Comparison, left, right, at };
}

function constantOf(node: Node): Json {
  const items = (list: Node): Json[] =>
    list.kind === "comma" ? [...items(list.left), ...items(list.right)] : [constantOf(list)];
  if (node.kind === "literal") return node.value;
  if (node.kind === "array") return items(node.body);
  if (node.kind !== "object") throw new JqSyntaxError("module metadata must be constant", node.at);
  return new Map(node.members.map(([key, value]) => [String(constantOf(key)), constantOf(value)]));
}

class Parser {
  readonly #lexer: Lexer;

  constructor(source: Source) {
    this.#lexer = new Lexer(source);
  }

  module(): Module {
    const lexer = this.#lexer;
    const metadata = lexer.take("module") ? this.#metadata() : null;
    const imports: Import[] = [];
    while (lexer.is("import") || lexer.is("include")) imports.push(this.#import());
    const body = this.#topLevel();
    if (lexer.token.kind !== "end") throw lexer.unexpected("an operator or the end of the program");
    return { metadata, imports, body };
  }

  #metadata(): Json {
    if (this.#lexer.take(";")) return null;
    const node = this.#query();
    if (node.kind !== "object") throw new JqSyntaxError("module metadata must be an object", node.at);
    this.#lexer.expect(";");
    return constantOf(node);
  }

  #import(): Import {
    const lexer = this.#lexer;
    const { text, at } = lexer.next();
    const path = this.#string();
    if (path.kind !== "literal") throw new JqSyntaxError("an import's path must be constant", path.at);
    if (text === "import") lexer.expect("as");
    const alias = text === "import" ? this.#token("a name", "name", "variable") : undefined;
    return { path: String(path.value), alias, metadata: this.#metadata(), at };
  }

  #topLevel(): Node {
    const { at, kind } = this.#lexer.token;
    if (kind === "end") return identity(at);
    if (!this.#lexer.take("def")) return this.#query();
    return { kind: "define", definition: this.#definition(), body: this.#topLevel(), at };
  }

  #token(wanted: string, ...kinds: Token["kind"][]): string {
    if (!kinds.includes(this.#lexer.token.kind)) throw this.#lexer.unexpected(wanted);
    return this.#lexer.next().text;
  }

  #variableName(): string {
    return this.#token("a $variable", "variable").slice(1);
  }

  #closed(closer: string): Node {
    const node = this.#query();
    this.#lexer.expect(closer);
    return node;
  }

  #list<T>(item: () => T, separator: string, closer: string): T[] {
    const items = [item()];
    while (this.#lexer.take(separator) && !(closer === "}" && this.#lexer.is(closer))) items.push(item());
    if (!this.#lexer.take(closer)) throw this.#lexer.unexpected(`"${separator}" or "${closer}"`);
    return items;
  }

  #definition(): Definition {
    const { at } = this.#lexer.token;
    const name = this.#token("the function's name", "name");
    const written = this.#lexer.take("(")
      ? this.#list(() => this.#token("a parameter", "name", "variable"), ";", ")")
      : [];
    this.#lexer.expect(":");
    const params = written.map((param) => param.replace("$", ""));
    let body = this.#closed(";");
    for (const param of params.filter((_, place) => written[place][0] === "$").reverse()) {
      body = { kind: "bind", source: call(param, [], at), patterns: [{ kind: "variable", name: param }], body, at };
    }
    return { name, params, body };
  }

  /** In an object's value, a comma ends the value. */
  #query(takesCommas = true): Node {
    let left = this.#operand(takesCommas);
    while (takesCommas && this.#lexer.take(","))
      left = { kind: "comma", left, right: this.#operand(true), at: left.at };
    return this.#lexer.take("|") ? pipe(left, this.#query(takesCommas)) : left;
  }

  #operand(takesCommas: boolean): Node {
    const lexer = this.#lexer;
    const { at } = lexer.token;
    if (lexer.take("def"))
      return { kind: "define", definition: this.#definition(), body: this.#query(takesCommas), at };
    if (lexer.take("label")) {
      const name = this.#variableName();
      lexer.expect("|");
      return { kind: "label", name, body: this.#query(takesCommas), at };
    }
    const source = this.#expression(0);
    if (!lexer.is("as")) return source;
    const patterns = this.#patterns();
    lexer.expect("|");
    return { kind: "bind", source, patterns, body: this.#query(takesCommas), at };
  }

  #expression(level: number): Node {
    if (level === LEVELS.length) return this.#postfix();
    let left = this.#expression(level + 1);
    while (LEVELS[level].includes(this.#lexer.token.text)) {
      left = infix(this.#lexer.next(), level, left, this.#expression(level === 0 ? 0 : level + 1));
      if (level === ASSIGNMENT_LEVEL || level === COMPARISON_LEVEL) break;
    }
    return left;
  }

  #postfix(): Node {
    const lexer = this.#lexer;
    const grouped = lexer.is("(");
    const first = this.#term();
    for (let node = first; ; ) {
      const { kind, text, at } = lexer.token;
      if (text === "?//") lexer.split(1);
      if (kind === "field") node = index(node, literal(lexer.next().text.slice(1), at));
      else if (lexer.take("[")) node = this.#brackets(node, at);
      else if (lexer.take(".")) node = lexer.take("[") ? this.#brackets(node, at) : index(node, this.#string());
      else if (!lexer.take("?")) return node;
      else if ((node.kind === "index" || node.kind === "iterate") && !(grouped && node === first))
        node = { ...node, optional: true };
      else node = { kind: "try", body: node, handler: undefined, at };
    }
  }

  #brackets(target: Node, at: Position): Node {
    const lexer = this.#lexer;
    if (lexer.take("]")) return { kind: "iterate", target, optional: false, at };
    const start = lexer.is(":") ? literal(null, at) : this.#query();
    if (lexer.take("]")) return index(target, start);
    if (!lexer.take(":")) throw lexer.unexpected('"]"');
    const end = lexer.take("]") ? literal(null, at) : this.#closed("]");
    return index(target, {
      kind: "object",
      members: [
        [literal("start", at), start],
        [literal("end", at), end],
      ],
      at,
    });
  }

  #term(): Node {
    const lexer = this.#lexer;
    const { kind, text, at } = lexer.token;
    if (kind === "field") return identity(at);
    if (kind === "variable") return this.#variable();
    if (kind === "name" && !RESERVED.has(text)) return this.#word();
    if (kind === "format" || text === '"') return this.#string();
    if (kind === "number") {
      const token = lexer
        .next()
        .text.replace(/^0+(?=\d)/, "")
        .replace(/^\./, "0.")
        .replace(/\.(?!\d)/, "");
      return literal(fromNumberToken(token), at);
    }
    if (lexer.take(".")) return lexer.is('"') ? index(identity(at), this.#string()) : identity(at);
    if (lexer.take("..")) return call("recurse", [], at);
    if (lexer.take("(")) return this.#closed(")");
    if (lexer.take("[")) return lexer.take("]") ? literal([], at) : { kind: "array", body: this.#closed("]"), at };
    if (lexer.take("{"))
      return { kind: "object", members: lexer.take("}") ? [] : this.#list(() => this.#member(), ",", "}"), at };
    if (!lexer.take("-")) throw lexer.unexpected("a value");
    const isNumber = lexer.token.kind === "number";
    const operand = this.#postfix();
    return isNumber && operand.kind === "literal"
      ? literal(negate(operand.value), at)
      : pipe(operand, call("_negate", [], at));
  }

  #variable(): Node {
    const { at } = this.#lexer.token;
    const name = this.#variableName();
    if (name !== "__loc__") return { kind: "variable", name, at };
    const line = at.source.text.slice(0, at.offset).split("\n").length;
    return literal(
      new Map<string, Json>([
        ["file", "<top-level>"],
        ["line", line],
      ]),
      at,
    );
  }

  #word(): Node {
    const lexer = this.#lexer;
    const { text, at } = lexer.next();
    if (text === "if") return this.#conditional(at);
    if (text === "reduce" || text === "foreach") return this.#fold(text, at);
    if (text === "break") return { kind: "break", name: this.#variableName(), at };
    if (text === "try") {
      return { kind: "try", body: this.#postfix(), handler: lexer.take("catch") ? this.#postfix() : undefined, at };
    }
    if (lexer.take("("))
      return call(
        text,
        this.#list(() => this.#query(), ";", ")"),
        at,
      );
    const constant = CONSTANTS.get(text);
    return constant === undefined ? call(text, [], at) : literal(constant, at);
  }

  #conditional(at: Position): Node {
    const lexer = this.#lexer;
    const condition = this.#closed("then");
    const yes = this.#query();
    if (lexer.is("elif")) return { kind: "if", condition, yes, no: this.#conditional(lexer.next().at), at };
    const no = lexer.take("else") ? this.#query() : identity(at);
    lexer.expect("end");
    return { kind: "if", condition, yes, no, at };
  }

  #fold(kind: "reduce" | "foreach", at: Position): Node {
    const lexer = this.#lexer;
    const source = this.#expression(0);
    const patterns = this.#patterns();
    lexer.expect("(");
    const start = this.#closed(";");
    const update = this.#query();
    const extract = kind === "foreach" && lexer.take(";") ? this.#query() : identity(at);
    lexer.expect(")");
    return kind === "reduce"
      ? { kind, source, patterns, start, update, at }
      : { kind, source, patterns, start, update, extract, at };
  }

  #key(): Node {
    const lexer = this.#lexer;
    const { kind, text, at } = lexer.token;
    if (kind === "name") return literal(lexer.next().text, at);
    if (kind === "format" || text === '"') return this.#string();
    if (!lexer.take("(")) throw lexer.unexpected("a key");
    const key = this.#closed(")");
    if (key.kind === "literal" && typeof key.value !== "string") throw new JqSyntaxError("a key must be text", key.at);
    if (!lexer.is(":")) throw lexer.unexpected('":"');
    return key;
  }

  #member(): [Node, Node] {
    const lexer = this.#lexer;
    const { kind, text, at } = lexer.token;
    const key = kind === "variable" ? this.#variable() : this.#key();
    if (lexer.take(":")) return [key, this.#query(false)];
    return kind === "variable" ? [literal(text.slice(1), at), key] : [key, index(identity(at), key)];
  }

  #patterns(): Pattern[] {
    this.#lexer.expect("as");
    const patterns = [this.#pattern()];
    while (this.#lexer.take("?//")) patterns.push(this.#pattern());
    return patterns;
  }

  #pattern(): Pattern {
    const lexer = this.#lexer;
    const { at } = lexer.token;
    if (lexer.take("{")) return { kind: "members", members: this.#list(() => this.#memberPatterns(), ",", "}").flat() };
    if (!lexer.take("[")) return { kind: "variable", name: this.#variableName() };
    const items = this.#list(() => this.#pattern(), ",", "]");
    return { kind: "members", members: items.map((item, place) => [literal(place, at), item]) };
  }

  #memberPatterns(): [Node, Pattern][] {
    const lexer = this.#lexer;
    if (lexer.token.kind !== "variable") {
      const key = this.#key();
      lexer.expect(":");
      return [[key, this.#pattern()]];
    }
    const { at } = lexer.token;
    const name = this.#variableName();
    const patterns: Pattern[] = [{ kind: "variable", name }, ...(lexer.take(":") ? [this.#pattern()] : [])];
    return patterns.map((pattern) => [literal(name, at), pattern]);
  }

  /** A string, a format, or a string after its format. */
  #string(): Node {
    const lexer = this.#lexer;
    const { kind, at } = lexer.token;
    const format = kind === "format" ? lexer.next().text : "@text";
    if (!lexer.is('"')) {
      if (kind === "format") return call(format, [], at);
      throw lexer.unexpected("a field name");
    }
    let piece = lexer.stringPiece();
    let node = literal(piece.text, at);
    while (!piece.closed) {
      const inner = this.#query();
      if (!lexer.is(")")) throw lexer.unexpected('")"');
      piece = lexer.stringPiece();
      for (const right of [pipe(inner, call(format, [], inner.at)), literal(piece.text, at)]) {
        node = { kind: "binary", operator: "+", left: node, right, at };
      }
    }
    return node;
  }
}
