// Compaction keeps a tombstone only for a while. A reader that comes later keeps a row that was deleted.
import { quote, Unreachable } from "@cdc/base";
import { type Cluster, countOf, LATEST, nameOf, type RecordBatch } from "@cdc/kafka";
import type { Cursor, FetchResult } from "./cursor.ts";

const TOPIC_RESOURCE = 2;
const NOT_AUTHORIZED = 29;
const SETTING = "delete.retention.ms";
const DEFAULT_RETENTION_MS = 24 * 3600 * 1000;
/** How often the partitions' ends are looked up, and how long a topic's setting is trusted. */
const REFRESH_MS = 60_000;

interface ConfigsReply {
  readonly resources: readonly {
    readonly errorCode: number;
    readonly configEntries: readonly { readonly configValue: string | null }[];
  }[];
}

/** The first offset before `end` whose message may be missing. Only compaction leaves gaps. */
function firstGap({ cursor, from, batches }: FetchResult): number | undefined {
  let next = from;
  for (const batch of batches) {
    if (next >= cursor.end) break;
    if (batch.baseOffset > next || !isWhole(batch)) return next;
    next = batch.nextOffset;
  }
  return undefined;
}

function isWhole(batch: RecordBatch): boolean {
  return countOf(batch) === batch.nextOffset - batch.baseOffset;
}

/**
 * A tombstone is kept for `delete.retention.ms` after the rows that it deletes are gone. So a gap hides no delete that
 * matters if, within that time, the job has either begun to read the partition or read all that it had then.
 */
export class Compaction {
  readonly #cluster: Cluster;
  readonly #onLoss: (loss: string) => void;
  /** Where a partition ended at some time, until the cursor gets there. */
  readonly #ends = new WeakMap<Cursor, { readonly offset: number; readonly atMs: number }>();
  readonly #retentionMs = new Map<string, number>();
  #refreshedMs = -Infinity;

  /** `onLoss` throws unless the run is to go on. */
  constructor(cluster: Cluster, onLoss: (loss: string) => void) {
    this.#cluster = cluster;
    this.#onLoss = onLoss;
  }

  /** Looks up the partitions' end offsets, unless that was done recently. */
  async refreshEnds(cursors: readonly Cursor[]): Promise<void> {
    const atMs = Date.now();
    if (atMs - this.#refreshedMs < REFRESH_MS) return;
    this.#refreshedMs = atMs;
    this.#retentionMs.clear();
    const due = cursors.filter((cursor) => cursor.leader !== undefined && !this.#ends.has(cursor));
    // A broker that is away must not hold up the partitions of the others, and its fetch reports it.
    const offsets = await this.#cluster
      .offsets(due, LATEST)
      .catch((thrown) => (thrown instanceof Unreachable ? [] : Promise.reject(thrown)));
    for (const [at, offset] of offsets.entries()) this.#ends.set(due[at], { offset, atMs });
  }

  /** Brings the cursor's `currentMs` up to date with what has been emitted. */
  recordProgress(cursor: Cursor): void {
    const { identity, emitted } = cursor;
    if (identity.epoch === undefined) return;
    identity.currentMs ??= Date.now();
    const end = this.#ends.get(cursor);
    if (end === undefined || emitted < end.offset) return;
    this.#ends.delete(cursor);
    identity.currentMs = Math.max(end.atMs, identity.currentMs);
  }

  async check(results: readonly FetchResult[]): Promise<void> {
    for (const result of results) {
      const { cursor } = result;
      const gap = firstGap(result);
      const { currentMs } = cursor.identity;
      // A job that has read nothing of the partition has no row to delete.
      if (gap === undefined || currentMs === undefined) continue;
      const retentionMs = await this.#retentionMsOf(cursor.topic);
      if (Date.now() - currentMs <= retentionMs) continue;
      this.#onLoss(
        `compaction may have removed deletes from ${nameOf(cursor)}, from offset ${gap} on, before they were read: it keeps them for ${retentionMs / 1000} s (${SETTING}), and the job has been behind since ${new Date(currentMs).toISOString()}`,
      );
      // The loss is accepted, so only a later one counts.
      cursor.identity.currentMs = Date.now();
    }
  }

  /** A user who may only read the topic cannot get its settings, and then Kafka's default is assumed. */
  async #retentionMsOf(topic: string): Promise<number> {
    const known = this.#retentionMs.get(topic);
    if (known !== undefined) return known;
    const { client } = this.#cluster;
    const fields = { resources: [{ type: TOPIC_RESOURCE, name: topic, configNames: [SETTING] }] };
    const { resources } = await this.#cluster.askAnyBroker((broker) =>
      client.send<ConfigsReply>(broker, "DescribeConfigs", fields),
    );
    const [{ errorCode, configEntries }] = resources;
    if (errorCode !== NOT_AUTHORIZED) client.check(errorCode, `the settings of the topic ${quote(topic)}`);
    const retentionMs = Number(configEntries[0]?.configValue ?? DEFAULT_RETENTION_MS);
    this.#retentionMs.set(topic, retentionMs);
    return retentionMs;
  }
}
