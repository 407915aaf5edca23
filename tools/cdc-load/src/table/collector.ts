import { BadRecord } from "@cdc/errors";
import { type Input, type JsonObject, Literal, MISSING, OBJECT } from "@cdc/json";
import { type Change, type LineScanner, type Meta, parseLine, type Rejects } from "@cdc/lines";
import type { Retry } from "@cdc/retry";
import type { Buffers } from "../buffers.ts";
import type { Collector } from "../collector.ts";
import type { Catalog, Part } from "../sink.ts";
import { TableBatch } from "./batch.ts";
import { Inference } from "./infer.ts";
import { type TableOptions, TableRules } from "./rules.ts";

const PLACEHOLDER = "{table}";
/** A missing table is made from this many rows, or from those of the first batch if that has fewer. */
const SAMPLE_ROWS = 10_000;

export interface CollectorOptions extends TableOptions {
  readonly ignoresDeletes: boolean;
  readonly onTruncate: "stop" | "ignore" | "apply";
}

/** Lines that wait for their table to be made. */
interface Sample {
  readonly inference: Inference;
  readonly lines: [bytes: Buffer, lineNumber: number][];
}

/** Sends each change to its table's batch. */
export class TableCollector implements Collector {
  /** Deletes, retractions and truncates that the settings say to drop. */
  ignored = 0;
  readonly #catalog: Catalog;
  readonly #options: CollectorOptions;
  readonly #helpers: { buffers: Buffers; rejects: Rejects; retry: Retry };
  readonly #routes: boolean;
  readonly #tables = new Map<string, TableBatch | Sample>();
  /** The batch that the last scanned line went to, and its `_cdc.table` as JSON. */
  #last: { batch: TableBatch; token: Literal } | undefined;

  constructor(
    catalog: Catalog,
    options: CollectorOptions,
    helpers: { buffers: Buffers; rejects: Rejects; retry: Retry },
  ) {
    this.#catalog = catalog;
    this.#options = options;
    this.#helpers = helpers;
    this.#routes = catalog.table.includes(PLACEHOLDER);
  }

  /** Looks at the table early, so that a wrong name fails before anything is read. */
  async open(): Promise<void> {
    if (!this.#routes) await this.#describe(this.#catalog.table);
  }

  addScanned(input: Input, scanner: LineScanner): boolean {
    const { op, meta, table } = scanner;
    if (op === "delete" || op === "retract") return false;
    if (this.#routes && (meta.kind !== OBJECT || table.kind === MISSING)) return false;
    if (this.#last === undefined || (this.#routes && !this.#last.token.isAt(input, table.start, table.end))) {
      const batch = this.#tables.get(this.#nameFor(this.#routes ? String(table.value(input)) : ""));
      if (!(batch instanceof TableBatch)) return false;
      this.#last = { batch, token: new Literal(input.bytes.subarray(table.start, table.end)) };
    }
    return this.#last.batch.addScanned(input, scanner);
  }

  add(change: Change, bytes: Buffer, lineNumber: number): Promise<void> | undefined {
    const { row, meta } = change;
    const { ignoresDeletes, onTruncate } = this.#options;
    if (!(row instanceof Map))
      throw new BadRecord("the line is JSON, but not an object, so it is no row; make one with cdc-map");
    const removes = meta.op === "delete" || meta.op === "retract";
    if (removes ? ignoresDeletes : meta.op === "truncate" && onTruncate === "ignore") {
      this.ignored++;
      return undefined;
    }
    if (this.#routes && meta.table === undefined)
      throw new BadRecord(`the row has no _cdc.table to put in ${PLACEHOLDER}; name one with set_table in cdc-map`);
    const name = this.#nameFor(meta.table ?? "");
    if (meta.op === "truncate" && onTruncate === "stop") {
      throw new BadRecord(
        `the source table was truncated; pass --on-truncate apply to empty ${name} too, or --on-truncate ignore`,
      );
    }
    const target = this.#tables.get(name);
    if (target === undefined) return this.#describe(name).then(() => this.add(change, bytes, lineNumber));
    if (target instanceof TableBatch) return void apply(target, row, meta);
    if (!removes) target.inference.add(row, meta);
    return target.lines.push([Buffer.from(bytes), lineNumber]) < SAMPLE_ROWS ? undefined : this.#create(name, target);
  }

  async seal(): Promise<Part[]> {
    for (const [name, target] of this.#tables) if (!(target instanceof TableBatch)) await this.#create(name, target);
    return [...this.#tables.values()].flatMap((target) => (target instanceof TableBatch ? target.seal() : []));
  }

  #nameFor(source: string): string {
    return this.#catalog.table.replaceAll(PLACEHOLDER, () => source.slice(source.lastIndexOf(".") + 1));
  }

  async #describe(name: string): Promise<void> {
    const { buffers, retry } = this.#helpers;
    const schema = await retry.call(() => this.#catalog.describe(name));
    this.#tables.set(
      name,
      schema
        ? new TableBatch(new TableRules(name, schema, this.#options), buffers)
        : { inference: new Inference(), lines: [] },
    );
  }

  async #create(name: string, { inference, lines }: Sample): Promise<void> {
    const waiting = lines.splice(0);
    // There is nothing to delete from a table that does not exist.
    if (inference.isEmpty) return;
    await this.#catalog.create?.(name, inference.schema(this.#catalog.key));
    await this.#describe(name);
    for (const [bytes, lineNumber] of waiting) {
      try {
        this.add(parseLine(bytes) as Change, bytes, lineNumber);
      } catch (thrown) {
        if (!(thrown instanceof BadRecord)) throw thrown;
        this.#helpers.rejects.line(thrown.message, bytes, lineNumber);
      }
    }
  }
}

function apply(batch: TableBatch, row: JsonObject, meta: Meta): void {
  if (meta.op === "truncate") batch.truncate();
  else if (meta.op !== "delete" && meta.op !== "retract") batch.add(row, meta);
  else if (batch.rules.takesDeletes) batch.remove(row, meta);
  else
    throw new BadRecord(
      `${batch.rules.name} cannot remove rows, and this is a ${meta.op}; use a table with a primary key, or drop such changes with --on-delete ignore`,
    );
}
