// The flags of the SQL sources, and the choice between capture and a batch read.

import { CdcError, messageOf, quote, Retry, UsageError } from "@cdc/base";
import { type Flags, RETRY_FLAGS, type Settings, SOURCE_TIMEOUT_FLAGS } from "@cdc/cli";
import { type Database, fullName, selectAll, type TableName, unquotedName } from "@cdc/sql";
import { parseRate } from "../sources/gen/index.ts";
import type { ReadContext, Source, SourceContext } from "../sources/source.ts";
import type { Log } from "./log.ts";

export const BATCH_FLAGS: Flags = {
  query: { value: "SQL", describe: "Read this query's result, and end" },
  table: { value: "NAME", describe: "One table, as TABLE or SCHEMA.TABLE" },
  cursor: {
    value: "COLUMN",
    describe: "Read its rows in this column's order, and end; a job goes on from its last run",
  },
  rate: { value: "R", describe: "Rows per second, at most, for a snapshot or a query" },
  ...RETRY_FLAGS,
  ...SOURCE_TIMEOUT_FLAGS,
};

export const CAPTURE_FLAGS: Flags = {
  tables: {
    value: "REGEX",
    env: ["CDC_TABLES"],
    describe: "Capture the tables whose whole name or SCHEMA.name matches (default: all)",
  },
  until: {
    value: "WHERE",
    env: ["CDC_UNTIL"],
    describe: "With latest, end once the snapshot is done and the log is read",
  },
  "chunk-rows": { value: "N", default: "50000", describe: "How many rows one query of the snapshot takes at most" },
};

export type TableChoice = (table: TableName) => boolean;

/** A name without its schema counts only within `home`, if there is one. The loaders' own tables never count. */
export function tableChoice(settings: Settings, home: string | undefined): TableChoice {
  const one = settings.optional("table");
  const given = one === undefined ? (settings.optional("tables") ?? ".*") : one.replace(/\W/g, "\\$&");
  let pattern: RegExp;
  try {
    // A comma outside brackets stands between two patterns.
    pattern = new RegExp(
      `^(?:${given.replace(/\\.|\{[^}]*\}|\[[^\]]*\]|, */g, (found) => (found[0] === "," ? "|" : found))})$`,
      "s",
    );
  } catch (cause) {
    throw new UsageError(`--tables must be a regular expression: ${messageOf(cause)}`, { cause });
  }
  // Else `p.*` would take every table of the schema `public`.
  const hasDot = /\\\.|\[\.\]|\.[\w.(["]/.test(given);
  return (table) => {
    if (table.bare.startsWith("_cdc_job")) return false;
    if ((home === undefined || table.schema === home) && pattern.test(table.bare)) return true;
    const name = fullName(table);
    return (hasDot || given.includes(`${table.schema}.`)) && (pattern.test(name) || pattern.test(unquotedName(name)));
  };
}

/** The tables whose very names are given, and not only a pattern that matches them. */
export function tableNames(settings: Settings): TableChoice {
  const patterns = settings.optional("tables")?.split(/, *|\|/) ?? [];
  const given = new Set([settings.optional("table"), ...patterns.map((pattern) => pattern.replace(/\\(\W)/g, "$1"))]);
  return (table) => [table.bare, fullName(table), unquotedName(fullName(table))].some((name) => given.has(name));
}

/** `openLog` is absent for a server whose log cannot be read. */
export function sqlSource(
  context: SourceContext,
  database: Database,
  openLog?: (reading: ReadContext, noTable: Error) => Promise<Log>,
): Source {
  const { settings, keepsMeta, warn } = context;
  const [query, table, cursor] = ["query", "table", "cursor"].map((name) => settings.optional(name));
  const isBatch = query !== undefined || cursor !== undefined || openLog === undefined;
  const given = ["query", "table", "tables", ...(isBatch ? ["from"] : [])].filter(
    (name) => settings.all(name).length > 0,
  );
  if (given.length > 1) throw new UsageError(`--${given[0]} cannot go with --${given[1]}`);
  if (isBatch && (query === undefined || cursor !== undefined) && table === undefined)
    throw new UsageError(
      cursor === undefined
        ? "say what to read, with --query or --table"
        : "--cursor needs --table, which may name a view",
    );
  const options = {
    keepsMeta,
    warn,
    keyColumns: settings.list("key"),
    rowsPerSecond: settings.has("rate") ? settings.parsed("rate", "a number above 0", parseRate) : Infinity,
    retry: new Retry(settings.durationMs("retry-for"), warn),
  };
  if (isBatch) {
    const read = async (reading: ReadContext): Promise<void> => {
      const { BatchReader } = await import("./batch.ts");
      const reader = new BatchReader(database, options, reading);
      if (table === undefined) return reader.query(String(query));
      const described = await reader.describe(table);
      if (cursor !== undefined) return reader.cursor(described, cursor);
      const order = described.columns.flatMap(({ name, quoted }) => (described.unique.includes(name) ? [quoted] : []));
      return reader.query(selectAll(described) + (order.length > 0 ? ` ORDER BY ${order}` : ""), described);
    };
    return { read, close: async () => database.disconnect() };
  }
  const chosen = table ?? settings.optional("tables");
  const captureOptions = {
    ...options,
    snapshots: settings.text("from") === "snapshot",
    endsAtLatest: settings.has("until") && settings.choice("until", ["latest"]) === "latest",
    chunkRows: settings.integer("chunk-rows", 1),
    noTable: new CdcError(
      `no table that the account may read ${chosen ? `matches ${quote(chosen)}` : "is in the database"}; check the database and --tables`,
    ),
  };
  let log: Log | undefined;
  let capture: { readonly lagSeconds: number; run(): Promise<void> } | undefined;
  return {
    async read(reading) {
      const { Capture } = await import("./capture.ts");
      log = await openLog(reading, captureOptions.noTable);
      capture = new Capture(database, log, captureOptions, reading);
      await capture.run();
    },
    lag: () => ({ lagSeconds: capture?.lagSeconds }),
    committed: async (positions) => log?.committed?.(positions),
    async close() {
      await log?.close?.();
      log?.disconnect();
      database.disconnect();
    },
  };
}
