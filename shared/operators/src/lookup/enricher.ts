import { createHash } from "node:crypto";
import { BadRecord, clip, quote } from "@cdc/base";
import { type Change, type Field, removes, valueIn, withMembers } from "@cdc/lines";
import { asJson, type Table } from "@cdc/state";
import {
  canonical,
  isNumber,
  type Json,
  type JsonObject,
  parseTime,
  stringify,
  toDouble,
  toInstant,
  type Zone,
} from "@cdc/values";
import type { Operator, OperatorContext } from "../keyed/operator.ts";
import { keyMissing, removalRefused, rowId } from "../keyed/rows.ts";
import { WHOLE_ROWS } from "../program/change-mapper.ts";
import type { LookupCache } from "./cache.ts";

/** The columns that a row got. Null if an inner join dropped it. */
type Added = JsonObject | null;

export interface EnricherOptions {
  readonly fields: readonly Field[];
  /** The table's columns, each with its name in the output. */
  readonly columns: readonly (readonly [column: string, name: string])[];
  readonly asOf: { readonly field: Field; readonly column: string; readonly zone: Zone } | undefined;
  readonly isInner: boolean;
  readonly inserts: boolean;
  readonly isAppendOnly: boolean;
}

/** In epoch microseconds. A number is taken for milliseconds. */
function timeOf(value: Json, zone: Zone): number {
  if (isNumber(value)) return 1000 * toDouble(value);
  const time = typeof value === "string" ? parseTime(value) : undefined;
  if (time === undefined) throw new BadRecord(`--as-of needs times, not ${clip(stringify(value))}`);
  const { seconds, nanos } = time.kind === "instant" ? time : toInstant(time, zone);
  return 1e6 * seconds + Math.floor(nanos / 1000);
}

/** Adds looked-up columns to a block's rows, in their order, and remembers them for the row's removal. */
export class Enricher implements Operator {
  readonly #options: EnricherOptions;
  readonly #cache: LookupCache;
  readonly #context: OperatorContext;
  /** What was added, by the row's key. Rows without a key are stored under a digest, and equal ones share a list. */
  readonly #added: Table<Added[]>;
  #waiting: (readonly [change: Change, line: Buffer, lineNumber: number])[] = [];

  constructor(options: EnricherOptions, cache: LookupCache, context: OperatorContext) {
    this.#options = options;
    this.#cache = cache;
    this.#context = context;
    this.#added = context.state.table("added", asJson(), (id) => this.#added.delete(id));
  }

  take(change: Change, line: Buffer, lineNumber: number): undefined {
    this.#waiting.push([change, line, lineNumber]);
  }

  async processPending(): Promise<void> {
    const waiting = this.#waiting;
    if (waiting.length === 0) return;
    this.#waiting = [];
    // A removal must add no key to the table.
    const needing = waiting.filter(([{ meta }]) => !(removes(meta.op) && (this.#options.inserts || meta.partial)));
    await this.#cache.load(needing.map(([{ row }]) => this.#keyOf(row)));
    for (const [change, line, lineNumber] of waiting) {
      try {
        this.#enrich(change);
      } catch (thrown) {
        if (!(thrown instanceof BadRecord)) throw thrown;
        this.#context.reject(thrown.message, line, lineNumber);
      }
    }
  }

  #keyOf(row: Json): Json[] {
    return this.#options.fields.map((field) => valueIn(row, field) ?? null);
  }

  #enrich({ row, meta }: Change): void {
    const { op, table, key, partial, members } = meta;
    const { isAppendOnly, columns } = this.#options;
    const { write } = this.#context;
    if (!(row instanceof Map)) throw new BadRecord("only an object can be looked up");
    if (op === "truncate") return write(members, row);
    if (removes(op) && isAppendOnly) throw removalRefused(op);
    const id = isAppendOnly
      ? undefined
      : key
        ? rowId(table, key)
        : createHash("sha1").update(rowId(table, row)).digest("base64");
    const known = (id === undefined ? undefined : this.#added.get(id)) ?? [];
    const before = known.at(-1);
    const added = !removes(op)
      ? this.#forRow(row, partial, before)
      : before !== undefined
        ? before
        : partial
          ? new Map()
          : this.#lookUp(row);
    // The old row could be neither deleted, nor known to have passed.
    if (op === "upsert" && key === undefined && this.#options.isInner && (added === null || partial))
      throw keyMissing(op);
    const taken = columns.find(([, name]) => row.has(name));
    if (taken !== undefined)
      throw new BadRecord(
        `the row has a field ${quote(taken[1])} already; leave that column out of --columns, or give it another name, as in ${taken[0]}:other`,
      );
    if (id !== undefined) {
      const kept = removes(op) ? known.slice(0, -1) : [...(key ? [] : known), added];
      if (kept.length > 0) this.#added.put(id, kept);
      else this.#added.delete(id);
    }
    if (added !== null) write(members, new Map([...row, ...added]));
    else if (op === "upsert" && key !== undefined && before !== null)
      write(withMembers(members, Object.entries({ op: "delete", partial: true })), key);
  }

  #forRow(row: JsonObject, isPartial: boolean, before: Added | undefined): Added {
    const { fields, asOf } = this.#options;
    if (!isPartial) return this.#lookUp(row);
    const needed = [...fields, ...(asOf ? [asOf.field] : [])].map(({ path: [name] }) => name);
    if (!needed.some((name) => row.has(name))) return before === undefined ? new Map() : before;
    const added = needed.every((name) => row.has(name)) ? this.#lookUp(row) : undefined;
    if (added === undefined || (added !== null && before === null))
      throw new BadRecord(`this row is partial, and the join needs the columns that it lacks; ${WHOLE_ROWS}`);
    return added;
  }

  #lookUp(row: JsonObject): Added {
    const { columns, isInner } = this.#options;
    const key = this.#keyOf(row);
    const [found, ...more] = this.#current(this.#cache.rowsOf(key), row);
    if (more.length > 0)
      throw new BadRecord(
        `${more.length + 1} rows of the table have the key ${clip(canonical(key))}; add columns to --on, or pick a version with --as-of`,
      );
    if (found === undefined && isInner) return null;
    return new Map(columns.map(([column, name]) => [name, found?.get(column) ?? null]));
  }

  /** The versions that began last at or before the row's time. One with no beginning has always been there. */
  #current(versions: readonly JsonObject[], row: JsonObject): readonly JsonObject[] {
    const { asOf } = this.#options;
    if (asOf === undefined || versions.length === 0) return versions;
    const time = timeOf(valueIn(row, asOf.field) ?? null, asOf.zone);
    const starts = versions
      .map((version) => version.get(asOf.column) ?? "")
      .map((start) => (start === "" ? -Number.MAX_VALUE : timeOf(start, asOf.zone)));
    const latest = starts.reduce((best, start) => (start <= time ? Math.max(best, start) : best), -Infinity);
    return versions.filter((_, at) => starts[at] === latest);
  }
}
