// Reads without the log: the result of a query, or the rows of a table from where a cursor column last stood.
import { createHash } from "node:crypto";
import { CdcError, FIRST_CONTACT_MS, quote, type Retry, Unreachable, UsageError } from "@cdc/base";
import { sqlStateOf } from "@cdc/postgres";
import {
  type Batch,
  type Database,
  type DescribedTable,
  describeNamed,
  type Row,
  selectAll,
  type Table,
  unquotedName,
} from "@cdc/sql";
import { type Json, parse } from "@cdc/values";
import type { ReadContext } from "../sources/source.ts";
import { type LineOptions, LineWriter } from "./lines.ts";
import { RateLimiter } from "./rate-limiter.ts";

const DIGEST_CHARACTERS = 12;
/** PostgreSQL's own verdicts on a query, such as a time limit or a full disk, which another attempt would meet again. */
const QUERY_FAULTS = /^(57014|53[124]|55|XX)/;
/** A query always runs in a read-only transaction, so one that writes would be refused on every attempt. */
const READ_ONLY_TRANSACTION = "25006";
const MAX_UNDIGESTED_BYTES = 1024 * 1024;

export interface BatchOptions extends LineOptions {
  readonly rowsPerSecond: number;
  readonly retry: Retry;
  readonly warn: (message: string) => void;
}

/** The first rows of a query's result, which are in the output. */
interface Written {
  rows: number;
  sha1: string;
}

/** The cursor column's last value, with a digest of each row that has it. It is stored as JSON. */
interface CursorPosition {
  readonly value: string;
  readonly seen: string;
}

interface Cursor {
  readonly table: DescribedTable;
  /** The index of the cursor column. */
  readonly at: number;
  readonly literal: (value: Json) => string;
  readonly position: string;
  stored: CursorPosition | undefined;
}

function digest(text: string): string {
  return createHash("sha1").update(text).digest("base64url").slice(0, DIGEST_CHARACTERS);
}

/** The rows that share the cursor's last value. Most values are soon left behind, so rows are digested late. */
class Group {
  size = 0;
  #digests: string;
  #texts: string[] = [];
  #bytes = 0;
  readonly #earlier = new Map<string, number>();

  /** `seen` holds the digests of the rows that an earlier run read with this value. */
  constructor(seen = "") {
    this.#digests = seen;
    for (let at = 0; at < seen.length; at += DIGEST_CHARACTERS, this.size++) {
      const known = seen.slice(at, at + DIGEST_CHARACTERS);
      this.#earlier.set(known, (this.#earlier.get(known) ?? 0) + 1);
    }
  }

  /** Returns false for a row that an earlier run has read. */
  add(text: string): boolean {
    if (this.#earlier.size > 0) {
      const known = digest(text);
      const count = this.#earlier.get(known) ?? 0;
      if (count > 0) this.#earlier.set(known, count - 1);
      if (count > 0) return false;
    }
    this.size++;
    this.#texts.push(text);
    this.#bytes += text.length;
    if (this.#bytes > MAX_UNDIGESTED_BYTES) this.digests();
    return true;
  }

  digests(): string {
    this.#digests += this.#texts.splice(0).map(digest).join("");
    this.#bytes = 0;
    return this.#digests;
  }
}

export class BatchReader {
  readonly #database: Database;
  readonly #options: BatchOptions;
  readonly #context: ReadContext;
  readonly #writer: LineWriter;
  readonly #limiter: RateLimiter;

  constructor(database: Database, options: BatchOptions, context: ReadContext) {
    this.#database = database;
    this.#options = options;
    this.#context = context;
    this.#writer = new LineWriter(context.output, options);
    this.#limiter = new RateLimiter(options.rowsPerSecond);
  }

  async describe(name: string): Promise<DescribedTable> {
    const table = await this.#firstContact(() => describeNamed(this.#database, name));
    if (table === undefined)
      throw new CdcError(`there is no table ${quote(name)} that the account may read; check --table`);
    return table;
  }

  /** A job reads each text of a query once. A run that goes on must first meet the same rows again. */
  async query(sql: string, described?: DescribedTable): Promise<void> {
    const { job } = this.#context;
    const position = `query/${digest(sql)}`;
    const earlier: (Written & { done?: true }) | undefined =
      JSON.parse(job?.positions.get(position) ?? "null") ?? undefined;
    if (earlier?.done)
      return this.#options.warn("this job has loaded that already; use --cursor to read what is new, or another --job");
    const written: Written = { rows: earlier?.rows ?? 0, sha1: earlier?.sha1 ?? "" };
    await this.#firstContact(() => this.#database.query("SELECT 1"));
    await this.#readWithRetry(() => this.#readQuery(this.#database.select(sql, described), position, written));
  }

  /** Reads from the last value on, and not after it, because more rows may have got that value since. */
  async cursor(table: DescribedTable, name: string): Promise<void> {
    const { job } = this.#context;
    const at = table.columns.findIndex((column) => column.name === name);
    if (at < 0) throw new UsageError(`${table.name} has no column ${quote(name)}; check --cursor`);
    const { quoted, literal } = table.columns[at];
    if (literal === undefined)
      throw new UsageError(`the column ${quote(name)} has no type for a cursor; choose a number, a time or text`);
    if (
      (
        await this.#firstContact(() =>
          this.#database.query(`SELECT 1 FROM ${table.from} WHERE ${quoted} IS NULL LIMIT 1`),
        )
      ).length > 0
    )
      throw new CdcError(
        `some rows of ${table.name} have no ${quote(name)}, so a cursor would miss them; fill it in, or choose another column`,
      );
    const names = [...(job?.positions.keys() ?? [])];
    // A job that began with the name unquoted keeps that spelling.
    const unquoted = `cursor/${unquotedName(table.name)}/`;
    const prefix = names.some((known) => known.startsWith(unquoted)) ? unquoted : `cursor/${table.name}/`;
    const position = prefix + name;
    const other = names.find((known) => known.startsWith(prefix) && known !== position);
    if (other !== undefined)
      throw new UsageError(`this job reads ${table.name} by another column; keep that --cursor, or name another --job`);
    const stored = JSON.parse(job?.positions.get(position) ?? "null") ?? undefined;
    const cursor: Cursor = { table, at, literal, position, stored };
    await this.#readWithRetry(() => this.#readCursor(cursor));
  }

  /** Keeps `written` up to date. It yields after each batch that had new rows. */
  async *#readQuery(batches: AsyncIterable<Batch>, position: string, written: Written): AsyncGenerator<void> {
    const { output, job, signal } = this.#context;
    const { rows: skipped, sha1: expected } = written;
    const hash = createHash("sha1");
    let unhashed = "";
    let count = 0;
    const sha1 = (): string => {
      hash.update(unhashed);
      unhashed = "";
      return hash.copy().digest("hex");
    };
    const changed = (): CdcError =>
      new CdcError(
        `the query no longer starts with the ${skipped} rows that ${job ? "this job has loaded" : "came before its connection was lost"}; give it an ORDER BY over rows that do not change, or use --cursor`,
      );
    const advance = (done?: true): Promise<void> => {
      written.rows = count;
      written.sha1 = sha1();
      return output.advance(new Map(job && [[position, JSON.stringify({ ...written, done })]]));
    };
    for await (const { table, rows } of batches) {
      for (const row of rows) {
        unhashed += `${row}\n`;
        if (++count === skipped && sha1() !== expected) throw changed();
        if (count <= skipped) continue;
        if (this.#write(table, row)) await this.#writeOutAndWait(advance);
        if (signal.aborted) break;
      }
      if (count > skipped) await advance();
      else sha1();
      if (signal.aborted) return;
      if (count > skipped) yield;
    }
    if (count < skipped) throw changed();
    await advance(true);
  }

  /** Leaves the cursor at the last row that it wrote. It yields after each batch that had new rows. */
  async *#readCursor(cursor: Cursor): AsyncGenerator<void> {
    const { output, job, signal } = this.#context;
    const { table, at, literal, position, stored: earlier } = cursor;
    const { quoted, sorts, type } = table.columns[at];
    // Two spellings may be one value to the server, as in a collation that folds case.
    const isRanked = sorts === undefined && !/^(date|instant)/.test(type ?? "");
    const ranks = isRanked
      ? [
          `DENSE_RANK() OVER (ORDER BY ${quoted}) + CASE WHEN ${earlier ? `${quoted} = ${literal(parse(earlier.value))}` : "1 = 0"} THEN -1 ELSE 0 END`,
        ]
      : [];
    const where = earlier === undefined ? "IS NOT NULL" : `>= ${literal(parse(earlier.value))}`;
    const sql = `${selectAll(table, ...ranks)} WHERE ${quoted} ${where} ORDER BY ${quoted}`;
    let value = earlier?.value;
    let rank = isRanked ? "0" : value;
    let group = new Group(earlier?.seen);
    let fresh = 0;
    const current = (): CursorPosition | undefined =>
      value === undefined ? undefined : { value, seen: group.digests() };
    const advance = (): Promise<void> => {
      fresh = 0;
      return output.advance(new Map(job && value !== undefined ? [[position, JSON.stringify(current())]] : []));
    };
    // A checkpoint holds the whole group, so a large one makes them rare.
    const writeOut = (): Promise<void> => (8 * fresh >= group.size ? advance() : output.flush());
    try {
      for await (const { rows } of this.#database.select(sql, table)) {
        let hasNew = false;
        for (const row of rows) {
          const own = isRanked ? row.pop() : row[at];
          if (own !== rank) {
            value = row[at] ?? value;
            rank = own;
            group = new Group();
          }
          if (!group.add(row.join())) continue;
          fresh++;
          hasNew = true;
          if (this.#write(table, row)) await this.#writeOutAndWait(writeOut);
          if (signal.aborted) return await advance();
        }
        await writeOut();
        if (hasNew) yield;
      }
    } catch (thrown) {
      if (!(thrown instanceof Unreachable)) throw thrown;
      cursor.stored = current();
      await advance();
      throw thrown;
    }
    await advance();
  }

  #firstContact<T>(work: () => Promise<T>): Promise<T> {
    return this.#options.retry.call(work, FIRST_CONTACT_MS);
  }

  /** Starts `read` again after a lost connection. Each time it yields, the retry policy starts afresh. */
  async #readWithRetry(read: () => AsyncGenerator<void>): Promise<void> {
    let reading: AsyncGenerator<void> | undefined;
    const step = async (): Promise<boolean> => {
      if (reading === undefined && this.#context.signal.aborted) return false;
      reading ??= read();
      try {
        return !(await reading.next()).done;
      } catch (cause) {
        reading = undefined;
        this.#database.disconnect();
        if (cause instanceof Unreachable && sqlStateOf(cause.cause) === READ_ONLY_TRANSACTION)
          throw new CdcError(`${cause.message}; give --query a SELECT that changes nothing`, { cause });
        if (cause instanceof Unreachable && QUERY_FAULTS.test(sqlStateOf(cause.cause) ?? ""))
          throw new CdcError(`${cause.message}; run the pipe again`, { cause });
        throw cause;
      }
    };
    for (let hasMore = true; hasMore; ) hasMore = await this.#options.retry.call(step);
  }

  /** Returns whether it is time to write out. */
  #write(table: Table, row: Row): boolean {
    this.#writer.row(this.#writer.hasKey(table) ? "upsert" : "insert", table, row);
    return this.#limiter.count() || this.#context.output.full;
  }

  async #writeOutAndWait(writeOut: () => Promise<void>): Promise<void> {
    await writeOut();
    await this.#limiter.wait();
  }
}
