import type { Register } from "@cdc/values";
import type { Values } from "./projection.ts";

/** One row, as far as the stage needs it. */
export interface Entry {
  /** The canonical JSON of the values that it is grouped by, with commas between. */
  readonly group: string;
  /** The same as the row spells them. */
  readonly spelled: string;
  readonly time: number;
  /** Rises in the order of coming. It is 0 in the removal of a row without a key. */
  readonly seq: number;
  readonly values: Values;
}

/** Where the rows go. */
export interface EventConsumer {
  /** Whether all that a row of this time belongs to is closed. */
  isLate(time: number): boolean;
  /** Throws a BadRecord for values that it cannot take, or a removal of what it does not have. */
  check(entry: Entry, sign: 1 | -1): void;
  apply(entry: Entry, sign: 1 | -1): void;
  /** Adds a row whose other values lie in the registers from `first` on. False leaves it to `apply`. */
  addFast?(group: string, time: number, registers: readonly Register[], first: number): boolean;
  /** Closes what the watermark has passed. */
  advance(): Promise<void>;
  emit(): void;
  /** Closes everything. */
  closeAll(): Promise<void>;
}
