export { POSTGRES_TEXT, postgresType } from "./column-types.ts";
export { classifyPostgresError, connectPostgres, dropPostgres, sqlStateOf } from "./connection.ts";
export { Postgres, type PostgresTable, type PublishedView } from "./database.ts";
export { POSTGRES } from "./dialect.ts";
export { identifier, literal, quotedName } from "./quoting.ts";
export { Catalog, type CatalogTable, GENERATED_VERSION } from "./replication/catalog.ts";
export {
  EPOCH_MS,
  lsnOf,
  lsnText,
  type Relation,
  type RelationMessage,
  readChange,
  readRelation,
  statusMessage,
} from "./replication/pgoutput.ts";
export { relationOf } from "./replication/relation.ts";
export { Snapshot, Visibility } from "./replication/visibility.ts";
