import { UsageError } from "@cdc/base";
import {
  APPEND_FLAGS,
  namesServer,
  RETRY_FLAGS,
  type Settings,
  statefulOptions,
  tableAt,
  typeNamesFrom,
} from "@cdc/cli";
import { parseField } from "@cdc/lines";
import { type FieldColumn, lookupStage } from "@cdc/operators";
import type { LookupTable } from "@cdc/sql";
import type { JoinKind } from "../kind.ts";
import { FileTable } from "./file.ts";

const FILE_FLAGS = ["types", "encoding"];

/** `FIELD=COLUMN`, or one name for both. */
function pairsFrom(settings: Settings, flag: string): FieldColumn[] {
  return settings.parsed(flag, "a field, or FIELD=COLUMN, with commas between several", () => {
    const pairs = settings.list(flag).map((item) => {
      const [, text = item, column] = /^(.*)=(.*)$/s.exec(item) ?? [];
      const field = parseField(text.trim());
      return field && { field, column: column?.trim() ?? field.name };
    });
    return pairs.length > 0 && pairs.every((pair) => pair !== undefined) ? pairs : undefined;
  });
}

async function tableFrom(
  settings: Settings,
  key: readonly string[],
  warn: (message: string) => void,
): Promise<LookupTable> {
  const [place, ...more] = settings.operands;
  if (place === undefined || more.length > 0)
    throw new UsageError("name one place to look in: a file, a database's URL, or mysql, postgres or hologres");
  if (!namesServer(place) && !settings.has("table")) {
    if (/\.duckdb$/.test(place)) throw new UsageError(settings.missing("table"));
    return new FileTable(
      place,
      key,
      [...FILE_FLAGS, "time-zone"].flatMap((flag) => (settings.has(flag) ? [`--${flag}=${settings.text(flag)}`] : [])),
    );
  }
  return tableAt(place, settings.text("table"), key, { tool: "cdc-join", environment: settings.environment, warn });
}

export const lookup: JoinKind = {
  summary: "Add to each row the columns of its row in a file, or in a table of MySQL, PostgreSQL, Hologres or DuckDB",
  operands: "FILE|URL|mysql|postgres|hologres",
  flags: {
    table: { value: "NAME", describe: "The table, in a database or a DuckDB file" },
    on: { value: "FIELDS", describe: "What to look for, as FIELD or FIELD=COLUMN" },
    columns: { value: "NAMES", describe: "What to add, as COLUMN or COLUMN:NAME (default: all but those of --on)" },
    inner: { describe: "Drop a row that has no match; otherwise its added columns are null" },
    "as-of": {
      value: "FIELD=COLUMN",
      describe: "Of several versions, take the last whose COLUMN is not after the row's FIELD",
    },
    "insert-missing": {
      describe: "Insert a key that is not there, and add what the database gives it, such as a serial id",
    },
    cache: {
      value: "TIME",
      env: ["CDC_CACHE"],
      default: "1m",
      describe: "How long an answer is used for, also that there is no match",
    },
    types: {
      value: "LIST",
      check: typeNamesFrom,
      describe: "For a file: convert these columns from text, as in rtp:decimal",
    },
    encoding: { value: "NAME", describe: "For a file: its encoding" },
    ...APPEND_FLAGS,
    ...RETRY_FLAGS,
  },
  examples: [
    [
      "cdc-read file orders.ndjson | cdc-join lookup prices.csv --on id --types price:decimal",
      "Add each order's price",
    ],
    [
      "cdc-read gen 'n:serial,order:int(1..2)' --rows 5 | cdc-join lookup postgres --table orders --on order=id --inner",
      "Keep the rows whose order exists, with PG* in the environment",
    ],
  ],

  async stage(settings, warn) {
    const on = pairsFrom(settings, "on");
    const [asOf, ...more] = settings.has("as-of") ? pairsFrom(settings, "as-of") : [];
    if (more.length > 0) throw new UsageError("--as-of takes one FIELD=COLUMN");
    const key = on.map(({ column }) => column);
    return lookupStage(await tableFrom(settings, key, warn), {
      ...statefulOptions(settings),
      on,
      asOf,
      columns: settings.list("columns").map((item) => [item.split(":")[0], item.split(":").at(-1) ?? item]),
      zone: settings.zone("time-zone"),
      isInner: settings.switch("inner"),
      insertsMissing: settings.switch("insert-missing"),
      isAppendOnly: settings.switch("append-only"),
      cacheMs: settings.durationMs("cache"),
      retryForMs: settings.durationMs("retry-for"),
    });
  },
};
