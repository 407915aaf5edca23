import { runTool } from "@cdc/cli";
import { READ_FLAGS, readOptionsFrom, type SourceKind } from "./flags.ts";
import { read } from "./read.ts";
import { file } from "./sources/file/index.ts";
import { gen } from "./sources/gen/index.ts";
import { kafka } from "./sources/kafka/index.ts";
import { mysql } from "./sources/mysql/index.ts";
import { hologres, postgres } from "./sources/postgres/index.ts";

runTool({
  name: "cdc-read",
  summary: "Turn a source into change lines. cdc-read SOURCE --help tells more about each",
  operands: "SOURCE",
  writesLines: true,
  kinds: { noun: "source", table: { kafka, mysql, postgres, hologres, file, gen } },
  flags: READ_FLAGS,
  examples: [
    ["cdc-read gen wagers --rows 3", "Three made-up rows"],
    ["cdc-read kafka wagers --peek --until latest | head", "Look at a topic"],
    ["cdc-read kafka | cdc-map wager.jq | cdc-load starrocks", "A job, with its settings in the environment"],
  ],
  async run(settings, io, kind: SourceKind) {
    const options = readOptionsFrom(settings, io, kind);
    await read(await kind.create(settings, options), io, options);
  },
});
