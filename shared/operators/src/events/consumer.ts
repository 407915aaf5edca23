import type { Register } from "@cdc/values";
import type { Values } from "./projection.ts";

/** The parts of one row that the stage needs. */
export interface Entry {
  /** The canonical JSON of the values that it is grouped by, with commas between. */
  readonly group: string;
  /** The same values as the row wrote them, for example `1.0` where `group` has `1`. */
  readonly groupText: string;
  readonly time: number;
  /** Numbers the rows in order of arrival. It is 0 in the removal of a row without a key. */
  readonly seq: number;
  readonly values: Values;
}

/** Computes results from the rows that are added and removed. */
export interface EventConsumer {
  /** Whether every result that a row of this time would belong to is closed. */
  isLate(time: number): boolean;
  /** Throws a BadRecord for values that it cannot take, or a removal of what it does not have. */
  check(entry: Entry, sign: 1 | -1): void;
  apply(entry: Entry, sign: 1 | -1): void;
  /**
   * The fast path. It adds a row whose values are in the registers from `first` on, or returns false to leave it to
   * `apply`.
   */
  addFast?(group: string, time: number, registers: readonly Register[], first: number): boolean;
  /** Closes what the watermark has passed. */
  advance(): Promise<void>;
  emit(): void;
  /** Closes everything. */
  closeAll(): Promise<void>;
}
