import { type Cluster, LATEST } from "@cdc/kafka";
import type { Positions } from "../../formats/message.ts";
import type { Lag } from "../source.ts";
import { type Cursor, positionName } from "./cursor.ts";

const REFRESH_MS = 3000;

/** How far the partitions' ends are ahead of what is committed. A blocked pipe fetches nothing, so it asks by itself. */
export class LagGauge {
  readonly #cluster: Cluster;
  readonly #ends = new Map<string, number>();
  #nextRefreshMs = 0;

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  read(cursors: readonly Cursor[], committed: Positions): Lag {
    if (Date.now() >= this.#nextRefreshMs) this.#refreshEnds(cursors);
    let lagRows = 0;
    let lagSeconds = 0;
    for (const cursor of cursors) {
      const { next, message } = cursor;
      const name = positionName(cursor);
      const behind = Math.max(this.#ends.get(name) ?? 0, next) - Number(committed.get(name) ?? cursor.first);
      lagRows += Math.max(behind, 0);
      // The last message that was read may be from before a quiet spell, so its age counts only while others wait.
      if ((this.#ends.get(name) ?? 0) > next && message.timestampMs > 0)
        lagSeconds = Math.max(lagSeconds, (Date.now() - message.timestampMs) / 1000);
    }
    return { lagRows, lagSeconds };
  }

  async #refreshEnds(cursors: readonly Cursor[]): Promise<void> {
    this.#nextRefreshMs = Infinity;
    // The gauge keeps its last values. The fetches go to the same brokers, and report any failure that lasts.
    const ends = await this.#cluster.offsets(cursors, LATEST).catch(() => []);
    for (const [at, end] of ends.entries()) this.#ends.set(positionName(cursors[at]), end);
    this.#nextRefreshMs = Date.now() + REFRESH_MS;
  }
}
