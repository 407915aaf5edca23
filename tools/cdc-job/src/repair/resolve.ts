import { closeSync } from "node:fs";
import { CdcError, chunksIn, type Io, quote, UsageError } from "@cdc/base";
import { type CheckpointStore, type JobSnapshot, type Pending, spooledParts } from "@cdc/job";
import { counted, print, printable } from "../format.ts";
import { snapshotOf } from "../jobs.ts";
import { applyChange, assertStopped, type ChangeOptions } from "./rewind.ts";

type LoadInDoubt = JobSnapshot["parts"][number] & { readonly pending: Pending & Required<Pick<Pending, "question">> };

function loadsInDoubt({ parts }: JobSnapshot): LoadInDoubt[] {
  return parts.flatMap((part) => {
    const { pending } = part.state;
    return pending?.question ? [{ ...part, pending: { ...pending, question: pending.question } }] : [];
  });
}

/** Describes what the load holds. With `io`, it also writes the load's rows as the sink would get them. */
async function contentOf({ store, state, pending }: LoadInDoubt, io?: Io): Promise<string> {
  const fd = await store.openSpool(state, pending);
  try {
    const parts = spooledParts(fd, store.place, pending).filter((_, at) => pending.question.parts.includes(at));
    for (const [{ bytes }, start] of io ? parts : [])
      for (const chunk of chunksIn(fd, [[start, start + bytes]])) await io?.write(chunk);
    const all = parts.map(
      ([{ action, rows, table }]) => `${counted(rows, "row")} to ${action} in ${table || "the destination"}`,
    );
    const { from = 0, size = 0 } = pending.slice ?? {};
    return printable(all.join(", ") + (pending.slice ? ` (of those, only rows ${from + 1} to ${from + size})` : ""));
  } finally {
    closeSync(fd);
  }
}

export interface ResolveOptions extends ChangeOptions {
  /** What to do with the load in doubt. By default it is only described. */
  readonly action?: "rows" | "skip" | "resend";
  /** The id of the load that is meant. By default it is any. */
  readonly load?: string;
}

export async function resolveJob(store: CheckpointStore, options: ResolveOptions, io: Io): Promise<void> {
  const { action, load } = options;
  if (action === "skip" || action === "resend") await assertStopped(store);
  const questions = loadsInDoubt(await snapshotOf(store)).filter(
    ({ pending }) => (load ?? pending.question.load) === pending.question.load,
  );
  if (action === "rows") {
    for (const question of questions) await contentOf(question, io);
    return;
  }
  if (action === undefined) {
    if (questions.length === 0) return print(io, ["No load is in question."]);
    for (const question of questions) {
      const { verdict, question: asked } = question.pending;
      const answer = verdict
        ? `The next run will ${verdict} it.`
        : "Look for its --rows in the destination, then pass --skip if they are in, or --resend if not.";
      await print(io, [
        `The load ${asked.load} has ${await contentOf(question)}.`,
        printable(`The job stopped because ${asked.reason}.`),
        answer,
      ]);
    }
    return;
  }
  const [question, other] = questions;
  if (question === undefined)
    throw new CdcError(`no ${load ? "such " : ""}load of the job ${quote(store.job)} is in question`);
  if (other !== undefined) throw new UsageError("several loads are in question; name one with --load");
  const content = await contentOf(question);
  const effect =
    action === "skip"
      ? `Nothing will be loaded again. The next run passes over ${content}.`
      : `The next run will load ${content} again.`;
  await applyChange(options, io, [effect], async () => {
    await question.store.swap({ ...question.state, pending: { ...question.pending, verdict: action } });
  });
}
