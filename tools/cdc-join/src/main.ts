import { OUTPUT_FLAGS, RECORD_FLAGS, runAsTool, runTool, STATE_FLAGS } from "@cdc/cli";
import type { JoinKind } from "./kind.ts";
import { lookup } from "./lookup/index.ts";
import { tables } from "./tables/index.ts";

runTool<JoinKind>({
  name: "cdc-join",
  summary: "Look rows up in a table, or join the tables of one stream. cdc-join KIND --help tells more about each",
  operands: "KIND",
  writesLines: true,
  kinds: { noun: "kind of join", table: { lookup, tables } },
  flags: { ...STATE_FLAGS, ...OUTPUT_FLAGS, ...RECORD_FLAGS },
  examples: [lookup.examples[0], tables.examples[0]],
  run: async (settings, io, kind) => runAsTool(await kind.stage(settings, (message) => io.warn(message)), settings, io),
});
