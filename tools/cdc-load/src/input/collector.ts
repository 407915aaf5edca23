import type { Change, LineScanner } from "@cdc/lines";
import type { Input, JsonObject } from "@cdc/values";
import type { Part } from "../batch/part.ts";
import type { Origin } from "./origin.ts";

/** Gathers the open batch. Its methods throw a BadRecord for a row that the destination cannot take. */
export interface Collector {
  /** Deletes, retractions and truncates that the options say to drop. */
  readonly ignored?: number;
  /** Runs once the sink is connected, so that a wrong table fails before anything is read. */
  open?(): Promise<void>;
  /** Set if it takes every scanned line as it is. It then gets many at once, each with its newline, and no `addScanned`. */
  readonly addLines?: (lines: Buffer, count: number) => void;
  /** The fast path: takes the line that was just scanned. It gives false if the line must go to `add` instead. */
  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean;
  /** Gives a promise where it must first ask the destination; wait for that before anything else is added. */
  add(change: Change, origin: Origin): Promise<void> | undefined;
  /** Takes the types that the source reports for a table's columns. */
  noteTypes?(table: string, types: JsonObject): void;
  /** Gives the parts of the open batch, and starts the next. */
  seal(): Promise<Part[]>;
  /** Called with each sealed batch once it is committed. */
  release?(parts: readonly Part[]): void;
}
