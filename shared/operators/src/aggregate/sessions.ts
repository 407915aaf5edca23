import { memoryPages } from "@cdc/state";
import type { Clock } from "../events/clock.ts";
import type { Results } from "../events/results.ts";
import type { RangeFinder } from "../events/timeline.ts";
import { addWindow, prepared } from "./groups.ts";
import type { Query } from "./query.ts";

/** A session ends `gapMs` after its last row. A row at that very time still belongs to it, as in Flink. */
export function sessions(gapMs: number, query: Query, clock: Clock, results: Results): RangeFinder {
  return {
    check: ({ values }) => void prepared(query, values),
    rangeFrom(rows, first) {
      let end = first + 1;
      while (end < rows.length && rows[end][0] - rows[end - 1][0] <= gapMs) end++;
      const horizon = rows[end - 1][0] + gapMs;
      return {
        end,
        horizon,
        result(key) {
          const pages = memoryPages();
          const accumulators = query.aggregates.map(({ make }) => make(pages));
          for (const [time, seq, values] of rows.slice(first, end))
            for (const [at, own] of prepared(query, values).entries())
              for (const value of own) accumulators[at].add(value, 1, { time, seq });
          addWindow(key, [rows[first][0], horizon], clock);
          return results.rowOf(key, query.output, [key, accumulators.map((one) => one.result())]);
        },
      };
    },
  };
}
