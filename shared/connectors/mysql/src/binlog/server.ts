// Queries about the server's binlog.
import { CdcError, sleep } from "@cdc/base";
import type { DescribedTable, LogPosition } from "@cdc/sql";
import { dropMysql, errnoOf } from "../connection.ts";
import type { MySql } from "../database.ts";

const SYNTAX_ERROR = 1064;
const NEEDS_PRIVILEGE = 1227;
const DATABASE_DENIED = 1044;
const ATTEMPTS = 100;
const PAUSE_MS = 2;
export const GRANT_ADVICE = "run GRANT REPLICATION SLAVE, REPLICATION CLIENT ON *.* for the account";

export interface BinlogServer {
  /** Tells servers apart, whose files and positions mean nothing to each other. */
  readonly identity: string;
  readonly hasGtids: boolean;
  readonly foldsCase: boolean;
  /** Whether it logs the changes that it takes from other servers. */
  readonly logsReplicated: boolean;
  readonly isGalera: boolean;
}

export interface LogEnd {
  readonly file: string;
  readonly position: number;
  readonly logPosition: LogPosition;
  readonly isFiltered: boolean;
  /** Whether the server logs that database's changes. */
  logs(schema: string): boolean;
}

export function logPositionOf(file: string, position: number): LogPosition {
  return (BigInt(/\d*$/.exec(file)?.[0] || 0) << 32n) + BigInt(position);
}

/** Checks that the server is set up for capture. The error names the setting that is missing. */
export async function checkServer(database: MySql): Promise<BinlogServer> {
  const names = [
    "log_bin",
    "binlog_format",
    "binlog_row_value_options",
    "gtid_mode",
    "server_uuid",
    "server_id",
    "lower_case_table_names",
    "log_replica_updates",
    "log_slave_updates",
    "wsrep_on",
  ];
  const rows = await database.query(
    `SHOW GLOBAL VARIABLES WHERE Variable_name IN (${names.map((name) => `'${name}'`)})`,
  );
  const [isOn, format, valueOptions, gtidMode, uuid, id, folding, logsReplica, logsSlave, galera] = names.map(
    (name) => rows.find((row) => row[0] === name)?.[1],
  );
  if (isOn !== "ON")
    throw new CdcError(
      "the server keeps no binlog; set log_bin and binlog_format = ROW in its configuration, and restart it",
    );
  if (format !== "ROW")
    throw new CdcError(
      `the server's binlog_format is ${format}; run SET GLOBAL binlog_format = ROW, put that in its configuration, and reconnect the writers`,
    );
  if (valueOptions)
    throw new CdcError(
      "the server logs only parts of JSON values; run SET PERSIST binlog_row_value_options = '', and reconnect the writers",
    );
  return {
    identity: uuid ?? String(id),
    hasGtids: database.isMariaDb || gtidMode === "ON",
    foldsCase: folding !== "0",
    logsReplicated: (logsReplica ?? logsSlave) === "ON",
    isGalera: galera === "ON",
  };
}

export function queryAboutLog(database: MySql, sql: string): Promise<(string | null)[][]> {
  return database.query(sql).catch((thrown: CdcError) => {
    throw errnoOf(thrown.cause) === NEEDS_PRIVILEGE
      ? new CdcError(`${thrown.message}; ${GRANT_ADVICE}`, { cause: thrown })
      : thrown;
  });
}

/** MySQL 8.4 has only the newer names for its questions, and MariaDB only the older. */
export function queryByEitherName(database: MySql, newer: string, older: string): Promise<(string | null)[][]> {
  if (database.isMariaDb) return queryAboutLog(database, older);
  return queryAboutLog(database, newer).catch((thrown) =>
    errnoOf(thrown.cause) === SYNTAX_ERROR ? queryAboutLog(database, older) : Promise.reject(thrown),
  );
}

export async function endOfLog(database: MySql): Promise<LogEnd> {
  const status = await queryByEitherName(database, "SHOW BINARY LOG STATUS", "SHOW MASTER STATUS");
  const [[file, position, only, ignored]] = status as string[][];
  const logs = (schema: string): boolean =>
    only ? only.split(",").includes(schema) : !ignored.split(",").includes(schema);
  return {
    file,
    position: Number(position),
    logPosition: logPositionOf(file, Number(position)),
    isFiltered: only + ignored !== "",
    logs,
  };
}

/** Returns the binlog position of MariaDB's open snapshot, or that of the last commit if no transaction is open. */
async function snapshotPosition(database: MySql): Promise<LogPosition> {
  const [[, file], [, position]] = await database.query("SHOW STATUS LIKE 'Binlog\\_snapshot\\_%'");
  return logPositionOf(String(file), Number(position));
}

/**
 * Waits a little for the transactions that are in the binlog now to show in queries. MySQL has no position for that,
 * but each holds a GTID or counts as anonymous until it shows, and they show in order.
 */
export async function haveCommitted(database: MySql): Promise<boolean> {
  const end = database.isMariaDb ? (await endOfLog(database)).logPosition : 0n;
  let owned: string[] | undefined;
  let anonymous = 0;
  let left = 0;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++, await sleep(PAUSE_MS)) {
    if (database.isMariaDb) {
      if ((await snapshotPosition(database)) >= end) return true;
      continue;
    }
    const now: string[] = (await database.query("SELECT @@GLOBAL.gtid_owned"))[0][0]?.match(/\d+#\d+/g) ?? [];
    const count = Number((await database.query("SHOW GLOBAL STATUS LIKE 'Ongoing_anonymous_transaction_count'"))[0][1]);
    left = owned === undefined ? count : Math.min(count, left - Math.max(0, anonymous - count));
    owned = (owned ?? now).filter((gtid) => now.includes(gtid));
    anonymous = count;
    if (owned.length === 0 && left <= 0) return true;
  }
  return false;
}

function explainLock(table: string, need: string): (thrown: CdcError) => never {
  return (thrown) => {
    if (errnoOf(thrown.cause) !== DATABASE_DENIED) throw thrown;
    throw new CdcError(`${table} has no key, so ${need}; give it a primary key, or grant the account LOCK TABLES`, {
      cause: thrown,
    });
  };
}

/** Locks a table whose engine has no snapshots. Returns the binlog position that reads reflect until UNLOCK TABLES. */
export async function lockTable(database: MySql, { name, from }: DescribedTable): Promise<LogPosition> {
  await database
    .query(`LOCK TABLES ${from} READ`)
    .catch(explainLock(name, "its copy must lock it, as it is not InnoDB"));
  return (await endOfLog(database)).logPosition;
}

/**
 * Begins a transaction, and returns the position in the binlog that it sees. A busy MySQL tells that only under a lock.
 */
export async function openView(database: MySql, { name, from }: DescribedTable): Promise<LogPosition> {
  const begin = (): Promise<unknown> => database.query("START TRANSACTION WITH CONSISTENT SNAPSHOT");
  if (database.isMariaDb) return begin().then(() => snapshotPosition(database));
  for (let attempt = 0; attempt < ATTEMPTS / 10; attempt++) {
    const { logPosition } = await endOfLog(database);
    if ((await haveCommitted(database)) && (await begin()) && (await endOfLog(database)).logPosition === logPosition)
      return logPosition;
    await database.query("COMMIT");
  }
  const locker = await database.connect();
  try {
    await database
      .run(locker, `LOCK TABLES ${from} READ`)
      .catch(explainLock(name, "on a busy server its copy must lock it for a moment"));
    await begin();
    return (await endOfLog(database)).logPosition;
  } finally {
    dropMysql(locker);
  }
}
