import { UsageError } from "@cdc/base";
import { eventOptions, programSpecFrom, type Settings } from "@cdc/cli";
import { readSource } from "@cdc/jq";
import { compileQuery, Events, Groups, type Plan, Results, sessions, Timeline } from "@cdc/operators";
import { WINDOW_FLAGS, windowsFrom } from "./windows.ts";

export function planAggregation(settings: Settings): Plan {
  const [text, ...more] = settings.operands;
  if (text === undefined || more.length > 0)
    throw new UsageError("give one program, in quotes, as in cdc-agg --by game '{bets: count}'");
  const source = /^[^{\n]*\.jq$/.test(text) ? readSource(text) : { name: "PROGRAM", text };
  const recipe = programSpecFrom(settings, { source, filters: false, raw: false });
  const windows = windowsFrom(settings);
  const query = compileQuery(recipe, settings.switch("append-only"));
  const options = eventOptions(settings, recipe, query.inputs);
  const windowShape = Object.keys(WINDOW_FLAGS).map((flag) => [`--${flag}`, settings.optional(flag)]);
  return {
    shape: {
      "the tool": "cdc-agg",
      "the program's aggregates": query.shape,
      ...options.shape,
      ...Object.fromEntries(windowShape),
    },
    meeting: options.meeting,
    // A sum outgrows the type of what it adds up.
    keepsType: (column) => options.by.some(({ name }) => name === column),
    start(context) {
      const results = new Results(options, context);
      return new Events(options, context, (clock) =>
        typeof windows === "number"
          ? new Timeline(sessions(windows, query, clock, results), clock, results, context)
          : new Groups({
              query,
              windows,
              isOne: windows === undefined && options.by.length === 0,
              clock,
              results,
              context,
            }),
      );
    },
  };
}
