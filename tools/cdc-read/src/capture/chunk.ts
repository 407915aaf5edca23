import type { Row, Table } from "@cdc/sql";
import { type JsonObject, Output, parse, stringify } from "@cdc/values";
import type { SourceOutput } from "../sources/source.ts";
import type { Key, KeyOrder } from "./keys.ts";
import type { LineWriter } from "./lines.ts";

/** A chunk that meets more changes than this is better read again. */
const MAX_CHANGED_BYTES = 16 * 1024 * 1024;
const BYTES_PER_VALUE = 32;

/** The rows of a range of keys, as a query saw them, with the changes that the log has for that range since. */
export class Chunk {
  /** The range's last key. Undefined if it goes to the table's end. */
  upTo: Key | undefined;
  readonly order: KeyOrder;
  readonly #writer: LineWriter;
  readonly #lines: Output;
  readonly #keys: string[] = [];
  readonly #ends: number[] = [];
  /** The changed rows by key. They replace the lines that the query gave, and null means that the row was deleted. */
  readonly #changed = new Map<string, readonly [Table, Row] | null>();
  #changedBytes = 0;
  #index: Map<string, number> | undefined;

  /** The chunk clears the buffer `lines` and writes to it, so that one buffer serves all chunks. */
  constructor(order: KeyOrder, writer: LineWriter, lines = new Output()) {
    this.order = order;
    this.#writer = writer;
    this.#lines = lines;
    lines.length = 0;
  }

  get rows(): number {
    return this.#keys.length;
  }

  get bytes(): number {
    return this.#lines.length;
  }

  get hasTooManyChanges(): boolean {
    return this.#changedBytes > MAX_CHANGED_BYTES;
  }

  /** Takes the query's next row. */
  add(row: Row): void {
    const { table } = this.order;
    this.upTo = this.order.keyOf(table, row);
    const key = this.upTo.join();
    // The first row goes through the writer to get the column types, and a bad row does so to be set aside.
    if (this.rows === 0 || this.#writer.problemOf(table, row) !== undefined) this.#changed.set(key, [table, row]);
    else this.#lines.text(this.#writer.format("insert", table, row));
    this.#keys.push(key);
    this.#ends.push(this.#lines.length);
  }

  remove(key: Key): void {
    this.#changedBytes += BYTES_PER_VALUE * key.length;
    this.#changed.set(key.join(), null);
  }

  /** What the row lacks stays as the chunk has it. */
  set(key: Key, table: Table, given: Row): void {
    const old = given.includes(undefined) && given.problem === undefined ? this.#valuesAt(key.join()) : undefined;
    const row = old === undefined ? given : given.map((value, at) => value ?? old.get(table.columns[at].name));
    for (const value of row) this.#changedBytes += BYTES_PER_VALUE + (value?.length ?? 0);
    this.#changed.set(key.join(), [table, row]);
  }

  write(output: SourceOutput): void {
    for (const changed of this.#changed.values()) if (changed !== null) this.#writer.row("insert", ...changed);
    let first = 0;
    for (let at = 0; at <= this.rows; at++) {
      if (at < this.rows && !this.#changed.has(this.#keys[at])) continue;
      if (at > first) output.append(this.#linesOf(first, at), at - first);
      first = at + 1;
    }
  }

  #linesOf(first: number, end: number): Buffer {
    return this.#lines.bytes.subarray(this.#ends[first - 1] ?? 0, this.#ends[end - 1]);
  }

  #valuesAt(key: string): Map<string, string | undefined> | undefined {
    const changed = this.#changed.get(key);
    if (changed !== undefined)
      return changed ? new Map(changed[0].columns.map(({ name }, at) => [name, changed[1][at]])) : undefined;
    this.#index ??= new Map(this.#keys.map((text, at) => [text, at]));
    const at = this.#index.get(key);
    if (at === undefined) return undefined;
    const row = parse(this.#linesOf(at, at + 1).toString()) as JsonObject;
    return new Map([...row].map(([name, value]) => [name, stringify(value)]));
  }
}
