import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "@cdc/values";
import { LevelStore, type Write } from "./level-store.ts";
import { Multiset, type Page, type Pages } from "./multiset.ts";
import { asJson, type Codec, Table } from "./table.ts";

/** A key's deadline is rewritten at most this many times within one TTL, so the key may live that fraction longer. */
const STAMPS_PER_TTL = 16;
const SCAN_KEYS = 1000;

export interface StateOptions {
  readonly ttlMs: number | undefined;
  /** Where state goes that outgrows memory outside a job. */
  readonly scratchFolder: string;
}

/** Where state goes when it leaves memory. */
export interface StateBackend {
  readonly disk: LevelStore;
  write(writes: Iterable<Write>): Promise<void>;
  close(): Promise<void>;
}

async function scratchIn(parent: string): Promise<StateBackend> {
  const disk = await LevelStore.open(mkdtempSync(join(parent, "cdc-state-")));
  return {
    disk,
    write: (writes) => disk.write(writes),
    close: () => disk.close().then(() => rmSync(disk.folder, { recursive: true, force: true })),
  };
}

/** What a stage remembers: tables that sit in memory while they are small, and a few single values that always do. */
export class State {
  readonly pages: Pages;
  readonly #options: StateOptions;
  readonly #tables: Pick<Table<unknown>, "takeChanges" | "release">[] = [];
  readonly #singles = new Map<string, { readonly save: () => string; saved: string | undefined }>();
  readonly #expirers = new Map<string, (key: string) => void>();
  readonly #deadlines: Table<number>;
  readonly #expiries: Multiset;
  readonly #counter: [number];
  #backend: StateBackend | undefined;

  /** In a job, `stored` is the state as of a checkpoint. */
  constructor(options: StateOptions, stored?: StateBackend) {
    this.#options = options;
    this.#backend = stored;
    this.#counter = this.single("counter", asJson(), [0]);
    this.pages = Object.assign(this.table("page", asJson<Page>()), { newId: () => this.next().toString(36) });
    this.#deadlines = this.table("deadline", asJson());
    this.#expiries = this.multiset("expiries");
  }

  /** Whether a `put` of a value that is stored as changed already still matters. */
  get expires(): boolean {
    return this.#options.ttlMs !== undefined;
  }

  /** A number that is larger than any before. */
  next(): number {
    return ++this.#counter[0];
  }

  /** With `expire`, a key that is not put for `--ttl` is passed to that, to be deleted. */
  table<T>(name: string, codec: Codec<T>, expire?: (key: string) => void): Table<T> {
    const { ttlMs } = this.#options;
    const read = (key: string): string | undefined => this.#backend?.disk.get(key);
    const touch =
      expire && ttlMs !== undefined ? (key: string): void => this.#touch(`${name}/${key}`, ttlMs) : undefined;
    const table = new Table(name, codec, { read: () => this.#backend && read, touch });
    if (expire !== undefined) this.#expirers.set(name, expire);
    this.#tables.push(table);
    return table;
  }

  /** A value that is changed in place, and stored whenever it differs. */
  single<T>(name: string, codec: Codec<T>, first: T): T {
    const saved = this.#backend?.disk.get(name);
    const value = saved === undefined ? first : codec.load(parse(saved));
    this.#singles.set(name, { save: () => stringify(codec.save(value)), saved });
    return value;
  }

  multiset(name: string): Multiset {
    return this.single(name, Multiset.codec(this.pages), new Multiset(this.pages));
  }

  /** The table's keys with this prefix. The table may change meanwhile, and a key that is added then is left out. */
  async *keys<T>(table: Table<T>, prefix = ""): AsyncGenerator<string[]> {
    if (this.#backend === undefined) {
      const keys = table.heldKeys().filter((key) => key.startsWith(prefix));
      for (let at = 0; at < keys.length; at += SCAN_KEYS) yield keys.slice(at, at + SCAN_KEYS);
      return;
    }
    await this.save();
    for await (const keys of this.#backend.disk.keys(table.prefix + prefix))
      yield keys.map((key) => key.slice(table.prefix.length));
  }

  /** Expires one entry, or reschedules it if it was changed since. It returns false if none is due. */
  expireNext(nowMs: number): boolean {
    const first = this.#expiries.at(0) as [number, string] | undefined;
    if (first === undefined || first[0] > nowMs || this.#options.ttlMs === undefined) return false;
    const [, name] = first;
    const deadline = this.#deadlines.get(name) ?? 0;
    this.#expiries.add(first, -1);
    if (deadline > nowMs) this.#expiries.add([deadline, name]);
    else {
      this.#deadlines.delete(name);
      this.#expirers.get(name.slice(0, name.indexOf("/")))?.(name.slice(name.indexOf("/") + 1));
    }
    return true;
  }

  /** Moves all tables out of memory. */
  async spill(): Promise<void> {
    await this.save();
    for (const table of this.#tables) table.release();
  }

  /** Writes what has changed, which in a job makes it durable. */
  async save(): Promise<void> {
    this.#backend ??= await scratchIn(this.#options.scratchFolder);
    await this.#backend.write(this.#changes());
  }

  async close(): Promise<void> {
    await this.#backend?.close();
  }

  #touch(name: string, ttlMs: number): void {
    const known = this.#deadlines.get(name);
    const due = Date.now() + ttlMs;
    if (known !== undefined && known >= due) return;
    const deadline = Math.ceil(due + ttlMs / STAMPS_PER_TTL);
    this.#deadlines.put(name, deadline);
    if (known === undefined) this.#expiries.add([deadline, name]);
  }

  *#changes(): Generator<Write> {
    for (const table of this.#tables) yield* table.takeChanges();
    for (const [name, single] of this.#singles) {
      const text = single.save();
      if (text !== single.saved) yield [name, text];
      single.saved = text;
    }
  }
}
