import { BadRecord, quote } from "@cdc/base";
import { type Change, type Op, removes } from "@cdc/lines";
import { canonical, type JsonObject, stringify } from "@cdc/values";
import type { Operator, OperatorContext } from "../keyed/operator.ts";
import { keyMissing, rowId, rowIdPrefix } from "../keyed/rows.ts";
import { WHOLE_ROWS } from "../program/change-mapper.ts";
import { RowStore, type StoredRow } from "./store.ts";
import { type JoinedTable, tableNamed } from "./tree.ts";

/** A joined row, and the ids of the rows that it was made from. The ids are undefined if one of those has no key. */
interface Result {
  readonly row: JsonObject;
  readonly ids: readonly string[] | undefined;
}

interface Output {
  readonly key: JsonObject | undefined;
  readonly row: JsonObject;
  readonly text: string;
}

/**
 * Keeps every table. Before a change it notes the joined rows that the change can reach, by their row of the first table,
 * and after a block it writes how they differ.
 */
export class Joiner implements Operator {
  readonly #tables: readonly JoinedTable[];
  readonly #stores: ReadonlyMap<JoinedTable, RowStore>;
  readonly #context: OperatorContext;
  readonly #before = new Map<string, Map<string, Output>>();
  readonly #unseen: Set<JoinedTable>;

  constructor(tables: readonly JoinedTable[], context: OperatorContext) {
    this.#tables = tables;
    this.#stores = new Map(tables.map((table) => [table, new RowStore(table, context.state)]));
    this.#context = context;
    this.#unseen = new Set(tables);
  }

  take({ row, meta }: Change): Promise<void> | undefined {
    const { op, table: source, key, partial } = meta;
    if (source === undefined || !(row instanceof Map))
      throw new BadRecord("this row names no table; give it one with cdc-map's set_table");
    const table = tableNamed(this.#tables, source);
    if (table === undefined) return undefined;
    this.#unseen.delete(table);
    if (op === "truncate") return this.#truncate(table, source);
    if (key === undefined && (partial || op === "upsert")) throw keyMissing(op);
    const id = rowId(source, key ?? [row]);
    const old = this.#store(table).rows.get(id);
    const count = key ? Number(!removes(op)) : Math.max(0, (old?.[2] ?? 0) + (removes(op) ? -1 : 1));
    if (count > 0 && partial && old === undefined)
      throw new BadRecord(
        `this row is partial, and the join has not seen the rest of it; start the job with a snapshot, or ${WHOLE_ROWS}`,
      );
    if (count > 0 && !partial) this.#assertJoinable(table, row);
    this.#set(
      table,
      id,
      count === 0 ? undefined : [partial ? new Map([...(old?.[0] ?? []), ...row]) : row, key ?? null, count],
    );
    return undefined;
  }

  async processPending(): Promise<void> {
    for (const id of this.#before.keys()) {
      this.#write(id);
      await this.#context.backpressure();
    }
  }

  emit(): void {
    for (const id of this.#before.keys()) this.#write(id);
  }

  async finish(): Promise<void> {
    const { isJob, warn } = this.#context;
    if (!isJob) for (const { name } of this.#unseen) warn(`no row of a table ${quote(name)} came`);
  }

  #store(table: JoinedTable): RowStore {
    return this.#stores.get(table) as RowStore;
  }

  /** Without this check, a mistyped column name would silently join nothing. */
  #assertJoinable(table: JoinedTable, row: JsonObject): void {
    const columns = [
      ...(table.link?.on.map(([, own]) => own) ?? []),
      ...table.children.flatMap(({ link }) => link?.on.map(([own]) => own) ?? []),
    ];
    const absent = columns.find((name) => !row.has(name));
    if (absent !== undefined)
      throw new BadRecord(
        `this row of ${table.name} has no column ${quote(absent)} to join on; check the condition, or set it to null with cdc-map`,
      );
  }

  #set(table: JoinedTable, id: string, stored: StoredRow | undefined): void {
    const store = this.#store(table);
    const reached = table.link
      ? [store.rows.get(id), stored].flatMap((one) => (one ? this.#firstIds(table, one[0]) : []))
      : [id];
    for (const first of reached) if (!this.#before.has(first)) this.#before.set(first, this.#outputs(first));
    store.set(id, stored);
  }

  /** The rows of the first table that lead to this row. */
  #firstIds(table: JoinedTable, row: JsonObject): string[] {
    const parent = table.link?.parent as JoinedTable;
    const ids = this.#store(parent).idsWith(table, this.#store(table).valueOf(table, row));
    return parent.link === undefined
      ? ids
      : ids.flatMap((id) => this.#firstIds(parent, (this.#store(parent).rows.get(id) as StoredRow)[0]));
  }

  /** As in SQL's chain of joins, an inner join drops the row also where a left join before it found nothing. */
  #results(table: JoinedTable, id: string | undefined): Result[] {
    const stored = id === undefined ? undefined : this.#store(table).rows.get(id);
    const own = new Map([...(stored?.[0] ?? [])].map(([name, value]) => [table.prefix + name, value]));
    const ids = stored?.[1] === null ? undefined : [id ?? ""];
    let results: Result[] = new Array(stored?.[2] ?? 1).fill({ row: own, ids });
    for (const child of table.children) {
      const matches = stored ? this.#store(child).idsWith(child, this.#store(table).valueOf(child, stored[0])) : [];
      const parts = (matches.length > 0 || child.link?.isInner ? matches : [undefined]).flatMap((match) =>
        this.#results(child, match),
      );
      results = results.flatMap((result) =>
        parts.map((part) => ({
          row: merged(result.row, part.row),
          ids: result.ids && part.ids && [...result.ids, ...part.ids],
        })),
      );
    }
    return results;
  }

  /** The joined rows of one row of the first table, by a name that identifies each. */
  #outputs(id: string): Map<string, Output> {
    const [first] = this.#tables;
    const stored = this.#store(first).rows.get(id);
    const outputs = new Map<string, Output>();
    for (const { row, ids } of stored ? this.#results(first, id) : []) {
      const text = stringify(row);
      const key = ids && new Map([...(stored?.[1] ?? []), ["_joined", ids.join(" ")]]);
      let name = ids ? canonical([...ids]) : text;
      while (outputs.has(name)) name += "+";
      outputs.set(name, { key, row, text });
    }
    return outputs;
  }

  /** Removals come first, so that a target whose key is the first table's ends with the new row. */
  #write(id: string): void {
    const before = this.#before.get(id) ?? new Map<string, Output>();
    const after = this.#outputs(id);
    const write = (op: Op, { key, row }: Output): void => {
      const members: JsonObject = new Map(Object.entries({ op, table: this.#tables[0].name }));
      this.#context.write(key ? members.set("key", key) : members, row);
    };
    this.#before.delete(id);
    for (const [name, old] of before) if (!after.has(name)) write("delete", old);
    for (const [name, output] of after) {
      const old = before.get(name);
      if (old?.text === output.text) continue;
      if (old !== undefined) write("retract", old);
      write(old ? "update" : "insert", output);
    }
  }

  async #truncate(table: JoinedTable, source: string): Promise<void> {
    for await (const ids of this.#context.state.keys(this.#store(table).rows, rowIdPrefix(source))) {
      for (const id of ids) this.#set(table, id, undefined);
      await this.processPending();
    }
  }
}

/** A column of the first table may have the name that a joined one gets, as `user_id` has beside `user.id`. */
function merged(row: JsonObject, more: JsonObject): JsonObject {
  const all = new Map(row);
  for (const [name, value] of more) {
    let free = name;
    while (all.has(free)) free += "_";
    all.set(free, value);
  }
  return all;
}
