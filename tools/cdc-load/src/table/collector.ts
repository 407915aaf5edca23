import { BadRecord } from "@cdc/base";
import { MISSING, OBJECT } from "@cdc/kernel";
import { type Change, type LineScanner, parseLine, removes } from "@cdc/lines";
import type { Input, JsonObject } from "@cdc/values";
import type { Part } from "../batch/part.ts";
import type { Collector } from "../input/collector.ts";
import { copyOf, type Origin } from "../input/origin.ts";
import { Removals } from "../input/removals.ts";
import type { Route } from "../input/route.ts";
import type { SinkContext } from "../sinks/sink.ts";
import { TableBatch, type TableTarget } from "./batch.ts";
import type { Catalog } from "./catalog.ts";
import type { TableOptions } from "./options.ts";
import { inSafeOrder } from "./order.ts";
import { TableRules } from "./rules.ts";
import type { TableSetup } from "./setup.ts";
import { TableCreator } from "./table-creator.ts";

/** A missing table or column is made from this many lines, or from those of the open batch if that has fewer. */
const SAMPLE_LINES = 10_000;
const SAMPLE_BYTES = 16 * 1024 * 1024;

interface Table {
  readonly name: string;
  /** Undefined while the table is missing. */
  target: TableTarget | undefined;
  /** Lines that wait for the table, or for its new columns. */
  waiting: Origin[];
  waitingBytes: number;
}

function* changesIn(origins: readonly Origin[]): Generator<Change> {
  for (const { bytes } of origins) yield parseLine(bytes) as Change;
}

export function rowOf({ row }: Change): JsonObject {
  if (row instanceof Map) return row;
  throw new BadRecord("the line is JSON, but not an object, so it is no row; make one with cdc-map");
}

/** Gives the collector for a sink whose destination has tables. */
export function tableCollector(
  context: SinkContext,
  catalog: Catalog,
  route: Route,
  given: TableOptions,
): TableCollector {
  const { badRecords, buffers } = context;
  const options = { ...given, ...catalog.dialect, keepsOrigins: !badRecords.stops };
  return new TableCollector(context, { catalog, route, options, targetFor: (rules) => new TableBatch(rules, buffers) });
}

/** Sends each change to its table's target. */
export class TableCollector implements Collector {
  readonly #context: SinkContext;
  readonly #setup: TableSetup;
  readonly #removals: Removals;
  readonly #creator: TableCreator;
  readonly #tables = new Map<string, Table>();
  /** By `_cdc.table`, or under an empty name if the route is fixed. */
  readonly #bySource = new Map<string, Table>();

  constructor(context: SinkContext, tables: TableSetup) {
    this.#context = context;
    this.#setup = tables;
    this.#removals = new Removals(tables.options, tables.options.opColumn !== undefined);
    this.#creator = new TableCreator(tables, context);
  }

  get ignored(): number {
    return this.#removals.ignored;
  }

  async open(): Promise<void> {
    const { route } = this.#setup;
    // A table that is missing now may be known once the job is claimed.
    if (route.isFixed && (await this.#describe(route.template)).target === undefined) this.#tables.clear();
  }

  noteTypes(table: string, types: JsonObject): void {
    this.#creator.noteTypes(table, types);
  }

  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean {
    const { isFixed } = this.#setup.route;
    if (removes(scanner.op) || (!isFixed && (scanner.meta.kind !== OBJECT || scanner.table.kind === MISSING)))
      return false;
    const table = this.#bySource.get(isFixed ? "" : String(scanner.table.value(input)));
    return table?.target !== undefined && table.waiting.length === 0 && table.target.addScanned(input, scanner, origin);
  }

  add(change: Change, origin: Origin): Promise<void> | undefined {
    const row = rowOf(change);
    const { meta } = change;
    const { route } = this.#setup;
    if (this.#removals.drops(meta.op)) return undefined;
    const name = route.nameFor(meta.table);
    const table = this.#tables.get(name);
    if (table === undefined) return this.#describe(name).then(() => this.add(change, origin));
    this.#bySource.set(route.isFixed ? "" : (meta.table ?? ""), table);
    const { target, waiting } = table;
    if (target !== undefined && waiting.length === 0 && !this.#needsNewColumns(target.rules, row, change))
      return void target.add(row, meta, origin);
    table.waitingBytes += origin.end - origin.start;
    return waiting.push(copyOf(origin)) < SAMPLE_LINES && table.waitingBytes < SAMPLE_BYTES
      ? undefined
      : this.#createOrExtend(table);
  }

  async seal(): Promise<Part[]> {
    for (const table of this.#tables.values()) if (table.waiting.length > 0) await this.#createOrExtend(table);
    const targets = [...this.#tables.values()].flatMap(({ target }) => target ?? []);
    return inSafeOrder(targets.map((target) => ({ rules: target.rules, parts: target.seal() })));
  }

  #needsNewColumns(rules: TableRules, row: JsonObject, { meta }: Change): boolean {
    if (!rules.options.evolves || (removes(meta.op) && rules.opColumn === undefined)) return false;
    return [...row].some(([field, value]) => rules.find(field) === undefined && !rules.drops(field, value === null));
  }

  async #describe(name: string): Promise<Table> {
    const { options, targetFor } = this.#setup;
    const schema = await this.#creator.describe(name);
    const table = {
      name,
      target: schema && targetFor(new TableRules(name, schema, options)),
      waiting: [],
      waitingBytes: 0,
    };
    this.#tables.set(name, table);
    return table;
  }

  async #createOrExtend(table: Table): Promise<void> {
    const { options, targetFor } = this.#setup;
    const waiting = table.waiting.splice(0);
    table.waitingBytes = 0;
    const schema = await this.#creator.createOrExtend(table.name, table.target?.rules.schema, changesIn(waiting));
    // There is nothing to delete from a table that does not exist.
    if (schema === undefined) return;
    const rules = new TableRules(table.name, schema, options);
    table.target ??= targetFor(rules);
    table.target.rules = rules;
    for (const origin of waiting) {
      try {
        const change = parseLine(origin.bytes) as Change;
        table.target.add(rowOf(change), change.meta, origin);
      } catch (thrown) {
        if (!(thrown instanceof BadRecord)) throw thrown;
        this.#context.badRecords.line(thrown.message, origin.bytes, origin.lineNumber);
      }
    }
  }
}
