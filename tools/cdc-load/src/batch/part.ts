import { chunksIn } from "@cdc/base";

/**
 * - `append`: add the rows.
 * - `upsert`: replace the row with each key; columns not listed take their defaults.
 * - `partial`: set the listed columns of the row with each key, or add it.
 * - `update`: the same, but a key that has no row is passed over where the server can do that.
 * - `delete`: remove the row with each key. Only the key's columns are listed.
 * - `truncate`: empty the table. It has no rows.
 */
export type Action = "append" | "upsert" | "partial" | "update" | "delete" | "truncate";

/** Byte ranges of an open file. */
export interface Spilled {
  readonly fd: number;
  readonly ranges: readonly (readonly [start: number, end: number])[];
}

/**
 * Rows for one table, topic or folder that all have the same columns. No key occurs twice in a part. In a batch that was
 * spilled a key may come again in a later part, so parts are applied in their order.
 */
export interface Part {
  readonly table: string;
  readonly action: Action;
  /** The columns that each row has, in the table's order. */
  readonly columns: readonly string[];
  /** The table's key; empty if it has none. */
  readonly key: readonly string[];
  /** How a table's rows are spelled; see `RowFormat`. Other sinks have lines of their own. */
  readonly format?: "json" | "text";
  /** The number of rows. Each is one line. */
  readonly rows: number;
  /** How many of those stand for a delete. */
  readonly deletes?: number;
  /** The lines that come before `body`. A sink that does not take them from disk calls `inMemory`. */
  readonly spilled?: Spilled;
  readonly body: Buffer;
  /** A line for each of the body's, with the input that it came from. Kept where rejected rows are set aside. */
  readonly origins?: Buffer;
  /** Stands for `origins` where the lines are spilled. */
  readonly spilledOrigins?: Spilled;
}

/** A part of a file sink. The spool keeps these members too. */
export interface FilePart extends Part {
  /** The columns' types, since a file has no server that knows them. */
  readonly types?: readonly string[];
  /** The file's extension, such as `csv.gz`, which also says how the rows are encoded. */
  readonly extension?: string;
}

export function sizeOfSpilled(spilled: Spilled | undefined): number {
  return (spilled?.ranges ?? []).reduce((sum, [start, end]) => sum + end - start, 0);
}

export function sizeOf({ spilled, body }: Part): number {
  return sizeOfSpilled(spilled) + body.length;
}

function read(spilled: Spilled, after: Buffer = Buffer.alloc(0)): Buffer {
  const bytes = Buffer.allocUnsafeSlow(sizeOfSpilled(spilled) + after.length);
  let filled = 0;
  for (const chunk of chunksOf({ spilled, body: after })) filled += chunk.copy(bytes, filled);
  return bytes;
}

/** Gives the part with all its lines in `body`. Such parts may be large, so hold one at a time. */
export function inMemory(part: Part): Part {
  const { spilled, spilledOrigins, ...rest } = part;
  if (spilled === undefined) return part;
  return { ...rest, body: read(spilled, part.body), origins: spilledOrigins && read(spilledOrigins) };
}

/** A chunk may end within a line, and is valid until the next is asked for. */
export function* chunksOf({ spilled, body }: Pick<Part, "spilled" | "body">): Generator<Buffer> {
  if (spilled !== undefined) yield* chunksIn(spilled.fd, spilled.ranges);
  yield body;
}

/** Gives each line without its newline. */
export function* linesIn(body: Buffer): Generator<Buffer> {
  for (let start = 0; start < body.length; ) {
    const end = body.indexOf(0x0a, start);
    yield body.subarray(start, end);
    start = end + 1;
  }
}
