import { partitionOf } from "@cdc/job";
import type { Checkpoint } from "@cdc/lines";
import type { Json, JsonObject } from "@cdc/values";

/** The checkpoint with only this partition's positions. Without a partition it keeps all of them. */
export function checkpointFor(checkpoint: Checkpoint, partition: string | undefined): Checkpoint {
  const own = [...checkpoint.positions].filter(([name]) => partition === undefined || partitionOf(name) === partition);
  return { ...checkpoint, positions: new Map(own) };
}

/** One checkpoint that stands for both. Of the newer one's column types, it has those that `keepsType` accepts. */
export function mergeCheckpoints(
  older: Checkpoint | undefined,
  newer: Checkpoint,
  keepsType: (column: string) => boolean = () => true,
): Checkpoint {
  const kept = [...(newer.types ?? [])].map(([table, types]): [string, Json] => [
    table,
    new Map([...(types as JsonObject)].filter(([column]) => keepsType(column))),
  ]);
  const types = new Map([...(older?.types ?? []), ...kept]);
  const positions = new Map([...(older?.positions ?? []), ...newer.positions]);
  const { checkpoint, flush, final } = newer;
  return { op: "checkpoint", checkpoint, positions, flush, final, types: types.size > 0 ? types : undefined };
}
