import { afterAll } from "vitest";
import type { Shell } from "../../../../test/support/run.ts";

export type Values = (string | null)[];

/** An empty destination of one test's own. */
export interface Target {
  readonly shell: Shell;
  /** The command, up to `--table`. */
  readonly load: string;
  /** The flags with which it takes changes by this key, partial ones too if asked, and makes what is missing. */
  flags(key?: string, takesPartial?: boolean): string;
  /** `columns` is in SQL that all understand, with names in double quotes. */
  create(table: string, columns: string, key?: string): Promise<void>;
  tables(): Promise<string[]>;
  /** Every value is text. Where the destination is a log, this is what applying it by `key` gives. */
  read(table: string, key?: string): Promise<{ columns: string[]; rows: Values[] }>;
  /** For a database that runs any SQL. */
  sql?(statements: string): Promise<Values[]>;
  /** Makes the server reject the rows of a table whose `n` is a multiple of 7. */
  rejectSevens?(table: string): Promise<void>;
  /** Notes all that the destination holds. What it gives puts that back, as a restored backup does. */
  backUp?(): Promise<() => Promise<void>>;
  /** Crashes the server and brings it back. */
  restart?(): Promise<void>;
}

export interface Kind {
  readonly name: string;
  /** Why it cannot be tested here, if it cannot. */
  problem(): Promise<string | undefined> | string | undefined;
  start(): Promise<Target>;
  /** On the wire, as Latin-1: the request that commits a load, and the reply that says so. */
  readonly commit?: { request: RegExp; reply?: RegExp };
  /** Set if it talks to a server, and takes `--load-timeout`. */
  readonly hasLoadTimeout?: boolean;
  /**
   * The steps of a commit at which no fault can be injected. The injector sees sockets and Node's own file calls, so it
   * cannot see `sending` or `committed` within a database that runs inside the loader.
   */
  readonly hiddenSteps?: readonly ("sending" | "committed")[];
  /** Set if a loader locks the database's file for as long as it runs, so that no second run can take over from it. */
  readonly locksFile?: boolean;
  /** Set if it is exactly once for rows with a key alone. */
  readonly needsKey?: boolean;
  /** Set if it keeps the source's positions with its mark, so that `cdc-job recover` can go on from there. */
  readonly keepsPositions?: boolean;
  /** It is much like another kind, or slow to test. Only `npm run soak` gives it more than the contract and some faults. */
  readonly isVariant?: boolean;
}

/** Each row as its values with `|` between them, sorted. */
export async function rowsOf(target: Target, table: string, key?: string): Promise<string[]> {
  return (await target.read(table, key)).rows.map((row) => row.map((value) => value ?? "NULL").join("|")).sort();
}

/** Starts a server when a test file first needs it, and stops it after that file. */
export function shared<Server extends { stop(): Promise<void> }>(start: () => Promise<Server>): () => Promise<Server> {
  let started: Promise<Server> | undefined;
  afterAll(async () => (await started)?.stop());
  return () => {
    started ??= start();
    return started;
  };
}
