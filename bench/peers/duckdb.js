// Runs a file of SQL on one thread. Usage: node duckdb.js DATABASE FILE.sql
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";

const instance = await DuckDBInstance.create(process.argv[2], { threads: "1", autoinstall_known_extensions: "false" });
const connection = await instance.connect();
await connection.run(readFileSync(process.argv[3], "utf8"));
connection.closeSync();
instance.closeSync();
