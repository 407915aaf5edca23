import { CdcError, nextTurn, quote, sleep, UsageError } from "@cdc/base";
import { type JsonObject, stringify } from "@cdc/values";
import { formatFlags } from "../../formats/flags.ts";
import { blankMessage } from "../../formats/message.ts";
import type { ReadContext, SourceKind } from "../source.ts";
import { RowMaker } from "./columns.ts";
import { ENVELOPES, spellerFor } from "./envelopes.ts";
import { WagerStream } from "./wagers.ts";

const PACE_MS = 10;

interface Plan {
  readonly rows: number;
  readonly perSecond: number;
  readonly seed: number;
  /** Gives a function that makes each message from the one at `position` on. */
  readonly startAt: (position: number) => () => string;
  readonly types?: JsonObject;
}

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

  decoding: async (settings) => ({
    format: settings.operands[0] === "wagers" ? settings.choice("format", ["auto", "json", "debezium", "raw"]) : "json",
  }),

  async create({ settings, keepsMeta }) {
    const [what = "", ...more] = settings.operands;
    if (more.length > 0 || !/^wagers$|:/.test(what)) {
      const given = what === "" ? "" : `, not ${quote(settings.operands.join(" "))}`;
      throw new UsageError(`gen makes wagers, or rows with columns such as id:serial,name:text(9)${given}`);
    }
    const seed = settings.integer("seed");
    const envelope = settings.choice("envelope", ENVELOPES);
    const rows = settings.has("rate") && !settings.has("rows") ? Infinity : settings.integer("rows");
    const perSecond = settings.has("rate") ? settings.parsed("rate", "a number above 0", parseRate) : Infinity;
    if (what !== "wagers") {
      if (envelope !== "none") throw new UsageError("--envelope is only for wagers");
      const maker = new RowMaker(what, seed);
      const startAt = (position: number) => (): string => maker.rowAt(position++);
      return {
        read: (context) =>
          generate({ rows, perSecond, seed, startAt, types: keepsMeta ? maker.types : undefined }, context),
      };
    }
    const spell = spellerFor(envelope);
    const startAt: Plan["startAt"] = (position) => {
      const wagers = new WagerStream(seed, position);
      return () => spell(wagers.next());
    };
    return { read: (context) => generate({ rows, perSecond, seed, startAt }, context) };
  },
};

export function parseRate(text: string): number | undefined {
  return /^\d*\.?\d+$/.test(text) && Number(text) > 0 ? Number(text) : undefined;
}

async function generate(
  { rows, perSecond, seed, startAt, types }: Plan,
  { feed, job, signal }: ReadContext,
): Promise<void> {
  const earlierSeed = job?.positions.get("seed") ?? String(seed);
  if (earlierSeed !== String(seed)) {
    throw new CdcError(`this job began with --seed ${earlierSeed}; pass that seed, or name another job with --job`);
  }
  const first = Number(job?.positions.get("messages") ?? 0);
  const next = startAt(first);
  if (types !== undefined) feed.tell("", types);
  const message = blankMessage({ kind: "file", name: "gen" });
  message.offset = first;
  message.isUtf8 = true;
  const startedMs = performance.now();
  while (message.offset < rows && !signal.aborted) {
    const due = perSecond === Infinity ? rows : first + 1 + ((performance.now() - startedMs) * perSecond) / 1000;
    const limit = Math.min(rows, Math.floor(due));
    if (message.offset >= limit) {
      await sleep(PACE_MS);
      continue;
    }
    do {
      let text = next();
      if (types !== undefined && message.offset === 0 && job === undefined)
        text = `{"_cdc":{"types":${stringify(types)}},${text.slice(1)}`;
      message.bytes = Buffer.from(text);
      message.end = message.bytes.length;
      message.offset++;
      feed.push(message);
    } while (message.offset < limit && !feed.full);
    await feed.advance(new Map(Object.entries({ messages: String(message.offset), seed: String(seed) })));
    // A write that never waits would leave signals and timers no turn.
    await nextTurn();
  }
}
