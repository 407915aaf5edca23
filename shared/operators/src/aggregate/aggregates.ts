// The aggregates. As in SQL they see no nulls, and all but the counts are null without a value.

import { BadRecord, clip, UsageError } from "@cdc/base";
import { compareByTime, equals } from "@cdc/jq";
import { Multiset, type Pages } from "@cdc/state";
import { Decimal, isNumber, type Json, readBitmap, stringify, toDecimal, toDouble, writeBitmap } from "@cdc/values";
import { normalizeNumber, Sum } from "./sum.ts";

/** A value's place in its group: by time, and then in order of arrival. */
export interface Order {
  readonly time: number;
  /** It is 0 when a row without a key is removed. */
  readonly seq: number;
}

export interface Accumulator {
  /** `value` has been through `prepare`. */
  add(value: Json, sign: 1 | -1, order: Order): void;
  result(): Json;
  save(): Json;
  dispose?(): void;
}

export interface Aggregate {
  /** Throws a BadRecord for a value that it cannot take. */
  prepare?(value: Json): Json;
  make(pages: Pages, saved?: Json): Accumulator;
  /** It orders its values, and times among them by time. */
  readonly ranks?: boolean;
  /** Its accumulators are `Summing` or `Counting`, which can take a value straight from a line. */
  readonly fastPath?: "sum" | "count";
}

export interface AggregateDefinition {
  /** The place of the argument that is evaluated for each row. The other one, if any, is a constant. */
  readonly valueAt: number;
  /** With `isAppendOnly` nothing is retracted, so the aggregate may keep less state. */
  aggregate(constant: Json, isAppendOnly: boolean): Aggregate;
}

function refuseValue(name: string, value: Json, wanted: string): never {
  throw new BadRecord(`${name} takes ${wanted}, not ${clip(stringify(value))}`);
}

/** Text counts too, since that is what CSV and Canal give. */
function exact(name: string): (value: Json) => Decimal {
  return (value) =>
    (isNumber(value) ? toDecimal(value) : typeof value === "string" ? Decimal.parse(value.trim()) : undefined) ??
    refuseValue(name, value, "numbers");
}

export class Counting implements Accumulator {
  count: number;

  constructor(saved: Json = 0) {
    this.count = Number(saved);
  }

  add(_value: Json, sign: 1 | -1): void {
    this.count += sign;
  }

  result(): Json {
    return this.count;
  }

  save(): Json {
    return this.count;
  }
}

export class Summing implements Accumulator {
  readonly sum: Sum;

  constructor(saved?: Json) {
    this.sum = new Sum(saved);
  }

  add(value: Json, sign: 1 | -1): void {
    this.sum.add(sign > 0 ? (value as Decimal) : (value as Decimal).negate());
    this.sum.count += sign;
  }

  result(): Json {
    return this.sum.count === 0 ? null : normalizeNumber(this.sum.total());
  }

  save(): Json {
    return this.sum.save();
  }
}

class Averaging extends Summing {
  /** The nearest double, from a quotient with more digits than one has. */
  override result(): Json {
    const { unscaled, scale } = this.sum.total();
    return this.sum.count === 0 ? null : Number(`${(unscaled * 10n ** 40n) / BigInt(this.sum.count)}e-${scale + 40}`);
  }
}

/** Keeps every value, so that any can be retracted. */
class AllValues implements Accumulator {
  protected readonly multiset: Multiset;
  readonly #pick: (multiset: Multiset) => Json | undefined;

  constructor(pick: (multiset: Multiset) => Json | undefined, pages: Pages, saved?: Json) {
    this.multiset = new Multiset(pages, saved);
    this.#pick = pick;
  }

  add(value: Json, sign: 1 | -1, _order: Order): void {
    this.multiset.add(value, sign);
  }

  result(): Json {
    return this.#pick(this.multiset) ?? null;
  }

  save(): Json {
    return this.multiset.save();
  }

  dispose(): void {
    this.multiset.dispose();
  }
}

/** The first item of a `Ranking` as it is stored. State without it holds a multiset in jq's order. */
const BY_TIME = "by time";

/** Keeps every value, with times in the order of time. */
class Ranking implements Accumulator {
  #multiset: Multiset;
  #isByTime: boolean;
  readonly #pick: (multiset: Multiset) => Json | undefined;

  constructor(pick: (multiset: Multiset) => Json | undefined, pages: Pages, saved: Json = [BY_TIME]) {
    const [mark, multiset] = saved as Json[];
    this.#isByTime = mark === BY_TIME;
    this.#multiset = new Multiset(pages, this.#isByTime ? multiset : saved, compareByTime);
    this.#pick = pick;
  }

  add(value: Json, sign: 1 | -1): void {
    this.#ordered().add(value, sign);
  }

  result(): Json {
    return this.#pick(this.#ordered()) ?? null;
  }

  save(): Json {
    return this.#isByTime ? [BY_TIME, this.#multiset.save()] : this.#multiset.save();
  }

  dispose(): void {
    this.#multiset.dispose();
  }

  /** Reordering rewrites pages, so it waits for a use after which the group is stored again. Numbers need none. */
  #ordered(): Multiset {
    if (!this.#isByTime && !isNumber(this.#multiset.at(this.#multiset.size - 1) ?? 0))
      this.#multiset = this.#multiset.reordered(compareByTime);
    this.#isByTime = true;
    return this.#multiset;
  }
}

/** Holds `[time, seq, value]`. */
class ValuesByTime extends AllValues {
  override add(value: Json, sign: 1 | -1, { time, seq }: Order): void {
    const isSame = (held: Json): boolean => (held as Json[])[0] === time && equals((held as Json[])[2], value);
    this.multiset.add(seq > 0 ? [time, seq, value] : ([...this.multiset.values()].findLast(isSame) ?? null), sign);
  }
}

class BitmapMembers extends AllValues {
  override add(members: Json, sign: 1 | -1): void {
    for (const member of members as number[]) this.multiset.add(member, sign);
  }
}

/** Keeps only the least or the greatest, for input in which nothing is retracted. */
class ExtremeValue implements Accumulator {
  #best: Json;
  readonly #direction: number;
  readonly #isOrdered: boolean;

  constructor(direction: number, isOrdered: boolean, saved: Json = null) {
    this.#best = saved;
    this.#direction = direction;
    this.#isOrdered = isOrdered;
  }

  add(value: Json, _sign: 1 | -1, { time, seq }: Order): void {
    const held = this.#isOrdered ? [time, seq, value] : value;
    if (this.#best === null || this.#direction * compareByTime(held, this.#best) > 0) this.#best = held;
  }

  result(): Json {
    return this.#isOrdered ? heldValue(this.#best) : this.#best;
  }

  save(): Json {
    return this.#best;
  }
}

const heldValue = (held: Json | undefined): Json => (Array.isArray(held) ? held[2] : null);
const simple = (aggregate: Aggregate): AggregateDefinition => ({ valueAt: 0, aggregate: () => aggregate });
const holding = (pick: (multiset: Multiset) => Json | undefined, Kind = AllValues): Aggregate => ({
  make: (pages, saved) => new Kind(pick, pages, saved),
});
const ranking = (pick: (multiset: Multiset) => Json | undefined): Aggregate => ({
  ranks: true,
  make: (pages, saved) => new Ranking(pick, pages, saved),
});
const unlessEmpty = (pick: (multiset: Multiset) => Json) => (multiset: Multiset) =>
  multiset.size === 0 ? null : pick(multiset);

function extreme(direction: 1 | -1, isOrdered: boolean): AggregateDefinition {
  const end = (multiset: Multiset): Json | undefined => multiset.at(direction > 0 ? multiset.size - 1 : 0);
  const kept = isOrdered ? holding((multiset) => heldValue(end(multiset)), ValuesByTime) : ranking(end);
  return {
    valueAt: 0,
    aggregate: (_, isAppendOnly) =>
      isAppendOnly
        ? { ranks: !isOrdered, make: (_pages, saved) => new ExtremeValue(direction, isOrdered, saved) }
        : kept,
  };
}

/** SQL's PERCENTILE_CONT, without rounding. */
function percentile(given: Json): Aggregate {
  const size = isNumber(given) ? toDouble(given) : Number.NaN;
  if (!(size >= 0 && size <= 100))
    throw new UsageError("percentile(f; p) takes a p from 0 to 1, or a percentage above 1");
  const number = exact("percentile");
  const share = number(given).multiply(new Decimal(1n, size > 1 ? 2 : 0));
  const pick = (multiset: Multiset): Json => {
    const { unscaled, scale } = share.multiply(new Decimal(BigInt(multiset.size - 1), 0));
    const rank = Number(unscaled / 10n ** BigInt(scale));
    const backpressure = new Decimal(unscaled % 10n ** BigInt(scale), scale);
    const low = number(multiset.at(rank) ?? null);
    let value =
      backpressure.unscaled === 0n
        ? low
        : low.add(
            number(multiset.at(rank + 1) ?? null)
              .subtract(low)
              .multiply(backpressure),
          );
    while (value.scale > low.scale && value.unscaled % 10n === 0n) value = value.round(value.scale - 1);
    return normalizeNumber(value);
  };
  return { ...holding(unlessEmpty(pick)), prepare: (value) => (isNumber(value) ? value : number(value)) };
}

function top(count: Json): Aggregate {
  if (!Number.isInteger(count) || Number(count) < 1) throw new UsageError("top(n; f) takes a whole n from 1 up");
  return ranking(
    unlessEmpty((multiset) =>
      Array.from(
        { length: Math.min(Number(count), multiset.size) },
        (_, at) => multiset.at(multiset.size - 1 - at) ?? null,
      ),
    ),
  );
}

function member(value: Json): Json {
  const number = Number.isInteger(value) ? Number(value) : Number(exact("bitmap")(value).exactly(0)?.unscaled);
  return number >= 0 && number < 2 ** 32 ? number : refuseValue("bitmap", value, "whole numbers from 0 to 4294967295");
}

const bitmapOf = unlessEmpty((multiset) => writeBitmap(multiset.values() as Iterable<number>).toString("base64"));
const COUNT = simple({ fastPath: "count", make: (_, saved) => new Counting(saved) });

/** By `name/arity`. */
export const AGGREGATES: ReadonlyMap<string, AggregateDefinition> = new Map(
  Object.entries({
    "count/0": COUNT,
    "count/1": COUNT,
    "sum/1": simple({ fastPath: "sum", prepare: exact("sum"), make: (_, saved) => new Summing(saved) }),
    "avg/1": simple({ fastPath: "sum", prepare: exact("avg"), make: (_, saved) => new Averaging(saved) }),
    "min/1": extreme(-1, false),
    "max/1": extreme(1, false),
    "first/1": extreme(-1, true),
    "last/1": extreme(1, true),
    "count_distinct/1": simple(holding((multiset) => multiset.distinct)),
    "percentile/2": { valueAt: 0, aggregate: percentile },
    "top/2": { valueAt: 1, aggregate: top },
    "collect/1": simple(
      holding(
        unlessEmpty((multiset) => Array.from({ length: multiset.size }, (_, at) => heldValue(multiset.at(at)))),
        ValuesByTime,
      ),
    ),
    "bitmap/1": simple({ ...holding(bitmapOf), prepare: member }),
    "bitmap_or/1": simple({
      ...holding(bitmapOf, BitmapMembers),
      prepare: (value) =>
        (typeof value === "string" ? readBitmap(value) : undefined) ??
        refuseValue("bitmap_or", value, "Roaring bitmaps in base64"),
    }),
  }),
);
