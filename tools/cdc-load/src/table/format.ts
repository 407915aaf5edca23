import { type Json, type JsonObject, parse, stringify, stringifyText, textOf } from "@cdc/values";

/** How checked values make a line of a part. A value is always spelled the same, so keys compare as text. */
export interface RowFormat {
  /** What stands before the value of a line's `index`th column. */
  prefix(column: string, index: number): string;
  token(value: Json): string;
  readonly ending: string;
  /** Gives values that `token` spells the same again. */
  parse(line: string, columns: readonly string[]): JsonObject;
}

// JSON's short escapes, so that a JSON string without its quotes is a token. PostgreSQL's COPY reads them all.
const ESCAPES = new Map([...'"\\\b\f\n\r\t'].map((character) => [character, JSON.stringify(character).slice(1, -1)]));
const UNESCAPES = new Map([...ESCAPES].map(([character, escaped]) => [escaped, character]));

/** The values of a line in the `text` format. */
export function fieldsIn(line: string): (string | null)[] {
  const fields: (string | null)[] = line.split("\t");
  if (!line.includes("\\")) return fields;
  return fields.map((field) =>
    field === "\\N" ? null : String(field).replace(/\\./g, (escaped) => UNESCAPES.get(escaped) ?? escaped),
  );
}

/** The rows of a body in the `text` format. */
export function rowsIn(body: Buffer): (string | null)[][] {
  return body.toString().split("\n").slice(0, -1).map(fieldsIn);
}

export const ROW_FORMATS: Readonly<Record<"json" | "text", RowFormat>> = {
  /** An object with the part's columns. */
  json: {
    prefix: (column, index) => `${index === 0 ? "{" : ","}${stringifyText(column)}:`,
    token: stringify,
    ending: "}\n",
    parse: (line) => parse(line) as JsonObject,
  },
  /** Their values with tabs between them, and `\N` for null. */
  text: {
    prefix: (_, index) => (index === 0 ? "" : "\t"),
    token: (value) =>
      value === null ? "\\N" : textOf(value).replace(/["\\\b\f\n\r\t]/g, (character) => ESCAPES.get(character) ?? ""),
    ending: "\n",
    parse: (line, columns) => new Map(fieldsIn(line).map((value, at) => [columns[at], value])),
  },
};

export function lineOf({ prefix, token, ending }: RowFormat, row: JsonObject, columns: readonly string[]): string {
  return columns.map((name, at) => prefix(name, at) + token(row.get(name) ?? null)).join("") + ending;
}
