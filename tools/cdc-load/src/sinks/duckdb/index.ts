import { resolve } from "node:path";
import { UsageError } from "@cdc/errors";
import type { SinkKind } from "../../sink.ts";
import { TABLE_FLAGS } from "../../table/flags.ts";
import { Database } from "./database.ts";
import { DELETE_FIELD } from "./sql.ts";

export const duckdb: SinkKind = {
  summary: "Load a table in a DuckDB file, making both if they are missing",
  operands: "FILE",
  flags: {
    table: { value: "NAME", env: ["DUCKDB_TABLE"], describe: "The table; {table} in it stands for each row's own" },
    key: {
      value: "COLS",
      describe: "The columns that identify a row (default: the table's primary key, or for a new table the rows' key)",
    },
    memory: { value: "SIZE", env: ["DUCKDB_MEMORY"], default: "1GiB", describe: "DuckDB's memory limit" },
    ...TABLE_FLAGS,
  },
  defaults: { "flush-bytes": "4MiB" },
  examples: [
    ["cdc-read gen wagers --rows 100 | cdc-load duckdb wagers.duckdb --table versions", "Append every row"],
    [
      "cdc-read gen wagers --rows 100 | cdc-load duckdb wagers.duckdb --table latest --key _id",
      "Keep the last row of each key",
    ],
    ["cdc-read kafka --pattern 'shop[.].*' | cdc-load duckdb shop.duckdb --table '{table}'", "Mirror several tables"],
  ],

  async create({ settings }) {
    if (settings.operands.length !== 1)
      throw new UsageError("name one database file, as in cdc-load duckdb shop.duckdb --table orders");
    const path = resolve(settings.operands[0]);
    const table = settings.text("table");
    const key = settings.has("key") ? settings.list("key") : undefined;
    const memoryBytes = settings.sizeBytes("memory");
    let opening: Promise<Database> | undefined;
    const database = (): Promise<Database> => {
      opening ??= Database.open(path, memoryBytes).catch((thrown) => {
        opening = undefined;
        throw thrown;
      });
      return opening;
    };
    return {
      destination: `the table ${table} in ${path}`,
      atomic: true,
      catalog: {
        dialect: { deleteField: DELETE_FIELD, foldsCase: true, jsonAsText: true },
        table,
        key,
        describe: async (name) => (await database()).describe(name, key),
        create: async (name, schema) => (await database()).create(name, schema),
      },
      open: async () => void (await database()),
      deliver: async (load) => (await database()).deliver(load),
      close: async () => (await opening?.catch(() => undefined))?.close(),
    };
  },
};
