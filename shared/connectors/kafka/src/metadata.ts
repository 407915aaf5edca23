// Version 10 of the Metadata request. It is the first that gives topics' ids, and kafkajs has no encoder for it.
import type { Address, RawRequest } from "./client.ts";
import { unsigned, WireReader } from "./wire.ts";

export const METADATA = { apiName: "Metadata", apiKey: 3, apiVersion: 10 } as const;
const ID_BYTES = 16;

/** It has the shape that kafkajs gives to older versions of the reply, which lack topic ids and leader epochs. */
export interface MetadataReply {
  readonly brokers: readonly (Address & { readonly nodeId: number })[];
  readonly topicMetadata: readonly {
    readonly topicErrorCode: number;
    readonly topic: string;
    readonly topicId?: string;
    readonly isInternal: boolean;
    readonly partitionMetadata: readonly {
      readonly partitionId: number;
      readonly leader: number;
      readonly leaderEpoch?: number;
    }[];
  }[];
}

/** With no topics it asks for all. */
export function metadataRequest(topics: readonly string[]): RawRequest {
  const noTags = Buffer.of(0);
  const named = topics.flatMap((topic) => [
    Buffer.alloc(ID_BYTES),
    unsigned(Buffer.byteLength(topic) + 1),
    Buffer.from(topic),
    noTags,
  ]);
  const count = unsigned(topics.length === 0 ? 0 : topics.length + 1);
  // It makes no topic, and asks for neither the cluster's rights nor the topics'.
  const switches = Buffer.of(0, 0, 0);
  return { ...METADATA, body: [noTags, count, ...named, switches, noTags] };
}

function readPartition(wire: WireReader): { partitionId: number; leader: number; leaderEpoch?: number } {
  wire.int16();
  const partitionId = wire.int32();
  const leader = wire.int32();
  const epoch = wire.int32();
  // Its replicas, those in sync and those offline.
  for (let list = 0; list < 3; list++) wire.take(4 * (wire.unsigned() - 1));
  return { partitionId, leader, leaderEpoch: epoch < 0 ? undefined : epoch };
}

export function readMetadataReply(payload: Buffer): MetadataReply {
  const wire = new WireReader(payload);
  wire.skipTags();
  wire.int32();
  const brokers = wire.compactArray(() => {
    const broker = { nodeId: wire.int32(), host: wire.compactText(), port: wire.int32() };
    // Its rack.
    wire.compactText();
    return broker;
  });
  // The cluster's id, and its controller.
  wire.compactText();
  wire.int32();
  const topicMetadata = wire.compactArray(() => {
    const topicErrorCode = wire.int16();
    const topic = wire.compactText();
    const id = wire.take(ID_BYTES);
    const isInternal = wire.take(1)[0] === 1;
    const partitionMetadata = wire.compactArray(() => readPartition(wire));
    // The rights that were not asked for.
    wire.int32();
    const topicId = id.some((byte) => byte !== 0) ? id.toString("base64url") : undefined;
    return { topicErrorCode, topic, topicId, isInternal, partitionMetadata };
  });
  return { brokers, topicMetadata };
}
