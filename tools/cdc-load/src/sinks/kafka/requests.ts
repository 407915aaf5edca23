// The two requests that kafkajs cannot make for us, and their replies.
import { int, type RawRequest, WireReader } from "@cdc/kafka";

const ALL_REPLICAS = -1;
const PRODUCE_TIMEOUT_MS = 30_000;

function string(text: string): Buffer[] {
  return [int(Buffer.byteLength(text), 2), Buffer.from(text)];
}

/** Version 7 is the first that takes zstd. */
export function produceRequest(
  transactionalId: string,
  topic: string,
  batches: readonly (readonly [number, Buffer])[],
): RawRequest {
  const head = [
    ...string(transactionalId),
    int(ALL_REPLICAS, 2),
    int(PRODUCE_TIMEOUT_MS, 4),
    int(1, 4),
    ...string(topic),
  ];
  const partitions = batches.flatMap(([partition, batch]) => [int(partition, 4), int(batch.length, 4), batch]);
  return { apiName: "Produce", apiKey: 0, apiVersion: 7, body: [...head, int(batches.length, 4), ...partitions] };
}

/** Each partition's error code, by its number. */
export function readProduceReply(payload: Buffer): Map<number, number> {
  const wire = new WireReader(payload);
  const topics = wire.array(() => {
    wire.take(wire.int16());
    return wire.array(() => {
      const result = [wire.int32(), wire.int16()] as const;
      // Its offsets and its time.
      wire.take(24);
      return result;
    });
  });
  return new Map(topics.flat());
}

/** All offsets of a group whose name is short. Version 7 is the first that waits for a transaction's outcome. */
export function stableOffsetsRequest(group: string): RawRequest {
  // The header's tags, the name, no list of topics, "stable only", and the body's tags.
  const body = [Buffer.of(0, group.length + 1), Buffer.from(group), Buffer.of(0, 1, 0)];
  return { apiName: "OffsetFetch", apiKey: 9, apiVersion: 7, body };
}

export interface GroupOffset {
  readonly offset: number;
  readonly metadata: string;
}

export function readOffsetsReply(payload: Buffer): { codes: number[]; offsets: GroupOffset[] } {
  const wire = new WireReader(payload);
  const unsigned = (): number => {
    const zigzag = wire.varint();
    return zigzag < 0 ? -2 * zigzag - 1 : 2 * zigzag;
  };
  const repeat = (count: number, read: () => unknown): void => void Array.from({ length: Math.max(count, 0) }, read);
  const skipTags = (): void => repeat(unsigned(), () => [unsigned(), wire.take(unsigned())]);
  const reply = { codes: [] as number[], offsets: [] as GroupOffset[] };
  skipTags();
  wire.int32();
  repeat(unsigned() - 1, () => {
    wire.take(unsigned() - 1);
    repeat(unsigned() - 1, () => {
      wire.int32();
      const offset = wire.int64();
      wire.int32();
      reply.offsets.push({ offset, metadata: wire.take(unsigned() - 1).toString() });
      reply.codes.push(wire.int16());
      skipTags();
    });
    skipTags();
  });
  reply.codes.push(wire.int16());
  return reply;
}
