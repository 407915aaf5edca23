import { CdcError, quote } from "@cdc/base";
import { META_KEY, type Op } from "@cdc/lines";
import type { Change, Row, Table } from "@cdc/sql";
import { type JsonObject, parse, stringify, stringifyText } from "@cdc/values";
import type { SourceOutput } from "../sources/source.ts";

/** The text that the lines of one table share. */
interface Shape {
  readonly table: string;
  readonly members: readonly string[];
  readonly key: readonly number[];
  readonly types: JsonObject;
  readonly typesText: string;
}

export interface LineOptions {
  readonly keepsMeta: boolean;
  /** The columns that `--key` names. It is empty without that flag. */
  readonly keyColumns: readonly string[];
}

export function isWhole(row: Row): boolean {
  return !row.includes(undefined);
}

/** Where the columns are in the table's rows; -1 for one that it lacks. */
export function indexesOf({ columns }: Table, names: readonly string[]): number[] {
  return names.map((name) => columns.findIndex((column) => column.name === name));
}

/** Whether an update gives its row another key. */
export function movesKey({ table, before, after }: Change): boolean {
  return (
    before !== undefined && after !== undefined && indexesOf(table, table.key).some((at) => before[at] !== after[at])
  );
}

/** Writes rows as change lines. */
export class LineWriter {
  readonly #output: SourceOutput;
  readonly #options: LineOptions;
  readonly #shapes = new WeakMap<Table, Shape>();
  /** The column types that were last declared for each table. */
  readonly #declaredTypes = new Map<string, string>();

  constructor(output: SourceOutput, options: LineOptions) {
    this.#output = output;
    this.#options = options;
  }

  hasKey(table: Table): boolean {
    return this.#shapeOf(table).key.length > 0;
  }

  hasDeclaredTypes(table: Table): boolean {
    return this.#declaredTypes.get(table.name) === this.#shapeOf(table).typesText;
  }

  /** Has the next checkpoint carry the table's types. */
  declareTypes(table: Table): void {
    this.#output.declareTypes(table.name, this.#shapeOf(table).types);
  }

  /** `more` are further members of `_cdc`, each after a comma. */
  format(op: Op, table: Table, row: Row, more = ""): string {
    const shape = this.#shapeOf(table);
    const { members, key } = shape;
    let body = "";
    let partial = "";
    for (let at = 0; at < members.length; at++) {
      const value = row[at];
      if (value === undefined) partial = ',"partial":true';
      else body += members[at] + value;
    }
    let named = "";
    for (const at of key) named += (named === "" ? `,"key":{${members[at].slice(1)}` : members[at]) + row[at];
    const meta = shape.table + (named && `${named}}`) + partial + more;
    if (!this.#options.keepsMeta || (meta === "" && op === "insert")) return `{${body.slice(1)}}\n`;
    return `{"${META_KEY}":{"op":"${op}"${meta}}${body}}\n`;
  }

  /** What makes the row a bad record, if anything does. */
  problemOf(table: Table, row: Row): string | undefined {
    if (row.problem !== undefined) return row.problem;
    for (const at of this.#shapeOf(table).key)
      if (row[at] === undefined) return `the change has no key column ${quote(table.columns[at].name)}; check --key`;
    return undefined;
  }

  row(op: Op, table: Table, row: Row, ts?: number): void {
    const problem = this.problemOf(table, row);
    if (problem !== undefined) return this.#reject(problem, op, table, row);
    let more = ts === undefined ? "" : `,"ts":${ts}`;
    if (!this.hasDeclaredTypes(table)) {
      const { typesText } = this.#shapeOf(table);
      this.#declaredTypes.set(table.name, typesText);
      this.declareTypes(table);
      more += `,"types":${typesText}`;
    }
    this.#output.append(this.format(op, table, row, more), 1);
  }

  change(change: Change): void {
    const { table, before, after, ts } = change;
    if (before === undefined || after === undefined)
      return this.row(before ? "delete" : "insert", table, before ?? after ?? [], ts);
    if (isWhole(before)) {
      this.row("retract", table, before, ts);
      return this.row("update", table, after, ts);
    }
    if (movesKey(change)) this.row("delete", table, before, ts);
    this.row("upsert", table, after, ts);
  }

  truncate(table: string, ts: number): void {
    if (this.#options.keepsMeta)
      this.#output.append(`{"${META_KEY}":{"op":"truncate","table":${stringifyText(table)},"ts":${ts}}}\n`, 1);
  }

  /** The dead letter has the columns that could be read. */
  #reject(problem: string, op: Op, table: Table, row: Row): void {
    const kept: JsonObject = new Map(
      table.columns.flatMap(({ name }, at) => (row[at] === undefined ? [] : [[name, parse(row[at])]])),
    );
    const key = new Map([...kept].filter(([name]) => table.key.includes(name)));
    const members: JsonObject = new Map(Object.entries({ op, partial: true }));
    if (table.name !== "") members.set("table", table.name);
    if (key.size > 0) members.set("key", key);
    const place = `${table.name ? `table ${table.name}` : "the query's result"}${key.size > 0 ? `, key ${stringify(key)}` : ""}`;
    this.#output.reject(problem, place, kept, members);
  }

  #shapeOf(table: Table): Shape {
    const known = this.#shapes.get(table);
    if (known !== undefined) return known;
    const { keyColumns } = this.#options;
    const names = table.columns.map(({ name }) => name);
    const keyNames = keyColumns.length > 0 ? keyColumns : table.key;
    const key = indexesOf(table, keyNames);
    const title = table.name || "the query's result";
    const taken = names.find((name, at) => name === META_KEY || names.indexOf(name) < at);
    if (key.includes(-1)) throw new CdcError(`${title} has no column ${quote(keyNames[key.indexOf(-1)])}; check --key`);
    if (taken !== undefined)
      throw new CdcError(`the name ${quote(taken)} is taken twice in ${title}; select that column under another`);
    const types: JsonObject = new Map(
      table.columns.flatMap(({ name, type }) => (type === undefined ? [] : [[name, type]])),
    );
    const members = names.map((name) => `,${stringifyText(name)}:`);
    const shape = {
      table: table.name && `,"table":${stringifyText(table.name)}`,
      members,
      key,
      types,
      typesText: stringify(types),
    };
    this.#shapes.set(table, shape);
    return shape;
  }
}
