// Prints a query's result as a table. Usage: node query.js FILE.duckdb QUERY.sql
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";

const [database, query] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create(database, { access_mode: "READ_ONLY" })).connect();
const result = await connection.runAndReadAll(readFileSync(query, "utf8"));
const rows = [result.columnNames(), ...result.getRows().map((row) => row.map(String))];
const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
for (const row of rows) {
  console.log(row.map((cell, column) => cell[column === 0 ? "padEnd" : "padStart"](widths[column])).join("  "));
}
