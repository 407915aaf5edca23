export { POSTGRES_TEXT, postgresType } from "./column-types.ts";
export { connectPostgres, dropPostgres, postgresTrouble, sqlStateOf } from "./connection.ts";
export { type LogView, Postgres, type PostgresTable } from "./database.ts";
export { POSTGRES } from "./dialect.ts";
export { identifier, literal, quotedName } from "./quoting.ts";
