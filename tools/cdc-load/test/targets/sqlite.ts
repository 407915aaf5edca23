// Reads SQLite files with Python's sqlite3 module, which shares no code with the sink or its driver.
import { execFile, spawnSync } from "node:child_process";
import { promisify } from "node:util";
import type { Values } from "./target.ts";

const SCRIPT = `
import json, sqlite3, sys
connection = sqlite3.connect(sys.argv[1], timeout=60, isolation_level=None)
statement = ""
for piece in sys.argv[2].split(";"):
    statement += piece + ";"
    if sqlite3.complete_statement(statement):
        rows = connection.execute(statement).fetchall()
        statement = ""
assert statement == "", statement
print(json.dumps([[None if value is None else str(value) for value in row] for row in rows]))
`;

export function pythonProblem(): string | undefined {
  return spawnSync("python3", ["-c", "import sqlite3"]).status === 0
    ? undefined
    : "python3 with sqlite3 is not installed";
}

/** Runs one or several statements, and gives the rows of the last. */
export async function sqliteRows(path: string, statements: string): Promise<Values[]> {
  const { stdout } = await promisify(execFile)("python3", ["-I", "-S", "-c", SCRIPT, path, statements]);
  return JSON.parse(stdout);
}
