import { CdcError, quote, type Retry, Unreachable } from "@cdc/base";
import { type Change, removes } from "@cdc/lines";
import { type ColumnType, parseType } from "@cdc/schema";
import type { JsonObject } from "@cdc/values";
import type { Route } from "../input/route.ts";
import type { SinkContext } from "../sinks/sink.ts";
import type { Catalog, Ddl } from "./catalog.ts";
import { Inference } from "./infer.ts";
import type { RuleOptions } from "./options.ts";
import type { Column, TableSchema } from "./schema.ts";
import type { TableSetup } from "./setup.ts";

const MAX_OP_LENGTH = 16;

function has({ columns }: Pick<TableSchema, "columns">, name: string): boolean {
  return columns.some((column) => column.name.toLowerCase() === name.toLowerCase());
}

/** Makes missing tables and columns. A dry run shows the DDL, and goes on as if it had run. */
export class TableCreator {
  readonly #catalog: Catalog;
  readonly #options: RuleOptions;
  readonly #route: Route;
  readonly #retry: Retry;
  readonly #show: ((text: string) => void) | undefined;
  /** The column types that the source has reported, by its table. */
  readonly #sourceTypes = new Map<string, JsonObject>();

  constructor({ catalog, options, route }: TableSetup, { retry, show }: SinkContext) {
    this.#route = route;
    this.#catalog = catalog;
    this.#options = options;
    this.#retry = retry;
    this.#show = show;
  }

  noteTypes(table: string, types: JsonObject): void {
    this.#sourceTypes.set(table, types);
  }

  /** Undefined if the table is missing and may be made. */
  async describe(name: string): Promise<TableSchema | undefined> {
    const schema = await this.#retry.call(() => this.#find(name));
    if (schema === undefined && !this.#options.creates)
      throw new CdcError(`${this.#catalog.lacks(name)}; check --table, or pass --create`);
    return schema && this.#options.evolves ? this.#extend(name, schema, this.#ownColumns()) : schema;
  }

  /** Gives a table that has columns for the changes. Undefined if it is missing and they only remove rows. */
  async createOrExtend(
    name: string,
    schema: TableSchema | undefined,
    changes: Iterable<Change>,
  ): Promise<TableSchema | undefined> {
    const { opColumn, omits, mode, awaitsTypes, zone } = this.#options;
    const inference = new Inference(zone);
    let rowKey: string[] | undefined;
    for (const { row, meta } of changes) {
      if (!(row instanceof Map) || (removes(meta.op) && opColumn === undefined)) continue;
      inference.add(row, (field) => this.#sourceTypeOf(meta.table ?? "", field));
      const names = [...(meta.key?.keys() ?? [])];
      if (row.size > 0) rowKey ??= names.every((field) => row.has(field)) ? names : [];
    }
    const seen = inference.types();
    const given = [...(this.#options.types ?? [])].filter(([field]) => this.#route.isFixed || seen.has(field));
    const types = new Map([...seen, ...given, ...this.#ownColumns()].filter(([field]) => !omits?.has(field)));
    if (schema !== undefined) return this.#extend(name, schema, types);
    if (rowKey === undefined && opColumn === undefined) return undefined;
    const key = this.#options.key ?? (mode === "append" ? [] : (rowKey ?? []));
    const columns = [...types].flatMap(([field, type]) => {
      const isKey = key.some((column) => column.toLowerCase() === field.toLowerCase());
      return type === undefined && awaitsTypes && !isKey
        ? []
        : [this.#column(name, field, type ?? { kind: "text" }, isKey)];
    });
    const absent = key.find((column) => !has({ columns }, column));
    if (absent !== undefined)
      throw new CdcError(`the rows have no field ${quote(absent)} to make the table's key from; check --key`);
    if (columns.length === 0) throw new CdcError(`the rows have no value to make a column of ${name} from`);
    if (key.length === 0 && mode !== "append" && (mode ?? this.#options.softDelete) !== undefined)
      throw new CdcError(`the rows have no key to give the new table ${name}; pass --key`);
    return this.#run(name, this.#catalog.create(name, { columns, key }), { columns, key });
  }

  async #find(name: string): Promise<TableSchema | undefined> {
    const schema = await this.#catalog.describe(name);
    if (schema !== undefined) this.#route.claim(name, schema.identity);
    return schema;
  }

  /** The columns that flags ask for. */
  #ownColumns(): Map<string, ColumnType> {
    const { opColumn, softDelete, types } = this.#options;
    const own = new Map<string, ColumnType>();
    if (opColumn !== undefined) own.set(opColumn, { kind: "text", maxCharacters: MAX_OP_LENGTH });
    if (softDelete !== undefined)
      own.set(softDelete, /_(at|time)$/i.test(softDelete) ? { kind: "instant", places: 6 } : { kind: "boolean" });
    return new Map([...own].map(([name, type]) => [name, types?.get(name) ?? type]));
  }

  /** Where a program has renamed the table, any type that all the source's tables agree on. */
  #sourceTypeOf(table: string, field: string): ColumnType | undefined {
    const own = this.#sourceTypes.get(table);
    const names = new Set((own ? [own] : [...this.#sourceTypes.values()]).flatMap((types) => types.get(field) ?? []));
    return names.size === 1 ? parseType(String([...names][0])) : undefined;
  }

  #column(table: string, name: string, type: ColumnType, isKey: boolean): Column {
    if (/^$|\p{Cc}|\p{Surrogate}/u.test(name))
      throw new CdcError(`${quote(name)} cannot name a column of ${table}; rename the field with cdc-map`);
    return { name, nullable: !isKey, ...this.#catalog.typeFor(type, isKey) };
  }

  async #extend(
    name: string,
    schema: TableSchema,
    types: ReadonlyMap<string, ColumnType | undefined>,
  ): Promise<TableSchema> {
    const added = [...types].flatMap(([field, type]) =>
      type === undefined || has(schema, field) ? [] : [this.#column(name, field, type, false)],
    );
    if (added.length === 0) return schema;
    return this.#run(name, this.#catalog.add(name, added), { ...schema, columns: [...schema.columns, ...added] });
  }

  async #run(name: string, ddl: Ddl, planned: TableSchema): Promise<TableSchema> {
    if (this.#show !== undefined) {
      this.#show(ddl.text);
      return planned;
    }
    await this.#retry.call(() => ddl.run());
    // Some servers alter a table in the background.
    return this.#retry.call(async () => {
      const schema = await this.#find(name);
      if (schema === undefined) throw new Unreachable(this.#catalog.lacks(name));
      const absent = planned.columns.find((column) => !has(schema, column.name));
      if (absent !== undefined) throw new Unreachable(`${name} does not have its column ${quote(absent.name)} yet`);
      return schema;
    });
  }
}
