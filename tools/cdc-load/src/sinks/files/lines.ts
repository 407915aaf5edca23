import { BadRecord, quote } from "@cdc/base";
import { MISSING, OBJECT } from "@cdc/kernel";
import { type Change, formatLine, type LineScanner, META_KEY, removes } from "@cdc/lines";
import type { Input } from "@cdc/values";
import type { Part } from "../../batch/part.ts";
import type { Collector } from "../../input/collector.ts";
import { writeWithout } from "../../input/members.ts";
import type { Origin } from "../../input/origin.ts";
import { Removals } from "../../input/removals.ts";
import type { Route } from "../../input/route.ts";
import { loggedOp } from "../../table/rules.ts";
import type { SinkContext } from "../sink.ts";
import type { Bucket, Buckets } from "./buckets.ts";
import { Layout } from "./layout.ts";

export interface Filing {
  readonly route: Route;
  readonly layout: Layout;
  readonly buckets: Buckets;
}

/** Collects NDJSON: change lines as they are, but for what the flags take out or add. */
export class LineCollector implements Collector {
  readonly addLines: Collector["addLines"];
  readonly #filing: Filing;
  readonly #removals: Removals;
  readonly #opColumn: string | undefined;
  readonly #omits: ReadonlySet<string>;
  /** By `_cdc.table`, or under an empty name if the route is fixed. */
  readonly #tables = new Map<string, string>();

  constructor({ settings }: SinkContext, filing: Filing) {
    this.#filing = filing;
    this.#removals = new Removals(settings, true);
    this.#opColumn = settings.optional("op-column");
    this.#omits = new Set([...filing.layout.omits, ...(settings.switch("no-meta") ? [META_KEY] : [])]);
    const changesLines = this.#omits.size > 0 || this.#opColumn !== undefined || this.#removals.ignoresDeletes;
    if (filing.route.isFixed && filing.layout.isFlat && !changesLines)
      this.addLines = (lines, count) => this.#addLines(lines, count);
  }

  get ignored(): number {
    return this.#removals.ignored;
  }

  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean {
    const { route, layout, buckets } = this.#filing;
    if (this.#opColumn !== undefined || (removes(scanner.op) && this.#removals.ignoresDeletes)) return false;
    if (!route.isFixed && (scanner.meta.kind !== OBJECT || scanner.table.kind === MISSING)) return false;
    if (input.bytes[origin.end - 1] === 0x0d) return false;
    const table = this.#tables.get(route.isFixed ? "" : String(scanner.table.value(input)));
    const folder = table === undefined ? undefined : layout.folderOfScanned(table, input, scanner);
    if (folder === undefined) return false;
    const bucket = this.#bucket(folder);
    const start = bucket.out.length;
    writeWithout(bucket.out, input, scanner, origin, this.#omits);
    buckets.note(bucket, start);
    return true;
  }

  add({ row, meta }: Change): undefined {
    const { route, layout, buckets } = this.#filing;
    if (this.#removals.drops(meta.op)) return;
    const name = route.nameFor(meta.table);
    const source = route.isFixed ? "" : (meta.table ?? "");
    const table = this.#tables.get(source) ?? Layout.tableFolder(name);
    if (!this.#tables.has(source)) route.claim(name);
    this.#tables.set(source, table);
    const bucket = this.#bucket(layout.folderOf(table, row));
    const kept = row instanceof Map ? new Map([...row].filter(([name]) => !this.#omits.has(name))) : row;
    if (this.#opColumn !== undefined && kept instanceof Map) {
      if (kept.has(this.#opColumn))
        throw new BadRecord(`the row has a field ${quote(this.#opColumn)} already; choose another --op-column`);
      for (const [name, value] of (removes(meta.op) && meta.key) || [])
        if (!kept.has(name) && !this.#omits.has(name)) kept.set(name, value);
      kept.set(this.#opColumn, loggedOp(meta));
    }
    const start = bucket.out.length;
    bucket.out.text(`${formatLine(this.#omits.has(META_KEY) ? undefined : meta.members, kept)}\n`);
    buckets.note(bucket, start);
  }

  async seal(): Promise<Part[]> {
    return this.#filing.buckets.seal();
  }

  release(parts: readonly Part[]): void {
    this.#filing.buckets.release(parts);
  }

  #addLines(lines: Buffer, count: number): void {
    const { route, buckets } = this.#filing;
    const bucket = this.#bucket(Layout.tableFolder(route.nameFor(undefined)));
    const start = bucket.out.length;
    bucket.out.append(lines);
    buckets.note(bucket, start, count);
  }

  #bucket(folder: string): Bucket {
    return this.#filing.buckets.get(folder, () => ({ table: folder, columns: [] }));
  }
}
