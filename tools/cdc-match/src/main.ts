import { UsageError } from "@cdc/base";
import {
  EVENT_FLAGS,
  eventOptions,
  OUTPUT_FLAGS,
  programSpecFrom,
  RECORD_FLAGS,
  runStateful,
  runTool,
  type Settings,
  STATE_FLAGS,
  TIME_FLAGS,
  VARIABLE_FLAGS,
} from "@cdc/cli";
import { compileSpec, Events, Pattern, type Plan, parseSteps, Results, Timeline, withVariables } from "@cdc/operators";

function planMatching(settings: Settings): Plan {
  const recipe = programSpecFrom(settings, { source: { name: "the row", text: "." }, filters: false, raw: false });
  const steps = parseSteps(settings.operands, recipe);
  if (!settings.has("time")) throw new UsageError("a sequence needs the rows' time; name its field with --time");
  const names = steps.map(({ name }) => name);
  const all = `{${steps.flatMap(({ name, isNegated }) => (isNegated ? [] : [`"${name}": $${name}`]))}}`;
  const select = withVariables(recipe, { name: "--select", text: settings.optional("select") ?? all }, names);
  const pattern = { steps, select, withinMs: settings.durationMs("within"), isStrict: settings.switch("strict") };
  if (pattern.withinMs === 0) throw new UsageError("--within must be above 0");
  const options = eventOptions(settings, recipe, [compileSpec(recipe)]);
  return {
    // The state holds whole rows, so the steps may change from run to run.
    shape: { "the tool": "cdc-match", ...options.shape },
    meeting: options.meeting,
    keepsType: (column) => options.by.some(({ name }) => name === column),
    start(context) {
      const results = new Results(options, context);
      return new Events(
        options,
        context,
        (clock) => new Timeline(new Pattern(pattern, clock, results, context), clock, results, context),
      );
    },
  };
}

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
  run: (settings, io) => runStateful(settings, io, planMatching(settings)),
});
