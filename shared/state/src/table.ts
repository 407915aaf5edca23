import { type Json, parse, stringify } from "@cdc/values";
import type { Write } from "./level-store.ts";

export interface Codec<T> {
  save(value: T): Json;
  load(saved: Json): T;
}

/** For values that are JSON already. */
export function asJson<T extends Json>(): Codec<T> {
  return { save: (value) => value, load: (saved) => saved as T };
}

export interface TableHooks {
  /** Undefined while nothing is on disk. */
  readonly read: () => ((key: string) => string | undefined) | undefined;
  readonly touch: ((key: string) => void) | undefined;
}

/**
 * Values by key, in memory before the disk. A value may be changed in place and then `put`, but not kept past an
 * `await`.
 */
export class Table<T> {
  readonly prefix: string;
  readonly #codec: Codec<T>;
  readonly #hooks: TableHooks;
  /** The values that are in memory. A deleted key is absent here, and present in `#changed`. */
  #values = new Map<string, T | undefined>();
  /** The changed keys, each with whether the disk is known to lack it. */
  #changed = new Map<string, boolean>();
  #missed: string | undefined;

  constructor(name: string, codec: Codec<T>, hooks: TableHooks) {
    this.prefix = `${name}/`;
    this.#codec = codec;
    this.#hooks = hooks;
  }

  get(key: string): T | undefined {
    const held = this.#values.get(key);
    if (held !== undefined || this.#changed.has(key)) return held;
    const text = this.#hooks.read()?.(this.prefix + key);
    if (text === undefined) {
      this.#missed = key;
      return undefined;
    }
    const value = this.#codec.load(parse(text));
    this.#values.set(key, value);
    return value;
  }

  put(key: string, value: T): void {
    this.#values.set(key, value);
    if (!this.#changed.has(key)) this.#changed.set(key, key === this.#missed);
    this.#hooks.touch?.(key);
  }

  delete(key: string): void {
    this.#values.delete(key);
    if (this.#changed.get(key) ?? this.#hooks.read() === undefined) this.#changed.delete(key);
    else this.#changed.set(key, false);
  }

  /** The keys that are in memory, in order of insertion. */
  heldKeys(): string[] {
    return [...this.#values.keys()];
  }

  *takeChanges(): Generator<Write> {
    const changed = this.#changed;
    this.#changed = new Map();
    this.#missed = undefined;
    for (const [key, isNew] of changed) {
      const value = this.#values.get(key);
      if (value !== undefined || !isNew)
        yield [this.prefix + key, value === undefined ? undefined : stringify(this.#codec.save(value))];
    }
  }

  /** Drops the values from memory. Call it only once the changes are on disk. */
  release(): void {
    this.#values = new Map();
  }
}
