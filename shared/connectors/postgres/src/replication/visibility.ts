import { sleep } from "@cdc/base";
import type { Postgres } from "../database.ts";

const ATTEMPTS = 20;
const PAUSE_MS = 5;
/** A transaction shows within moments of its commit, unless a standby holds it up. */
const MAX_RECENT = 100_000;

/** Transaction ids have 32 bits in the log, and wrap around. */
const precedes = (one: number, other: number): boolean => ((one - other) | 0) < 0;
const shortId = (text: string | null): number => Number(BigInt(String(text)) & 0xffffffffn);

/** Which transactions had ended when the server took a snapshot. */
export class Snapshot {
  readonly oldestOpen: number;
  readonly #firstUnknown: number;
  readonly #open: ReadonlySet<number>;

  static async take(database: Postgres): Promise<Snapshot> {
    return new Snapshot(String((await database.query("SELECT txid_current_snapshot()"))[0][0]));
  }

  private constructor(text: string) {
    const [oldest, unknown, ...open] = text.split(/[:,]/).filter(Boolean).map(shortId);
    this.oldestOpen = oldest;
    this.#firstUnknown = unknown;
    this.#open = new Set(open);
  }

  includes(id: number): boolean {
    return precedes(id, this.#firstUnknown) && !this.#open.has(id);
  }
}

/** Tracks whether every transaction that the log has given is visible to queries. */
export class Visibility {
  readonly #database: Postgres;
  #recent: number[] = [];
  /** Every transaction before this one must end first. */
  #horizon: number | "next" | undefined = "next";

  constructor(database: Postgres) {
    this.#database = database;
  }

  record(id: number): void {
    if (this.#recent.push(id) > 2 * MAX_RECENT) this.#recent = this.#recent.slice(MAX_RECENT);
  }

  /** What open transactions wrote to a table before it was published is not in the log. Nor is what an earlier run read. */
  awaitOpenTransactions(): void {
    this.#horizon = "next";
  }

  /** Waits until this transaction's changes, those to the catalog too, are visible to queries. */
  async awaitTransaction(id: number): Promise<void> {
    while (!(await Snapshot.take(this.#database)).includes(id)) await sleep(ATTEMPTS * PAUSE_MS);
  }

  async holds(): Promise<boolean> {
    if (this.#horizon === "next") {
      const next =
        "CASE WHEN pg_is_in_recovery() THEN txid_snapshot_xmax(txid_current_snapshot()) ELSE txid_current() END";
      this.#horizon = shortId((await this.#database.query(`SELECT ${next}`))[0][0]);
    }
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const snapshot = await Snapshot.take(this.#database);
      this.#recent = this.#recent.filter((id) => !snapshot.includes(id));
      if (typeof this.#horizon === "number" && !precedes(snapshot.oldestOpen, this.#horizon)) this.#horizon = undefined;
      if (this.#horizon === undefined && this.#recent.length === 0) return true;
      await sleep(PAUSE_MS);
    }
    return false;
  }
}
