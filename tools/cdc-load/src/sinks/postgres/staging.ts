// A part's rows are copied to a temporary table, for statements to read them from.
import type { BoundPart } from "../sql/database.ts";
import { identifier } from "./catalog.ts";
import type { Connection } from "./connection.ts";

export const GIVEN = "pg_temp.cdc_given AS given";
export const UNSTAGE = "DROP TABLE pg_temp.cdc_given";

export async function stage(connection: Connection, { part, columns }: BoundPart): Promise<void> {
  const fields = columns.map(({ name, typeName }) => `${identifier(name)} ${typeName}`);
  await connection.query(`CREATE TEMPORARY TABLE cdc_given (${fields})`);
  await connection.copy("COPY pg_temp.cdc_given FROM STDIN", part.body);
}
