import { OFFSET_PREFIX } from "@cdc/job";
import { type Address, type Partition, partitionName, type RecordBatch } from "@cdc/kafka";
import type { Message } from "../../formats/message.ts";

export interface Cursor extends Partition {
  leader: Address | undefined;
  leaderEpoch: number | undefined;
  /** Identifies the partition's log, as far as it has been emitted. */
  readonly identity: LogIdentity;
  /** Where this run started. */
  readonly first: number;
  /** The first offset that is not emitted yet. */
  emitted: number;
  /** The `currentMs` of the identity that was last handed on to be stored. */
  recordedMs: number | undefined;
  /** The first offset that is not fetched yet. */
  next: number;
  /** The first offset that is not wanted. */
  end: number;
  isFetching: boolean;
  readonly message: Message;
}

export function positionName(partition: Partition): string {
  return OFFSET_PREFIX + partitionName(partition);
}

/**
 * Distinguishes the log that was read from any other. It is stored as JSON. A position of the first release has none.
 */
export interface LogIdentity {
  topicId?: string;
  /** The epoch of the leader that wrote the last batch that was read, and the offset that was reached in it. */
  epoch?: readonly [epoch: number, nextOffset: number];
  /** The last message that was read. */
  last?: readonly [offset: number, checksum: number];
  /** When the job began to read, or the latest time of which it has read all messages. */
  currentMs?: number;
}

/** What a fetch returned for one partition. The batches may hold offsets before `from`. */
export interface FetchResult {
  readonly cursor: Cursor;
  readonly from: number;
  readonly batches: readonly RecordBatch[];
}
