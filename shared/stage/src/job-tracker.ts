import { CdcError, SecondaryFailure } from "@cdc/base";
import { type JobStore, Run } from "@cdc/job";
import { missedControl, type Numbered } from "@cdc/lines";

/** Follows the control lines of a stage's input: which job it belongs to, and whether any line was lost. */
export class JobTracker {
  /** Undefined outside a job, and until its `begin` line has come. */
  run: Run | undefined;
  /** Whether the job's `end` line has come. */
  ended = false;
  readonly #openJobStore: (root: string) => JobStore;
  readonly #onJoin: (run: Run) => void;
  #nextSeq = 0;

  /** `onJoin` is called at the first `begin` line. */
  constructor(openJobStore: (root: string) => JobStore, onJoin: (run: Run) => void) {
    this.#openJobStore = openJobStore;
    this.#onJoin = onJoin;
  }

  /** Call it with each control line, in order. It returns true for a `begin` that starts a run or a new generation. */
  acceptControl(control: Numbered): boolean {
    if (this.ended || (control.op === "begin" && this.run !== undefined && control.run !== this.run.id)) {
      throw new CdcError("the lines of two runs are in one pipe; give each reader a pipe and a loader of its own");
    }
    if (control.seq !== this.#nextSeq) throw missedControl(this.#nextSeq, control.seq);
    this.#nextSeq++;
    this.ended = control.op === "end";
    if (control.op === "checkpoint" && this.run !== undefined) this.run.gauges.checkpointMs = Date.now();
    if (control.op !== "begin" || (control.generation ?? 0) === this.run?.generation) return false;
    if (this.run === undefined) {
      this.run = new Run(this.#openJobStore(control.store).job(control.job), control.run, control.folder);
      this.#onJoin(this.run);
    }
    this.run.assignment = control.assignment;
    this.run.isDry = control.dry ?? false;
    this.run.generation = control.generation ?? 0;
    return true;
  }

  /** Throws if the input is a job's, and stopped before its `end` line. */
  assertComplete(): void {
    if (this.run === undefined || this.ended) return;
    throw new SecondaryFailure(
      "the input stopped before the job's end line, so an earlier stage failed; run the pipe again to resume",
    );
  }
}
