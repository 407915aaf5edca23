import { DuckDBInstance } from "@duckdb/node-api";

/** Runs statements on a DuckDB file, and gives the last one's rows. The file is free again afterwards. */
export async function duck(path: string, ...statements: string[]) {
  const instance = await DuckDBInstance.create(path, { autoinstall_known_extensions: "false" });
  const connection = await instance.connect();
  try {
    let rows = [];
    for (const statement of statements) rows = (await connection.runAndReadAll(statement)).getRowsJson();
    return rows;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
