import { resolve } from "node:path";
import { CdcError, codeOf, messageOf } from "@cdc/base";
import { LineTooLong } from "@cdc/lines";
import { NotText } from "@cdc/values";
import type { ReadContext, Source, SourceContext } from "../source.ts";
import { inflated, openFile, peek, textChunks } from "./chunks.ts";
import { rowsIn } from "./csv.ts";
import type { CsvOptions } from "./csv-options.ts";
import { documentsIn, holdsDocuments, jsonHeadSufficiency } from "./documents.ts";
import { escapedRowsIn } from "./escaped.ts";
import { FileReader } from "./reader.ts";
import type { Records } from "./records.ts";

/** The formats that this source itself cuts into rows. */
export const TABLE_FORMATS = ["csv", "tsv"];

export interface FileOptions {
  /** With "auto", a file's name decides. */
  readonly format: string;
  /** The encoding of files that have no byte order mark. By default it is UTF-8. */
  readonly encoding: string | undefined;
  readonly csv: CsvOptions;
}

/** Reads the files in order. The path "-" stands for stdin. */
export function fileSource(paths: readonly string[], options: FileOptions, context: SourceContext): Source {
  // A job knows a file by its absolute path, so it must not read one twice.
  const distinct = new Map(paths.map((path) => [path === "-" ? path : resolve(path), path]));
  return {
    async read(reading) {
      for (const [absolute, path] of distinct)
        if (!reading.signal.aborted) await readFile(path, `file/${absolute}`, options, context, reading);
    },
  };
}

function formatOf(path: string, { format, csv }: FileOptions): string {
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
  path: string,
  positionName: string,
  options: FileOptions,
  context: SourceContext,
  reading: ReadContext,
): Promise<void> {
  const { stdin, maxLineBytes } = context;
  const name = path === "-" ? "stdin" : path;
  const format = formatOf(path, options);
  const holdsRows = TABLE_FORMATS.includes(format);
  const reader = FileReader.open(
    path === "-" ? undefined : path,
    positionName,
    { kind: "file", name, holdsRows },
    reading,
  );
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
    const [head, chunks] = (await reader.unlessStopped(peek(text, jsonHeadSufficiency))) ?? ["", text];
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
