import type { Retry } from "@cdc/base";
import { type LookupTable, looseKey } from "@cdc/sql";
import { type Json, type JsonObject, stringify } from "@cdc/values";

const KEYS_PER_QUERY = 500;
/** What the objects of a row take, for each character of its JSON. */
const BYTES_PER_CHARACTER = 8;
const BYTES_PER_KEY = 250;

export interface LookupCacheOptions {
  readonly lifetimeMs: number;
  readonly maxBytes: number;
  readonly inserts: boolean;
  readonly retry: Retry;
}

interface Cached {
  readonly rows: readonly JsonObject[];
  readonly untilMs: number;
  readonly bytes: number;
}

/** Asks a table for many keys at once, and keeps its answers for a while. */
export class LookupCache {
  readonly #table: LookupTable;
  readonly #options: LookupCacheOptions;
  /** The oldest entry comes first. */
  readonly #entries = new Map<string, Cached>();
  #bytes = 0;

  constructor(table: LookupTable, options: LookupCacheOptions) {
    this.#table = table;
    this.#options = options;
  }

  /** Fetches the keys that are not cached. `rowsOf` can answer for all of them until the next call. */
  async load(keys: readonly Json[][]): Promise<void> {
    const { retry, inserts, lifetimeMs, maxBytes } = this.#options;
    for (const [name, { untilMs, bytes }] of this.#entries) {
      if (untilMs > Date.now() && this.#bytes <= maxBytes) break;
      this.#entries.delete(name);
      this.#bytes -= bytes;
    }
    const unknown = [...new Map(keys.map((key) => [looseKey(key), key]))].filter(
      ([name, key]) => !this.#entries.has(name) && !key.includes(null),
    );
    for (let at = 0; at < unknown.length; at += KEYS_PER_QUERY) {
      const batch = unknown.slice(at, at + KEYS_PER_QUERY);
      const found = await retry.call(async () => {
        const wanted = batch.map(([, key]) => key);
        const first = await this.#table.find(wanted);
        const missing = wanted.filter((_, place) => inserts && first[place].length === 0);
        if (missing.length === 0) return first;
        await this.#table.insert?.(missing);
        return this.#table.find(wanted);
      });
      for (const [place, [name]] of batch.entries()) {
        const bytes = BYTES_PER_KEY + BYTES_PER_CHARACTER * stringify(found[place]).length;
        this.#entries.set(name, { rows: found[place], untilMs: Date.now() + lifetimeMs, bytes });
        this.#bytes += bytes;
      }
    }
  }

  rowsOf(key: readonly Json[]): readonly JsonObject[] {
    return this.#entries.get(looseKey(key))?.rows ?? [];
  }
}
