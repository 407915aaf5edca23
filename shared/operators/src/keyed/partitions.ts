import type { Run, StoredPositions } from "@cdc/job";
import { State, type StateOptions, StoredState } from "@cdc/state";
import type { Operator, OperatorPlan } from "./operator.ts";

/** An operator with its state. Unless workers share the job there is only one, and it has no name. */
export interface Partition {
  readonly name: string | undefined;
  readonly state: State;
  readonly operator: Operator;
}

export interface PartitionsOptions extends StateOptions {
  readonly shape: OperatorPlan["shape"];
  /** Undefined outside a job. */
  readonly job: { readonly run: Run; readonly stage: number } | undefined;
  start(state: State, partition: string | undefined): Operator | Promise<Operator>;
}

/** A stage's operators, from one `begin` to the next. */
export class Partitions {
  readonly all: Partition[] = [];
  readonly #byName = new Map<string | undefined, Partition>();
  readonly #states: State[] = [];
  readonly #stored: StoredState[] = [];
  readonly #options: PartitionsOptions;

  constructor(options: PartitionsOptions) {
    this.#options = options;
  }

  /** Call it once rows or checkpoints come, because only then has the loader decided where the job resumes. */
  async open(): Promise<void> {
    const { job, shape, start } = this.#options;
    const isDry = job?.run.isDry ?? false;
    const snapshot = await (isDry ? job?.run.store.snapshot() : job?.run.state());
    const positions: StoredPositions = snapshot?.positions ?? [];
    for (const name of job?.run.assignment ?? [undefined]) {
      const stored = job && (await StoredState.open({ ...job, shape, positions }, name));
      if (stored !== undefined) this.#stored.push(stored);
      const state = new State(this.#options, stored);
      this.#states.push(state);
      const partition = { name, state, operator: await start(state, name) };
      this.all.push(partition);
      this.#byName.set(name, partition);
    }
  }

  get(name: string | undefined): Partition | undefined {
    return this.#byName.get(name);
  }

  /** Makes the state durable, and returns the positions that say where it is stored. */
  async commit(checkpoint: number): Promise<[string, string][]> {
    if (this.#options.job?.run.isDry) return [];
    const saves = await Promise.allSettled(this.#states.map((state) => state.save()));
    // A run that was replaced may find its files gone, and that is the cause to name.
    const committed = (await this.#options.job?.run.state())?.checkpoint ?? 0;
    for (const save of saves) if (save.status === "rejected") throw save.reason;
    const values = await Promise.all(this.#stored.map((stored) => stored.checkpoint(checkpoint, committed)));
    return values.flatMap((value, at) => (value === undefined ? [] : [[this.#stored[at].position, value]]));
  }

  async close(): Promise<void> {
    for (const { operator } of this.all.splice(0)) await operator.close?.();
    await Promise.all(this.#states.splice(0).map((state) => state.close()));
  }
}
