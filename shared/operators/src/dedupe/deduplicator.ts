import { createHash } from "node:crypto";
import { BadRecord } from "@cdc/base";
import { type Change, type Field, removes, valueIn, withMembers } from "@cdc/lines";
import { asJson, Multiset, type Table } from "@cdc/state";
import { canonical, type Json, type JsonObject, stringify } from "@cdc/values";
import type { Operator, OperatorContext } from "../keyed/operator.ts";
import { keyMissing, rowId, rowIdPrefix } from "../keyed/rows.ts";
import { WHOLE_ROWS } from "../program/change-mapper.ts";

/**
 * The id of the row that has passed for a group, or "" if that row has no id. Legacy
 * state holds `true`, under a name without a table until a row of some table matches it.
 */
type Holder = string | true;

/**
 * What is known of a row: its values of the fields, a digest of its last image, and the row itself while it is held
 * back.
 */
type RowState = [values: Json[], digest: string, waiting: Waiting | null];
type Queued = [values: Json[], digest: string, waiting: Waiting];
type Waiting = [seq: number, members: JsonObject, row: JsonObject];

export interface DeduplicatorOptions {
  readonly fields: readonly Field[];
  readonly keepsMeta: boolean;
  readonly isQuiet: boolean;
}

function digestOf(text: string): string {
  return createHash("sha1").update(text).digest("base64");
}

function prefixOf(table: string | undefined): string {
  return table === undefined ? "" : rowIdPrefix(table);
}

/** The name of the rows that repeat each other. A row whose fields are all null has none. */
function groupOf(table: string | undefined, values: Json[]): string | undefined {
  return values.every((value) => value === null) ? undefined : prefixOf(table) + canonical(values);
}

/** A row of a table that has no key is identified by all of its columns. */
function idOf({ row, meta: { table, key, partial } }: Change): string | undefined {
  if (key !== undefined) return rowId(table, key);
  return table === undefined || partial ? undefined : rowIdPrefix(table) + digestOf(canonical(row));
}

/**
 * Lets one row of each group through. The others wait in order of arrival, and the first replaces it if it is removed.
 */
export class Deduplicator implements Operator {
  readonly #options: DeduplicatorOptions;
  readonly #context: OperatorContext;
  readonly #holders: Table<Holder>;
  readonly #rows: Table<RowState>;
  /** `[seq, id]` of each group's waiting rows. */
  readonly #queues: Table<Multiset>;
  /** Whether entries of legacy state, which an earlier version wrote, may be left. */
  readonly #mayHaveLegacy: [boolean];
  /** The group whose row was just retracted. Its update has the first claim to it. */
  #vacated: string | undefined;
  #repeats = 0;

  constructor(options: DeduplicatorOptions, context: OperatorContext) {
    const { state } = context;
    this.#options = options;
    this.#context = context;
    this.#holders = state.table("seen", asJson(), (group) => this.#forget(group));
    // A row that has a group is forgotten with that.
    this.#rows = state.table("row", asJson(), (id) => {
      if (this.#rows.get(id)?.[0].every((value) => value === null)) this.#rows.delete(id);
    });
    this.#queues = state.table("queue", Multiset.codec(state.pages));
    this.#mayHaveLegacy = state.single("older", asJson(), [context.isJob]);
  }

  take(change: Change, line: Buffer): Promise<void> | undefined {
    const { op, key, partial } = change.meta;
    if (op !== "update") this.#promoteForVacated();
    if (op === "truncate") return this.#truncate(change, line);
    if (removes(op)) return this.#remove(change, line);
    if (key === undefined && (op === "upsert" || partial)) throw keyMissing(op);
    const mayFreeLegacy = this.#mayHaveLegacy[0] && op === "upsert" && this.#mayHaveLeftLegacy(change);
    this.#add(change, line);
    this.#promoteForVacated();
    return mayFreeLegacy ? this.#forgetLegacy() : undefined;
  }

  /** No checkpoint comes between a retract and its update. */
  onCheckpoint(): void {
    this.#promoteForVacated();
  }

  async finish(): Promise<void> {
    this.#promoteForVacated();
  }

  close(): void {
    const repeats = this.#repeats;
    if (repeats > 0 && !this.#options.isQuiet)
      this.#context.warn(`dropped ${repeats} repeated row${repeats === 1 ? "" : "s"}`);
  }

  #add(change: Change, line: Buffer): void {
    const { row, meta } = change;
    const id = idOf(change);
    const known = id === undefined ? undefined : this.#rows.get(id);
    const values = this.#valuesOf(change, known?.[0]);
    const group = groupOf(meta.table, values);
    const oldGroup = known && groupOf(meta.table, known[0]);
    const waiting = known?.[2] ?? undefined;
    const digest = meta.key === undefined || meta.partial ? "" : digestOf(stringify(row));
    const holder = group === undefined ? undefined : this.#holderOf(group, values);
    const isIdentified = id !== undefined && holder !== "" && holder !== true;
    const isTaken = holder !== undefined && holder !== id && (isIdentified || meta.op === "insert");
    if (isTaken && meta.partial && waiting === undefined)
      throw new BadRecord(
        `this partial row now repeats another, and could not take that one's place later; ${WHOLE_ROWS}`,
      );
    if (isTaken && !isIdentified) {
      this.#repeats++;
      if (holder === true) this.#migrateLegacy(group as string, values);
      return;
    }
    if (holder === id && known?.[1] === digest && group !== undefined && meta.op !== "update" && !meta.partial) {
      this.#repeats++;
      return;
    }
    const whole = waiting && meta.partial ? new Map([...waiting[2], ...(row as JsonObject)]) : row;
    if (known !== undefined && (group !== oldGroup || waiting !== undefined))
      this.#release(id as string, known, oldGroup);
    if (isTaken) {
      if (known !== undefined && waiting === undefined && meta.key !== undefined && this.#options.keepsMeta)
        this.#context.write(withMembers(meta.members, Object.entries({ op: "delete", partial: true })), meta.key);
      const seq = waiting && group === oldGroup ? waiting[0] : this.#context.state.next();
      this.#enqueue(group as string, id as string, [
        values,
        digest,
        [seq, meta.members as JsonObject, whole as JsonObject],
      ]);
    } else {
      if (whole === row) this.#pass(change, line);
      else this.#context.write(withMembers(meta.members, [["partial", undefined]]), whole);
      if (holder === true) this.#holders.delete(canonical(values));
      if (group !== undefined) this.#hold(group, id, [values, digest, null]);
      else if (id !== undefined && meta.key !== undefined) this.#rows.put(id, [values, digest, null]);
    }
    if (oldGroup !== undefined) this.#promoteNext(oldGroup);
  }

  #remove(change: Change, line: Buffer): Promise<void> | undefined {
    const { row, meta } = change;
    const id = idOf(change);
    const known = id === undefined ? undefined : this.#rows.get(id);
    if (id !== undefined && known !== undefined) {
      const group = groupOf(meta.table, known[0]);
      this.#release(id, known, group);
      if (known[2] !== null) return undefined;
      this.#pass(change, line);
      this.#vacated = group;
      if (meta.op === "delete") this.#promoteForVacated();
      return undefined;
    }
    // Beside its key, a partial delete may hold fillers.
    const given = meta.partial && meta.key ? meta.key : row;
    const isUnsure =
      meta.partial && this.#options.fields.some(({ path }) => !(given instanceof Map && given.has(path[0])));
    if (isUnsure && meta.key === undefined) throw keyMissing(meta.op);
    this.#pass(change, line);
    if (isUnsure) return this.#mayHaveLegacy[0] ? this.#forgetLegacy() : undefined;
    const values = this.#options.fields.map((field) => valueIn(given, field) ?? null);
    const group = groupOf(meta.table, values);
    if (group === undefined) return undefined;
    const holder = this.#holderOf(group, values);
    if (holder === true) this.#holders.delete(canonical(values));
    if (holder === true || holder === "") this.#forget(group);
    else if (holder !== undefined && meta.key === undefined) {
      // The removal has no key, so the fields alone must identify its row.
      this.#rows.delete(holder);
      this.#holders.delete(group);
      this.#promoteNext(group);
    }
    return undefined;
  }

  async #truncate(change: Change, line: Buffer): Promise<void> {
    const { state, backpressure } = this.#context;
    const { table } = change.meta;
    this.#pass(change, line);
    for await (const groups of state.keys(this.#holders, `${prefixOf(table)}[`)) {
      for (const group of groups) this.#forget(group);
      await backpressure();
    }
    for await (const ids of state.keys(this.#rows, rowIdPrefix(table))) {
      for (const id of ids) this.#rows.delete(id);
      await backpressure();
    }
    if (this.#mayHaveLegacy[0]) await this.#forgetLegacy();
  }

  /** A partial row keeps the values that it lacks. */
  #valuesOf({ row, meta }: Change, old: Json[] | undefined): Json[] {
    return this.#options.fields.map((field, at) => {
      const isKept = meta.partial && row instanceof Map && !row.has(field.path[0]);
      return (isKept ? old?.[at] : valueIn(row, field)) ?? null;
    });
  }

  #holderOf(group: string, values: Json[]): Holder | undefined {
    const holder = this.#holders.get(group);
    if (holder !== undefined || !this.#mayHaveLegacy[0] || group[0] === "[") return holder;
    return this.#holders.get(canonical(values)) === true ? true : undefined;
  }

  /** The first table whose row matches a legacy entry is assumed to be the one that made it. */
  #migrateLegacy(group: string, values: Json[]): void {
    if (this.#holders.get(group) === true) return;
    this.#holders.delete(canonical(values));
    this.#holders.put(group, true);
  }

  /** Whether the upsert's row is unknown, and may have had other values. */
  #mayHaveLeftLegacy({ meta: { table, key = new Map() } }: Change): boolean {
    const isKeyedByFields = this.#options.fields.every((field) => valueIn(key, field) !== undefined);
    return !isKeyedByFields && this.#rows.get(rowId(table, key)) === undefined;
  }

  #hold(group: string, id: string | undefined, known: RowState): void {
    this.#holders.put(group, id ?? "");
    if (id !== undefined) this.#rows.put(id, known);
  }

  #enqueue(group: string, id: string, known: Queued): void {
    const queue = this.#queues.get(group) ?? new Multiset(this.#context.state.pages);
    queue.add([known[2][0], id]);
    this.#queues.put(group, queue);
    this.#rows.put(id, known);
    this.#repeats++;
  }

  #release(id: string, [, , waiting]: RowState, group: string | undefined): void {
    this.#rows.delete(id);
    if (group === undefined) return;
    if (waiting === null) return this.#holders.delete(group);
    const queue = this.#queues.get(group) as Multiset;
    queue.add([waiting[0], id], -1);
    if (queue.size > 0) this.#queues.put(group, queue);
    else this.#queues.delete(group);
  }

  /** Lets the first waiting row through, if the group has lost its row. */
  #promoteNext(group: string): void {
    const first = this.#holders.get(group) === undefined ? this.#queues.get(group)?.at(0) : undefined;
    if (first === undefined) return;
    const [, id] = first as [number, string];
    const known = this.#rows.get(id) as Queued;
    const [values, digest, [, members, row]] = known;
    this.#release(id, known, group);
    this.#hold(group, id, [values, digest, null]);
    this.#context.write(withMembers(members, Object.entries({ op: "insert", partial: undefined })), row);
  }

  #promoteForVacated(): void {
    if (this.#vacated !== undefined) this.#promoteNext(this.#vacated);
    this.#vacated = undefined;
  }

  #forget(group: string): void {
    const holder = this.#holders.get(group);
    const queue = this.#queues.get(group);
    if (typeof holder === "string" && holder !== "") this.#rows.delete(holder);
    this.#holders.delete(group);
    if (queue === undefined) return;
    for (const entry of queue.values()) this.#rows.delete((entry as [number, string])[1]);
    queue.dispose();
    this.#queues.delete(group);
  }

  /** Legacy state records neither tables nor keys, so any of its entries may be that of a row which is now gone. */
  async #forgetLegacy(): Promise<void> {
    const { state, backpressure, warn } = this.#context;
    let count = 0;
    for await (const groups of state.keys(this.#holders)) {
      const legacy = groups.filter((group) => this.#holders.get(group) === true);
      for (const group of legacy) this.#holders.delete(group);
      count += legacy.length;
      await backpressure();
    }
    this.#mayHaveLegacy[0] = false;
    if (count > 0)
      warn(
        `forgot ${count} values from an older version, since a change may have freed any of them; each may pass once more`,
      );
  }

  #pass({ row }: Change, line: Buffer): void {
    if (this.#options.keepsMeta) this.#context.copy(line);
    else this.#context.write(undefined, row);
  }
}
