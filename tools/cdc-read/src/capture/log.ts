// What capture needs of a server's log of changes.

import type { Change, DescribedTable, LogPosition } from "@cdc/sql";
import type { Positions } from "../formats/message.ts";
import type { ListedTable, SnapshotProgress } from "./progress.ts";

export type LogEvent =
  /** One for each of the log's messages of rows, also if no row of it is wanted, so that they can be counted. */
  | { readonly kind: "changes"; readonly changes: readonly Change[] }
  | { readonly kind: "truncate"; readonly tables: readonly string[]; readonly ts: number }
  /** Changes that cannot be read. */
  | { readonly kind: "bad"; readonly problem: string }
  /** Tables that begin to exist, with no rows, and those that cease to. */
  | { readonly kind: "tables"; readonly created: readonly string[]; readonly dropped: readonly string[] }
  /** The log must ask the server something before it can go on. */
  | { readonly kind: "pause"; readonly until: Promise<void> }
  /** A transaction has ended, or the log has moved on between two. */
  | { readonly kind: "boundary" };

export const BOUNDARY: LogEvent = { kind: "boundary" };
export const NO_CHANGES: LogEvent = { kind: "changes", changes: [] };

export interface Log {
  /** The last boundary that `next` has given. */
  readonly logPosition: LogPosition;
  /** Names the transaction that `next` is within, if any. */
  readonly transaction: string | undefined;
  /**
   * When `next` last had anything from the server, a heartbeat too, in epoch milliseconds. See
   * `ReceiveBuffer.lastReceivedMs`.
   */
  readonly lastReceivedMs?: number;
  /** It is used in error messages. */
  readonly place: string;
  /** Starts at the last boundary. `wants` says of a chosen table whether its changes are worth decoding. */
  open(wants: (table: string) => boolean): Promise<void>;
  /** The chosen tables that exist now. The log holds the changes of each from now on. */
  tables(progress: SnapshotProgress): Promise<ListedTable[]>;
  /** Set while `tables` must be called again, past the log's present end, before the output can be called complete. */
  readonly isUndecided?: boolean;
  /** Returns undefined when nothing is available. */
  next(): LogEvent | undefined;
  /**
   * Waits until an event has arrived, or for `ms` at most. `isEager` says that the caller is waiting for a position.
   */
  wait(ms: number, isEager: boolean): Promise<void>;
  /** Returns a position that the log will reach, after every transaction that is visible to queries so far. */
  end(): Promise<LogPosition>;
  /**
   * Whether the next query will see every change that the log has given or left out. A server logs a commit before it
   * shows it, so this waits a little, and is worth asking again.
   */
  isVisible(): Promise<boolean>;
  /**
   * Begins a transaction in which to read the whole table. The returned function says whether that read includes the
   * transaction that `next` is within.
   */
  openView(table: DescribedTable): Promise<() => boolean>;
  /** Returns the job's positions that have changed since the last call, up to the last boundary. */
  takeChangedPositions(): Map<string, string | null>;
  /** Drops the connection. `open` may be called again afterwards. */
  disconnect(): void;
  acknowledge?(positions: Positions): Promise<void>;
  close?(): Promise<void>;
}
