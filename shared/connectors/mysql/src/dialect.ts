import type { Dialect } from "@cdc/sql";

export const MYSQL: Dialect = {
  beforeInsert: ["SET SESSION TRANSACTION READ WRITE", "SET SESSION sql_mode = 'STRICT_ALL_TABLES'"],
  ignoringClashes: (column) => `ON DUPLICATE KEY UPDATE ${column} = ${column}`,
};
