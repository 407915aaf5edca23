// The aggregates. As in SQL they see no nulls, and all but the counts are null without a value.

import { BadRecord, clip, UsageError } from "@cdc/base";
import { compareByTime, equals } from "@cdc/jq";
import { Multiset, type Pages } from "@cdc/state";
import { Decimal, isNumber, type Json, readBitmap, stringify, toDecimal, toDouble, writeBitmap } from "@cdc/values";
import { plainest, Sum } from "./sum.ts";

/** Where a value stands among its group's: by time, and then in the order of coming. */
export interface Order {
  readonly time: number;
  /** 0 where a row without a key is removed. */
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
  readonly quick?: "sum" | "count";
}

export interface Maker {
  /** The place of the argument that is evaluated for each row. The other one, if any, is a constant. */
  readonly valueAt: number;
  /** `isAppendOnly` allows keeping less. */
  aggregate(constant: Json, isAppendOnly: boolean): Aggregate;
}

function misfit(name: string, value: Json, wanted: string): never {
  throw new BadRecord(`${name} takes ${wanted}, not ${clip(stringify(value))}`);
}

/** Text counts too, since that is what CSV and Canal give. */
function exact(name: string): (value: Json) => Decimal {
  return (value) =>
    (isNumber(value) ? toDecimal(value) : typeof value === "string" ? Decimal.parse(value.trim()) : undefined) ??
    misfit(name, value, "numbers");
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
    return this.sum.count === 0 ? null : plainest(this.sum.total());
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

/** Keeps every value, so that any can be taken back. */
class Holding implements Accumulator {
  protected readonly bag: Multiset;
  readonly #pick: (bag: Multiset) => Json | undefined;

  constructor(pick: (bag: Multiset) => Json | undefined, pages: Pages, saved?: Json) {
    this.bag = new Multiset(pages, saved);
    this.#pick = pick;
  }

  add(value: Json, sign: 1 | -1, _order: Order): void {
    this.bag.add(value, sign);
  }

  result(): Json {
    return this.#pick(this.bag) ?? null;
  }

  save(): Json {
    return this.bag.save();
  }

  dispose(): void {
    this.bag.dispose();
  }
}

/** The first item of a `Ranking` as it is stored. State without it holds a bag in jq's order. */
const BY_TIME = "by time";

/** Keeps every value, with times in the order of time. */
class Ranking implements Accumulator {
  #bag: Multiset;
  #isByTime: boolean;
  readonly #pick: (bag: Multiset) => Json | undefined;

  constructor(pick: (bag: Multiset) => Json | undefined, pages: Pages, saved: Json = [BY_TIME]) {
    const [mark, bag] = saved as Json[];
    this.#isByTime = mark === BY_TIME;
    this.#bag = new Multiset(pages, this.#isByTime ? bag : saved, compareByTime);
    this.#pick = pick;
  }

  add(value: Json, sign: 1 | -1): void {
    this.#ordered().add(value, sign);
  }

  result(): Json {
    return this.#pick(this.#ordered()) ?? null;
  }

  save(): Json {
    return this.#isByTime ? [BY_TIME, this.#bag.save()] : this.#bag.save();
  }

  dispose(): void {
    this.#bag.dispose();
  }

  /** Reordering rewrites pages, so it waits for a use after which the group is stored again. Numbers need none. */
  #ordered(): Multiset {
    if (!this.#isByTime && !isNumber(this.#bag.at(this.#bag.size - 1) ?? 0))
      this.#bag = this.#bag.reordered(compareByTime);
    this.#isByTime = true;
    return this.#bag;
  }
}

/** Holds `[time, seq, value]`. */
class HoldingInOrder extends Holding {
  override add(value: Json, sign: 1 | -1, { time, seq }: Order): void {
    const isSame = (held: Json): boolean => (held as Json[])[0] === time && equals((held as Json[])[2], value);
    this.bag.add(seq > 0 ? [time, seq, value] : ([...this.bag.values()].findLast(isSame) ?? null), sign);
  }
}

class HoldingMembers extends Holding {
  override add(members: Json, sign: 1 | -1): void {
    for (const member of members as number[]) this.bag.add(member, sign);
  }
}

/** Keeps only the least or the greatest, where nothing is ever taken back. */
class Leading implements Accumulator {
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
const simple = (aggregate: Aggregate): Maker => ({ valueAt: 0, aggregate: () => aggregate });
const holding = (pick: (bag: Multiset) => Json | undefined, Kind = Holding): Aggregate => ({
  make: (pages, saved) => new Kind(pick, pages, saved),
});
const ranking = (pick: (bag: Multiset) => Json | undefined): Aggregate => ({
  ranks: true,
  make: (pages, saved) => new Ranking(pick, pages, saved),
});
const unlessEmpty = (pick: (bag: Multiset) => Json) => (bag: Multiset) => (bag.size === 0 ? null : pick(bag));

function extreme(direction: 1 | -1, isOrdered: boolean): Maker {
  const end = (bag: Multiset): Json | undefined => bag.at(direction > 0 ? bag.size - 1 : 0);
  const kept = isOrdered ? holding((bag) => heldValue(end(bag)), HoldingInOrder) : ranking(end);
  return {
    valueAt: 0,
    aggregate: (_, isAppendOnly) =>
      isAppendOnly ? { ranks: !isOrdered, make: (_pages, saved) => new Leading(direction, isOrdered, saved) } : kept,
  };
}

/** SQL's PERCENTILE_CONT, without rounding. */
function percentile(given: Json): Aggregate {
  const size = isNumber(given) ? toDouble(given) : Number.NaN;
  if (!(size >= 0 && size <= 100))
    throw new UsageError("percentile(f; p) takes a p from 0 to 1, or a percentage above 1");
  const number = exact("percentile");
  const share = number(given).multiply(new Decimal(1n, size > 1 ? 2 : 0));
  const pick = (bag: Multiset): Json => {
    const { unscaled, scale } = share.multiply(new Decimal(BigInt(bag.size - 1), 0));
    const rank = Number(unscaled / 10n ** BigInt(scale));
    const rest = new Decimal(unscaled % 10n ** BigInt(scale), scale);
    const low = number(bag.at(rank) ?? null);
    let value =
      rest.unscaled === 0n
        ? low
        : low.add(
            number(bag.at(rank + 1) ?? null)
              .subtract(low)
              .multiply(rest),
          );
    while (value.scale > low.scale && value.unscaled % 10n === 0n) value = value.round(value.scale - 1);
    return plainest(value);
  };
  return { ...holding(unlessEmpty(pick)), prepare: (value) => (isNumber(value) ? value : number(value)) };
}

function top(count: Json): Aggregate {
  if (!Number.isInteger(count) || Number(count) < 1) throw new UsageError("top(n; f) takes a whole n from 1 up");
  return ranking(
    unlessEmpty((bag) =>
      Array.from({ length: Math.min(Number(count), bag.size) }, (_, at) => bag.at(bag.size - 1 - at) ?? null),
    ),
  );
}

function member(value: Json): Json {
  const number = Number.isInteger(value) ? Number(value) : Number(exact("bitmap")(value).exactly(0)?.unscaled);
  return number >= 0 && number < 2 ** 32 ? number : misfit("bitmap", value, "whole numbers from 0 to 4294967295");
}

const bitmapOf = unlessEmpty((bag) => writeBitmap(bag.values() as Iterable<number>).toString("base64"));
const COUNT = simple({ quick: "count", make: (_, saved) => new Counting(saved) });

/** By `name/arity`. */
export const AGGREGATES: ReadonlyMap<string, Maker> = new Map(
  Object.entries({
    "count/0": COUNT,
    "count/1": COUNT,
    "sum/1": simple({ quick: "sum", prepare: exact("sum"), make: (_, saved) => new Summing(saved) }),
    "avg/1": simple({ quick: "sum", prepare: exact("avg"), make: (_, saved) => new Averaging(saved) }),
    "min/1": extreme(-1, false),
    "max/1": extreme(1, false),
    "first/1": extreme(-1, true),
    "last/1": extreme(1, true),
    "count_distinct/1": simple(holding((bag) => bag.distinct)),
    "percentile/2": { valueAt: 0, aggregate: percentile },
    "top/2": { valueAt: 1, aggregate: top },
    "collect/1": simple(
      holding(
        unlessEmpty((bag) => Array.from({ length: bag.size }, (_, at) => heldValue(bag.at(at)))),
        HoldingInOrder,
      ),
    ),
    "bitmap/1": simple({ ...holding(bitmapOf), prepare: member }),
    "bitmap_or/1": simple({
      ...holding(bitmapOf, HoldingMembers),
      prepare: (value) =>
        (typeof value === "string" ? readBitmap(value) : undefined) ??
        misfit("bitmap_or", value, "Roaring bitmaps in base64"),
    }),
  }),
);
