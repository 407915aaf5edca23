import { quote, UsageError } from "@cdc/base";
import { rateFrom, type SourceKind } from "../../flags.ts";
import { formatFlags } from "../../formats/flags.ts";
import { RowGenerator } from "./columns.ts";
import { ENVELOPES, serializerFor } from "./envelopes.ts";
import { type GenOptions, generate } from "./source.ts";
import { WagerStream } from "./wagers.ts";

export const gen: SourceKind = {
  summary: "Make up messages, the same ones for the same seed",
  operands: "wagers|COLUMNS",
  flags: {
    rows: {
      value: "N",
      describe: "How many messages, with those of a job's earlier runs (default with --rate: no end)",
    },
    rate: { value: "R", describe: "Messages per second (default: as fast as they are read)" },
    seed: { value: "S", default: "1", describe: "Another whole number gives other messages" },
    envelope: { value: "KIND", default: "none", describe: `How messages are wrapped: ${ENVELOPES.join(", ")}` },
    format: { ...formatFlags().format, describe: "How to decode wagers: auto, json, debezium, raw" },
  },
  examples: [
    ["cdc-read gen wagers --rows 5", "Five wager rows"],
    [
      "cdc-read gen 'id:serial,qty:int(1..9),price:decimal(9,2),size:one_of(S|M|L)' --rows 5",
      "Rows with these columns",
    ],
    ["cdc-read gen wagers --rows 20 --rate 10", "Ten a second"],
    [
      'cdc-read gen wagers --rows 1000 --envelope debezium --format json | kcat -P -b "$KAFKA_BOOTSTRAP_SERVERS" -t wagers',
      "Fill a topic; --format json leaves the messages undecoded",
    ],
  ],

  async create(settings, { keepsMeta }) {
    const [what = "", ...more] = settings.operands;
    if (more.length > 0 || !/^wagers$|:/.test(what)) {
      const given = what === "" ? "" : `, not ${quote(settings.operands.join(" "))}`;
      throw new UsageError(`gen makes wagers, or rows with columns such as id:serial,name:text(9)${given}`);
    }
    const seed = settings.integer("seed");
    const envelope = settings.choice("envelope", ENVELOPES);
    const rows = settings.has("rate") && !settings.has("rows") ? Infinity : settings.integer("rows");
    const perSecond = rateFrom(settings);
    if (what !== "wagers") {
      if (envelope !== "none") throw new UsageError("--envelope is only for wagers");
      const generator = new RowGenerator(what, seed);
      const startAt = (position: number) => (): string => generator.rowAt(position++);
      return {
        read: (context) =>
          generate({ rows, perSecond, seed, startAt, types: keepsMeta ? generator.types : undefined }, context),
      };
    }
    const format = settings.choice("format", ["auto", "json", "debezium", "raw"] as const);
    const serialize = serializerFor(envelope);
    const startAt: GenOptions["startAt"] = (position) => {
      const wagers = new WagerStream(seed, position);
      return () => serialize(wagers.next());
    };
    return { format: { format }, read: (context) => generate({ rows, perSecond, seed, startAt }, context) };
  },
};
