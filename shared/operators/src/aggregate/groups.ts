import { BadRecord } from "@cdc/base";
import { NULL } from "@cdc/kernel";
import type { Multiset, Table } from "@cdc/state";
import { type Json, type JsonObject, parse, type Register, stringify } from "@cdc/values";
import type { Clock } from "../events/clock.ts";
import type { Entry, EventConsumer } from "../events/consumer.ts";
import type { Results } from "../events/results.ts";
import type { OperatorContext } from "../keyed/operator.ts";
import type { Accumulator, Counting, Summing } from "./aggregates.ts";
import type { Query } from "./query.ts";
import type { Span, Windows } from "./windows.ts";

const NO_WINDOW: readonly undefined[] = [undefined];

interface Group {
  rows: number;
  /** A row with a lower `seq` was in an earlier group of the same key, which has expired. */
  readonly createdSeq: number;
  /** Its values as the first row wrote them, if that differs from the group's name. */
  readonly groupText: string | null;
  /** Whether its row has been written. The one group that has no key keeps the row itself, to retract it. */
  written: boolean | string;
  readonly accumulators: readonly Accumulator[];
  /** It is in `#changed`, and the table knows that it has changed. */
  isChanged: boolean;
}

export interface GroupParts {
  readonly query: Query;
  readonly windows: Windows | undefined;
  /** Whether there is neither `--by` nor a window. */
  readonly isGlobal: boolean;
  readonly clock: Clock;
  readonly results: Results;
  readonly context: OperatorContext;
}

export function prepared({ aggregates }: Query, values: Entry["values"]): Json[][] {
  return aggregates.map(({ prepare }, at) => (prepare ? values[at].map(prepare) : values[at]));
}

/**
 * Totals, and windows whose borders follow from a row's time. A group's name is its window, if any, then its values.
 */
export class Groups implements EventConsumer {
  readonly #parts: GroupParts;
  readonly #groups: Table<Group>;
  /** `[end, name]` of each window. */
  readonly #timers: Multiset;
  readonly #changed = new Map<string, Group>();
  readonly #values: Json[] = [];

  constructor(parts: GroupParts) {
    const { state } = parts.context;
    this.#parts = parts;
    const save = ({ rows, createdSeq, groupText, written, accumulators }: Group): Json => [
      rows,
      createdSeq,
      groupText,
      written,
      ...accumulators.map((one) => one.save()),
    ];
    const load = (saved: Json): Group => {
      const [rows, createdSeq, groupText, written, ...states] = saved as [
        number,
        number,
        string | null,
        boolean | string,
        ...Json[],
      ];
      return { rows, createdSeq, groupText, written, accumulators: this.#accumulators(states), isChanged: false };
    };
    this.#groups = state.table("group", { save, load }, (name) => this.#close(name));
    this.#timers = state.multiset("timers");
    // As in SQL, it has a row even while there are none to count.
    if (parts.isGlobal && this.#groups.get("") === undefined) this.#touch("", undefined, "", 0);
  }

  isLate(time: number): boolean {
    const { windows, clock } = this.#parts;
    return windows !== undefined && time < clock.watermark && windows.of(time, clock.zone)[0][1] <= clock.watermark;
  }

  check(entry: Entry, sign: 1 | -1): void {
    prepared(this.#parts.query, entry.values);
    if (sign < 0 && this.#spans(entry.time).some((span) => !this.#groups.get(nameOf(span, entry.group))?.rows))
      throw new BadRecord(
        "this change removes a row that never came; start the job with a snapshot, or give its rows a key",
      );
  }

  apply(entry: Entry, sign: 1 | -1): void {
    const values = prepared(this.#parts.query, entry.values);
    for (const span of this.#spans(entry.time)) {
      const name = nameOf(span, entry.group);
      if (sign < 0 && entry.seq > 0 && (this.#groups.get(name)?.createdSeq ?? Infinity) > entry.seq) continue;
      const group = this.#touch(name, span, entry.groupText === entry.group ? null : entry.groupText, entry.seq);
      group.rows += sign;
      for (const [at, accumulator] of group.accumulators.entries())
        for (const value of values[at]) accumulator.add(value, sign, entry);
    }
  }

  addFast(name: string, time: number, registers: readonly Register[], first: number): boolean {
    const { aggregates } = this.#parts.query;
    const values = this.#values;
    for (let at = 0; at < aggregates.length; at++) {
      const { fastPath, prepare } = aggregates[at];
      const register = registers[first + at];
      if (register.kind === NULL || fastPath === "count") continue;
      if (fastPath === undefined) values[at] = prepare ? prepare(register.get()) : register.get();
      else if (!register.readNumber()) return false;
    }
    const seq = this.#parts.context.state.next();
    const spans = this.#spans(time);
    for (let index = 0; index < spans.length; index++) {
      const group = this.#touch(nameOf(spans[index], name), spans[index], null, seq);
      group.rows++;
      for (let at = 0; at < aggregates.length; at++) {
        const register = registers[first + at];
        const accumulator = group.accumulators[at];
        if (register.kind === NULL) continue;
        if (aggregates[at].fastPath === "count") (accumulator as Counting).count++;
        else if (aggregates[at].fastPath === undefined) accumulator.add(values[at], 1, { time, seq });
        else {
          const { sum } = accumulator as Summing;
          sum.addShort(register.units, register.scale);
          sum.count++;
        }
      }
    }
    return true;
  }

  advance(): Promise<void> {
    return this.#closeUpTo(this.#parts.clock.watermark);
  }

  emit(): void {
    for (const [name, group] of this.#changed) {
      if (this.#parts.results.isLive) this.#write(name, group);
      if (group.rows === 0 && !this.#parts.isGlobal) this.#forget(name, group);
      else this.#groups.put(name, group);
      group.isChanged = false;
    }
    this.#changed.clear();
  }

  async closeAll(): Promise<void> {
    const { windows, context } = this.#parts;
    if (windows !== undefined) return this.#closeUpTo(Infinity);
    for await (const names of context.state.keys(this.#groups)) {
      for (const name of names) this.#close(name);
      await context.backpressure();
    }
  }

  #accumulators(saved: readonly Json[] = []): Accumulator[] {
    return this.#parts.query.aggregates.map(({ make }, at) => make(this.#parts.context.state.pages, saved[at]));
  }

  #spans(time: number): readonly (Span | undefined)[] {
    const { windows, clock } = this.#parts;
    return windows?.of(time, clock.zone).filter(([, end]) => end > clock.watermark) ?? NO_WINDOW;
  }

  /** Finds or creates the group, and marks it as changed. */
  #touch(name: string, span: Span | undefined, groupText: string | null, createdSeq: number): Group {
    let group = this.#groups.get(name);
    if (group?.isChanged && !this.#parts.context.state.expires) return group;
    if (group === undefined && span !== undefined) this.#timers.add([span[1], name]);
    group ??= { rows: 0, createdSeq, groupText, written: false, accumulators: this.#accumulators(), isChanged: true };
    group.isChanged = true;
    this.#changed.set(name, group);
    this.#groups.put(name, group);
    return group;
  }

  async #closeUpTo(watermark: number): Promise<void> {
    const { clock, context } = this.#parts;
    for (
      let first = this.#timers.at(0);
      Array.isArray(first) && Number(first[0]) <= watermark;
      first = this.#timers.at(0)
    ) {
      clock.watermark = Math.max(clock.watermark, Number(first[0]));
      this.#close(String(first[1]));
      const waiting = context.backpressure();
      if (waiting !== undefined) await waiting;
    }
  }

  #close(name: string): void {
    const group = this.#groups.get(name);
    if (group === undefined) return;
    if (!this.#parts.results.isLive || group.isChanged) this.#write(name, group);
    this.#forget(name, group);
  }

  #forget(name: string, { accumulators }: Group): void {
    for (const accumulator of accumulators) accumulator.dispose?.();
    if (this.#parts.windows !== undefined) this.#timers.add([spanIn(name)[1], name], -1);
    this.#changed.delete(name);
    this.#groups.delete(name);
  }

  #write(name: string, group: Group): void {
    const { query, windows, isGlobal, clock, results } = this.#parts;
    const key = results.keyOf(group.groupText ?? (windows ? name.slice(name.indexOf(":") + 1) : name));
    if (windows !== undefined) addWindow(key, spanIn(name), clock);
    const { written, rows, accumulators } = group;
    const row =
      rows > 0 || isGlobal
        ? results.rowOf(key, query.output, [key, accumulators.map((one) => one.result())])
        : undefined;
    if (!results.isLive) return row && results.final(key, row);
    group.written = row !== undefined && (!isGlobal || stringify(row));
    if (typeof written === "string") {
      if (written === group.written) return;
      results.change(row ? "retract" : "delete", key, parse(written) as JsonObject);
    } else if (written && row === undefined) results.remove(key);
    if (row !== undefined) results.change(isGlobal ? (written ? "update" : "insert") : "upsert", key, row);
  }
}

export function addWindow(key: JsonObject, [start, end]: Span, clock: Clock): JsonObject {
  return key.set("window_start", clock.format(start)).set("window_end", clock.format(end));
}

function nameOf(span: Span | undefined, group: string): string {
  return span === undefined ? group : `${span[0]},${span[1]}:${group}`;
}

function spanIn(name: string): Span {
  const [start, end] = name.slice(0, name.indexOf(":")).split(",");
  return [Number(start), Number(end)];
}
