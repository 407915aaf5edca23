import { messageOf, quote, randomId, sleep, Unreachable } from "@cdc/base";
import type { Mark } from "@cdc/job";
import { type Address, type Client, type Cluster, nameOf, type PartitionInfo } from "@cdc/kafka";
import type { Part } from "../../batch/part.ts";
import { type Failure, Refusal, type StoredMark, type Transactor } from "../transaction.ts";
import { batchOf, type Identity, type Records, recordsByPartition, takeRecords } from "./batches.ts";
import type { Codec } from "./codecs.ts";
import { produceRequest, readOffsetsReply, readProduceReply, stableOffsetsRequest } from "./requests.ts";

/** The coordinator is loading, or is still ending the transaction before. */
const BUSY = new Set([14, 51, 88]);
const BUSY_PAUSE_MS = 5;
const BUSY_ATTEMPTS = 600;
/**
 * The transaction has timed out, another producer has its id, or the broker has lost track of it. A broker has been seen
 * to give its unknown error, -1, while two producers strive for one id.
 */
const OVER = new Set([-1, 45, 47, 48, 49, 59, 90, 120]);
/** The limit is on a batch of messages: the topic's max.message.bytes, or its segment.bytes. */
const TOO_LARGE = [10, 18];
const BAD_MESSAGES = new Map([
  ...TOO_LARGE.map((code) => [code, "is larger than its max.message.bytes"] as const),
  ...[2, 87].map((code) => [code, "is not valid there (a compacted topic needs keys)"] as const),
]);
/** Brokers keep a group's offsets for a week by default, and old ones for a day. */
const MARK_KEPT_MS = 6 * 3600 * 1000;
/** An offset's metadata has 4,096 characters by default. */
const MAX_POSITIONS_LENGTH = 4000;
const METADATA_TOO_LARGE = 12;
const NOTE = "the number of a batch, not an offset";
const REQUEST_BYTES = 4 * 1024 * 1024;
/** A broker that is silent must not hold up the next attempt too. */
const ABORT_WAIT_MS = 5000;

/** One epoch of a transactional id. Starting it has ended every transaction of an earlier one. */
interface ProducerSession extends Identity {
  readonly transactionalId: string;
  readonly coordinator: Address;
  readonly sequences: Map<string, number>;
  /** Keeps the group's offsets. */
  groupCoordinator?: Address;
  mark?: StoredMark;
}

/** Each load is a transaction. A job's mark is the offset of a group of the job's own, committed within it. */
export class Producer implements Transactor {
  readonly server = "Kafka";
  readonly #cluster: Cluster;
  readonly #client: Client;
  readonly #codec: Codec;
  readonly #timeoutMs: number;
  readonly #ownId = randomId();
  /** By topic, half the size of the last batch of messages that it found too large. */
  readonly #batchBytes = new Map<string, number>();
  #opened: ProducerSession | undefined;
  #isInTransaction = false;
  #keepsPositions = true;
  #roundRobin = Math.floor(Math.random() * 1000);

  constructor(cluster: Cluster, codec: Codec, timeoutMs: number) {
    this.#cluster = cluster;
    this.#client = cluster.client;
    this.#codec = codec;
    this.#timeoutMs = timeoutMs;
  }

  async begin(jobId: string | undefined): Promise<StoredMark | undefined> {
    const transactionalId = `cdc-load-${jobId ?? this.#ownId}`;
    // Each worker store of a job has an id of its own.
    if (this.#opened?.transactionalId === transactionalId) return this.#opened.mark;
    this.#opened = undefined;
    const coordinator = await this.#cluster.coordinator("transactional id", transactionalId);
    const fields = { transactionalId, transactionTimeout: this.#timeoutMs };
    const { producerId, producerEpoch } = await this.#ask(transactionalId, async () => {
      const reply = await this.#client.send<Identity & { errorCode: number }>(coordinator, "InitProducerId", fields);
      return { ...reply, codes: [reply.errorCode] };
    });
    const session: ProducerSession = { transactionalId, coordinator, producerId, producerEpoch, sequences: new Map() };
    if (jobId !== undefined) {
      session.groupCoordinator = await this.#cluster.coordinator("group", transactionalId);
      session.mark = await this.readMark(jobId);
    }
    this.#opened = session;
    return session.mark;
  }

  /** Each topic that came first in a batch has an offset, and the highest counts. */
  async readMark(jobId: string): Promise<StoredMark | undefined> {
    const group = `cdc-load-${jobId}`;
    const groupCoordinator = await this.#cluster.coordinator("group", group);
    const request = stableOffsetsRequest(group);
    const { offsets } = await this.#ask(group, () => this.#client.sendRaw(groupCoordinator, request, readOffsetsReply));
    const [last] = offsets.toSorted((a, b) => b.offset - a.offset);
    if (last === undefined) return undefined;
    const [, token = "0", positions] = /; (\d+)(?: (.*))?$/.exec(last.metadata.slice(NOTE.length)) ?? [];
    return { number: last.offset, token: Number(token), positions };
  }

  async apply({ table: topic, body }: Part): Promise<void> {
    type Reply = { errors: { partitionErrors: { errorCode: number }[] }[] };
    const session = this.#session;
    const partitions = await this.#cluster.partitions([topic]);
    const queues = recordsByPartition(body, partitions.length, this.#roundRobin++);
    const fields = { ...session, topics: [{ topic, partitions: [...queues.keys()] }] };
    this.#isInTransaction = true;
    await this.#ask(topic, async () => {
      const { errors } = await this.#client.send<Reply>(session.coordinator, "AddPartitionsToTxn", fields);
      return { codes: errors.flatMap(({ partitionErrors }) => partitionErrors.map(({ errorCode }) => errorCode)) };
    });
    const used = partitions.filter(({ partition }) => queues.has(partition));
    const leaders = [...new Set(used.map(({ leader }) => leader))];
    const results = await Promise.allSettled(
      leaders.map((leader) =>
        this.#produce(
          used.filter((partition) => partition.leader === leader),
          queues,
        ),
      ),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  async writeMark(_jobId: string, mark: StoredMark, [{ table: topic }]: readonly Part[]): Promise<void> {
    type Reply = { topics: { partitions: { errorCode: number }[] }[] };
    const session = this.#session;
    const { transactionalId: groupId, groupCoordinator = session.coordinator } = session;
    await this.#sendToCoordinator("AddOffsetsToTxn", { groupId });
    const send = async (positions: string | undefined): Promise<number[]> => {
      const metadata = `${NOTE}; ${mark.token}${positions === undefined ? "" : ` ${positions}`}`;
      const partitions = [{ partition: 0, offset: String(mark.number), metadata }];
      const fields = { ...session, groupId, topics: [{ topic, partitions }] };
      const { topics } = await this.#client.send<Reply>(groupCoordinator, "TxnOffsetCommit", fields);
      const codes = topics.flatMap((reply) => reply.partitions.map(({ errorCode }) => errorCode));
      if (positions === undefined || !codes.includes(METADATA_TOO_LARGE)) return codes;
      this.#keepsPositions = false;
      return send(undefined);
    };
    const fits = (): boolean => this.#keepsPositions && (mark.positions ?? "").length <= MAX_POSITIONS_LENGTH;
    await this.#ask(groupId, async () => ({ codes: await send(fits() ? mark.positions : undefined) }));
    session.mark = mark;
  }

  async commit(): Promise<void> {
    await this.#sendToCoordinator("EndTxn", { transactionResult: true });
    this.#isInTransaction = false;
  }

  /** The next `begin` starts a new epoch, which ends the transaction if this request fails, so that failure is ignored. */
  async rollback(): Promise<void> {
    if (this.#isInTransaction)
      await Promise.race([
        this.#sendToCoordinator("EndTxn", { transactionResult: false }).catch(() => {}),
        sleep(ABORT_WAIT_MS),
      ]);
    this.#isInTransaction = false;
    this.#opened = undefined;
  }

  classifyError(thrown: unknown): Failure {
    return { status: "unsure", reason: `Kafka: ${messageOf(thrown)}` };
  }

  mayLack({ atMs = 0 }: Pick<Mark, "atMs">): boolean {
    return Date.now() - atMs >= MARK_KEPT_MS;
  }

  get #session(): ProducerSession {
    if (this.#opened === undefined) throw new Unreachable("the transaction has ended");
    return this.#opened;
  }

  /** A request holds one batch of a partition at most, and the next waits for its reply, so the order holds. */
  async #produce(partitions: readonly PartitionInfo[], queues: ReadonlyMap<number, Records[]>): Promise<void> {
    const session = this.#session;
    const [{ topic, leader }] = partitions;
    if (leader === undefined) throw new Unreachable(`${nameOf(partitions[0])} has no leader`);
    for (;;) {
      const sent: { led: PartitionInfo; records: Records; sequence: number }[] = [];
      let bytes = 0;
      for (const led of partitions) {
        if (bytes >= REQUEST_BYTES) break;
        const records = takeRecords(queues.get(led.partition) ?? [], this.#batchBytes.get(topic) ?? Infinity);
        if (records === undefined) continue;
        sent.push({ led, records, sequence: session.sequences.get(nameOf(led)) ?? 0 });
        bytes += records.out.length;
      }
      if (sent.length === 0) return;
      const batches = sent.map(
        ({ led, records, sequence }) => [led.partition, batchOf(records, this.#codec, session, sequence)] as const,
      );
      const request = produceRequest(session.transactionalId, topic, batches);
      const { tooLarge } = await this.#ask(topic, async () => {
        const reply = await this.#client.sendRaw(leader, request, readProduceReply);
        const codeOf = ({ led }: { led: PartitionInfo }): number => reply.get(led.partition) ?? -1;
        const tooLarge = sent.filter((batch) => batch.records.count > 1 && TOO_LARGE.includes(codeOf(batch)));
        return { tooLarge, codes: sent.filter((batch) => !tooLarge.includes(batch)).map(codeOf) };
      });
      for (const batch of sent) {
        const { led, records, sequence } = batch;
        if (tooLarge.includes(batch)) {
          // Nothing of it was written, so its halves take its place in the sequence.
          this.#batchBytes.set(topic, Math.floor(records.out.length / 2));
          queues.get(led.partition)?.unshift(records);
        } else session.sequences.set(nameOf(led), (sequence + records.count) % 2 ** 31);
      }
    }
  }

  async #sendToCoordinator(api: "AddOffsetsToTxn" | "EndTxn", fields: object): Promise<void> {
    const session = this.#session;
    await this.#ask(session.transactionalId, async () => {
      const { errorCode } = await this.#client.send<{ errorCode: number }>(session.coordinator, api, {
        ...session,
        ...fields,
      });
      return { codes: [errorCode] };
    });
  }

  async #ask<Reply extends { codes: readonly number[] }>(subject: string, send: () => Promise<Reply>): Promise<Reply> {
    for (let attempt = 1; ; attempt++) {
      const reply = await send();
      const code = reply.codes.find((found) => found !== 0) ?? 0;
      if (BAD_MESSAGES.has(code))
        throw new Refusal(`a message for the topic ${subject} ${BAD_MESSAGES.get(code)}`, true);
      if (OVER.has(code) || (BUSY.has(code) && attempt === BUSY_ATTEMPTS))
        throw new Unreachable(`Kafka has ended a transaction or cannot start one (error ${code})`);
      if (!BUSY.has(code)) {
        this.#client.check(code, quote(subject));
        return reply;
      }
      await sleep(BUSY_PAUSE_MS);
    }
  }
}
