import { BadRecord, quote } from "@cdc/errors";
import { type Json, type JsonObject, textOf } from "@cdc/json";
import type { Meta } from "@cdc/lines";
import type { Dialect } from "../sink.ts";
import { convert, fillerFor, type Spelling } from "./convert.ts";
import type { Column, TableSchema } from "./schema.ts";

export interface TableOptions extends Spelling, Dialect {
  readonly ignoresExtra: boolean;
}

/** What one table asks of its rows. The rows that it gives hold checked values under their columns' names. */
export class TableRules {
  readonly name: string;
  readonly options: TableOptions;
  /** Those that can be written. */
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  readonly takesDeletes: boolean;
  /** What a row that lacks the column gets. Without an entry the server fills it in, or it is required. */
  readonly defaults = new Map<Column, Json>();
  readonly #byName: Map<string, Column>;

  constructor(name: string, schema: TableSchema, options: TableOptions) {
    this.name = name;
    this.options = options;
    this.columns = schema.columns.filter((column) => !column.generated);
    this.#byName = new Map(schema.columns.map((column) => [this.#fold(column.name), column]));
    this.key = schema.key.flatMap((column) => this.find(column) ?? []);
    this.takesDeletes = this.key.length > 0 && !schema.replaceOnly;
    for (const column of this.columns) {
      const value = this.#constantDefault(column);
      if (value !== undefined) this.defaults.set(column, value);
    }
  }

  find(field: string): Column | undefined {
    return this.#byName.get(this.#fold(field));
  }

  convert(value: Json, column: Column): Json {
    return convert(value, column, this.name, this.options);
  }

  check(row: JsonObject): JsonObject {
    const checked: JsonObject = new Map();
    for (const [field, value] of row) {
      const column = this.find(field);
      if (column === undefined || column.generated) {
        if (this.options.ignoresExtra) continue;
        const problem = column
          ? `computes its column ${quote(field)} itself; remove`
          : `has no column ${quote(field)}; add it, or remove`;
        throw new BadRecord(`${this.name} ${problem} the field with cdc-map or --ignore-extra`);
      }
      if (checked.has(column.name))
        throw new BadRecord(
          `two fields are for the column ${quote(column.name)} of ${this.name}; remove one with cdc-map`,
        );
      checked.set(column.name, this.convert(value, column));
    }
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

  /** The row that deletes a key: from the change's columns, else from its `_cdc.key`. */
  deletion(row: JsonObject, { key }: Meta): JsonObject {
    const given = new Map([...(key ?? []), ...row].map(([field, value]) => [this.find(field), value]));
    const valueFor = (column: Column): Json => {
      const value = this.key.includes(column) ? given.get(column) : fillerFor(column);
      if (value !== undefined) return this.convert(value, column);
      const wayOut = "have the source send whole old rows (REPLICA IDENTITY FULL), or name the key with cdc-read --key";
      throw new BadRecord(
        `this delete names no row of ${this.name}, since it lacks the key column ${quote(column.name)}; ${wayOut}`,
      );
    };
    return new Map(this.columns.map((column) => [column.name, valueFor(column)]));
  }

  /** An upsert replaces a row whose old image is unknown. That only works if the table's key cannot have changed. */
  assertKeyHolds(row: JsonObject, { op, key }: Meta): void {
    if (op !== "upsert" || key === undefined) return;
    const stable = new Set([...key.values()].map(textOf));
    for (const [field, value] of row) {
      if (stable.has(textOf(value)) || !this.key.some((column) => column === this.find(field))) continue;
      const wayOut =
        "have the source send old images (REPLICA IDENTITY FULL), derive the key with set_key, or add a column that never changes to cdc-read --key";
      throw new BadRecord(
        `${this.name} is keyed by ${quote(field)}, which is not in this upsert's key, so a change to it would leave the old row behind; ${wayOut}`,
      );
    }
  }

  #fold(name: string): string {
    return this.options.foldsCase ? name.toLowerCase() : name;
  }

  /** A default that we cannot check is left to the server. */
  #constantDefault(column: Column): Json | undefined {
    if (column.default === undefined) return column.nullable ? null : undefined;
    if (column.default.kind === "server" || column.type.kind === "json") return undefined;
    try {
      return this.convert(column.default.text, column);
    } catch (thrown) {
      if (thrown instanceof BadRecord) return undefined;
      throw thrown;
    }
  }
}
