import { nextTurn, sleep } from "@cdc/cli";
import { CdcError, quote, UsageError } from "@cdc/errors";
import { blankMessage, type ReadContext, type SourceKind } from "../../source.ts";
import { ENVELOPES, type Speller, spellerFor } from "./envelopes.ts";
import { WagerStream } from "./wagers.ts";

const MAX_MESSAGE_BYTES = 8192;
const PACE_MS = 10;

interface Plan {
  readonly rows: number;
  readonly perSecond: number;
  readonly seed: number;
  readonly spell: Speller;
}

export const gen: SourceKind = {
  summary: "Make up messages, the same ones for the same seed",
  operands: "wagers",
  flags: {
    rows: { value: "N", describe: "How many messages; a job counts those of its earlier runs too" },
    rate: { value: "R", describe: "Messages per second (default: as fast as they are read)" },
    seed: { value: "S", default: "1", describe: "Another whole number gives other messages" },
    envelope: { value: "KIND", default: "none", describe: `How messages are wrapped: ${ENVELOPES.join(", ")}` },
  },
  examples: [
    ["cdc-read gen wagers --rows 5", "Five wager rows"],
    ["cdc-read gen wagers --rows 20 --rate 10", "Ten a second"],
    [
      'cdc-read gen wagers --rows 1000 --envelope debezium --format json | kcat -P -b "$KAFKA_BOOTSTRAP_SERVERS" -t wagers',
      "Fill a topic; --format json leaves the messages undecoded",
    ],
  ],

  async create({ settings }) {
    const { operands } = settings;
    if (operands.length !== 1 || operands[0] !== "wagers") {
      const given = operands.length === 0 ? "" : `, not ${quote(operands.join(" "))}`;
      throw new UsageError(`gen makes wagers${given}; try cdc-read gen wagers --rows 10`);
    }
    const plan: Plan = {
      rows: settings.integer("rows"),
      perSecond: settings.has("rate") ? settings.parsed("rate", "a number above 0", parseRate) : Infinity,
      seed: settings.integer("seed"),
      spell: spellerFor(settings.choice("envelope", ENVELOPES)),
    };
    return { read: (context) => generate(plan, context) };
  },
};

function parseRate(text: string): number | undefined {
  return /^\d*\.?\d+$/.test(text) && Number(text) > 0 ? Number(text) : undefined;
}

async function generate({ rows, perSecond, seed, spell }: Plan, { feed, job, signal }: ReadContext): Promise<void> {
  const earlierSeed = job?.positions.get("seed") ?? String(seed);
  if (earlierSeed !== String(seed)) {
    throw new CdcError(`this job began with --seed ${earlierSeed}; pass that seed, or name another job with --job`);
  }
  const first = Number(job?.positions.get("messages") ?? 0);
  const wagers = new WagerStream(seed, first);
  const message = blankMessage({ kind: "file", name: "gen wagers" }, Buffer.alloc(MAX_MESSAGE_BYTES));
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
      message.end = message.bytes.write(spell(wagers.next()), "latin1");
      message.offset++;
      feed.push(message);
    } while (message.offset < limit && !feed.full);
    await feed.advance(new Map(Object.entries({ messages: String(message.offset), seed: String(seed) })));
    // A write that never waits would leave signals and timers no turn.
    await nextTurn();
  }
}
