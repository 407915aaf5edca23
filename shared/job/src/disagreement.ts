// When a job's store and its destination disagree, the loader records what it found, and `cdc-job` acts on it.
import { CdcError, quote, shellWord } from "@cdc/base";
import { Damaged, formatRecord, parseRecord } from "./checksum.ts";
import { compareMarks, type Mark } from "./mark.ts";
import type { JobState } from "./state.ts";
import type { CheckpointStore } from "./store.ts";

const DISAGREEMENT_FORMAT = 2;
const DISAGREEMENT_FILE = "disagreement.json";

export interface Disagreement {
  /** Says which side is older, and by how much. */
  readonly problem: string;
  /** The destination's mark. It has its positions only where the job can go on from them. */
  readonly found: Mark;
}

function batches(count: number): string {
  return `${count} ${count === 1 ? "batch" : "batches"}`;
}

function describe(job: string, { mark, batch, pending, destination }: JobState, found: Mark): string {
  const own = mark ?? { batch: pending === undefined ? batch : batch - 1, index: 0 };
  const store = `the store of the job ${quote(job)}`;
  const when = own.atMs === undefined ? "" : ` of ${new Date(own.atMs).toISOString()}`;
  const ends = `the store ends at batch ${own.batch}${when}`;
  const by = found.batch === own.batch ? "part of a batch" : batches(Math.abs(found.batch - own.batch));
  const order = compareMarks(found, own);
  if (order > 0)
    return `${store} is older than ${destination} by ${by}: ${ends}, and the destination has batch ${found.batch}`;
  if (order === 0)
    return `${store} and ${destination} have gone different ways: ${ends}, and the destination has another batch of that number`;
  const has = found.batch === 0 ? "has no record of the job" : `ends at batch ${found.batch}`;
  return `${destination} is older than ${store} by ${by}: ${ends}, and the destination ${has}`;
}

/** Names the commands with which the user can end a disagreement. */
export function waysOut({ job, jobStore }: CheckpointStore, { found }: Disagreement): string {
  const words = `${shellWord(job)} --state ${shellWord(jobStore.root)}`;
  if (found.positions !== undefined)
    return `to go on from where the destination stands, with no row lost or repeated, run: cdc-job recover ${words}`;
  return `put the newer copy back; or go on with rows missing or repeated, by cdc-job recover --accept; or, to load everything again, empty the destination and run: cdc-job reset ${words} --to earliest`;
}

/**
 * Stores what was found, and returns the error to stop with. `state` is the job's or one of its workers'. The marks of
 * several workers are from different moments, so only a job without workers can resume from the destination's positions.
 */
export async function reportDisagreement(store: CheckpointStore, state: JobState, mark: Mark): Promise<CdcError> {
  const hasNoWorkers = (await store.workerStores()).length === 0;
  const found = hasNoWorkers ? mark : { ...mark, positions: undefined };
  const disagreement: Disagreement = { problem: describe(store.job, state, found), found };
  await store.storage.replace(DISAGREEMENT_FILE, formatRecord(DISAGREEMENT_FORMAT, disagreement));
  return new MarksDisagree(`${disagreement.problem}; ${waysOut(store, disagreement)}`);
}

class MarksDisagree extends CdcError {
  override readonly isFinal = true;
}

/**
 * Returns undefined if the last run found none. A damaged record counts as none, since the next run writes it again.
 */
export async function lastDisagreement(store: CheckpointStore): Promise<Disagreement | undefined> {
  const text = await store.storage.read(DISAGREEMENT_FILE);
  if (text === undefined) return undefined;
  try {
    return parseRecord(text, `${store.place}/${DISAGREEMENT_FILE}`, DISAGREEMENT_FORMAT) as Disagreement & {
      format: number;
    };
  } catch (thrown) {
    if (thrown instanceof Damaged) return undefined;
    throw thrown;
  }
}

export function clearDisagreement(store: CheckpointStore): Promise<void> {
  return store.storage.remove(DISAGREEMENT_FILE);
}
