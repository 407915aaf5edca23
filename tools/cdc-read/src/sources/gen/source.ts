import { CdcError, nextTurn, sleep } from "@cdc/base";
import { type JsonObject, stringify } from "@cdc/values";
import { blankMessage } from "../../formats/message.ts";
import type { ReadContext } from "../source.ts";

const RATE_POLL_MS = 10;

export interface GenOptions {
  /** How many messages to make, counting those of the job's earlier runs. Either limit may be Infinity. */
  readonly rows: number;
  readonly perSecond: number;
  readonly seed: number;
  /** Returns a function that makes the next message each time it is called, starting with the one at `position`. */
  readonly startAt: (position: number) => () => string;
  /** The column types to declare. By default none are. */
  readonly types?: JsonObject;
}

export async function generate(
  { rows, perSecond, seed, startAt, types }: GenOptions,
  { output, job, signal }: ReadContext,
): Promise<void> {
  const earlierSeed = job?.positions.get("seed") ?? String(seed);
  if (earlierSeed !== String(seed)) {
    throw new CdcError(`this job began with --seed ${earlierSeed}; pass that seed, or name another job with --job`);
  }
  const first = Number(job?.positions.get("messages") ?? 0);
  const next = startAt(first);
  if (types !== undefined) output.declareTypes("", types);
  const message = blankMessage({ kind: "file", name: "gen" });
  message.offset = first;
  message.isUtf8 = true;
  const startedMs = performance.now();
  while (message.offset < rows && !signal.aborted) {
    const due = perSecond === Infinity ? rows : first + 1 + ((performance.now() - startedMs) * perSecond) / 1000;
    const limit = Math.min(rows, Math.floor(due));
    if (message.offset >= limit) {
      await sleep(RATE_POLL_MS);
      continue;
    }
    do {
      let text = next();
      if (types !== undefined && message.offset === 0 && job === undefined)
        text = `{"_cdc":{"types":${stringify(types)}},${text.slice(1)}`;
      message.bytes = Buffer.from(text);
      message.end = message.bytes.length;
      message.offset++;
      output.push(message);
    } while (message.offset < limit && !output.full);
    await output.advance(new Map(Object.entries({ messages: String(message.offset), seed: String(seed) })));
    // A write that never waits would keep signal handlers and timers from running.
    await nextTurn();
  }
}
