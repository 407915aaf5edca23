import { compare } from "@cdc/jq";
import type { Json } from "@cdc/values";
import type { Codec } from "./table.ts";

const MAX_PAGE_VALUES = 256;

/** Distinct values in order, and how often each is held. */
export type Page = [values: Json[], counts: number[]];

/** Where a multiset keeps the pages that it does not hold itself. */
export interface Pages {
  newId(): string;
  get(id: string): Page | undefined;
  put(id: string, page: Page): void;
  delete(id: string): void;
}

/** Pages for a multiset that is never stored. */
export function memoryPages(): Pages {
  const pages = new Map<string, Page>();
  let count = 0;
  return {
    newId: () => String(count++),
    get: (id) => pages.get(id),
    put: (id, page) => pages.set(id, page),
    delete: (id) => pages.delete(id),
  };
}

/** Negative if `left` comes first. It must order numbers as jq does, and be zero only where jq's order is. */
type Order = (left: Json, right: Json) => number;

/** The first place whose value is not below `value`. */
function placeIn(values: readonly Json[], value: Json, order: Order): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const other = values[middle];
    if (typeof other === "number" && typeof value === "number" ? other < value : order(other, value) < 0)
      low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Values in order, with repeats. It holds its last page itself, and the others are entries of their own, so a change
 * to a large multiset rewrites little. Whoever holds it must store it again after a change.
 */
export class Multiset {
  size: number;
  distinct: number;
  readonly #pages: Pages;
  readonly #order: Order;
  readonly #last: Page;
  /** For each earlier page: an upper bound of its values, its id, and how many it holds. */
  readonly #bounds: Json[];
  readonly #ids: string[];
  readonly #sizes: number[];

  static codec(pages: Pages): Codec<Multiset> {
    return { save: (multiset) => multiset.save(), load: (saved) => new Multiset(pages, saved) };
  }

  constructor(pages: Pages, saved: Json = [0, 0, [[], []]], order: Order = compare) {
    this.#order = order;
    this.#pages = pages;
    [this.size, this.distinct, this.#last, this.#bounds = [], this.#ids = [], this.#sizes = []] = saved as [
      number,
      number,
      Page,
      Json[]?,
      string[]?,
      number[]?,
    ];
  }

  save(): Json {
    return [
      this.size,
      this.distinct,
      this.#last,
      ...(this.#ids.length > 0 ? [this.#bounds, this.#ids, this.#sizes] : []),
    ];
  }

  /** A `count` of -1 removes it once, if it is there. */
  add(value: Json, count = 1): void {
    const index = placeIn(this.#bounds, value, this.#order);
    const page = this.#page(index);
    const [values, counts] = page;
    const at = placeIn(values, value, this.#order);
    if (at < values.length && compare(values[at], value) === 0) counts[at] += count;
    else if (count < 0) return;
    else {
      values.splice(at, 0, value);
      counts.splice(at, 0, count);
      this.distinct++;
    }
    if (counts[at] === 0) {
      for (const list of page) list.splice(at, 1);
      this.distinct--;
    }
    this.size += count;
    if (page !== this.#last) {
      this.#sizes[index] += count;
      if (values.length > 0) this.#pages.put(this.#ids[index], page);
      else this.#pages.delete(this.#ids[index]);
      if (values.length === 0) for (const list of [this.#bounds, this.#ids, this.#sizes]) list.splice(index, 1);
    }
    if (values.length > MAX_PAGE_VALUES) this.#split(index, page);
  }

  /** The value that has `rank` others before it. */
  at(rank: number): Json | undefined {
    let index = 0;
    let left = rank;
    if (rank < 0 || rank >= this.size) return undefined;
    while (index < this.#sizes.length && left >= this.#sizes[index]) left -= this.#sizes[index++];
    const [values, counts] = this.#page(index);
    let at = 0;
    while (left >= counts[at]) left -= counts[at++];
    return values[at];
  }

  /** Each distinct value, in order. The multiset must not change meanwhile. */
  *values(): Generator<Json> {
    for (let index = 0; index <= this.#ids.length; index++) yield* this.#page(index)[0];
  }

  /** The same values in another order. This multiset must not be used afterwards. */
  reordered(order: Order): Multiset {
    const multiset = new Multiset(this.#pages, undefined, order);
    for (let index = 0; index <= this.#ids.length; index++) {
      const [values, counts] = this.#page(index);
      for (const [at, value] of values.entries()) multiset.add(value, counts[at]);
    }
    this.dispose();
    return multiset;
  }

  /** Deletes its pages. Call it when the multiset is no longer needed. */
  dispose(): void {
    for (const id of this.#ids) this.#pages.delete(id);
  }

  #page(index: number): Page {
    return index === this.#ids.length ? this.#last : (this.#pages.get(this.#ids[index]) as Page);
  }

  /** The lower half becomes a page before this one. */
  #split(index: number, page: Page): void {
    const lower = page.map((list) => list.splice(0, MAX_PAGE_VALUES / 2)) as Page;
    const id = this.#pages.newId();
    const size = lower[1].reduce((sum, count) => sum + count);
    this.#pages.put(id, lower);
    if (page !== this.#last) this.#sizes[index] -= size;
    this.#bounds.splice(index, 0, lower[0][lower[0].length - 1]);
    this.#ids.splice(index, 0, id);
    this.#sizes.splice(index, 0, size);
  }
}
