import { fullName, type TableName, unquotedName } from "@cdc/sql";
import type { Positions } from "../formats/message.ts";

const PREFIX = "table/";

/** Stored as JSON. With neither `done` nor `upTo`, nothing of the table is copied yet. */
export interface TableProgress {
  readonly id: string;
  readonly origin?: unknown;
  readonly done?: true;
  /** The JSON of the last key that was copied, and its columns. */
  readonly upTo?: { readonly columns: readonly string[]; readonly values: readonly string[] };
}

/** How far each table has been copied. */
export class SnapshotProgress {
  readonly #tables = new Map<string, TableProgress>();
  #listed: readonly ListedTable[] | undefined;
  #moved = new Map<string, string | null>();

  constructor(positions: Positions) {
    for (const [name, value] of positions)
      if (name.startsWith(PREFIX)) this.#tables.set(name.slice(PREFIX.length), JSON.parse(value));
  }

  of(table: string): TableProgress | undefined {
    return this.#tables.get(table);
  }

  /** Returns undefined unless the output may hold rows of this very table. */
  begun(table: ListedTable): TableProgress | undefined {
    const name = fullName(table);
    const copied = this.of(name) ?? this.of(unquotedName(name));
    return copied?.id === table.id && (copied.done || copied.upTo) ? copied : undefined;
  }

  /** Whether no table has any rows in the output, as in a job that is new or was reset. */
  get isBlank(): boolean {
    return [...this.#tables.values()].every(({ done, upTo }) => !done && !upTo);
  }

  /** The table to copy next. One that is half copied comes first. */
  get next(): ListedTable | undefined {
    const open =
      this.#listed?.filter((table) => this.of(fullName(table))?.done !== true && this.#tables.has(fullName(table))) ??
      [];
    return open.find((table) => this.of(fullName(table))?.upTo) ?? open[0];
  }

  /** Adds the tables that are new. The first list of a run also removes the tables that are no longer chosen. */
  list(listed: readonly ListedTable[], copies: boolean): void {
    const names = new Set(listed.map(fullName));
    if (this.#listed === undefined) {
      for (const table of listed) this.#adoptUnquoted(table);
      for (const name of this.#tables.keys()) if (!names.has(name)) this.forget(name);
    }
    this.#listed = listed;
    for (const { id, origin, ...table } of listed) {
      const name = fullName(table);
      const copied = this.of(name);
      if (copied?.id !== id) this.#set(name, copies ? { id, origin } : { id, origin, done: true });
      else if (JSON.stringify(copied.origin) !== JSON.stringify(origin)) this.#set(name, { ...copied, origin });
    }
  }

  setCopied(table: string, upTo: TableProgress["upTo"] | "done"): void {
    const { id = "", origin } = this.of(table) ?? {};
    this.#set(table, upTo === "done" ? { id, origin, done: true } : { id, origin, upTo });
  }

  forget(table: string): void {
    if (this.#tables.delete(table)) this.#moved.set(PREFIX + table, null);
  }

  takeChangedPositions(): Map<string, string | null> {
    const moved = this.#moved;
    this.#moved = new Map();
    return moved;
  }

  /** An older job has stored a name with a dot in it without quotes. */
  #adoptUnquoted(table: ListedTable): void {
    const name = fullName(table);
    const copied = this.of(unquotedName(name));
    if (this.#tables.has(name) || copied?.id !== table.id) return;
    this.forget(unquotedName(name));
    this.#set(name, copied);
  }

  #set(table: string, copied: TableProgress): void {
    this.#tables.set(table, copied);
    this.#moved.set(PREFIX + table, JSON.stringify(copied));
  }
}

export interface ListedTable extends TableName {
  /** Differs for a table that has replaced one of the same name without the log's saying so. */
  readonly id: string;
  /** JSON that the log wants kept with the table's progress, to check the table against later. */
  readonly origin?: unknown;
}
