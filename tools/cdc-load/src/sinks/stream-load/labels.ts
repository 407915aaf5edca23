// A warehouse keeps no mark, only the labels of recent loads, and answers for one label at a time. It forgets the oldest first.
import { loadId, type Mark } from "@cdc/job";
import type { LoadHistory } from "../capabilities.ts";
import type { LabelState } from "./reply.ts";

/** A batch may have left no label, as when it was refused early, so this many numbers in a row are asked about. */
const GAP = 4;
/** The farthest that a search looks, in batches. */
const REACH = 2 ** 20;

type StateOf = (label: string) => Promise<LabelState>;

/** 1 to `GAP`, and from there each twice the last. */
function* distances(most: number): Generator<number> {
  for (let distance = 1; distance <= most; distance += distance < GAP ? 1 : distance) yield distance;
}

async function first(
  batches: Iterable<number>,
  isKnown: (batch: number) => Promise<boolean>,
): Promise<number | undefined> {
  for (const batch of batches) if (await isKnown(batch)) return batch;
  return undefined;
}

/** The last batch that the server knows, from one that it does. */
async function lastFrom(known: number, isKnown: (batch: number) => Promise<boolean>): Promise<number> {
  for (let last = known; ; ) {
    let step = 0;
    while (step < REACH && (await isKnown(last + Math.max(2 * step, 1)))) step = Math.max(2 * step, 1);
    const next =
      step > 0
        ? last + step
        : await first(
            [...distances(GAP)].map((distance) => last + distance),
            isKnown,
          );
    if (next === undefined) return last;
    last = next;
  }
}

/** See `MarkLookup`. */
export async function findMark({ jobId, mark, batch }: LoadHistory, stateOf: StateOf): Promise<Mark | undefined> {
  // A batch may start with a truncate, which has no label, but a search that asked about every load would never end.
  const isKnown = async (number: number): Promise<boolean> =>
    (await stateOf(loadId(jobId, { batch: number, index: 0 }))) !== "unknown";
  const ahead = [...distances(REACH)].map((distance) => batch + distance);
  const later = await first(ahead, isKnown);
  if (later !== undefined) return { batch: await lastFrom(later, isKnown), index: 0 };
  // A mark of format 1 may be that of a truncate.
  if (mark?.token === undefined || (await stateOf(loadId(jobId, mark))) === "done") return undefined;
  if (mark.index > 0 && (await isKnown(mark.batch))) return { batch: mark.batch, index: 0 };
  const earlier = await first(
    [...distances(mark.batch - 1)].map((distance) => mark.batch - distance),
    isKnown,
  );
  if (earlier === undefined) return undefined;
  const isBefore = async (number: number): Promise<boolean> => number < mark.batch && isKnown(number);
  return { batch: await lastFrom(earlier, isBefore), index: 0 };
}
