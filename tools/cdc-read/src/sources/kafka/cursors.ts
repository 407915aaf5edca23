import { CdcError, quote, Unreachable } from "@cdc/base";
import { OFFSET_PREFIX, START_PREFIX } from "@cdc/job";
import {
  type Bound,
  type Cluster,
  EARLIEST,
  nameOf,
  type Partition,
  type PartitionInfo,
  partitionName,
  resolveBound,
  type Topics,
} from "@cdc/kafka";
import { blankMessage, type Positions } from "../../formats/message.ts";
import type { JobRun } from "../source.ts";
import { Compaction } from "./compaction.ts";
import { Continuity, identityName, resetCommand } from "./continuity.ts";
import { type Cursor, type LogIdentity, positionName } from "./cursor.ts";
import type { Group } from "./group.ts";

/** A partition that has no new messages stores how current it is only this often. */
const IDLE_RECORD_MS = 10 * 60_000;

export interface Selection {
  readonly topics: Topics;
  readonly from: Bound | undefined;
  readonly until: Bound | undefined;
  readonly skipsLost: boolean;
  /** The partitions that are assigned to this worker. By default all are read. */
  readonly assignment?: readonly string[];
}

export function offsetsIn(positions: Positions): (Partition & { offset: string })[] {
  return [...positions].flatMap(([name, offset]) => {
    const [kind, topic, partition] = name.split("/");
    return kind === "kafka" ? [{ topic, partition: Number(partition), offset }] : [];
  });
}

/** The partitions being read, and where each starts and ends. */
export class Cursors {
  readonly all = new Map<string, Cursor>();
  /** Positions that changed since the last checkpoint. */
  readonly moved = new Map<string, string>();
  readonly continuity: Continuity;
  readonly compaction: Compaction;
  readonly #cluster: Cluster;
  readonly #selection: Selection;
  readonly #job: JobRun | undefined;
  readonly #group: Group | undefined;
  readonly #warn: (message: string) => void;
  /** `--from` is for a job's first run. A partition that appears later is read from its start. */
  #isFirstRefresh: boolean;
  #hasEnds = false;
  readonly #missing = new Set<string>();

  constructor(
    cluster: Cluster,
    selection: Selection,
    job: JobRun | undefined,
    group: Group | undefined,
    warn: (message: string) => void,
  ) {
    this.continuity = new Continuity(cluster, job);
    this.compaction = new Compaction(cluster, (loss) => {
      if (selection.skipsLost) return warn(loss);
      const again =
        job === undefined ? "read it again" : `empty the destination and run: ${resetCommand(job, "--to earliest")}`;
      throw new CdcError(`${loss}; to keep rows that may have been deleted, pass --skip-lost, or else ${again}`);
    });
    this.#cluster = cluster;
    this.#selection = selection;
    this.#job = job;
    this.#group = group;
    this.#warn = warn;
    this.#isFirstRefresh = ![...(job?.positions.keys() ?? [])].some(
      (name) => name.startsWith(OFFSET_PREFIX) || name.startsWith(START_PREFIX),
    );
  }

  get isFinished(): boolean {
    return this.#hasEnds && [...this.all.values()].every(({ next, end }) => next >= end);
  }

  /** Finds new partitions and leaders. An attempt that fails changes nothing that another would not. */
  async refresh(): Promise<void> {
    const { topics, until, assignment } = this.#selection;
    const partitions = await this.#cluster.partitions(topics);
    const own = partitions.filter((partition) => assignment?.includes(partitionName(partition)) ?? true);
    if (this.all.size === 0 && own.length < (assignment?.length ?? 0))
      throw new Unreachable("the brokers do not all know the topics' partitions yet");
    const found = this.#hasEnds ? [] : own.filter((partition) => !this.all.has(positionName(partition)));
    if (!this.#job?.isDry) await this.#group?.subscribe(partitions);
    if (this.#isFirstRefresh && partitions.length === 0) this.#warn("no topic matches --pattern yet");
    if (this.all.size === 0) this.#warnOfMissing(partitions);
    const starts = found.length > 0 ? await this.#startsOf(found) : [];
    if (this.#isFirstRefresh && assignment?.length) await this.#recordStarts(partitions);
    const added = found.map((partition, index) => this.#cursorAt(partition, starts[index]));
    await this.continuity.check(added);
    for (const cursor of added) {
      const name = positionName(cursor);
      this.all.set(name, cursor);
      if (!this.#job?.positions.has(name)) this.moved.set(name, String(cursor.first));
    }
    this.#isFirstRefresh = false;
    const current = new Map(partitions.map((partition) => [positionName(partition), partition]));
    for (const [name, cursor] of this.all) {
      const partition = current.get(name);
      if (partition === undefined)
        throw new CdcError(
          `${nameOf(cursor)} was deleted while it was being read; run the pipe again to go on with the others`,
        );
      this.#update(cursor, partition);
    }
    await this.compaction.refreshEnds([...this.all.values()]);
    for (const cursor of this.all.values()) {
      this.compaction.recordProgress(cursor);
      if ((cursor.identity.currentMs ?? 0) - (cursor.recordedMs ?? 0) >= IDLE_RECORD_MS) this.#recordIdentity(cursor);
    }
    if (until === undefined || this.#hasEnds) return;
    // A time that is still to come has no offset yet.
    if ("time" in until && until.time > Date.now()) return;
    const cursors = [...this.all.values()];
    for (const [index, end] of (await resolveBound(this.#cluster, cursors, until)).entries()) cursors[index].end = end;
    this.#hasEnds = true;
  }

  /** The cursor has been emitted up to `offset`, and its identity says from which log. */
  move(cursor: Cursor, offset: number): void {
    this.moved.set(positionName(cursor), String(offset));
    cursor.emitted = offset;
    this.compaction.recordProgress(cursor);
    this.#recordIdentity(cursor);
  }

  /** A fetch names its topic, so only metadata from after the reply shows that the name still meant the same topic. */
  async confirmTopics(cursors: readonly Cursor[]): Promise<void> {
    const known = cursors.filter(({ identity }) => identity.topicId !== undefined);
    if (known.length === 0) return;
    const partitions = await this.#cluster.partitions([...new Set(known.map(({ topic }) => topic))], known[0].leader);
    const ids = new Map(partitions.map(({ topic, topicId }) => [topic, topicId]));
    for (const cursor of known) this.continuity.assertSameTopic(cursor, ids.get(cursor.topic));
  }

  /** The broker no longer has, or never had, the cursor's next offset. */
  async recoverRange(cursor: Cursor): Promise<void> {
    await this.confirmTopics([cursor]);
    this.continuity.invalidate(cursor);
    await this.continuity.check([cursor]);
    const [first] = await this.#cluster.offsets([cursor], EARLIEST);
    const place = `${nameOf(cursor)}, offset ${cursor.next}`;
    if (first <= cursor.next) throw this.continuity.truncated(cursor, `offset ${cursor.next} is past its end`);
    const loss = `retention has removed the messages from ${place} to offset ${first - 1} before they were read`;
    if (!this.#selection.skipsLost) throw new CdcError(`${loss}; to go on without them, pass --skip-lost`);
    this.#warn(loss);
    cursor.next = first;
  }

  #cursorAt({ topic, topicId, partition, leader, leaderEpoch }: PartitionInfo, start: number): Cursor {
    const identity: LogIdentity = JSON.parse(this.#job?.positions.get(identityName({ topic, partition })) ?? "{}");
    this.continuity.assertSameTopic({ topic, identity }, topicId);
    const message = blankMessage({ kind: "kafka", topic, partition });
    const offsets = { first: start, emitted: start, next: start, end: Infinity };
    return {
      topic,
      partition,
      leader,
      leaderEpoch,
      identity,
      recordedMs: identity.currentMs,
      ...offsets,
      isFetching: false,
      message,
    };
  }

  #update(cursor: Cursor, { leader, leaderEpoch, topicId }: PartitionInfo): void {
    this.continuity.assertSameTopic(cursor, topicId);
    cursor.leader = leader;
    cursor.leaderEpoch = leaderEpoch;
    if (topicId === undefined || cursor.identity.topicId !== undefined) return;
    cursor.identity.topicId = topicId;
    this.#recordIdentity(cursor);
  }

  /** Brokers leave out of their list both a topic that was deleted and one that the user may no longer see. */
  #warnOfMissing(partitions: readonly Partition[]): void {
    const { topics } = this.#selection;
    if (!(topics instanceof RegExp)) return;
    const listed = new Set(partitions.map(({ topic }) => topic));
    for (const { topic } of offsetsIn(this.#job?.positions ?? new Map())) {
      if (listed.has(topic) || !topics.test(topic) || this.#missing.has(topic)) continue;
      this.#missing.add(topic);
      this.#warn(
        `the job has read the topic ${quote(topic)}, which was deleted or is now hidden from this user; if that is meant, leave it out of --pattern`,
      );
    }
  }

  #recordIdentity(cursor: Cursor): void {
    cursor.recordedMs = cursor.identity.currentMs;
    this.moved.set(identityName(cursor), JSON.stringify(cursor.identity));
  }

  /**
   * Another worker may get a partition that none has committed yet, and must not take it for one that was added later.
   */
  async #recordStarts(partitions: readonly PartitionInfo[]): Promise<void> {
    const starts = await this.#startsOf(partitions, false);
    for (const topic of new Set(partitions.map((partition) => partition.topic)))
      this.moved.set(START_PREFIX + topic, starts.filter((_, at) => partitions[at].topic === topic).join());
  }

  /** The job's own position, else its group's, else `--from`. */
  async #startsOf(partitions: readonly PartitionInfo[], warns = true): Promise<number[]> {
    const { from } = this.#selection;
    const positions: Positions = this.#job?.positions ?? new Map();
    const stored = partitions.map(({ topic, partition }) =>
      Number(
        positions.get(positionName({ topic, partition })) ??
          positions.get(START_PREFIX + topic)?.split(",")[partition] ??
          -1,
      ),
    );
    if (!stored.includes(-1)) return stored;
    const committed = (await this.#group?.offsets(partitions)) ?? stored;
    const bound = (this.#isFirstRefresh ? from : undefined) ?? { time: EARLIEST };
    if (warns && bound === from && committed.some((offset) => offset >= 0))
      this.#warn("the group has offsets, so the job starts at those and not at --from");
    const resolved = await resolveBound(this.#cluster, partitions, bound);
    // A partition that was added to a topic of the job began at 0, whatever retention has done since.
    const isAdded = ({ topic }: Partition): boolean =>
      this.all.has(positionName({ topic, partition: 0 })) ||
      positions.has(positionName({ topic, partition: 0 })) ||
      positions.has(START_PREFIX + topic);
    return partitions.map(
      (partition, index) =>
        [stored[index], committed[index]].find((offset) => offset >= 0) ?? (isAdded(partition) ? 0 : resolved[index]),
    );
  }
}
