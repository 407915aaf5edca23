export { type Bound, resolveBound } from "./bounds.ts";
export { type Address, Client, type RawRequest, type Role, type Security } from "./client.ts";
export {
  type ByTopic,
  byTopic,
  Cluster,
  EARLIEST,
  LATEST,
  leaderOf,
  MissingTopic,
  nameOf,
  type Partition,
  type PartitionInfo,
  partitionName,
  READ_COMMITTED,
  type Topics,
} from "./cluster.ts";
export { Inflater } from "./codecs.ts";
export { endOfEpoch } from "./epochs.ts";
export { fetchToken } from "./oauth.ts";
export { murmur2 } from "./partitioner.ts";
export { batchesIn, countOf, type Fetched, type RecordBatch, Records, readFetchReply } from "./record-batches.ts";
export { int, WireReader } from "./wire.ts";
