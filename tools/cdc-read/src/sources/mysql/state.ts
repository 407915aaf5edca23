import type { Positions } from "../../formats/message.ts";

/** What the binlog's reader keeps among a job's positions. Changes within a transaction count only once it has ended. */
export class BinlogState {
  readonly #values: Map<string, string>;
  readonly #before = new Map<string, string | undefined>();
  #moved = new Map<string, string | null>();

  constructor(positions: Positions = new Map()) {
    this.#values = new Map(positions);
  }

  names(): Iterable<string> {
    return this.#values.keys();
  }

  get(name: string): string | undefined {
    return this.#values.get(name);
  }

  set(name: string, value: string | undefined): void {
    if (this.#values.get(name) === value) return;
    if (!this.#before.has(name)) this.#before.set(name, this.#values.get(name));
    this.#put(name, value);
  }

  /** Sets a value that does not belong to the open transaction. */
  setCommitted(name: string, value: string): void {
    if (this.#values.get(name) !== value) this.#put(name, value);
  }

  /** Renames a value, outside the open transaction. If the new name has a value already, that one is kept. */
  rename(from: string, to: string): void {
    this.#put(to, this.#values.get(to) ?? this.#values.get(from));
    this.#put(from, undefined);
  }

  commit(): void {
    if (this.#before.size > 0) this.#before.clear();
  }

  rollBack(): void {
    for (const [name, value] of this.#before) this.#put(name, value);
    this.commit();
  }

  takeChangedPositions(): Map<string, string | null> {
    const moved = this.#moved;
    this.#moved = new Map();
    return moved;
  }

  #put(name: string, value: string | undefined): void {
    if (value === undefined) this.#values.delete(name);
    else this.#values.set(name, value);
    this.#moved.set(name, value ?? null);
  }
}
