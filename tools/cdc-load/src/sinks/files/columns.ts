// CSV and Parquet files have columns, and no server to keep them. A job remembers them, so that its files agree.

import { BadRecord } from "@cdc/base";
import { type LineScanner, type Meta, removes } from "@cdc/lines";
import { bitsFor, type ColumnType, nameOfType, parseType } from "@cdc/schema";
import type { Input, JsonObject } from "@cdc/values";
import type { Part } from "../../batch/part.ts";
import type { TableTarget } from "../../table/batch.ts";
import type { Catalog, Ddl } from "../../table/catalog.ts";
import { TableCollector } from "../../table/collector.ts";
import { RowEncoder } from "../../table/encoder.ts";
import { lineOf, ROW_FORMATS } from "../../table/format.ts";
import type { TableOptions } from "../../table/options.ts";
import type { TableRules } from "../../table/rules.ts";
import type { Column } from "../../table/schema.ts";
import type { SinkContext } from "../sink.ts";
import { Layout } from "./layout.ts";
import type { FileOutput } from "./lines.ts";
import type { OpenFile } from "./open-files.ts";

const DIALECT = { format: "text", jsonAsText: true } as const;
const MAX_PRECISION = 38;

/** Parquet has no integer of 128 bits, and no decimal of more digits than that holds. */
function parquetType(type: ColumnType): ColumnType {
  if (type.kind === "integer" && bitsFor(type) > 64) return { kind: "decimal", precision: MAX_PRECISION, scale: 0 };
  if (type.kind === "datetime" || type.kind === "instant") return { kind: type.kind, places: 6 };
  return type.kind === "decimal" && type.precision > MAX_PRECISION ? { kind: "text" } : type;
}

function catalogIn(
  memory: Map<string, string>,
  format: "csv" | "parquet",
  given?: ReadonlyMap<string, ColumnType>,
): Catalog {
  const typeFor = (wanted: ColumnType): Pick<Column, "type" | "typeName"> => {
    const typeName = format === "csv" ? "text" : nameOfType(parquetType(wanted));
    return { typeName, type: parseType(typeName) ?? { kind: "text" } };
  };
  const stored = (table: string): [string, string][] => JSON.parse(memory.get(`${format}/${table}`) ?? "[]");
  const add = (table: string, columns: readonly Column[]): Ddl => ({
    text: `-- new columns: ${columns.map(({ name, typeName }) => `${name} ${typeName}`).join(", ")}\n`,
    async run() {
      const all = new Map([...stored(table), ...columns.map(({ name, typeName }) => [name, typeName] as const)]);
      memory.set(`${format}/${table}`, JSON.stringify([...all]));
    },
  });
  return {
    dialect: DIALECT,
    async describe(table) {
      const columns = stored(table).map(([name, type]) => ({
        name,
        nullable: true,
        ...typeFor(given?.get(name) ?? parseType(type) ?? { kind: "text" }),
      }));
      return columns.length === 0 ? undefined : { columns, key: [], title: `the ${format} files (see --types)` };
    },
    lacks: (table) => `no columns are known for ${table}`,
    typeFor,
    create: (table, { columns }) => add(table, columns),
    add,
  };
}

/** One table's rows, by their folders. */
class FileRows implements TableTarget {
  readonly #output: FileOutput;
  readonly #folder: string;
  #rules: TableRules;
  #encoder: RowEncoder;

  constructor(rules: TableRules, output: FileOutput) {
    this.#output = output;
    this.#folder = Layout.tableFolder(rules.table);
    this.#rules = rules;
    this.#encoder = new RowEncoder(rules);
  }

  get rules(): TableRules {
    return this.#rules;
  }

  set rules(rules: TableRules) {
    this.#rules = rules;
    this.#encoder = new RowEncoder(rules);
  }

  addScanned(input: Input, scanner: LineScanner): boolean {
    const shape = this.#encoder.bind(scanner);
    const folder = shape && this.#output.layout.folderOfScanned(this.#folder, input, scanner);
    if (shape === undefined || folder === undefined) return false;
    const file = this.#file(folder);
    const start = file.out.length;
    const isWritten = this.#encoder.write(input, scanner, shape, file.out);
    if (isWritten) this.#output.files.note(file, start);
    else file.out.length = start;
    return isWritten;
  }

  add(row: JsonObject, meta: Meta): void {
    const rules = this.#rules;
    if (rules.opColumn === undefined && (removes(meta.op) || meta.op === "truncate" || meta.partial))
      throw new BadRecord(
        `files are only added to, and this is a ${meta.partial && !removes(meta.op) ? "partial row" : meta.op}; keep such changes with --op-column, or drop deletes with --on-delete ignore`,
      );
    const checked = rules.check(row, meta);
    const file = this.#file(this.#output.layout.folderOf(this.#folder, row));
    const start = file.out.length;
    file.out.text(lineOf(ROW_FORMATS.text, checked, file.header.columns));
    this.#output.files.note(file, start);
  }

  /** The first table that is asked gives the files of all. */
  seal(): Part[] {
    return this.#output.files.seal();
  }

  /** Rows with more columns than those before them start a file of their own. */
  #file(folder: string): OpenFile {
    const { columns } = this.#rules;
    return this.#output.files.get(folder + columns.length, () => ({
      table: folder,
      format: "text",
      columns: columns.map(({ name }) => name),
      types: columns.map(({ typeName }) => typeName),
    }));
  }
}

export class ColumnCollector extends TableCollector {
  readonly #output: FileOutput;

  constructor(context: SinkContext, output: FileOutput, format: "csv" | "parquet", given: TableOptions) {
    const options = {
      ...given,
      ...DIALECT,
      mode: "append",
      creates: true,
      evolves: true,
      omits: output.layout.omits,
    } as const;
    const catalog = catalogIn(output.route.memory, format, options.types);
    super(context, { catalog, route: output.route, options, targetFor: (rules) => new FileRows(rules, output) });
    this.#output = output;
  }

  release(parts: readonly Part[]): void {
    this.#output.files.release(parts);
  }
}
