import { CdcError, FIRST_CONTACT_MS, messageOf, type Retry, sleep, Unreachable } from "@cdc/base";
import { type Cluster, Inflater, type PartitionInfo, partitionName, type RecordBatch, Records } from "@cdc/kafka";
import type { FormatOptions } from "../../formats/general.ts";
import type { Positions } from "../../formats/message.ts";
import type {
  AcknowledgesCommits,
  JobRun,
  Lag,
  NeedsDecoding,
  ReadContext,
  Reassign,
  ReportsLag,
  SharesPartitions,
  Source,
  SourceOutput,
} from "../source.ts";
import { checksumOf } from "./continuity.ts";
import { type Cursor, type FetchResult, positionName } from "./cursor.ts";
import { Cursors, offsetsIn, type Selection } from "./cursors.ts";
import { damaged, Fetcher } from "./fetcher.ts";
import { countsOf, Group } from "./group.ts";
import { LagGauge } from "./lag.ts";

const LEAVE_TIMEOUT_MS = 1000;
const COMMIT_LIMIT_MS = 5000;

export interface KafkaOptions extends Selection {
  readonly format: FormatOptions;
  /** The consumer group. By default it is named after the job. */
  readonly groupId: string | undefined;
  readonly sessionMs: number;
  readonly refreshMs: number;
  readonly retry: Retry;
  readonly warn: (message: string) => void;
}

export class KafkaSource implements Source, AcknowledgesCommits, ReportsLag, SharesPartitions, NeedsDecoding {
  readonly format: FormatOptions;
  readonly #cluster: Cluster;
  readonly #options: KafkaOptions;
  readonly #inflater = new Inflater();
  readonly #gauge: LagGauge;
  #group: Group | undefined;
  #cursors: Cursors | undefined;

  constructor(cluster: Cluster, options: KafkaOptions) {
    this.format = options.format;
    this.#cluster = cluster;
    this.#options = options;
    this.#gauge = new LagGauge(cluster);
  }

  async read(context: ReadContext): Promise<void> {
    const { job, signal } = context;
    const group = job && this.#createGroup(job, false);
    await this.#connect(signal);
    await this.#withHeartbeats(this.#readFrom(context, job, group));
  }

  async readAssigned(context: ReadContext & { readonly job: JobRun }, reassign: Reassign): Promise<void> {
    const { job, signal } = context;
    const group = this.#createGroup(job, true);
    await this.#connect(signal);
    await this.#withHeartbeats(this.#readAssignments(context, job, group, reassign));
  }

  lag(committed: Positions): Lag {
    return this.#gauge.read([...(this.#cursors?.all.values() ?? [])], committed);
  }

  async acknowledge(positions: Positions): Promise<void> {
    const offsets = offsetsIn(positions).filter((offset) => this.#cursors?.all.has(positionName(offset)));
    if (offsets.length === 0) return;
    await this.#options.retry
      .call(async () => this.#group?.commit(offsets), COMMIT_LIMIT_MS)
      .catch((cause) => {
        throw new CdcError(`the rows are loaded, but the group's offsets are behind: ${messageOf(cause)}`, { cause });
      });
  }

  async close(): Promise<void> {
    // If leaving fails, the group drops this member when its session times out.
    await Promise.race([Promise.allSettled([this.#group?.leave()]), sleep(LEAVE_TIMEOUT_MS)]);
  }

  /** A dry run reads the group's offsets, but never joins it. */
  #createGroup(job: JobRun, isWorker: boolean): Group {
    const { groupId = job.name, sessionMs } = this.#options;
    const group = new Group(this.#cluster, job, { groupId, sessionMs, isWorker });
    this.#group = job.isDry ? undefined : group;
    return group;
  }

  async #connect(signal: AbortSignal): Promise<void> {
    const { retry, topics } = this.#options;
    await retry.call(async () => signal.aborted || this.#cluster.partitions(topics), FIRST_CONTACT_MS);
  }

  #withHeartbeats(reading: Promise<void>): Promise<void> {
    return Promise.race([reading, this.#group?.sendHeartbeats() ?? reading]);
  }

  /**
   * A worker reads the partitions that the group gives it, and gives them up before each rebalance. A dry run reads
   * all.
   */
  async #readAssignments(context: ReadContext, job: JobRun, group: Group, reassign: Reassign): Promise<void> {
    const { retry, topics } = this.#options;
    const { signal } = context;
    const stopped = new Promise<undefined>((resolve) => signal.addEventListener("abort", () => resolve(undefined)));
    const join = async (): Promise<PartitionInfo[] | undefined> => {
      if (signal.aborted) return undefined;
      const partitions = await this.#cluster.partitions(topics);
      await group.subscribe(partitions);
      if (!job.isDry) await group.join();
      return partitions;
    };
    for (;;) {
      const partitions = await Promise.race([retry.call(join), stopped]);
      if (partitions === undefined) return;
      const assignment = (job.isDry ? partitions : group.assigned).map(partitionName).sort();
      const positions = await reassign(assignment, countsOf(partitions));
      await this.#readFrom(context, { ...job, positions }, group, assignment);
      if (signal.aborted || this.#cursors?.isFinished) return;
      await reassign([], new Map());
      this.#cursors = undefined;
    }
  }

  async #readFrom(context: ReadContext, job?: JobRun, group?: Group, assignment?: readonly string[]): Promise<void> {
    const { retry, warn } = this.#options;
    const cursors = new Cursors(this.#cluster, { ...this.#options, assignment }, job, group, warn);
    await retry.call(async () => context.signal.aborted || cursors.refresh());
    this.#cursors = cursors;
    await this.#advance(context.output, cursors);
    await this.#follow(cursors, context);
  }

  async #follow(cursors: Cursors, { output, signal }: ReadContext): Promise<void> {
    const { retry, refreshMs, until } = this.#options;
    const fetcher = new Fetcher(this.#cluster.client, cursors);
    let refreshedMs = Date.now();
    const isTimeUp = (): boolean =>
      until !== undefined && "time" in until && until.time >= refreshedMs && until.time < Date.now();
    while (!signal.aborted && !cursors.isFinished && !this.#group?.mustRejoin) {
      const results: FetchResult[] = [];
      await retry.call(async () => {
        if (signal.aborted) return;
        try {
          if (Date.now() - refreshedMs >= refreshMs || isTimeUp()) {
            const startedMs = Date.now();
            await cursors.refresh();
            refreshedMs = startedMs;
          }
          await fetcher.collect(results);
          // A log that was cut back may have no message past the cursor that would show it.
          if (results.length === 0) await cursors.continuity.check([...cursors.all.values()]);
        } catch (thrown) {
          refreshedMs = -Infinity;
          // One partition's trouble does not hold up the rows of the others.
          if (!(thrown instanceof Unreachable) || results.length === 0) throw thrown;
        }
      });
      if (results.length > 0) await this.#confirm(results, cursors, signal);
      if (signal.aborted) break;
      // What was fetched may have come after the end.
      if (isTimeUp()) await retry.call(() => cursors.refresh());
      for (const result of results) await this.#emit(result, output, cursors);
      if (cursors.moved.size > 0) await this.#advance(output, cursors);
      fetcher.release();
    }
    fetcher.close();
  }

  /** Makes sure that the fetch results continue the logs that were read so far. It gives up on `signal`. */
  async #confirm(results: readonly FetchResult[], cursors: Cursors, signal: AbortSignal): Promise<void> {
    const fetchedCursors = results.map(({ cursor }) => cursor);
    for (const { cursor, batches } of results)
      if (batches[0]?.epoch !== cursor.identity.epoch?.[0]) cursors.continuity.invalidate(cursor);
    let attempts = 0;
    await this.#options.retry.call(async () => {
      if (signal.aborted) return;
      if (attempts++ > 0) await cursors.refresh();
      await cursors.confirmTopics(fetchedCursors);
      await cursors.continuity.check(fetchedCursors);
      await cursors.compaction.check(results);
    });
  }

  async #emit({ cursor, from, batches }: FetchResult, output: SourceOutput, cursors: Cursors): Promise<void> {
    const { message, identity, end } = cursor;
    const wanted = batches.filter(({ baseOffset }) => baseOffset < end);
    // From here on `message` is of the batch that was inflated last, so its bytes are still there.
    message.offset = -1;
    const moveTo = (offset: number, { epoch, nextOffset }: RecordBatch): void => {
      if (message.offset >= from && message.offset < end) identity.last = [message.offset, checksumOf(message)];
      identity.epoch = [epoch, Math.min(offset, nextOffset)];
      cursors.move(cursor, offset);
    };
    for (const batch of wanted) {
      if (!batch.isVisible) continue;
      const records = this.#recordsOf(batch, cursor);
      message.offset = -1;
      while (pushUntilFull(records, cursor, from, output)) {
        moveTo(message.offset + 1, batch);
        await this.#advance(output, cursors);
      }
    }
    const reached = Math.min(batches.at(-1)?.nextOffset ?? from, end);
    if (reached > from && wanted.length > 0) moveTo(reached, wanted[wanted.length - 1]);
    else if (reached > from) cursors.move(cursor, reached);
  }

  #recordsOf(batch: RecordBatch, cursor: Cursor): Records {
    try {
      return new Records(batch, this.#inflater);
    } catch (cause) {
      throw damaged(cursor, batch.baseOffset, cause);
    }
  }

  #advance(output: SourceOutput, { moved }: Cursors): Promise<void> {
    const positions = new Map(moved);
    moved.clear();
    return output.advance(positions);
  }
}

/** Returns false once the batch has no more to give. */
function pushUntilFull(records: Records, { message, end }: Cursor, from: number, output: SourceOutput): boolean {
  while (records.next(message) && message.offset < end) {
    if (message.offset < from) continue;
    output.push(message);
    if (output.full) return true;
  }
  return false;
}
