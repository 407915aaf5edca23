// Makes a file's bytes from a part, a chunk at a time.

import { closeSync } from "node:fs";
import { ScratchFile, statOf } from "@cdc/base";
import { BlockSplitter } from "@cdc/lines";
import { parseType } from "@cdc/schema";
import { chunksOf, type FilePart } from "../../batch/part.ts";
import { rowsIn } from "../../table/format.ts";
import { assertAllRead, SETTINGS, selectFrom, singleQuoted, typeFor } from "../duckdb/sql.ts";

/** A chunk is valid until the next is asked for. */
export type Content = Iterable<Buffer> | AsyncIterable<Buffer>;

/** Small enough for the strings made from it to die young. */
const CSV_BLOCK_BYTES = 64 * 1024;
const ROW_GROUP_BYTES = 16 * 1024 * 1024;
const MIN_ROW_GROUP_ROWS = 2048;

/** A spreadsheet may drop white space before such a sign, and take its wide form for it. */
const FORMULA_START = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const NEGATIVE_NUMBER = /^-(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** As RFC 4180 has it. Null is an empty field, and empty text a quoted one. */
function csvField(value: string | null): string {
  return value !== null && /^$|[",\r\n]|^[\s\ufeff]|\s$/.test(value) ? quoted(value) : (value ?? "");
}

/** An apostrophe before a value keeps it text. A spreadsheet may also start a new cell at a semicolon or a tab. */
function spreadsheetField(value: string | null): string {
  if (value === null) return "";
  if (FORMULA_START.test(value) && !NEGATIVE_NUMBER.test(value)) return quoted(`'${value}`);
  return /[;\t]/.test(value) ? quoted(value) : csvField(value);
}

function csvLine(fields: readonly string[]): string {
  // Readers skip an empty line.
  return `${fields.join(",") || '""'}\n`;
}

function* csvOf(part: FilePart, escapesFormulas: boolean): Generator<Buffer> {
  const field = escapesFormulas ? spreadsheetField : csvField;
  yield Buffer.from(csvLine(part.columns.map(field)));
  const splitter = new BlockSplitter(Number.MAX_SAFE_INTEGER);
  for (const chunk of chunksOf(part)) {
    for (let at = 0; at < chunk.length; at += CSV_BLOCK_BYTES) {
      const rows = splitter.split(chunk.subarray(at, at + CSV_BLOCK_BYTES)).flatMap(rowsIn);
      yield Buffer.from(rows.map((row) => csvLine(row.map(field))).join(""));
    }
  }
}

async function* gzipped(content: Content): AsyncGenerator<Buffer> {
  const gzip = (await import("node:zlib")).createGzip();
  const ready: Buffer[] = [];
  const ended = new Promise((resolve, reject) =>
    gzip
      .on("data", (chunk) => ready.push(chunk))
      .on("end", resolve)
      .on("error", reject),
  );
  for await (const chunk of content) {
    await new Promise((resolve) => gzip.write(chunk, resolve));
    yield Buffer.concat(ready.splice(0));
  }
  gzip.end();
  await ended;
  yield Buffer.concat(ready);
}

/** DuckDB writes it, a row group at a time. */
async function* parquetOf(part: FilePart, compression: string, scratchFolder: string): AsyncGenerator<Buffer> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const columns = part.columns.map((name, at) => {
    const type = parseType(part.types?.[at] ?? "");
    // BigQuery would read Parquet's own JSON type as bytes.
    return { name, ...typeFor(type === undefined || type.kind === "json" ? { kind: "text" } : type) };
  });
  const rows = new ScratchFile(scratchFolder);
  const parquet = new ScratchFile(scratchFolder);
  const instance = await DuckDBInstance.create(":memory:", SETTINGS);
  try {
    const select = selectFrom(rows, chunksOf(part), columns);
    const groupRows = Math.max(Math.round((ROW_GROUP_BYTES * part.rows) / rows.length), MIN_ROW_GROUP_ROWS);
    const options = `FORMAT parquet, COMPRESSION ${compression}, ROW_GROUP_SIZE ${groupRows}, USE_TMP_FILE false`;
    const connection = await instance.connect();
    const copy = `COPY (${select}) TO ${singleQuoted(parquet.path)} (${options})`;
    assertAllRead(await connection.run(copy).finally(() => connection.closeSync()), part);
    yield* chunksOf({
      spilled: { fd: parquet.fd, ranges: [[0, Number(statOf(parquet.fd)?.size)]] },
      body: Buffer.alloc(0),
    });
  } finally {
    instance.closeSync();
    for (const { fd } of [rows, parquet]) closeSync(fd);
  }
}

export function extensionFor(format: string, gzips: boolean): string {
  return gzips ? (format === "parquet" ? "gz.parquet" : `${format}.gz`) : format;
}

export function contentOf(part: FilePart, scratchFolder: string, escapesFormulas: boolean): Content {
  const { extension = "ndjson" } = part;
  if (extension.endsWith("parquet")) return parquetOf(part, extension === "parquet" ? "snappy" : "gzip", scratchFolder);
  const content = extension.startsWith("csv") ? csvOf(part, escapesFormulas) : chunksOf(part);
  return extension.endsWith(".gz") ? gzipped(content) : content;
}
