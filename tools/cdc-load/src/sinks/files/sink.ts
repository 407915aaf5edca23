import { join } from "node:path";
import type { Field } from "@cdc/lines";
import type { FlushLimits } from "../../batch/limits.ts";
import type { FilePart } from "../../batch/part.ts";
import { Route } from "../../input/route.ts";
import type { TableOptions } from "../../table/options.ts";
import { abortable } from "../abort.ts";
import type { AtomicBatches, MarkLookup, RememberedValues, RollingFiles, SpoolLinking } from "../capabilities.ts";
import type { LinkableLoad, MarkedLoad } from "../load.ts";
import type { Sink, SinkContext, WriteResult } from "../sink.ts";
import { ColumnCollector } from "./columns.ts";
import { contentOf, extensionFor } from "./encode.ts";
import { Layout } from "./layout.ts";
import { LineCollector } from "./lines.ts";
import { FileNames } from "./names.ts";
import { OpenFiles } from "./open-files.ts";
import type { FileStorage } from "./storage.ts";

/** Every switch is off by default. */
export interface FileSinkOptions {
  readonly storage: FileStorage;
  /** The folder of each row within the storage, which may be empty or hold `{table}` and `{schema}`. */
  readonly tableFolder: string;
  readonly format: "ndjson" | "csv" | "parquet";
  readonly gzips?: boolean;
  /** In CSV, whether text that looks like a formula gets an apostrophe before it. */
  readonly escapesFormulas?: boolean;
  /** In NDJSON, whether lines lose their `_cdc` member. */
  readonly omitsMeta?: boolean;
  /** The fields that name a row's folders, as in Hive. */
  readonly partitionBy: readonly Field[];
  /** Whether a job goes on where its newest files are gone. */
  readonly allowsMissing?: boolean;
  readonly columns: TableOptions;
  readonly flush: FlushLimits;
  /** If set, a batch ends at these limits, and `flush.maxBytes` is only how much of it is held in memory. */
  readonly roll?: FlushLimits;
}

/** Each part becomes one file, which is named after its load. */
export function fileSink(
  context: SinkContext,
  options: FileSinkOptions,
): Sink & AtomicBatches & MarkLookup & RememberedValues & RollingFiles & SpoolLinking {
  const { show, scratchFolder, warn } = context;
  const { storage, format, columns, flush, roll } = options;
  const { gzips = false, escapesFormulas = false, omitsMeta = false, allowsMissing = false } = options;
  const route = new Route(options.tableFolder, {
    names: "folders",
    ignoresCase: () => storage.ignoresCase?.() ?? false,
  });
  const files = new OpenFiles(context, extensionFor(format, gzips), roll ? flush.maxBytes : Infinity);
  const output = { route, files, layout: new Layout(options.partitionBy) };
  const start = Layout.tableFolder(route.isFixed ? route.template : "");
  const names = new FileNames(storage, { start, allowsMissing, warn });
  const attempt = <T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> =>
    abortable(signal, work, () => storage.close?.());

  async function createFiles(load: MarkedLoad & LinkableLoad, signal: AbortSignal): Promise<WriteResult> {
    const parts: readonly FilePart[] = load.parts;
    for (const [index, part] of parts.entries()) {
      signal.throwIfAborted();
      const name = `${load.id.replace(/\d+$/, String(index))}.${part.extension ?? "ndjson"}`;
      const isMade = await storage.create(part.table + name, contentOf(part, scratchFolder(), escapesFormulas), load);
      if (!isMade && load.sent === "never")
        return { status: "disagrees", found: { batch: load.mark.batch, index: 0 }, isTaken: true };
    }
    return { status: "committed" };
  }

  return {
    destination: storage.name + (route.template && ` (${route.template})`),
    collector:
      format === "ndjson"
        ? new LineCollector(output, { ...columns, omitsMeta })
        : new ColumnCollector(context, output, format, columns),
    connect: (signal) => attempt(signal, () => storage.open(show !== undefined)),
    write: (load, signal) => attempt(signal, () => createFiles(load, signal)),
    close: async () => storage.close?.(),
    // A file that is there is not made again, so a half-written batch needs no record of how far it came.
    isAtomic: true,
    findMark: (history, signal) => attempt(signal, () => names.findMark(history)),
    remembered: route.memory,
    rollLimits: roll ?? flush,
    linkFolder: ({ table, extension }: FilePart) =>
      extension === "ndjson" ? storage.root && join(storage.root, table) : undefined,
  };
}
