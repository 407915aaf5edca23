import { BadRecord, quote } from "@cdc/base";
import { MISSING, OBJECT } from "@cdc/kernel";
import { type Change, formatLine, type LineScanner, META_KEY, removes } from "@cdc/lines";
import type { Input } from "@cdc/values";
import type { Part } from "../../batch/part.ts";
import type { Collector } from "../../input/collector.ts";
import { writeWithout } from "../../input/members.ts";
import type { Origin } from "../../input/origin.ts";
import { type RemovalOptions, Removals } from "../../input/removals.ts";
import type { Route } from "../../input/route.ts";
import { loggedOp } from "../../table/rules.ts";
import { Layout } from "./layout.ts";
import type { OpenFile, OpenFiles } from "./open-files.ts";

export interface FileOutput {
  readonly route: Route;
  readonly layout: Layout;
  readonly files: OpenFiles;
}

export interface LineOptions extends RemovalOptions {
  /** If set, each line gets its op in this field. */
  readonly opColumn?: string;
  /** Whether lines lose their `_cdc` member. */
  readonly omitsMeta: boolean;
}

/** Collects NDJSON: change lines as they are, but for what the flags take out or add. */
export class LineCollector implements Collector {
  readonly addLines: Collector["addLines"];
  readonly #output: FileOutput;
  readonly #removals: Removals;
  readonly #opColumn: string | undefined;
  readonly #omits: ReadonlySet<string>;
  /** By `_cdc.table`, or under an empty name if the route is fixed. */
  readonly #tables = new Map<string, string>();

  constructor(output: FileOutput, options: LineOptions) {
    this.#output = output;
    this.#removals = new Removals(options, true);
    this.#opColumn = options.opColumn;
    this.#omits = new Set([...output.layout.omits, ...(options.omitsMeta ? [META_KEY] : [])]);
    const changesLines = this.#omits.size > 0 || this.#opColumn !== undefined || this.#removals.ignoresDeletes;
    if (output.route.isFixed && output.layout.isFlat && !changesLines)
      this.addLines = (lines, count) => this.#addLines(lines, count);
  }

  get ignored(): number {
    return this.#removals.ignored;
  }

  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean {
    const { route, layout, files } = this.#output;
    if (this.#opColumn !== undefined || (removes(scanner.op) && this.#removals.ignoresDeletes)) return false;
    if (!route.isFixed && (scanner.meta.kind !== OBJECT || scanner.table.kind === MISSING)) return false;
    if (input.bytes[origin.end - 1] === 0x0d) return false;
    const table = this.#tables.get(route.isFixed ? "" : String(scanner.table.value(input)));
    const folder = table === undefined ? undefined : layout.folderOfScanned(table, input, scanner);
    if (folder === undefined) return false;
    const file = this.#file(folder);
    const start = file.out.length;
    writeWithout(file.out, input, scanner, origin, this.#omits);
    files.note(file, start);
    return true;
  }

  add({ row, meta }: Change): undefined {
    const { route, layout, files } = this.#output;
    if (this.#removals.drops(meta.op)) return;
    const name = route.nameFor(meta.table);
    const source = route.isFixed ? "" : (meta.table ?? "");
    const table = this.#tables.get(source) ?? Layout.tableFolder(name);
    if (!this.#tables.has(source)) route.claim(name);
    this.#tables.set(source, table);
    const file = this.#file(layout.folderOf(table, row));
    const kept = row instanceof Map ? new Map([...row].filter(([name]) => !this.#omits.has(name))) : row;
    if (this.#opColumn !== undefined && kept instanceof Map) {
      if (kept.has(this.#opColumn))
        throw new BadRecord(`the row has a field ${quote(this.#opColumn)} already; choose another --op-column`);
      for (const [name, value] of (removes(meta.op) && meta.key) || [])
        if (!kept.has(name) && !this.#omits.has(name)) kept.set(name, value);
      kept.set(this.#opColumn, loggedOp(meta));
    }
    const start = file.out.length;
    file.out.text(`${formatLine(this.#omits.has(META_KEY) ? undefined : meta.members, kept)}\n`);
    files.note(file, start);
  }

  async seal(): Promise<Part[]> {
    return this.#output.files.seal();
  }

  release(parts: readonly Part[]): void {
    this.#output.files.release(parts);
  }

  #addLines(lines: Buffer, count: number): void {
    const { route, files } = this.#output;
    const file = this.#file(Layout.tableFolder(route.nameFor(undefined)));
    const start = file.out.length;
    file.out.append(lines);
    files.note(file, start, count);
  }

  #file(folder: string): OpenFile {
    return this.#output.files.get(folder, () => ({ table: folder, columns: [] }));
  }
}
