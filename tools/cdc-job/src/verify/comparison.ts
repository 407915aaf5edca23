import { BadRecord, CdcError, quote, UsageError } from "@cdc/base";
import { type Change, removes } from "@cdc/lines";
import type { Operator, OperatorContext } from "@cdc/operators";
import type { DatabaseTable, TableLayout } from "@cdc/sql";
import { asJson, type Table } from "@cdc/state";
import type { Json, JsonObject, Zone } from "@cdc/values";
import { type Normalizer, normalizerFor } from "./values.ts";

export type Finding = "missing" | "extra" | "different" | "repeated";

export interface ComparisonOptions {
  readonly database: DatabaseTable;
  readonly layout: TableLayout;
  readonly table: string;
  readonly key: readonly string[];
  readonly ignored: readonly string[];
  /** SQL that chooses the table's rows. */
  readonly where: string | undefined;
  readonly zone: Zone;
  readonly allowsEmpty: boolean;
  /** The comparison adds its findings to these counts. */
  readonly counts: Record<Finding | "equal", number>;
}

/** Applies the changes to a table in its state. When the input ends, it scans the real table and compares each row. */
export class Comparison implements Operator {
  readonly #options: ComparisonOptions;
  readonly #context: OperatorContext;
  /** Each row, whether only a part of it is known, and how often the real table has had its key. */
  readonly #rows: Table<[row: JsonObject, isPartial: boolean, seen: number]>;
  readonly #normalizers: ReadonlyMap<string, Normalizer>;
  /** The columns by the names that fields may have for them. */
  readonly #columns: ReadonlyMap<string, string>;
  readonly #key: readonly string[];
  readonly #ignored: ReadonlySet<string>;
  #hasRows = false;

  constructor(options: ComparisonOptions, context: OperatorContext) {
    const { columns, key } = options.layout;
    this.#options = options;
    this.#context = context;
    this.#rows = context.state.table("row", asJson());
    this.#normalizers = new Map(columns.map(({ name, type }) => [name, normalizerFor(type, options.zone)]));
    this.#columns = new Map([
      ...columns.map(({ name }) => [name.toLowerCase(), name] as const),
      ...columns.map(({ name }) => [name, name] as const),
    ]);
    this.#ignored = new Set(options.ignored.map((name) => this.#columnOf(name) ?? name));
    this.#key = (options.key.length > 0 ? options.key : key).map((name) => {
      const column = this.#columnOf(name);
      if (column === undefined) throw new UsageError(`${options.table} has no column ${quote(name)}; check --key`);
      return column;
    });
    if (this.#key.length === 0)
      throw new UsageError(`${options.table} has no primary key; name the columns that identify a row with --key`);
  }

  take({ row: given, meta }: Change): Promise<void> | undefined {
    if (meta.op === "truncate") return this.#eachRow((id) => this.#rows.delete(id));
    if (!(given instanceof Map)) throw new BadRecord("the line is no row; give objects");
    const row: JsonObject = new Map();
    for (const [name, value] of given) {
      const column = this.#columnOf(name);
      if (column !== undefined) row.set(column, value);
      else if (!this.#ignored.has(name))
        throw new BadRecord(`${this.#options.table} has no column ${quote(name)}; leave the field out with --ignore`);
    }
    const absent = this.#key.find((name) => (row.get(name) ?? null) === null);
    if (absent !== undefined) throw new BadRecord(`the row has no value for ${quote(absent)}, which is in the key`);
    const id = this.#idOf(row);
    const old = this.#rows.get(id);
    this.#hasRows = true;
    if (removes(meta.op)) this.#rows.delete(id);
    else
      this.#rows.put(
        id,
        meta.partial ? [new Map([...(old?.[0] ?? []), ...row]), old?.[1] ?? true, 0] : [row, false, 0],
      );
    return undefined;
  }

  async finish(): Promise<void> {
    const { database, where, allowsEmpty } = this.#options;
    if (!this.#hasRows && !allowsEmpty)
      throw new CdcError(
        "no rows came, so all of the table would count as extra; check the stages before, or pass --allow-empty",
      );
    for await (const rows of database.scan(where)) {
      for (const row of rows) this.#compare(row);
      await this.#context.backpressure();
    }
    await this.#eachRow((id) => {
      const [row, isPartial, seen] = this.#rows.get(id) ?? [];
      if (row !== undefined && seen === 0) this.#report("missing", row, isPartial);
    });
  }

  close(): void {
    this.#options.database.close();
  }

  #compare(found: JsonObject): void {
    const id = this.#idOf(found);
    const [row, isPartial = false, seen = 0] = this.#rows.get(id) ?? [];
    if (row === undefined) return this.#report("extra", this.#keyOf(found), true);
    this.#rows.put(id, [row, isPartial, seen + 1]);
    if (seen > 0) return this.#report("repeated", row, isPartial);
    const compared = [...row].filter(([name]) => !this.#ignored.has(name));
    const differing = compared.filter(
      ([name, value]) => this.#normalize(name, value) !== this.#normalize(name, found.get(name)),
    );
    if (differing.length === 0) return void this.#options.counts.equal++;
    // The columns that were not compared keep their values.
    this.#report(
      "different",
      new Map([...this.#keyOf(row), ...compared]),
      compared.length < found.size,
      new Map(differing.map(([name]) => [name, found.get(name) ?? null])),
    );
  }

  #report(finding: Finding, row: JsonObject, isPartial = false, found?: JsonObject): void {
    const members: JsonObject = new Map<string, Json>([
      ["op", finding === "extra" ? "delete" : "upsert"],
      ["table", this.#options.table],
      ["key", this.#keyOf(row)],
    ]);
    if (isPartial) members.set("partial", true);
    members.set("verify", finding);
    this.#options.counts[finding]++;
    this.#context.write(found ? members.set("found", found) : members, row);
  }

  async #eachRow(work: (id: string) => void): Promise<void> {
    for await (const ids of this.#context.state.keys(this.#rows)) {
      for (const id of ids) work(id);
      await this.#context.backpressure();
    }
  }

  #columnOf(field: string): string | undefined {
    return this.#columns.get(field) ?? this.#columns.get(field.toLowerCase());
  }

  #normalize(column: string, value: Json | undefined): string | undefined {
    return this.#normalizers.get(column)?.(value ?? null);
  }

  #keyOf(row: JsonObject): JsonObject {
    return new Map(this.#key.map((name) => [name, row.get(name) ?? null]));
  }

  #idOf(row: JsonObject): string {
    return this.#key.map((name) => this.#normalize(name, row.get(name))).join();
  }
}
