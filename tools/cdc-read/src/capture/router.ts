// While a table is being copied, the output holds exactly its rows up to the last copied key. So a change is written if
// its row is among those, kept if it is in the open chunk, and else dropped, because a later chunk will see its effect.
import { sleep } from "@cdc/base";
import { type Change, type Database, describeExact } from "@cdc/sql";
import type { Chunk } from "./chunk.ts";
import { fillRows } from "./fill.ts";
import { type Key, KeyOrder } from "./keys.ts";
import { isWhole, type LineWriter, movesKey } from "./lines.ts";
import type { Log } from "./log.ts";
import type { SnapshotProgress } from "./progress.ts";

type KeyRange = "copied" | "chunk" | "later";

const MAX_QUEUED = 1000;

export interface RouterParts {
  readonly database: Database;
  readonly log: Log;
  readonly progress: SnapshotProgress;
  readonly writer: LineWriter;
  /** Adds every table that exists now to the snapshot's progress. */
  readonly discover: () => Promise<void>;
}

/** A row that is new under its key has nothing in the target to take missing columns from. */
function lacksValues(change: Change): boolean {
  const { before, after } = change;
  return (
    after !== undefined && after.problem === undefined && !isWhole(after) && (before === undefined || movesKey(change))
  );
}

/**
 * Routes each change, in order. A change that needs a query to the server is queued, and so are all changes after it.
 */
export class Router {
  chunk: Chunk | undefined;
  readonly #parts: RouterParts;
  readonly #queue: Change[] = [];
  readonly #orders = new Map<string, KeyOrder>();
  /** What the server has said about keys, for the changes in the queue. */
  readonly #answers = new Map<string, boolean>();

  constructor(parts: RouterParts) {
    this.#parts = parts;
  }

  get queued(): number {
    return this.#queue.length;
  }

  get isFull(): boolean {
    return this.#queue.length >= MAX_QUEUED;
  }

  wants(table: string): boolean {
    const copied = this.#parts.progress.of(table);
    return (
      copied === undefined ||
      copied.done === true ||
      copied.upTo !== undefined ||
      this.chunk?.order.table.name === table
    );
  }

  take(change: Change): void {
    if (this.#queue.length > 0 || lacksValues(change) || !this.#route(change)) this.#queue.push(change);
  }

  /** Empties the queue. After a failure it can be called again. */
  async drain(): Promise<void> {
    if (this.#queue.length === 0) return;
    const { progress, discover } = this.#parts;
    const names = new Set(this.#queue.map(({ table }) => table.name));
    if ([...names].some((name) => progress.of(name) === undefined)) await discover();
    // A table that is gone by now has no rows left to copy.
    for (const name of names) if (progress.of(name) === undefined) progress.setCopied(name, "done");
    await this.#fill(this.#queue.filter((change) => lacksValues(change) && this.wants(change.table.name)));
    for (const name of names) await this.#compareOnServer(name);
    for (const change of this.#queue.splice(0)) this.#route(change);
    this.#answers.clear();
    this.#orders.clear();
  }

  /** Does nothing, and returns false, where it would need the server. */
  #route(change: Change): boolean {
    const { progress, writer } = this.#parts;
    const { table, before, after } = change;
    const copied = progress.of(table.name);
    if (copied?.done) writer.change(change);
    if (copied === undefined || copied.done || !this.wants(table.name)) return copied !== undefined;
    const order = this.#orderOf(table.name);
    if (order === undefined) return false;
    const oldKey = before && order.keyOf(table, before);
    const newKey = after && order.keyOf(table, after);
    const [from, to] = [oldKey, newKey].map((key) => (key === undefined ? "later" : this.#rangeOf(order, key)));
    if (from === undefined || to === undefined) return false;
    if (from === "copied" || to === "copied")
      writer.change({
        ...change,
        before: from === "copied" ? before : undefined,
        after: to === "copied" ? after : undefined,
      });
    if (from === "chunk" && oldKey && oldKey.join() !== newKey?.join()) this.chunk?.remove(oldKey);
    if (to === "chunk" && newKey && after) this.chunk?.set(newKey, table, after);
    return true;
  }

  #orderOf(table: string): KeyOrder | undefined {
    return this.chunk?.order.table.name === table ? this.chunk.order : this.#orders.get(table);
  }

  /** The table's last copied key, and its chunk's. */
  #boundsOf(table: string): [Key | undefined, Key | undefined] {
    return [
      this.#parts.progress.of(table)?.upTo?.values,
      this.chunk?.order.table.name === table ? this.chunk.upTo : undefined,
    ];
  }

  #rangeOf(order: KeyOrder, key: Key): KeyRange | undefined {
    const { name } = order.table;
    const isAfter = (bound: Key): boolean | undefined =>
      order.isAfter(key, bound) ?? this.#answers.get(`${name} ${key} ${bound}`);
    const [copied, inChunk] = this.#boundsOf(name);
    const isOpen = copied === undefined || isAfter(copied);
    if (isOpen !== true) return isOpen === false ? "copied" : undefined;
    if (this.chunk?.order !== order) return "later";
    const isLater = inChunk !== undefined && isAfter(inChunk);
    return isLater === undefined ? undefined : isLater ? "later" : "chunk";
  }

  async #compareOnServer(name: string): Promise<void> {
    const { progress } = this.#parts;
    const { upTo, done } = progress.of(name) ?? {};
    if (done) return;
    if (upTo !== undefined && this.#orderOf(name) === undefined) {
      const table = await describeExact(this.#parts.database, name);
      // It is gone, and the rest of its rows with it.
      if (table === undefined) return progress.setCopied(name, "done");
      this.#orders.set(name, KeyOrder.require(this.#parts.database, table, upTo.columns));
    }
    const order = this.#orderOf(name);
    if (order === undefined) return;
    const rows = this.#queue.flatMap(({ table, before, after }) =>
      table.name === name ? [before, after].flatMap((row) => (row ? [order.keyOf(table, row)] : [])) : [],
    );
    const keys = [...new Map(rows.map((key) => [key.join(), key])).values()];
    for (const bound of this.#boundsOf(name)) {
      if (bound === undefined) continue;
      const open = keys.filter((key) => order.isAfter(key, bound) === undefined);
      for (const [at, isAfter] of (await order.queryIsAfter(open, bound)).entries())
        this.#answers.set(`${name} ${open[at]} ${bound}`, isAfter);
    }
  }

  /** Takes what the row lacks from the table as it is now. If that has changed since, the log will say so too. */
  async #fill(changes: readonly Change[]): Promise<void> {
    const { database, log } = this.#parts;
    while (changes.length > 0 && !(await log.isVisible())) await sleep(100);
    for (const table of new Set(changes.map((change) => change.table))) {
      const now = await describeExact(database, table.name);
      const rows = changes.flatMap((change) => (change.table === table && change.after ? [change.after] : []));
      if (now !== undefined) await fillRows(database, now, table, rows);
    }
  }
}
