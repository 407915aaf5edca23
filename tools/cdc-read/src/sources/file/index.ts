import { resolve } from "node:path";
import { CdcError, codeOf, messageOf } from "@cdc/base";
import { LineTooLong } from "@cdc/lines";
import { findEncoding, NotText } from "@cdc/values";
import { decodingFrom, formatFlags } from "../../formats/flags.ts";
import type { ReadContext, SourceContext, SourceKind } from "../source.ts";
import { inflated, openFile, peek, textChunks } from "./chunks.ts";
import { rowsIn } from "./csv.ts";
import { CSV_FLAGS, type CsvOptions, csvOptions } from "./csv-options.ts";
import { documentsIn, holdsDocuments, seesLayout } from "./documents.ts";
import { escapedRowsIn } from "./escaped.ts";
import { expand } from "./glob.ts";
import { FileReader } from "./reader.ts";
import type { Records } from "./records.ts";

const TABLES = ["csv", "tsv"];

interface Options {
  readonly format: string;
  readonly encoding: string | undefined;
  readonly csv: CsvOptions;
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
    ...formatFlags(...TABLES),
  },
  examples: [
    ["cdc-read file 'dumps/**/*.ndjson.gz'", "Decode the Debezium messages in some dumps"],
    ["cdc-read file prices.csv --types 'id:int,price:decimal'", "A spreadsheet, whose other columns stay text"],
    [
      "cdc-read file orders.ndjson --key id --job backfill | cdc-load duckdb shop.duckdb --table orders",
      "Load rows as upserts; a second run takes only what was added",
    ],
  ],
  decoding: (settings, warn) => decodingFrom(settings, warn, TABLES),

  async create(context) {
    const { settings } = context;
    const rule = "an encoding such as utf-16, gbk, shift_jis or windows-1252";
    const options = {
      format: settings.text("format"),
      encoding: settings.has("encoding") ? settings.parsed("encoding", rule, findEncoding) : undefined,
      csv: csvOptions(settings),
    };
    const paths = (settings.operands.length > 0 ? settings.operands : ["-"]).flatMap(expand);
    // A job knows a file by its absolute path, so it must not meet one twice.
    const distinct = new Map(paths.map((path) => [path === "-" ? path : resolve(path), path]));
    return {
      async read(reading) {
        for (const [absolute, path] of distinct)
          if (!reading.signal.aborted) await readFile([path, `file/${absolute}`], options, context, reading);
      },
    };
  },
};

function formatOf(path: string, { format, csv }: Options): string {
  if (format !== "auto") return format;
  const extension = /\.(csv|tsv|tab|avro)(\.gz)?$/i.exec(path)?.[1].toLowerCase();
  const hasCsvFlags = csv.separator !== undefined || csv.columns.length > 0 || csv.escape !== undefined;
  return extension?.replace("tab", "tsv") ?? (hasCsvFlags ? "csv" : format);
}

/** A message in Avro has no lines, so a file holds one. */
async function* whole(chunks: AsyncIterable<Buffer>, maxBytes: number): Records {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    pieces.push(Buffer.from(chunk));
    size += chunk.length;
    if (size > maxBytes) throw new LineTooLong(maxBytes);
  }
  if (size > 0) yield [{ bytes: Buffer.concat(pieces), line: 1 }];
}

async function readFile(
  [path, position]: readonly [string, string],
  options: Options,
  context: SourceContext,
  reading: ReadContext,
): Promise<void> {
  const { stdin, maxLineBytes } = context;
  const name = path === "-" ? "stdin" : path;
  const format = formatOf(path, options);
  const holdsRows = TABLES.includes(format);
  const reader = FileReader.open(path === "-" ? undefined : path, position, { kind: "file", name, holdsRows }, reading);
  if (reader === undefined) return;
  const bytes = path === "-" ? stdin() : openFile(path);
  try {
    if (format === "avro") return await reader.readRecords(whole(inflated(bytes), maxLineBytes));
    const text = textChunks(bytes, { encoding: options.encoding, checksUtf8: holdsRows });
    if (holdsRows && options.csv.escape === "backslash")
      return await reader.readRecords(escapedRowsIn(text, name, options.csv, context));
    if (holdsRows)
      return await reader.readRecords(
        rowsIn(text, { name, usual: format === "tsv" ? "\t" : "," }, options.csv, context),
      );
    if (format === "raw") return await reader.readLines(text, maxLineBytes);
    const [head, chunks] = (await reader.unlessStopped(peek(text, seesLayout))) ?? ["", text];
    await (holdsDocuments(head)
      ? reader.readRecords(documentsIn(chunks, name, maxLineBytes))
      : reader.readLines(chunks, maxLineBytes));
  } catch (cause) {
    const place = `${name}, line ${reader.line + 1}`;
    if (cause instanceof LineTooLong) throw cause.at(place);
    if (cause instanceof NotText)
      throw new CdcError(
        `cannot read ${name}: ${cause.message}${/^line/.test(cause.message) ? ", or name its encoding with --encoding" : ""}`,
        { cause },
      );
    throw codeOf(cause) === undefined ? cause : new CdcError(`cannot read ${place}: ${messageOf(cause)}`, { cause });
  }
}
