import { CdcError, messageOf, Unreachable } from "@cdc/base";
import {
  type Address,
  batchesIn,
  byTopic,
  type Client,
  type Fetched,
  nameOf,
  READ_COMMITTED,
  readFetchReply,
} from "@cdc/kafka";
import { giveBack } from "@cdc/kernel";
import { type Cursor, type FetchResult, positionName } from "./cursor.ts";
import type { Cursors } from "./cursors.ts";

/** A broker sends its first batch whatever its size, so these limit memory and not messages. */
const MAX_REPLY_BYTES = 3 * 1024 * 1024;
const MIN_PARTITION_BYTES = 1024 * 1024;
const MAX_WAIT_MS = 500;
const OFFSET_OUT_OF_RANGE = 1;

interface Arrival {
  readonly broker: string;
  readonly cursors: readonly Cursor[];
  readonly reply: Promise<ReturnType<typeof readFetchReply>>;
}

export function damaged(cursor: Cursor, offset: number, cause: unknown): CdcError {
  return new CdcError(`cannot read ${nameOf(cursor)} from offset ${offset}: ${messageOf(cause)}`, { cause });
}

/** Keeps one fetch under way at each leader, so that the next reply arrives while the last is being decoded. */
export class Fetcher {
  readonly #client: Client;
  readonly #cursors: Cursors;
  readonly #busy = new Set<string>();
  readonly #awaited = new Set<Arrival["reply"]>();
  readonly #arrived: Arrival[] = [];
  /** The buffers of the replies whose results the caller is still reading. */
  readonly #borrowed: Buffer[] = [];
  #wake = (): void => {};
  readonly #rounds = new Map<string, number>();

  constructor(client: Client, cursors: Cursors) {
    this.#client = client;
    this.#cursors = cursors;
  }

  /**
   * Adds what the next reply holds to `results`, and moves the cursors past it. It waits for at most half a second.
   * After an Unreachable the cursors need a refresh; what it added is good all the same.
   */
  async collect(results: FetchResult[]): Promise<void> {
    this.#request();
    if (this.#arrived.length === 0) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, MAX_WAIT_MS);
      });
      clearTimeout(timer);
    }
    const arrival = this.#arrived.shift();
    if (arrival !== undefined) await this.#take(arrival, results);
    const leaderless = [...this.#cursors.all.values()].find(
      ({ leader, next, end }) => leader === undefined && next < end,
    );
    if (leaderless !== undefined) throw new Unreachable(`${nameOf(leaderless)} has no leader`);
    this.#request();
  }

  /** Frees the buffers of the results so far, which must not be read afterwards. */
  release(): void {
    for (const bytes of this.#borrowed.splice(0)) giveBack(bytes);
  }

  /** Replies that are still to come are not wanted. */
  close(): void {
    this.release();
    for (const reply of this.#awaited)
      reply.then(
        ({ payload }) => giveBack(payload),
        // A fetch that failed has no buffer to free, and nobody needs its records any more.
        () => {},
      );
  }

  async #take({ broker, cursors, reply }: Arrival, results: FetchResult[]): Promise<void> {
    this.#busy.delete(broker);
    for (const cursor of cursors) cursor.isFetching = false;
    this.#awaited.delete(reply);
    const { partitions, errorCode, payload } = await reply;
    this.#borrowed.push(payload);
    this.#client.check(errorCode, "a fetch");
    const cursorOf = (fetched: Fetched): Cursor => this.#cursors.all.get(positionName(fetched)) as Cursor;
    for (const fetched of partitions.filter(({ records }) => records.length > 0)) {
      const cursor = cursorOf(fetched);
      const from = cursor.next;
      try {
        const batches = batchesIn(fetched);
        cursor.next = Math.max(from, batches.at(-1)?.nextOffset ?? from);
        results.push({ cursor, from, batches });
      } catch (cause) {
        throw damaged(cursor, from, cause);
      }
    }
    for (const fetched of partitions) {
      if (fetched.errorCode === OFFSET_OUT_OF_RANGE) await this.#cursors.recoverRange(cursorOf(fetched));
      else this.#client.check(fetched.errorCode, nameOf(fetched));
    }
  }

  #request(): void {
    const byLeader = new Map<string, { leader: Address; cursors: Cursor[] }>();
    for (const cursor of this.#cursors.all.values()) {
      const { leader, isFetching, next, end } = cursor;
      const broker = `${leader?.host}:${leader?.port}`;
      if (leader === undefined || isFetching || next >= end || this.#busy.has(broker)) continue;
      if (!byLeader.has(broker)) byLeader.set(broker, { leader, cursors: [] });
      byLeader.get(broker)?.cursors.push(cursor);
    }
    for (const [broker, { leader, cursors }] of byLeader) {
      // A broker fills its reply from the first partition on, so each must get to be the first.
      const round = this.#rounds.get(broker) ?? 0;
      this.#rounds.set(broker, round + 1);
      cursors.push(...cursors.splice(0, round % cursors.length));
      const maxBytes = Math.max(Math.floor(MAX_REPLY_BYTES / cursors.length), MIN_PARTITION_BYTES);
      const topics = byTopic(cursors, ({ next }) => ({ fetchOffset: String(next), maxBytes }));
      const fields = {
        replicaId: -1,
        isolationLevel: READ_COMMITTED,
        maxWaitTime: MAX_WAIT_MS,
        minBytes: 1,
        maxBytes: MAX_REPLY_BYTES,
        topics,
      };
      const reply = this.#client.send(leader, "Fetch", fields, readFetchReply);
      const arrive = (): void => {
        this.#arrived.push({ broker, cursors, reply });
        this.#wake();
      };
      reply.then(arrive, arrive);
      this.#awaited.add(reply);
      this.#busy.add(broker);
      for (const cursor of cursors) cursor.isFetching = true;
    }
  }
}
