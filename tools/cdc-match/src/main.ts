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
import { matchStage } from "@cdc/operators";

runTool({
  name: "cdc-match",
  summary:
    "Find sequences of rows, per key and in the order of their times. A step is 'NAME: CONDITION', 'NAME 3+: CONDITION' (or 3, 2-5, ?, *, +) or 'not NAME: CONDITION'. $NAME is the row that a step took, or its rows if it repeats",
  operands: "STEP...",
  writesLines: true,
  flags: {
    within: { value: "TIME", describe: "A match's rows must all come sooner than this after its first" },
    strict: { describe: "Allow no other row of the key between them" },
    select: { value: "EXPR", describe: "The object to write for a match (default: each step's rows)" },
    ...EVENT_FLAGS,
    ...TIME_FLAGS,
    ...STATE_FLAGS,
    ...VARIABLE_FLAGS,
    ...OUTPUT_FLAGS,
    ...RECORD_FLAGS,
  },
  examples: [
    [
      "cdc-read gen wagers --rows 1000 | cdc-map wager.jq | cdc-match --by game_id --time begin_time --within 10s 'small 3+: .total_bet < 1' 'big: .total_bet > 20 * $small[-1].total_bet'",
      "Three small bets or more, and then a far larger one",
    ],
    [
      "cdc-read gen wagers --rows 1000 | cdc-match --by _id --time lastUpdateTime --where '.lastUpdateTime | numbers' --within 2s 'open: .version == 1' 'not more: true' --select '{game: $open.gameId}'",
      "Wagers that went quiet",
    ],
  ],
  run(settings, io) {
    const stage = matchStage(settings.operands, {
      ...eventOptions(settings),
      withinMs: settings.durationMs("within"),
      isStrict: settings.switch("strict"),
      select: settings.optional("select"),
    });
    return runAsTool(stage, settings, io);
  },
});
