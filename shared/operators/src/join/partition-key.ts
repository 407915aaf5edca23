import { UsageError } from "@cdc/base";
import { type PartitionKey, unpartitioned } from "../keyed/partitioning.ts";
import { type JoinedTable, tableNamed } from "./tree.ts";

/** Each table's column that the conditions make equal to this one of the first table. Undefined unless all have one. */
function equalTo(tables: readonly JoinedTable[], first: string): Map<JoinedTable, string> | undefined {
  const columns = new Map<JoinedTable, string>();
  for (const table of tables) {
    const { link } = table;
    const column = link ? link.on.find(([own]) => own === columns.get(link.parent))?.[1] : first;
    if (column === undefined) return undefined;
    columns.set(table, column);
  }
  return columns;
}

/**
 * Joined rows share a partition only if one value runs through all the conditions, and the topic is partitioned by it.
 */
export function joinPartitionKey(tables: readonly JoinedTable[]): PartitionKey {
  const [columns] = (tables[1].link?.on ?? []).flatMap(([first]) => equalTo(tables, first) ?? []);
  return {
    followsKeys: true,
    keyFrom(named) {
      if (columns === undefined)
        throw new UsageError(
          "workers share this job, and no one column joins all the tables; run one worker, with cdc-read --copies one",
        );
      if (named.length !== 1)
        throw unpartitioned(
          "--partitioned-by does not name a field in which each row has the value that it is joined by",
          "FIELD",
        );
      return named;
    },
    valuesOf({ row, meta }) {
      const table = tableNamed(tables, meta.table ?? "");
      const value = table && row instanceof Map ? row.get(String(columns.get(table))) : undefined;
      return value === undefined ? undefined : [value];
    },
  };
}
