import { BadRecord, CdcError, quote, UsageError } from "@cdc/base";
import { type Meta, removes } from "@cdc/lines";
import { isTime } from "@cdc/schema";
import { type Json, type JsonObject, textOf } from "@cdc/values";
import { convert, fillerFor } from "./convert.ts";
import type { RuleOptions } from "./options.ts";
import { type Column, sameNames, type TableSchema } from "./schema.ts";

export const WHOLE_ROWS = "have the source send whole rows (REPLICA IDENTITY FULL)";

/** An upsert replaces a row whose old image is unknown. That only works if the target's key cannot have changed. */
export function assertKeyHolds(target: string, keyValues: Iterable<readonly [string, Json]>, { op, key }: Meta): void {
  if (op !== "upsert" || key === undefined) return;
  const stable = new Set([...key.values()].map(textOf));
  const [field] = [...keyValues].find(([, value]) => !stable.has(textOf(value))) ?? [];
  if (field === undefined) return;
  const wayOut =
    "have the source send old images (REPLICA IDENTITY FULL), derive the key with set_key, or add a column that never changes to cdc-read --key";
  throw new BadRecord(
    `${target} is keyed by ${quote(field)}, which is not in this upsert's key, so a change to it would leave the old row behind; ${wayOut}`,
  );
}

/** What `--op-column` holds. In a log, a column that a partial row lacks looks like a null, so its op says more. */
export function loggedOp({ op, partial }: Meta): string {
  return partial && !removes(op) ? "partial" : op;
}

/** The columns by which rows replace each other. */
function keyFor(
  name: string,
  schema: TableSchema,
  { key, mode, softDelete, deleteField }: RuleOptions,
): readonly string[] {
  const goesByOwnKey = deleteField !== undefined;
  if (mode === "append") return goesByOwnKey ? schema.key : [];
  const isKnown = key === undefined || [schema.key, ...(schema.uniques ?? [])].some((known) => sameNames(known, key));
  if (!isKnown && schema.key.length > 0)
    throw new UsageError(`${name} has the primary key (${schema.key.join(", ")}); leave --key out`);
  const chosen = isKnown || !goesByOwnKey ? (key ?? schema.key) : [];
  const flag = key ? "--key" : mode ? `--mode ${mode}` : softDelete && "--soft-delete";
  if (chosen.length === 0 && flag)
    throw new UsageError(
      `${flag} needs a key, and ${name} has none; give it one${goesByOwnKey ? "" : ", or pass --key"}`,
    );
  return chosen;
}

/** What one table asks of its rows. The rows that it gives hold checked values under their columns' names. */
export class TableRules {
  readonly table: string;
  /** What messages call it. */
  readonly name: string;
  readonly schema: TableSchema;
  readonly options: RuleOptions;
  /** The columns that can be written. */
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  readonly takesDeletes: boolean;
  readonly takesPartial: boolean;
  readonly opColumn: Column | undefined;
  /** The column of `--soft-delete`. */
  readonly softDeleteColumn: Column | undefined;
  readonly sequence: Column | undefined;
  readonly sortedBy: readonly Column[];
  /** What a row that lacks the column gets. Without an entry the server fills it in, or it is required. */
  readonly defaults = new Map<Column, Json>();
  readonly #byName: Map<string, Column>;

  constructor(name: string, schema: TableSchema, options: RuleOptions) {
    this.table = name;
    this.name = schema.title ?? name;
    this.schema = schema;
    this.options = options;
    this.columns = schema.columns.filter((column) => !column.generated);
    this.#byName = new Map([
      ...schema.columns.map((column) => [column.name.toLowerCase(), column] as const),
      ...schema.columns.map((column) => [column.name, column] as const),
    ]);
    this.key = keyFor(name, schema, options).map((column) => this.#named(column, "--key"));
    this.takesDeletes = this.key.length > 0 && !schema.replaceOnly && options.mode !== "append";
    this.takesPartial = this.takesDeletes && !schema.wholeOnly;
    const { opColumn, softDelete } = options;
    this.opColumn = opColumn === undefined ? undefined : this.#named(opColumn, "--op-column");
    this.softDeleteColumn = softDelete === undefined ? undefined : this.#named(softDelete, "--soft-delete");
    this.sequence = schema.sequence === undefined ? undefined : this.#named(schema.sequence, "--sequence");
    this.sortedBy = this.columns.filter((column) => schema.sortedBy?.includes(column.name));
    for (const column of this.columns) {
      const value = this.#constantDefault(column);
      if (value !== undefined) this.defaults.set(column, value);
    }
    if ((this.softDeleteColumn || options.mode === "partial") && !this.takesPartial)
      throw new UsageError(`${name} cannot update a row in place, which --mode partial and --soft-delete need`);
    if (this.softDeleteColumn) this.defaults.set(this.softDeleteColumn, this.#liveValue(this.softDeleteColumn));
  }

  /** Finds a field's column, whatever the case of its letters. */
  find(field: string): Column | undefined {
    return this.#byName.get(field) ?? this.#byName.get(field.toLowerCase());
  }

  /** Whether a field with no column is dropped. Until one that is null has a value, its type is unknown. */
  drops(field: string, isNull: boolean): boolean {
    const { ignoresExtra = false, evolves = false, omits } = this.options;
    return ignoresExtra || omits?.has(field) === true || (evolves && isNull);
  }

  convert(value: Json, column: Column): Json {
    return convert(value, column, this.name, this.options);
  }

  /** The row to write for a change. In a log of changes every one is a row, a delete with what its key says. */
  check(row: JsonObject, meta: Meta): JsonObject {
    const { op, key } = meta;
    const checked: JsonObject = new Map();
    const put = (column: Column, value: Json): void => {
      if (checked.has(column.name))
        throw new BadRecord(
          `two fields are for the column ${quote(column.name)} of ${this.name}; remove one with cdc-map`,
        );
      checked.set(column.name, this.convert(value, column));
    };
    for (const [field, value] of row) {
      const column = this.find(field);
      if (column !== undefined && !column.generated) put(column, value);
      else if (!this.drops(field, value === null)) {
        const problem = column
          ? `computes its column ${quote(field)} itself; remove`
          : `has no column ${quote(field)}; add it (--evolve does), or remove`;
        throw new BadRecord(`${this.name} ${problem} the field with cdc-map or --ignore-extra`);
      }
    }
    for (const [field, value] of (removes(op) && key) || []) {
      const column = this.find(field);
      if (column !== undefined && !checked.has(column.name)) put(column, value);
    }
    if (op === "upsert" && key === undefined && this.opColumn === undefined) this.#assertIdentified(checked);
    if (this.opColumn) put(this.opColumn, loggedOp(meta));
    if (this.softDeleteColumn && !checked.has(this.softDeleteColumn.name))
      checked.set(this.softDeleteColumn.name, this.defaults.get(this.softDeleteColumn) ?? null);
    return checked;
  }

  /** The row with defaults for what it lacks. */
  complete(checked: JsonObject): JsonObject {
    const row = new Map(checked);
    for (const column of this.columns) {
      if (row.has(column.name)) continue;
      const value = this.defaults.get(column);
      if (value !== undefined) row.set(column.name, value);
      else if (column.default === undefined) {
        throw new BadRecord(
          `the row has no ${quote(column.name)}, which ${this.name} requires; set it with cdc-map, or give the column a default`,
        );
      }
    }
    if (row.size === 0) throw new BadRecord(`the row has none of the columns of ${this.name}`);
    return row;
  }

  /** For a row that updates only some columns. */
  assertSortable(checked: JsonObject): void {
    const absent = this.sortedBy.find(({ name }) => !checked.has(name));
    if (absent === undefined) return;
    throw new BadRecord(
      `${this.name} is sorted by ${quote(absent.name)}, so it cannot update a row without that column; ${WHOLE_ROWS}, or sort the table by its key`,
    );
  }

  /** The key that a delete names: from the change's columns, else from its `_cdc.key`. */
  deletedKey(row: JsonObject, { key }: Meta): JsonObject {
    const given = new Map([...(key ?? []), ...row].map(([field, value]) => [this.find(field), value]));
    const valueFor = (column: Column): Json => {
      const value = given.get(column);
      if (value !== undefined) return this.convert(value, column);
      throw new BadRecord(
        `this delete names no row of ${this.name}, since it lacks the key column ${quote(column.name)}; ${WHOLE_ROWS}, or name the key with cdc-read --key`,
      );
    };
    return new Map(this.key.map((column) => [column.name, valueFor(column)]));
  }

  /** The row with values that pass the checks of a server that checks its deletes too. */
  padded(given: JsonObject): JsonObject {
    const valueFor = (column: Column): Json =>
      given.has(column.name) ? (given.get(column.name) ?? null) : this.convert(fillerFor(column), column);
    return new Map(this.columns.map((column) => [column.name, valueFor(column)]));
  }

  /** The value that flags a row as deleted: true, or the time of the change, in whole units of the column. */
  deletedValue(softDeleteColumn: Column, { members }: Meta): Json {
    if (softDeleteColumn.type.kind !== "datetime" && softDeleteColumn.type.kind !== "instant")
      return this.convert(true, softDeleteColumn);
    const ts = members?.get("ts");
    const ms = typeof ts === "number" ? ts : Date.now();
    const date = new Date(ms - (ms % 10 ** Math.max(3 - softDeleteColumn.type.places, 0)));
    return this.convert(Number.isNaN(date.getTime()) ? ms : date.toISOString(), softDeleteColumn);
  }

  assertKeyHolds(row: JsonObject, meta: Meta): void {
    if (meta.op !== "upsert" || this.opColumn) return;
    const keyValues = [...row].filter(([field]) => this.key.some((column) => column === this.find(field)));
    assertKeyHolds(this.name, keyValues, meta);
  }

  /** An upsert without a key of its own replaces a row only by the table's key. */
  #assertIdentified(checked: JsonObject): void {
    const absent = this.key.find((column) => !checked.has(column.name) && !this.defaults.has(column));
    if (this.key.length > 0 && absent === undefined) return;
    const [problem, wayOut] = absent
      ? [`lacks ${quote(absent.name)}, the key of ${this.name}`, "set that column with cdc-map"]
      : [`${this.name} is only appended to`, "load into a table with a key (--key)"];
    throw new BadRecord(
      `this upsert has no key, and ${problem}, so it would become a second row; ${wayOut}, or keep every change with --op-column`,
    );
  }

  #named(name: string, flag: string): Column {
    const column = this.find(name);
    if (column === undefined) throw new UsageError(`${this.name} has no column ${quote(name)}; check ${flag}`);
    return column;
  }

  #liveValue(softDeleteColumn: Column): Json {
    const { kind } = softDeleteColumn.type;
    if (kind === "boolean" || kind === "integer") return 0;
    if (isTime(softDeleteColumn.type) && kind !== "date" && softDeleteColumn.nullable) return null;
    throw new CdcError(
      `column ${quote(softDeleteColumn.name)} of ${this.name} is ${softDeleteColumn.typeName}; --soft-delete needs a boolean, an integer, or a time that may be null`,
    );
  }

  /** A default that we cannot check, or that the server spells in a way of its own, is left to the server. */
  #constantDefault(column: Column): Json | undefined {
    if (column.default === undefined) return column.nullable ? null : undefined;
    if (column.default.kind === "server" || /^(json|bytes|bitmap)$/.test(column.type.kind)) return undefined;
    try {
      return this.convert(column.default.text, column);
    } catch (thrown) {
      if (thrown instanceof BadRecord) return undefined;
      throw thrown;
    }
  }
}
