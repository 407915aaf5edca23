export { DuckdbTable } from "./table.ts";
