import { type DuckDBConnection, DuckDBInstance, type Json } from "@duckdb/node-api";

const SETTINGS = { autoinstall_known_extensions: "false", threads: "1" };
let reader: Promise<DuckDBConnection> | undefined;

/** Runs statements on a DuckDB file, and gives the last one's rows. The file is free again afterwards. */
export async function duck(path: string, ...statements: string[]) {
  const instance = await DuckDBInstance.create(path, SETTINGS);
  const connection = await instance.connect();
  try {
    let rows: Json[][] = [];
    for (const statement of statements) rows = (await connection.runAndReadAll(statement)).getRowsJson();
    return rows;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** For queries that only read files. They share one instance, since making it costs more than they do. */
export async function readWithDuck(query: string) {
  reader ??= DuckDBInstance.create(":memory:", { ...SETTINGS, enable_external_file_cache: "false" }).then((instance) =>
    instance.connect(),
  );
  return (await (await reader).runAndReadAll(query)).getRowsJson();
}
