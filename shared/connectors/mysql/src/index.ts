export { binlogReader, UNCHECKED_CHOICE } from "./binlog/cells.ts";
export { type Dump, Dumps, serverIdFrom } from "./binlog/dump.ts";
export {
  decompressedPayload,
  EVENT_CODES,
  endOf,
  eventsIn,
  isHarmless,
  isUnfinishedAlter,
  type QueryEvent,
  readQuery,
} from "./binlog/events.ts";
export {
  BinlogLibrary,
  type GtidEvent,
  type Gtids,
  HEADER_BYTES,
  type MappedColumn,
  type TableMap,
} from "./binlog/library.ts";
export { RollbackFilter } from "./binlog/rollbacks.ts";
export { changesIn, isRowsEvent, kindOf, type LoggedColumn, type LoggedTable } from "./binlog/rows.ts";
export {
  type BinlogServer,
  checkServer,
  endOfLog,
  haveCommitted,
  lockTable,
  logPositionOf,
  openView,
  queryAboutLog,
  queryByEitherName,
} from "./binlog/server.ts";
export { readUtf8 } from "./charsets.ts";
export { checkChoices, uncheckedChoices, withExactChoices } from "./choices.ts";
export { MYSQL_INTEGERS, mysqlType } from "./column-types.ts";
export { classifyMysqlError, connectMysql, dropMysql, errnoOf, MYSQL_NAMES, type MysqlAccount } from "./connection.ts";
export { MySql, quotedName } from "./database.ts";
export { type ColumnDefinition, type Definition, GEOMETRY_TYPES, TEXT_TYPES, typeNameOf } from "./definition.ts";
export { MYSQL } from "./dialect.ts";
export { BASES } from "./fields.ts";
export { applyAlterTable, parseCreateTable } from "./statements/ddl.ts";
export { Tokens, Unparsed } from "./statements/tokens.ts";
export { sideEffectOf, targetsOf, unknownCall } from "./statements/writes.ts";
export { identifier, literal } from "./values.ts";
