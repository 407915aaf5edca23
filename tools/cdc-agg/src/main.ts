import {
  EVENT_FLAGS,
  eventOptions,
  OUTPUT_FLAGS,
  RECORD_FLAGS,
  runAsTool,
  runTool,
  STATE_FLAGS,
  TIME_FLAGS,
  VARIABLE_FLAGS,
} from "@cdc/cli";
import { aggregateStage } from "@cdc/operators";
import { sourceFrom, WINDOW_FLAGS, windowFrom } from "./flags.ts";

runTool({
  name: "cdc-agg",
  summary:
    "Group, window and aggregate rows, correctly under updates and deletes. The program is a jq object with any of count, count(f), sum(f), avg(f), min(f), max(f), first(f), last(f), count_distinct(f), percentile(f; p), top(n; f), collect(f), bitmap(f) and bitmap_or(f)",
  operands: "PROGRAM|FILE.jq",
  writesLines: true,
  flags: {
    ...EVENT_FLAGS,
    ...WINDOW_FLAGS,
    ...TIME_FLAGS,
    ...STATE_FLAGS,
    ...VARIABLE_FLAGS,
    ...OUTPUT_FLAGS,
    ...RECORD_FLAGS,
  },
  examples: [
    [
      "cdc-read gen wagers --rows 1000 | cdc-map wager.jq | cdc-agg --by game_id '{wagers: count, rtp: (sum(.total_win) / sum(.total_bet))}'",
      "Totals for each game",
    ],
    [
      "cdc-read kafka wagers | cdc-map wager.jq | cdc-agg --time begin_time --tumble 1m '{bet: sum(.total_bet)}' | cdc-load duckdb live.duckdb --table minutes",
      "Keep a table of each minute's bets up to date",
    ],
  ],
  run(settings, io) {
    const stage = aggregateStage(sourceFrom(settings), { ...eventOptions(settings), window: windowFrom(settings) });
    return runAsTool(stage, settings, io);
  },
});
