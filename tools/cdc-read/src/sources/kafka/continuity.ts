// An offset alone does not name a message: a topic that is made again, or a log that is cut back, uses it a second time.
import { CdcError, quote, shellWord } from "@cdc/base";
import { OFFSET_PREFIX, START_PREFIX, stageOf } from "@cdc/job";
import {
  batchesIn,
  byTopic,
  type Cluster,
  endOfEpoch,
  Inflater,
  leaderOf,
  nameOf,
  type Partition,
  partitionName,
  Records,
  readFetchReply,
} from "@cdc/kafka";
import { crc32c, giveBack } from "@cdc/kernel";
import { blankMessage, type Message } from "../../formats/message.ts";
import type { JobRun } from "../source.ts";
import type { Cursor } from "./cursor.ts";

const OFFSET_OUT_OF_RANGE = 1;
const READ_UNCOMMITTED = 0;
/** So many partitions are checked at a time, each of which may bring one batch. */
const CHECKS_AT_ONCE = 32;

/** The name ends as a partition's other position names do, so it moves between workers along with the offset. */
export function identityName(partition: Partition): string {
  return `kafka-log/${partitionName(partition)}`;
}

/** Returns a checksum of the key, the value and the time, which compaction and recompression leave as they are. */
export function checksumOf({ bytes, start, end, keyStart, keyEnd, timestampMs }: Message): number {
  const ofKey = crc32c(bytes.subarray(keyStart, keyStart < 0 ? keyStart : keyEnd), (timestampMs % 2 ** 31) >>> 0);
  return start < 0 ? ofKey : crc32c(bytes.subarray(start, end), ofKey);
}

export function resetCommand({ name, storeRoot }: JobRun, flags: string): string {
  return `cdc-job reset ${shellWord(name)} ${flags} --state ${shellWord(storeRoot)}`;
}

/** Stops the run where a partition's log does not continue the one that was read. */
export class Continuity {
  readonly #cluster: Cluster;
  readonly #job: JobRun | undefined;
  readonly #inflater = new Inflater();
  /** A log changes only along with its leader's epoch, or with a broker's restart, which ends its connections. */
  readonly #checkedAt = new WeakMap<Cursor, string>();

  constructor(cluster: Cluster, job: JobRun | undefined) {
    this.#cluster = cluster;
    this.#job = job;
  }

  /** `topicId` is what the brokers say now. */
  assertSameTopic({ topic, identity }: Pick<Cursor, "topic" | "identity">, topicId: string | undefined): void {
    if (topicId === undefined || (identity.topicId ?? topicId) === topicId) return;
    throw new CdcError(
      `the topic ${quote(topic)} was deleted and made again, or these are the brokers of another cluster (its id was ${identity.topicId}, and is ${topicId}), so its offsets name other messages; ${this.#wayOutKeepingState(`--topic ${topic} --to earliest`, "read the new one")}`,
    );
  }

  /** Makes the cursor's next check query the broker, whatever has happened since the last one. */
  invalidate(cursor: Cursor): void {
    this.#checkedAt.delete(cursor);
  }

  /** Checks those whose logs may have changed since they were last checked. */
  async check(cursors: readonly Cursor[]): Promise<void> {
    const { closedConnections } = this.#cluster.client;
    const stampOf = ({ leaderEpoch }: Cursor): string => `${leaderEpoch} ${closedConnections}`;
    const due = cursors.filter((cursor) => this.#checkedAt.get(cursor) !== stampOf(cursor));
    for (let at = 0; at < due.length; at += CHECKS_AT_ONCE) {
      const checks = due.slice(at, at + CHECKS_AT_ONCE).map(async (cursor) => {
        const stamp = stampOf(cursor);
        await this.#checkEpoch(cursor);
        await this.#checkLastMessage(cursor);
        this.#checkedAt.set(cursor, stamp);
      });
      await Promise.all(checks);
    }
  }

  /** `offset` is where the two logs part, if that is known. */
  truncated(cursor: Cursor, sign: string, offset?: number): CdcError {
    const problem = `${nameOf(cursor)} has lost messages that were read, as after an unclean election or a restore: ${sign}`;
    const partition = `--topic ${cursor.topic} --partition ${cursor.partition}`;
    if (offset === undefined) {
      // Stages that kept their state would count the messages that are left twice.
      const wayOut = this.#hasState
        ? this.#wayOut("--to earliest", "read all again with empty state")
        : this.#wayOut(`${partition} --to earliest`, "read the partition again");
      return new CdcError(`${problem}; ${wayOut}`);
    }
    // The job may have committed less than this run has read, and must not skip the rest.
    const flags = `${partition} --to ${offset} --only-back`;
    return new CdcError(`${problem}; ${this.#wayOutKeepingState(flags, "read what has taken their place")}`);
  }

  get #hasState(): boolean {
    return [...(this.#job?.positions.keys() ?? [])].some((name) => stageOf(name) !== undefined);
  }

  #wayOut(flags: string, aim: string): string {
    return this.#job === undefined ? "read it again" : `to ${aim}, run: ${resetCommand(this.#job, flags)}`;
  }

  /**
   * The advice for a log whose messages are all new. It always has --keep-state, since a job's first run cannot know
   * whether it has any state.
   */
  #wayOutKeepingState(flags: string, aim: string): string {
    return this.#wayOut(`${flags} --keep-state`, aim);
  }

  /** Whether the job has stored nothing of the partition yet, so that there is nothing to reset. */
  #startsAtGroup(cursor: Cursor): boolean {
    const names = [OFFSET_PREFIX + partitionName(cursor), START_PREFIX + cursor.topic];
    return this.#job !== undefined && !cursor.identity.topicId && !names.some((name) => this.#job?.positions.has(name));
  }

  /** Where no batch has shown its epoch, the current one at least tells where the log ends. */
  async #checkEpoch(cursor: Cursor): Promise<void> {
    const { identity, leaderEpoch = -1 } = cursor;
    const [epoch, reached] = identity.epoch ?? [leaderEpoch, cursor.first];
    if (epoch < 0 || reached === 0) return;
    const end = await endOfEpoch(this.#cluster, cursor, epoch);
    if (end === undefined || (end.epoch < 0 && (leaderEpoch < 0 || epoch <= leaderEpoch))) return;
    if (end.epoch < epoch) throw this.truncated(cursor, `it has nothing of the leader epoch ${epoch}`);
    if (end.offset >= reached) return;
    if (identity.epoch === undefined && this.#startsAtGroup(cursor))
      throw new CdcError(
        `the consumer group is at offset ${reached} of ${nameOf(cursor)}, which is past its end, so the topic was made anew or has lost data; use another --group`,
      );
    if (identity.epoch === undefined)
      throw this.truncated(cursor, `offset ${reached} is past its end, which is ${end.offset}`);
    throw this.truncated(cursor, `offsets ${end.offset} to ${reached - 1} were cut off`, end.offset);
  }

  /** A cluster that was restored from a copy counts its epochs again too. */
  async #checkLastMessage(cursor: Cursor): Promise<void> {
    if (cursor.identity.last === undefined) return;
    const [offset, checksum] = cursor.identity.last;
    const { client } = this.#cluster;
    // A broker sends its first batch whatever its size.
    const topics = byTopic([cursor], () => ({ fetchOffset: String(offset), maxBytes: 1 }));
    const fields = {
      replicaId: -1,
      isolationLevel: READ_UNCOMMITTED,
      maxWaitTime: 0,
      minBytes: 0,
      maxBytes: 1,
      topics,
    };
    const { payload, errorCode, partitions } = await client.send(leaderOf(cursor), "Fetch", fields, readFetchReply);
    try {
      client.check(errorCode, "a fetch");
      // Retention or compaction may have removed it, which is no sign of another log.
      if (partitions[0].errorCode === OFFSET_OUT_OF_RANGE) return;
      client.check(partitions[0].errorCode, nameOf(cursor));
      const message = blankMessage(cursor.message.origin);
      for (const batch of batchesIn(partitions[0])) {
        const records = new Records(batch, this.#inflater);
        while (records.next(message))
          if (message.offset === offset && checksumOf(message) !== checksum)
            throw this.truncated(cursor, `offset ${offset} holds another message now`);
      }
    } finally {
      giveBack(payload);
    }
  }
}
