import { UsageError } from "@cdc/base";
import { type Flags, type Settings, typeNamesFrom } from "@cdc/cli";
import { findEncoding } from "@cdc/values";
import type { SourceKind } from "../../flags.ts";
import { formatFlags, formatFrom } from "../../formats/flags.ts";
import { type CsvOptions, EXPORT_NULL } from "./csv-options.ts";
import { expand } from "./glob.ts";
import { fileSource, TABLE_FORMATS } from "./source.ts";

const CSV_FLAGS: Flags = {
  separator: { value: "SIGN", describe: "What stands between CSV's fields, or tab (default: found from the file)" },
  "header-row": { value: "N", describe: "The row that names the columns; those above are left out (default: found)" },
  columns: { value: "NAMES", describe: "The columns of a file that has no header" },
  null: { value: "TEXT", describe: "A field with this text and no quotes is null, such as \\N or ''" },
  escape: {
    value: "KIND",
    describe: "backslash for PostgreSQL's COPY TO and MySQL's INTO OUTFILE, or none if a backslash is plain text",
  },
  quote: {
    value: "KIND",
    describe: "With --escape backslash, what encloses fields: double or none (default: found from the file)",
  },
};

function csvOptionsFrom(settings: Settings): CsvOptions {
  const separator = (text: string): string | undefined =>
    /^(tab|\\t)$/.test(text) ? "\t" : /^[^"\r\n]+$/.test(text) ? text : undefined;
  const escaping = settings.has("escape") ? settings.choice("escape", ["backslash", "none"] as const) : undefined;
  if (settings.has("quote") && escaping !== "backslash") throw new UsageError("--quote needs --escape backslash");
  return {
    separator: settings.has("separator")
      ? settings.parsed("separator", "a sign such as ; or the word tab", separator)
      : undefined,
    headerRow: settings.has("header-row") ? settings.integer("header-row", 1) : undefined,
    columns: settings.list("columns"),
    nullText: settings.optional("null") ?? (escaping === "backslash" ? EXPORT_NULL : undefined),
    escape: escaping,
    quote: settings.has("quote") ? settings.choice("quote", ["double", "none"] as const) : undefined,
    typed: [...(typeNamesFrom(settings)?.keys() ?? [])],
  };
}

export const file: SourceKind = {
  summary: "Read JSON, CSV or messages from files, folders, globs or stdin, gzipped or not",
  operands: "[PATH...]",
  flags: {
    encoding: {
      value: "NAME",
      env: ["CDC_ENCODING"],
      describe: "That of files with no byte order mark, such as gbk or windows-1252 (default: UTF-8)",
    },
    ...CSV_FLAGS,
    ...formatFlags(...TABLE_FORMATS),
  },
  examples: [
    ["cdc-read file 'dumps/**/*.ndjson.gz'", "Decode the Debezium messages in some dumps"],
    ["cdc-read file prices.csv --types 'id:int,price:decimal'", "A spreadsheet, whose other columns stay text"],
    [
      "cdc-read file orders.ndjson --key id --job backfill | cdc-load duckdb shop.duckdb --table orders",
      "Load rows as upserts; a second run takes only what was added",
    ],
  ],

  async create(settings, context) {
    const format = formatFrom(settings, context.warn, TABLE_FORMATS);
    const rule = "an encoding such as utf-16, gbk, shift_jis or windows-1252";
    const options = {
      format: settings.text("format"),
      encoding: settings.has("encoding") ? settings.parsed("encoding", rule, findEncoding) : undefined,
      csv: csvOptionsFrom(settings),
    };
    const operands = settings.operands.length > 0 ? settings.operands : ["-"];
    const paths = (await Promise.all(operands.map(expand))).flat();
    return { ...fileSource(paths, options, context), format };
  },
};
