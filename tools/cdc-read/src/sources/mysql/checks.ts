// Checks that the server and its tables are of kinds whose changes are known to be logged in full.
import { CdcError, quote } from "@cdc/base";
import {
  type BinlogServer,
  type Definition,
  endOfLog,
  GEOMETRY_TYPES,
  type MySql,
  queryByEitherName,
  TEXT_TYPES,
} from "@cdc/mysql";
import { fullName, type TableName } from "@cdc/sql";
import type { TableChoice } from "../../capture/table-choice.ts";
import type { GapPolicy } from "./gap-policy.ts";
import type { BinlogState } from "./state.ts";

const SYSTEM_SCHEMAS = ["mysql", "sys", "performance_schema", "information_schema"];
const TABLES = `SELECT TABLE_SCHEMA, TABLE_NAME, TABLE_TYPE, ENGINE FROM information_schema.TABLES
  WHERE TABLE_TYPE NOT IN ('VIEW', 'SYSTEM VIEW', 'SEQUENCE', 'TEMPORARY')
    AND TABLE_SCHEMA NOT IN (${SYSTEM_SCHEMAS.map((name) => `'${name}'`)}) ORDER BY 1, 2`;
const TABLE_TYPES = ["BASE TABLE", "SYSTEM VERSIONED"];
/** These keep their own rows, and only this server's statements change them. */
const ENGINES = /^(InnoDB|MyISAM|Aria|MEMORY|ARCHIVE|CSV|RocksDB)$/i;
const OTHER_TYPES =
  /^((tiny|small|medium|big)?int|decimal|float|double|bit|year|date|time|datetime|timestamp|(var)?binary|(tiny|medium|long)?blob|json|vector|uuid|inet[46])$/;
const LEAVE_OUT = "leave the table out with --tables";

export interface StoredTable extends TableName {
  readonly engine: string;
}

export function isSystemSchema(schema: string): boolean {
  return SYSTEM_SCHEMAS.includes(schema);
}

/** The chosen tables that exist now. */
export async function listTables(database: MySql, chooses: TableChoice, gaps: GapPolicy): Promise<StoredTable[]> {
  const listed = (await database.query(TABLES))
    .map(([schema, bare, type, engine]) => ({ schema: String(schema), bare: String(bare), type, engine: engine ?? "" }))
    .filter(chooses);
  const { logs, isFiltered } = await endOfLog(database);
  for (const table of listed) {
    const name = fullName(table);
    if (!logs(table.schema))
      throw new CdcError(`the server does not log ${name}; change its binlog_do_db or binlog_ignore_db`);
    if (!TABLE_TYPES.includes(String(table.type)))
      gaps.report(`${name} is of the kind ${table.type}, whose changes the binlog is not known to hold`, LEAVE_OUT);
    // A table that is just being dropped has no engine, and one that is damaged fails when it is read.
    if (table.engine !== "" && !ENGINES.test(table.engine))
      gaps.report(
        `${name} has the engine ${table.engine}, whose rows are not known to follow the binlog`,
        `make it an InnoDB table, ${LEAVE_OUT}`,
      );
  }
  if (isFiltered)
    gaps.warnOnce(
      "by its binlog_do_db or binlog_ignore_db, the server logs a TRUNCATE or an ALTER only if the writer's current database is a logged one",
    );
  return listed.map(({ schema, bare, engine }) => ({ schema, bare, engine }));
}

export function checkColumns(table: TableName, { columns }: Definition): void {
  for (const { name, base, isRowEnd } of columns) {
    if (isRowEnd && base !== "timestamp")
      throw new CdcError(
        `${fullName(table)} is versioned by transaction ids, so the server logs its changes without their rows; version it by time, or ${LEAVE_OUT}`,
      );
    if (![OTHER_TYPES, TEXT_TYPES, GEOMETRY_TYPES].some((types) => types.test(base)))
      throw new CdcError(
        `the column ${quote(name)} of ${fullName(table)} has the type ${base}, which cannot be read from the binlog; change its type, or ${LEAVE_OUT}`,
      );
  }
}

/** MariaDB shows its sources only to an account with more privileges, so its threads and its progress must tell. */
async function isMariaReplica(database: MySql, { identity }: BinlogServer, state: BinlogState): Promise<boolean> {
  const status = await database.query("SHOW GLOBAL STATUS WHERE Variable_name IN ('Slave_running', 'Slaves_running')");
  const [[applied]] = await database.query("SELECT @@GLOBAL.gtid_slave_pos");
  const name = `replicated/${identity}`;
  const earlier = state.get(name);
  if (earlier === undefined) state.setCommitted(name, applied ?? "");
  const hasApplied = earlier !== undefined && Boolean(applied) && applied !== earlier;
  return hasApplied || status.some(([, value]) => value === "ON" || Number(value) > 0);
}

/** A server that takes changes from another must log those too. */
export async function checkReplica(
  database: MySql,
  server: BinlogServer,
  state: BinlogState,
  gaps: GapPolicy,
): Promise<void> {
  if (server.logsReplicated) return;
  const isReplica = database.isMariaDb
    ? server.isGalera || (await isMariaReplica(database, server, state))
    : (await queryByEitherName(database, "SHOW REPLICA STATUS", "SHOW SLAVE STATUS")).length > 0;
  if (!isReplica) return;
  gaps.report(
    "the server is a replica that does not log the changes that it applies",
    `set ${database.isMariaDb ? "log_slave_updates" : "log_replica_updates"} in its configuration or capture its primary, and start a new job`,
  );
}
