// Follows CREATE TABLE and ALTER TABLE as far as they change a Definition. Anything unexpected throws an Unparsed.

import { withExactChoices } from "../choices.ts";
import { type ColumnDefinition, type Definition, TEXT_TYPES } from "../definition.ts";
import { type Tokens, Unparsed } from "./tokens.ts";

const SYNONYMS = new Map(
  Object.entries({
    varchar: [
      "national character varying",
      "national char varying",
      "national varchar",
      "nchar varchar",
      "nchar varying",
      "nvarchar",
      "character varying",
      "char varying",
      "varcharacter",
    ],
    char: ["national character", "national char", "nchar", "character"],
    mediumblob: ["long varbinary"],
    mediumtext: ["long varchar", "long"],
    double: ["double precision", "real", "float8"],
    float: ["float4"],
    decimal: ["dec", "numeric", "fixed"],
    tinyint: ["bool", "boolean", "int1"],
    smallint: ["int2"],
    mediumint: ["int3", "middleint"],
    int: ["integer", "int4"],
    bigint: ["int8", "serial"],
  }).flatMap(([base, phrases]) => phrases.map((phrase) => [phrase, base])),
);
const NO_COLUMNS = [
  "index",
  "key",
  "unique",
  "fulltext",
  "spatial",
  "vector index",
  "vector key",
  "foreign",
  "check",
  "partition",
  "period for",
];

interface Declared {
  readonly column: ColumnDefinition;
  readonly isKey: boolean;
  /** The column that it is to follow; null for none. */
  readonly after?: string | null;
}

const same = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** Takes a CHARACTER SET or a COLLATE, if one comes next. A collation's name starts with that of its set. */
function takeCharset(tokens: Tokens): string | undefined {
  const phrase = tokens.take("character set", "char set", "charset", "collate");
  if (phrase === undefined) return undefined;
  tokens.take("=");
  const name = tokens.text().toLowerCase().split("_")[0];
  if (name === "default") throw new Unparsed();
  return name.startsWith("uca") ? "" : name;
}

/** The character set among a table's options. */
function charsetIn(tokens: Tokens): string | undefined {
  let found: string | undefined;
  while (!tokens.isAtEnd) {
    if (tokens.take("select")) throw new Unparsed();
    const charset = takeCharset(tokens);
    if (charset === undefined) tokens.skip();
    found ||= charset || undefined;
  }
  return found;
}

/** A choice may also be written in hex, or with its character set. */
function soleText(item: Tokens): string {
  const isHex = /^0[xb]/.test(item.word);
  const text = item.text();
  if (isHex || !item.isAtEnd) throw new Unparsed();
  return text;
}

function declaration(tokens: Tokens): Declared {
  const name = tokens.text();
  const isRowEnd = tokens.has("as row end") || undefined;
  const phrase = tokens.take(...SYNONYMS.keys());
  let base = SYNONYMS.get(phrase ?? "") ?? tokens.text().toLowerCase();
  const sizes = tokens.bracket()?.map(soleText) ?? [];
  if (base === "float" && sizes.length === 1 && Number(sizes[0]) > 24) base = "double";
  let charset = /^n(ational|char|varchar)/.test(phrase ?? "") ? "utf8mb3" : undefined;
  let unsigned = phrase === "serial";
  let isKey = false;
  let after: Declared["after"];
  while (!tokens.isAtEnd) {
    const named = takeCharset(tokens);
    const word =
      named === undefined &&
      tokens.take(
        "unique key",
        "primary key",
        "key",
        "unsigned",
        "zerofill",
        "ascii",
        "unicode",
        "byte",
        "first",
        "after",
        "references",
        "default",
        "check",
      );
    charset ||= named || (word && { ascii: "latin1", unicode: "ucs2", byte: "binary" }[word]) || undefined;
    unsigned ||= word === "unsigned" || word === "zerofill";
    isKey ||= word === "primary key" || word === "key";
    if (word === "first" || word === "after") after = word === "first" ? null : tokens.text();
    if (word === "check" && tokens.bracket()?.[0].take("json_valid") && base === "longtext") base = "json";
    if (word === undefined || word === "references" || word === "default") tokens.skip();
  }
  const choices = /^(enum|set)$/.test(base) ? sizes.map((choice) => choice.replace(/ +$/, "")) : undefined;
  // The statement spells the choices as they are, whichever character set the column will get.
  const { checked } = withExactChoices({ name, base, charset: "utf8mb4" }, choices);
  return { column: { name, base, unsigned, charset, choices, checked, isRowEnd }, isKey, after };
}

/** Returns text without a character set the table's. In the set `binary` it is no text. */
function withCharset(column: ColumnDefinition, tableCharset: string): ColumnDefinition {
  if (!TEXT_TYPES.test(column.base)) return { ...column, charset: undefined };
  const charset = column.charset ?? tableCharset;
  if (charset !== "binary" || column.choices) return { ...column, charset };
  return { ...column, base: column.base.replace("char", "binary").replace("text", "blob"), charset: undefined };
}

/**
 * Takes a constraint or an index. Returns its columns if it is the primary key, and undefined if a column comes
 * instead.
 */
function constraint(tokens: Tokens): string[] | undefined {
  const isNamed = tokens.take("constraint") !== undefined;
  while (isNamed && !tokens.isAtEnd && !/^(primary|unique|foreign|check)$/.test(tokens.word)) tokens.skip();
  if (tokens.take("primary key") === undefined) return tokens.take(...NO_COLUMNS) ? [] : undefined;
  while (!tokens.isAtEnd && tokens.word !== "(") tokens.skip();
  const parts = tokens.bracket();
  // A period stands for two columns.
  if (parts?.some((part) => part.has("without overlaps"))) throw new Unparsed();
  return parts?.map((part) => part.text());
}

function finished(columns: readonly ColumnDefinition[], key: readonly string[], charset: string): Definition {
  if (new Set(columns.map(({ name }) => name.toLowerCase())).size < columns.length) throw new Unparsed();
  const spelled = key.flatMap((part) => columns.find(({ name }) => same(name, part))?.name ?? []);
  return { columns: columns.map((column) => withCharset(column, charset)), key: spelled, charset };
}

/** `tokens` stand after the table's name. `charset` is the database's. */
export function parseCreateTable(tokens: Tokens, charset: string): Definition {
  const columns: ColumnDefinition[] = [];
  const key: string[] = [];
  const isVersioned = tokens.has("with system versioning") || undefined;
  const items = tokens.bracket();
  if (items === undefined) throw new Unparsed();
  for (const item of items) {
    const parts = constraint(item);
    const declared = parts === undefined ? declaration(item) : undefined;
    if (declared !== undefined) columns.push(declared.column);
    key.push(...(parts ?? (declared?.isKey ? [declared.column.name] : [])));
  }
  // The server adds the end of a row's period to the key.
  const rowEnd = columns.find(({ isRowEnd }) => isRowEnd)?.name;
  if (rowEnd !== undefined && key.length > 0 && !key.some((part) => same(part, rowEnd))) key.push(rowEnd);
  return { ...finished(columns, key, charsetIn(tokens) ?? charset), isVersioned };
}

/** As in the server, DROP and CHANGE mean the old names, and AFTER the new ones. */
export function applyAlterTable(old: Definition, items: readonly Tokens[]): Definition {
  const kept: (ColumnDefinition | undefined)[] = [...old.columns];
  const placed: Declared[] = [];
  let keepsKey = true;
  let addedKey: string[] = [];
  let { charset } = old;
  let converts = false;
  const indexOf = (name: string): number => old.columns.findIndex((column) => same(column.name, name));
  const declare = (tokens: Tokens): Declared => {
    const declared = declaration(tokens);
    if (declared.isKey) addedKey = [declared.column.name];
    return declared;
  };
  for (const item of items) {
    if (item.has("add system versioning", "drop system versioning") || item.peek("with system versioning"))
      throw new Unparsed();
    const verb = item.take(
      "add",
      "drop",
      "change",
      "modify",
      "rename column",
      "convert to",
      "alter",
      "rename",
      "order by",
    );
    if (verb === undefined || verb === "convert to") charset = charsetIn(item) ?? charset;
    converts ||= verb === "convert to";
    if (verb === undefined || /^(convert to|alter|rename|order by)$/.test(verb)) continue;
    const isColumn = item.take("column") !== undefined;
    if (verb === "drop" && item.take("primary key")) keepsKey = false;
    if (verb === "drop" && !isColumn && (item.isAtEnd || item.take("constraint", ...NO_COLUMNS))) continue;
    const isOptional = item.take("if not exists", "if exists") !== undefined;
    if (verb === "add") {
      for (const one of item.bracket() ?? [item]) {
        const parts = isColumn && one === item ? undefined : constraint(one);
        const declared = parts === undefined ? declare(one) : undefined;
        if (parts?.length) addedKey = parts;
        if (declared && !(isOptional && kept[indexOf(declared.column.name)])) placed.push(declared);
      }
      continue;
    }
    const modified = verb === "modify" ? declare(item) : undefined;
    const at = indexOf(modified?.column.name ?? item.text());
    if (at < 0 && !isOptional) throw new Unparsed();
    if (at < 0) continue;
    const declared = verb === "change" ? declare(item) : modified;
    kept[at] =
      verb === "rename column" && item.take("to") ? { ...old.columns[at], name: item.text() } : declared?.column;
    if (declared?.after !== undefined) placed.push(declared);
  }
  let columns = kept.filter((column) => column !== undefined);
  for (const { column, after } of placed) {
    columns = columns.filter((other) => other !== column);
    const at =
      after === undefined
        ? columns.length
        : after === null
          ? 0
          : columns.findIndex(({ name }) => same(name, after)) + 1;
    if (at === 0 && typeof after === "string") throw new Unparsed();
    columns.splice(at, 0, column);
  }
  const key = addedKey.length > 0 || !keepsKey ? addedKey : old.key.flatMap((name) => kept[indexOf(name)]?.name ?? []);
  const converted = converts ? columns.map((column) => ({ ...column, charset })) : columns;
  return { ...finished(converted, key, charset), isVersioned: old.isVersioned };
}
