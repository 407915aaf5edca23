import { CdcError, type Io, quote } from "@cdc/base";
import { type CheckpointStore, lastDisagreement, waysOut } from "@cdc/job";
import { print, printable } from "../format.ts";
import { snapshotOf } from "../jobs.ts";
import { applyChange, assertStopped, type ChangeOptions, rewind } from "./rewind.ts";

export interface RecoverOptions extends ChangeOptions {
  /** Resumes from the store's positions, though rows are then lost or repeated. By default the destination's count. */
  readonly acceptsLoss?: boolean;
}

export async function recoverJob(store: CheckpointStore, options: RecoverOptions, io: Io): Promise<void> {
  await assertStopped(store);
  const snapshot = await snapshotOf(store);
  const disagreement = await lastDisagreement(store);
  if (disagreement === undefined)
    return print(io, [`No run of the job ${quote(store.job)} has found that its store and its destination disagree.`]);
  const finding = printable(`The job stopped because ${disagreement.problem}.`);
  if (options.acceptsLoss) {
    const effect =
      "It goes on from where the store stands. Rows that only the destination has come again, and rows that it lacks stay missing.";
    return applyChange(options, io, [finding, effect], () =>
      rewind(store, snapshot, { positions: snapshot.positions }),
    );
  }
  const { positions, ...mark } = disagreement.found;
  if (positions === undefined)
    throw new CdcError(
      `the destination does not say how far the job ${quote(store.job)} had read, so the job cannot go on from there; ${waysOut(store, disagreement)}`,
    );
  // The next run must find exactly this mark, so it notices if the destination has changed again meanwhile.
  const changes = { positions, mark, adoptsMark: undefined, batch: Math.max(snapshot.state.batch, mark.batch) };
  const effect = `It goes on after batch ${mark.batch} of the destination, so no row is lost or repeated.`;
  await applyChange(options, io, [finding, effect], () => rewind(store, snapshot, changes));
}
