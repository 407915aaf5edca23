import { UsageError } from "@cdc/base";
import { type Flags, type Settings, typeNamesFrom } from "@cdc/cli";
import { type ColumnType, parseType } from "@cdc/schema";
import { REMOVAL_FLAGS, removalOptions } from "../input/flags.ts";
import type { TableOptions } from "./options.ts";

export const COLUMN_FLAGS: Flags = {
  "op-column": { value: "COLUMN", describe: "Append every change, deletes too, with its op in this column" },
  types: {
    value: "LIST",
    check: typeNamesFrom,
    describe: "The types of new columns, as in id:int,price:decimal(18,2)",
  },
  ...REMOVAL_FLAGS,
};

/** The flags of every sink that has tables. */
export const TABLE_FLAGS: Flags = {
  mode: {
    value: "MODE",
    env: ["CDC_MODE"],
    describe: "append, upsert, or partial to write only a row's columns (default: upsert if the table has a key)",
  },
  key: {
    value: "COLS",
    describe: "The columns that identify a row (default: the table's primary key, or for a new table the rows' key)",
  },
  "soft-delete": { value: "COLUMN", describe: "Mark a deleted row in this boolean or time column, and keep it" },
  create: { env: ["CDC_CREATE"], describe: "Make a missing table, from the source's types or from the rows" },
  evolve: { env: ["CDC_EVOLVE"], describe: "Add a column for each new field" },
  "ignore-extra": { env: ["CDC_IGNORE_EXTRA"], describe: "Drop fields that have no column" },
  ...COLUMN_FLAGS,
};

/** Reads `COLUMN_FLAGS`. */
export function columnOptions(settings: Settings): TableOptions {
  const types = [...(typeNamesFrom(settings) ?? [])].map(
    ([column, name]) => [column, parseType(name) as ColumnType] as const,
  );
  return {
    ...removalOptions(settings),
    zone: settings.zone("time-zone"),
    opColumn: settings.optional("op-column"),
    types: types.length > 0 ? new Map(types) : undefined,
  };
}

/** Reads `TABLE_FLAGS`. */
export function tableOptions(settings: Settings): TableOptions {
  const shared = columnOptions(settings);
  const given = settings.has("mode") ? settings.choice("mode", ["append", "upsert", "partial"]) : undefined;
  const mode = given ?? (shared.opColumn === undefined ? undefined : "append");
  const softDelete = settings.optional("soft-delete");
  const evolves = settings.switch("evolve");
  const ignoresExtra = settings.switch("ignore-extra");
  if (shared.opColumn !== undefined && mode !== "append") throw new UsageError("--op-column needs --mode append");
  if (softDelete !== undefined && mode === "append")
    throw new UsageError("--soft-delete marks rows by their key, so it cannot go with --mode append or --op-column");
  if (evolves && ignoresExtra) throw new UsageError("--evolve adds the columns that --ignore-extra drops; choose one");
  const key = settings.has("key") ? settings.list("key") : undefined;
  const creates = settings.switch("create");
  return { ...shared, mode, key, softDelete, creates, evolves, awaitsTypes: evolves, ignoresExtra };
}
