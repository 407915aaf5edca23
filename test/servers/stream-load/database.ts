import type { Table } from "./table.ts";

export type LabelState = "PREPARE" | "PREPARED" | "PRECOMMITTED" | "VISIBLE" | "ABORTED";

export interface Transaction {
  state: LabelState;
  /** What commits the loads that it holds. */
  readonly staged: (() => void)[];
  /** By its database's clock. */
  readonly endedHour?: number;
}

export class Database {
  readonly tables = new Map<string, Table>();
  /** In the order in which they ended. */
  readonly labels = new Map<string, Transaction>();
  /** `label_keep_max_num`, or Doris' `label_num_threshold` */
  labelsKept: number;
  /** `label_keep_max_second`, or Doris' `streaming_label_keep_max_second` */
  readonly #hoursKept: number;
  #hour = 0;

  constructor(isDoris: boolean) {
    this.labelsKept = isDoris ? 2000 : 1000;
    this.#hoursKept = isDoris ? 12 : 72;
  }

  /** Moves the clock on, which drops the labels that are too old. */
  elapse(hours: number): void {
    this.#hour += hours;
    for (const [label, { endedHour }] of this.labels)
      if (this.#hour - endedHour > this.#hoursKept) this.labels.delete(label);
  }

  /** Gives the state of the transaction that holds the label, if one does. An aborted one does not. */
  begin(label: string): LabelState | undefined {
    const state = this.labels.get(label)?.state;
    if (state !== undefined && state !== "ABORTED") return state;
    this.labels.set(label, { state: "PREPARE", staged: [] });
    return undefined;
  }

  end(label: string, state: "VISIBLE" | "ABORTED"): void {
    if (state === "VISIBLE") for (const commit of this.labels.get(label)?.staged ?? []) commit();
    this.labels.delete(label);
    this.labels.set(label, { state, staged: [], endedHour: this.#hour });
    this.forget(this.labelsKept);
  }

  /** Drops the oldest of the ended transactions. */
  forget(kept = 0): void {
    const ended = [...this.labels].filter(([, { state }]) => state === "VISIBLE" || state === "ABORTED");
    for (const [label] of ended.slice(0, Math.max(ended.length - kept, 0))) this.labels.delete(label);
  }
}

/** What the simulator's ports share. */
export interface Catalog {
  readonly isDoris: boolean;
  readonly user: string;
  readonly password: string;
  readonly databases: Map<string, Database>;
  version: string;
  /** A proxy may leave the transaction interface out. */
  hasTransactions: boolean;
}
