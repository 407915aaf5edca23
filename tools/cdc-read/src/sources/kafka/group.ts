import { CdcError, oneAtATime, quote, sleep, Unreachable } from "@cdc/base";
import {
  type Address,
  type ByTopic,
  byTopic,
  type Client,
  type Cluster,
  nameOf,
  type Partition,
  partitionName,
} from "@cdc/kafka";
import type { JobRun } from "../source.ts";
import { assign, decodeAssignment, decodeSubscription, encodeAssignment, encodeSubscription } from "./assign.ts";

/** How long a worker gets to commit what it has read. */
const REBALANCE_TIMEOUT_MS = 30_000;
const HEARTBEATS_PER_SESSION = 5;
const JOB_METADATA_PREFIX = "cdc-pipes job ";

const ILLEGAL_GENERATION = 22;
const INCONSISTENT_PROTOCOL = 23;
const UNKNOWN_MEMBER = 25;
const REBALANCING = 27;
const MEMBER_ID_REQUIRED = 79;
const FENCED_INSTANCE = 82;
const MUST_REJOIN = [ILLEGAL_GENERATION, UNKNOWN_MEMBER, REBALANCING];

interface JoinReply {
  readonly errorCode: number;
  readonly generationId: number;
  readonly leaderId: string;
  readonly memberId: string;
  readonly members: readonly { readonly memberId: string; readonly memberMetadata: Buffer }[];
}

export interface GroupOptions {
  readonly groupId: string;
  readonly sessionMs: number;
  readonly isWorker: boolean;
}

export function countsOf(partitions: readonly Partition[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { topic } of partitions) counts.set(topic, (counts.get(topic) ?? 0) + 1);
  return counts;
}

/**
 * The run's membership of its consumer group. A job's only worker is a static member named after the job, so after a
 * crash the next run replaces it at once. Several workers get assignments, and each rejoins when it is ready.
 */
export class Group {
  /** What the group has given this member. */
  assigned: readonly Partition[] = [];
  readonly #cluster: Cluster;
  readonly #client: Client;
  readonly #job: JobRun;
  readonly #options: GroupOptions;
  readonly #identity: { groupId: string; groupInstanceId: string | null; memberId: string };
  #coordinator: Address | undefined;
  #generation = -1;
  #partitions: readonly Partition[] = [];
  #isJoined = false;
  /** The group waits for this member to join again, and still takes its offsets. */
  #isRebalancing = false;
  #hasLeft = false;
  readonly #serially = oneAtATime();

  constructor(cluster: Cluster, job: JobRun, options: GroupOptions) {
    this.#cluster = cluster;
    this.#client = cluster.client;
    this.#job = job;
    this.#options = options;
    this.#identity = {
      groupId: options.groupId,
      groupInstanceId: options.isWorker ? null : `cdc-${job.id}`,
      memberId: "",
    };
  }

  /** Whether a worker's partitions are being handed out anew. */
  get mustRejoin(): boolean {
    return this.#options.isWorker && (this.#isRebalancing || !this.#isJoined);
  }

  /** Records which partitions exist. A job's only worker also joins the group at once. */
  subscribe(partitions: readonly Partition[]): Promise<void> {
    if (partitions.length !== this.#partitions.length) this.#isRebalancing = true;
    this.#partitions = partitions;
    return this.#serially(() => this.#ensureJoined());
  }

  /** A worker calls this once it holds no partitions. */
  join(): Promise<void> {
    return this.#serially(() => this.#join());
  }

  /**
   * Sends heartbeats until `leave`, even while the pipe is blocked. It throws only if the membership is lost for good.
   */
  async sendHeartbeats(): Promise<void> {
    const pauseMs = this.#options.sessionMs / HEARTBEATS_PER_SESSION;
    for (await sleep(pauseMs); !this.#hasLeft; await sleep(pauseMs)) {
      await this.#serially(async () => {
        await this.#ensureJoined();
        if (!this.#isJoined) return;
        const { errorCode } = await this.#send<{ errorCode: number }>("Heartbeat", {
          groupGenerationId: this.#generation,
        });
        if (errorCode !== REBALANCING) return this.#check(errorCode);
        this.#isRebalancing = true;
        await this.#ensureJoined();
      }).catch((thrown) => {
        // After a temporary failure, the next heartbeat is the retry.
        if (!(thrown instanceof Unreachable)) throw thrown;
      });
    }
  }

  /** Where the group stopped in each partition; -1 where it never read. */
  async offsets(partitions: readonly Partition[]): Promise<number[]> {
    type Reply = ByTopic<{ offset: string; metadata: string | null }> & { errorCode: number };
    const { responses, errorCode } = await this.#send<Reply>("OffsetFetch", {
      topics: byTopic(partitions, () => ({})),
    });
    this.#check(errorCode);
    return partitions.map((wanted) => {
      const found = responses
        .find(({ topic }) => topic === wanted.topic)
        ?.partitions.find(({ partition }) => partition === wanted.partition);
      this.#check(found?.errorCode ?? 0);
      const job = found?.metadata?.startsWith(JOB_METADATA_PREFIX)
        ? found.metadata.slice(JOB_METADATA_PREFIX.length)
        : this.#job.name;
      if (job === this.#job.name) return Number(found?.offset ?? -1);
      throw new CdcError(
        `${this.#name} holds the offsets of the job ${quote(job)} for ${nameOf(wanted)}; give this job a --group of its own`,
      );
    });
  }

  commit(offsets: readonly (Partition & { readonly offset: string })[]): Promise<void> {
    return this.#serially(async () => {
      await this.#ensureJoined();
      // The worker that gets these partitions will commit their offsets.
      if (!this.#isJoined && this.#options.isWorker) return;
      const topics = byTopic(offsets, ({ offset }) => ({ offset, metadata: JOB_METADATA_PREFIX + this.#job.name }));
      const { responses } = await this.#send<ByTopic<object>>("OffsetCommit", {
        groupGenerationId: this.#generation,
        topics,
      });
      for (const { errorCode } of responses.flatMap(({ partitions }) => partitions)) this.#check(errorCode);
    });
  }

  async leave(): Promise<void> {
    this.#hasLeft = true;
    if (this.#identity.memberId !== "") await this.#send("LeaveGroup", {});
  }

  get #name(): string {
    return `the consumer group ${quote(this.#identity.groupId)}`;
  }

  async #ensureJoined(): Promise<void> {
    if ((this.#isRebalancing || !this.#isJoined) && !this.#hasLeft && !this.#options.isWorker) await this.#join();
  }

  async #join(): Promise<void> {
    const taken = (): CdcError =>
      new CdcError(
        `${this.#name} has another member, and both would load the same rows; stop it, or use another --group`,
      );
    const { isWorker, sessionMs } = this.#options;
    const metadata = encodeSubscription({
      job: this.#job.id,
      isKnown: this.#generation >= 0,
      topics: [...countsOf(this.#partitions)],
      held: this.assigned.map(partitionName),
    });
    this.#isJoined = false;
    const joined = await this.#send<JoinReply>("JoinGroup", {
      sessionTimeout: sessionMs,
      rebalanceTimeout: isWorker ? REBALANCE_TIMEOUT_MS : Math.min(sessionMs, REBALANCE_TIMEOUT_MS),
      protocolType: "consumer",
      groupProtocols: [{ name: isWorker ? "cdc-pipes-copies" : "cdc-pipes", metadata }],
    });
    const { errorCode, memberId, generationId, members } = joined;
    if (errorCode === INCONSISTENT_PROTOCOL) throw taken();
    if (errorCode !== MEMBER_ID_REQUIRED) this.#check(errorCode);
    this.#identity.memberId = memberId;
    if (errorCode === MEMBER_ID_REQUIRED) return this.#join();
    const subscriptions = new Map(
      members.map((member) => [member.memberId, decodeSubscription(member.memberMetadata)]),
    );
    const groupAssignment = [...(joined.leaderId === memberId ? assign(subscriptions) : [])].map(
      ([id, partitions]) => ({
        memberId: id,
        memberAssignment: encodeAssignment(partitions),
      }),
    );
    const synced = await this.#send<{ errorCode: number; memberAssignment: Buffer | null }>("SyncGroup", {
      generationId,
      groupAssignment,
    });
    this.#check(synced.errorCode);
    const assigned = decodeAssignment(synced.memberAssignment);
    if (assigned === undefined) throw taken();
    this.assigned = assigned;
    this.#generation = generationId;
    this.#isJoined = true;
    this.#isRebalancing = false;
  }

  #check(code: number): void {
    if (code === 0) return;
    if (code === UNKNOWN_MEMBER) this.#identity.memberId = "";
    if (code === FENCED_INSTANCE)
      throw new CdcError(
        `a newer run has taken this one's place in ${this.#name}; let only one pipe run a job at a time`,
      );
    this.#coordinator = undefined;
    if (!MUST_REJOIN.includes(code)) return this.#client.check(code, this.#name);
    this.#isJoined = false;
    throw new Unreachable(`${this.#name} is rebalancing`);
  }

  async #send<Reply>(api: Parameters<Client["send"]>[1], fields: object): Promise<Reply> {
    const coordinator = this.#coordinator ?? (await this.#cluster.coordinator("group", this.#identity.groupId));
    this.#coordinator = undefined;
    const reply = await this.#client.send<Reply>(coordinator, api, { ...this.#identity, ...fields });
    this.#coordinator = coordinator;
    return reply;
  }
}
