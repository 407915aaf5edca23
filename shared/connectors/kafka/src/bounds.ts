import { type Cluster, LATEST, type PartitionInfo } from "./cluster.ts";

/** Where to start or end in each partition. A `time` may also be `EARLIEST` or `LATEST`. */
export type Bound = { readonly offset: number } | { readonly time: number };

/** The bound's offset in each partition. One that lies past a partition's end is that end. */
export async function resolveBound(
  cluster: Cluster,
  partitions: readonly PartitionInfo[],
  bound: Bound,
): Promise<number[]> {
  if ("time" in bound && bound.time < 0) return cluster.offsets(partitions, bound.time);
  const ends = await cluster.offsets(partitions, LATEST);
  const offsets = "time" in bound ? await cluster.offsets(partitions, bound.time) : ends.map(() => bound.offset);
  return offsets.map((offset, index) => (offset < 0 ? ends[index] : Math.min(offset, ends[index])));
}
