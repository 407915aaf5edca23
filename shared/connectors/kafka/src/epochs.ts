// The OffsetForLeaderEpoch request, for which kafkajs has no encoder.
import { type Cluster, leaderOf, nameOf, type PartitionInfo } from "./cluster.ts";
import { int, WireReader } from "./wire.ts";

const API = { apiName: "OffsetForLeaderEpoch", apiKey: 23, apiVersion: 3 } as const;
const CONSUMER = -1;

export interface EpochEnd {
  /** The last epoch of the log that is not after the one asked for; -1 if the leader knows none. */
  readonly epoch: number;
  /** The offset after that epoch's messages. */
  readonly offset: number;
}

function readReply(payload: Buffer): EpochEnd & { errorCode: number } {
  const wire = new WireReader(payload);
  wire.int32();
  const [[end]] = wire.array(() => {
    wire.take(wire.int16());
    return wire.array(() => ({
      errorCode: wire.int16(),
      partition: wire.int32(),
      epoch: wire.int32(),
      offset: wire.int64(),
    }));
  });
  return end;
}

/** Where the messages that one leader wrote end in the partition's log. Undefined if the broker cannot be asked. */
export async function endOfEpoch(
  { client }: Cluster,
  info: PartitionInfo,
  epoch: number,
): Promise<EpochEnd | undefined> {
  const leader = leaderOf(info);
  if (!(await client.supports(leader, API))) return undefined;
  const topic = [int(1, 4), int(Buffer.byteLength(info.topic), 2), Buffer.from(info.topic)];
  // With the current epoch, a broker that only believes itself to be the leader refuses to answer.
  const partition = [int(1, 4), int(info.partition, 4), int(info.leaderEpoch ?? -1, 4), int(epoch, 4)];
  const end = await client.sendRaw(leader, { ...API, body: [int(CONSUMER, 4), ...topic, ...partition] }, readReply);
  client.check(end.errorCode, nameOf(info));
  return end;
}
