import { closeSync } from "node:fs";
import { CdcError, chunksIn, type Io, quote, UsageError } from "@cdc/base";
import { type JobSnapshot, type Pending, spooledParts } from "@cdc/job";
import { ABOUT_A_JOB, type Command, jobFrom, print, snapshotOf } from "../command.ts";
import { counted, printable } from "../words.ts";
import { assertStopped, CHANGE_FLAGS, carryOut } from "./rewind.ts";

type Question = JobSnapshot["parts"][number] & { readonly pending: Pending & Required<Pick<Pending, "question">> };

function questionsIn({ parts }: JobSnapshot): Question[] {
  return parts.flatMap((part) => {
    const { pending } = part.state;
    return pending?.question ? [{ ...part, pending: { ...pending, question: pending.question } }] : [];
  });
}

/** Says what the load holds. With `io`, it also writes the load's rows, as the sink would be sent them. */
async function contentOf({ store, state, pending }: Question, io?: Io): Promise<string> {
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

export const resolve: Command = {
  ...ABOUT_A_JOB,
  summary: "Show a load whose fate the job cannot tell, or say what became of it",
  operands: "NAME",
  flags: {
    rows: { describe: "Write the load's rows, to look for them in the destination" },
    skip: { describe: "The rows are in, or are not wanted: count the load as done" },
    resend: { describe: "They are not in: send them again" },
    load: { value: "ID", describe: "Which load is meant, where copies have left several" },
    ...CHANGE_FLAGS,
  },
  examples: [
    ["cdc-job resolve wagers", "What the job asks, if anything"],
    ["cdc-job resolve wagers --rows | head -3", "Some of the rows in question"],
  ],

  async run(settings, io) {
    const store = jobFrom(settings, io);
    const [choice, ...more] = (["rows", "skip", "resend"] as const).filter((flag) => settings.switch(flag));
    if (more.length > 0) throw new UsageError(`--${choice} cannot go with --${more[0]}`);
    if (choice === "skip" || choice === "resend") await assertStopped(store);
    const load = settings.optional("load");
    const questions = questionsIn(await snapshotOf(store)).filter(
      ({ pending }) => (load ?? pending.question.load) === pending.question.load,
    );
    if (choice === "rows") {
      for (const question of questions) await contentOf(question, io);
      return;
    }
    if (choice === undefined) {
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
      choice === "skip"
        ? `Nothing will be loaded again. The next run passes over ${content}.`
        : `The next run will load ${content} again.`;
    await carryOut(settings, io, [effect], async () => {
      await question.store.swap({ ...question.state, pending: { ...question.pending, verdict: choice } });
    });
  },
};
