export { type Account, CONNECT_TIMEOUT_MS, type ErrorClassification, isCertificateFault } from "./account.ts";
export type { Change, LogPosition } from "./change.ts";
export {
  type Batch,
  type Column,
  type Database,
  type DescribedTable,
  describeExact,
  describeNamed,
  fullName,
  type Row,
  type SqlColumn,
  selectAll,
  type Table,
  type TableName,
  unquotedName,
} from "./database.ts";
export {
  assertColumns,
  type DatabaseTable,
  groupByKeyIndex,
  type LookupTable,
  looseKey,
  type TableLayout,
} from "./lookup-table.ts";
export { ReceiveBuffer } from "./receive-buffer.ts";
export { type Dialect, SqlTable } from "./sql-table.ts";
export { type CellReader, clock, compactJson, fraction, NULL, recordProblem, rowOf, wallClock } from "./values.ts";
export { Watchdog, type WatchedConnection } from "./watchdog.ts";
