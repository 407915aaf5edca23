import { asJson, Multiset, type State, type Table } from "@cdc/state";
import { canonical, type JsonObject } from "@cdc/values";
import type { JoinedTable } from "./tree.ts";

/** A row, its key if it has one, and how many there are of it if it has none. */
export type StoredRow = [row: JsonObject, key: JsonObject | null, count: number];

/** The row's values in these columns. It is undefined if any is null, since null joins nothing. */
export function joinValue(row: JsonObject, columns: readonly string[]): string | undefined {
  const values = columns.map((name) => row.get(name) ?? null);
  return values.includes(null) ? undefined : canonical(values);
}

/** One table's rows by their ids, with an index for each join that it takes part in. */
export class RowStore {
  readonly rows: Table<StoredRow>;
  readonly #state: State;
  /** The indexes, by the child table of each join. */
  readonly #indexes = new Map<JoinedTable, { readonly columns: readonly string[]; readonly ids: Table<Multiset> }>();

  constructor(table: JoinedTable, state: State) {
    const name = (kind: string): string => encodeURIComponent(`${kind} ${table.name}`);
    this.#state = state;
    this.rows = state.table(name("rows"), asJson(), (id) => this.set(id, undefined));
    for (const child of table.link ? [table, ...table.children] : table.children) {
      const columns = child.link?.on.map((pair) => pair[child === table ? 1 : 0]) ?? [];
      this.#indexes.set(child, {
        columns,
        ids: state.table(name(`for ${child.name} in`), Multiset.codec(state.pages)),
      });
    }
  }

  /** The row's value for the join that brings `child` in. */
  valueOf(child: JoinedTable, row: JsonObject): string | undefined {
    return joinValue(row, this.#indexes.get(child)?.columns ?? []);
  }

  idsWith(child: JoinedTable, value: string | undefined): string[] {
    return [
      ...((value === undefined ? undefined : this.#indexes.get(child)?.ids.get(value))?.values() ?? []),
    ] as string[];
  }

  set(id: string, stored: StoredRow | undefined): void {
    const old = this.rows.get(id);
    for (const { columns, ids } of this.#indexes.values()) {
      const before = old && joinValue(old[0], columns);
      const after = stored && joinValue(stored[0], columns);
      if (before === after) continue;
      for (const [value, count] of [
        [before, -1],
        [after, 1],
      ] as const) {
        if (value === undefined) continue;
        const multiset = ids.get(value) ?? new Multiset(this.#state.pages);
        multiset.add(id, count);
        if (multiset.size > 0) ids.put(value, multiset);
        else ids.delete(value);
      }
    }
    if (stored === undefined) this.rows.delete(id);
    else this.rows.put(id, stored);
  }
}
