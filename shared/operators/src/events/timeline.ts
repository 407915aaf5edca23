// Results that depend on the order of a group's rows in time, such as sessions and matches. A row that comes or goes may
// move their borders, so a group's open rows are kept, and divided into ranges again when one has changed.
import { BadRecord } from "@cdc/base";
import { equals } from "@cdc/jq";
import { asJson, type Multiset, type Table } from "@cdc/state";
import { type JsonObject, parse, stringify } from "@cdc/values";
import type { OperatorContext } from "../keyed/operator.ts";
import type { Clock } from "./clock.ts";
import type { Entry, EventConsumer } from "./consumer.ts";
import type { Values } from "./projection.ts";
import type { Results } from "./results.ts";

export type TimedRow = [time: number, seq: number, values: Values];

/** A run of a group's rows that makes at most one result, such as one session. */
export interface RowRange {
  /** The index of the first row of the next range. */
  readonly end: number;
  /** No row after this time can change it. */
  readonly horizon: number;
  /** Adds to `key` the columns that distinguish this result from the group's others, and returns its row. */
  readonly result?: (key: JsonObject) => JsonObject | undefined;
}

export interface RangeFinder {
  check?(entry: Entry): void;
  /** Finds the range that starts at `first`. The rows are in time order, and it must assume that no more will come. */
  rangeFrom(rows: readonly TimedRow[], first: number): RowRange;
}

/** A group's text, its open rows, the results written for them by key, and the time of its timer. */
type GroupRows = [groupText: string, rows: TimedRow[], written: Map<string, string>, due: number | null];

export class Timeline implements EventConsumer {
  readonly #finder: RangeFinder;
  readonly #clock: Clock;
  readonly #results: Results;
  readonly #context: OperatorContext;
  readonly #groups: Table<GroupRows>;
  readonly #timers: Multiset;
  readonly #changed = new Set<string>();

  constructor(finder: RangeFinder, clock: Clock, results: Results, context: OperatorContext) {
    this.#finder = finder;
    this.#clock = clock;
    this.#results = results;
    this.#context = context;
    this.#groups = context.state.table("line", asJson(), (group) => this.#drop(group));
    this.#timers = context.state.multiset("timers");
  }

  isLate(time: number): boolean {
    return time < this.#clock.watermark;
  }

  check(entry: Entry, sign: 1 | -1): void {
    if (sign > 0) this.#finder.check?.(entry);
    else if (this.#placeOf(entry) < 0)
      throw new BadRecord(
        "this change removes a row that never came; start the job with a snapshot, or give its rows a key",
      );
  }

  apply(entry: Entry, sign: 1 | -1): void {
    const { group, time, seq, values } = entry;
    const groupRows: GroupRows = this.#groups.get(group) ?? [entry.groupText, [], new Map(), null];
    const at = sign > 0 ? -1 : this.#placeOf(entry);
    if (sign < 0 && at < 0) return;
    if (sign > 0) groupRows[1].push([time, seq, values]);
    else groupRows[1].splice(at, 1);
    if (groupRows[3] === null || time < groupRows[3]) this.#setTimer(group, groupRows, time);
    this.#groups.put(group, groupRows);
    if (this.#results.isLive) this.#changed.add(group);
  }

  advance(): Promise<void> {
    return this.#closeBefore(this.#clock.watermark);
  }

  emit(): void {
    for (const group of this.#changed) this.#recompute(group, -Infinity);
  }

  closeAll(): Promise<void> {
    return this.#closeBefore(Infinity);
  }

  async #closeBefore(watermark: number): Promise<void> {
    let reached = -Infinity;
    for (
      let first = this.#timers.at(0);
      Array.isArray(first) && Number(first[0]) < watermark;
      first = this.#timers.at(0)
    ) {
      reached = Math.max(reached, this.#recompute(String(first[1]), watermark));
      const waiting = this.#context.backpressure();
      if (waiting !== undefined) await waiting;
    }
    // A row that could still change a closed result is late from now on.
    if (watermark === Infinity) this.#clock.watermark = Math.max(this.#clock.watermark, reached + 0.001);
  }

  /** Writes what has changed, and drops the rows whose results the watermark has passed. It returns their horizon. */
  #recompute(group: string, watermark: number): number {
    const results = this.#results;
    const groupRows = this.#groups.get(group) as GroupRows;
    const [groupText, rows, written] = groupRows;
    const found: {
      readonly text: string;
      readonly key: JsonObject;
      readonly row: JsonObject;
      readonly isClosed: boolean;
    }[] = [];
    let closed = 0;
    let reached = -Infinity;
    let due: number | null = null;
    rows.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    for (let at = 0; at < rows.length && (due === null || results.isLive); ) {
      const { end, horizon, result } = this.#finder.rangeFrom(rows, at);
      const isClosed: boolean = due === null && horizon < watermark;
      if (isClosed) {
        closed = end;
        reached = Math.max(reached, horizon);
      } else due ??= horizon;
      at = end;
      if (result === undefined || !(isClosed || results.isLive)) continue;
      const key = results.keyOf(groupText);
      const row = result(key);
      if (row !== undefined) found.push({ text: stringify(key), key, row, isClosed });
    }
    const kept = new Set(found.map(({ text }) => text));
    for (const text of written.keys()) if (!kept.has(text)) results.remove(parse(text) as JsonObject);
    groupRows[2] = new Map();
    for (const { text, key, row, isClosed } of found) {
      const now = results.isLive ? stringify(row) : "";
      if (!results.isLive) results.final(key, row);
      else if (now !== written.get(text)) results.change("upsert", key, row);
      if (!isClosed) groupRows[2].set(text, now);
    }
    rows.splice(0, closed);
    this.#changed.delete(group);
    this.#setTimer(group, groupRows, due);
    if (rows.length === 0) this.#groups.delete(group);
    else this.#groups.put(group, groupRows);
    return reached;
  }

  #setTimer(group: string, groupRows: GroupRows, due: number | null): void {
    if (groupRows[3] === due) return;
    if (groupRows[3] !== null) this.#timers.add([groupRows[3], group], -1);
    if (due !== null) this.#timers.add([due, group]);
    groupRows[3] = due;
  }

  /** Closes a group that has expired. Its results are written as they are now. */
  #drop(group: string): void {
    if (this.#groups.get(group) !== undefined) this.#recompute(group, Infinity);
  }

  #placeOf({ group, time, seq, values }: Entry): number {
    const rows = this.#groups.get(group)?.[1] ?? [];
    return rows.findLastIndex((row) => (seq > 0 ? row[1] === seq : row[0] === time && equals(row[2], values)));
  }
}
