import { CdcError, quote } from "@cdc/base";
import { lastDisagreement, waysOut } from "@cdc/job";
import { ABOUT_A_JOB, type Command, jobFrom, print, snapshotOf } from "../command.ts";
import { printable } from "../words.ts";
import { assertStopped, CHANGE_FLAGS, carryOut, rewind } from "./rewind.ts";

export const recover: Command = {
  ...ABOUT_A_JOB,
  summary: "Let a job go on after its store or its destination was put back to an older copy",
  operands: "NAME",
  flags: {
    accept: { describe: "Go on from where the store stands, though rows are then missing or come twice" },
    ...CHANGE_FLAGS,
  },
  examples: [
    ["cdc-job recover wagers --dry-run", "See which side is older, and what would happen"],
    ["cdc-job recover wagers", "Go on from where the destination stands"],
  ],

  async run(settings, io) {
    const store = jobFrom(settings, io);
    await assertStopped(store);
    const snapshot = await snapshotOf(store);
    const disagreement = await lastDisagreement(store);
    if (disagreement === undefined)
      return print(io, [
        `No run of the job ${quote(store.job)} has found that its store and its destination disagree.`,
      ]);
    const finding = printable(`The job stopped because ${disagreement.problem}.`);
    if (settings.switch("accept")) {
      const effect =
        "It goes on from where the store stands. Rows that only the destination has come again, and rows that it lacks stay missing.";
      return carryOut(settings, io, [finding, effect], () =>
        rewind(store, snapshot, { positions: snapshot.positions }),
      );
    }
    const { positions, ...mark } = disagreement.found;
    if (positions === undefined)
      throw new CdcError(
        `the destination does not say how far the job ${quote(store.job)} had read, so the job cannot go on from there; ${waysOut(store, disagreement)}`,
      );
    // The mark is not adopted but expected, so the next run notices if the destination has changed again meanwhile.
    const changes = { positions, mark, adoptsMark: undefined, batch: Math.max(snapshot.state.batch, mark.batch) };
    const effect = `It goes on after batch ${mark.batch} of the destination, so no row is lost or repeated.`;
    await carryOut(settings, io, [finding, effect], () => rewind(store, snapshot, changes));
  },
};
