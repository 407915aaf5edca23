// The flags of the SQL sources, and the choice between capture and a batch read.
import { CdcError, quote, Retry, UsageError } from "@cdc/base";
import { type Flags, RETRY_FLAGS, type Settings, SOURCE_TIMEOUT_FLAGS } from "@cdc/cli";
import type { Database } from "@cdc/sql";
import { rateFrom } from "../flags.ts";
import type { AnySource, SourceContext } from "../sources/source.ts";
import { batchSource, captureSource, type OpenLog } from "./source.ts";
import type { TableSelection } from "./table-choice.ts";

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

export function tableSelectionFrom(settings: Settings): TableSelection {
  return { table: settings.optional("table"), tables: settings.optional("tables") };
}

/** `openLog` is absent for a server whose log cannot be read. */
export function sqlSourceFrom(
  settings: Settings,
  context: SourceContext,
  database: Database,
  openLog?: OpenLog,
): AnySource {
  const { keepsMeta, keyColumns, warn } = context;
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
  const rowsPerSecond = rateFrom(settings);
  const retry = new Retry(settings.durationMs("retry-for"), warn);
  const options = { keepsMeta, keyColumns, warn, rowsPerSecond, retry };
  if (isBatch)
    return batchSource(database, table === undefined ? { query: String(query) } : { table, cursor }, options);
  const chosen = table ?? settings.optional("tables");
  return captureSource(database, openLog, {
    ...options,
    snapshots: settings.text("from") === "snapshot",
    endsAtLatest: settings.has("until") && settings.choice("until", ["latest"]) === "latest",
    chunkRows: settings.integer("chunk-rows", 1),
    noTable: new CdcError(
      `no table that the account may read ${chosen ? `matches ${quote(chosen)}` : "is in the database"}; check the database and --tables`,
    ),
  });
}
