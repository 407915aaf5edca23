// Where a job starts in the binlog, and the checks that the server still has that position.
import { CdcError, quote, Unreachable, UsageError } from "@cdc/base";
import {
  type BinlogLibrary,
  type BinlogServer,
  type Dumps,
  endOfLog,
  literal,
  logPositionOf,
  type MySql,
  queryAboutLog,
} from "@cdc/mysql";

const FILE_PLACE = /^([^:]+\.\d+):(\d+)$/;
const GTIDS = /^([\da-f]{8}-[\da-f-]{27}:[\w:,\s-]+|(\d+-\d+-\d+[,\s]*)+)$/i;

/** Stored as JSON. GTIDs hold on any server of a cluster, and a file only on the one that wrote it. */
export type StoredPosition =
  { readonly gtids: string } | { readonly file: string; readonly position: number; readonly server: string };

/**
 * How much a job has read of which file, stored as JSON. A server that was reset or restored gives out the same names,
 * positions and GTIDs again, but for other transactions.
 */
export interface ReadFile {
  readonly server: string;
  readonly file: string;
  /** When the server began the file, in epoch seconds. */
  readonly created: number;
  readonly position: number;
}

export function parseStart(text: string): string | undefined {
  return /^(snapshot|earliest|latest)$/.test(text) || FILE_PLACE.test(text) || GTIDS.test(text) ? text : undefined;
}

export async function startPosition(
  from: string,
  database: MySql,
  library: BinlogLibrary,
  { identity, hasGtids }: BinlogServer,
): Promise<StoredPosition> {
  const [, file, position] = FILE_PLACE.exec(from) ?? [];
  if (file !== undefined) return { file, position: Number(position), server: identity };
  if (from === "earliest")
    return { file: String((await queryAboutLog(database, "SHOW BINARY LOGS"))[0][0]), position: 4, server: identity };
  if (GTIDS.test(from)) {
    if (!hasGtids) throw new CdcError("the server's gtid_mode is not ON; give --from as FILE:POSITION");
    try {
      return { gtids: library.parseGtids(from).toString() };
    } catch (cause) {
      throw new UsageError(`${quote(from)} is not in this server's form of GTIDs; check --from`, { cause });
    }
  }
  const end = await endOfLog(database);
  if (!hasGtids) return { file: end.file, position: end.position, server: identity };
  return {
    gtids: String(
      (await database.query(`SELECT @@GLOBAL.${database.isMariaDb ? "gtid_binlog_pos" : "gtid_executed"}`))[0][0],
    ),
  };
}

/** MySQL would take GTIDs that it has never seen, and send all of its own. */
export async function assertHas(start: StoredPosition, database: MySql, { identity }: BinlogServer): Promise<void> {
  if ("server" in start && start.server !== identity)
    throw new CdcError(
      `this job stands in ${start.file} of another server; go back to that one, or start a new job, with gtid_mode = ON to survive a failover`,
    );
  if (!("gtids" in start)) return;
  if (database.isMariaDb) return assertKnowsDomain(start.gtids, database);
  const [[missing]] = await database.query(`SELECT GTID_SUBTRACT(${literal(start.gtids)}, @@GLOBAL.gtid_executed)`);
  if (missing)
    throw new Unreachable(
      `the server lacks the transactions ${quote(missing)} that come before this job's place, so it lags or is of another cluster`,
    );
}

/** MariaDB checks the GTID of each domain that it knows, and passes over the others, since old ones may be deleted. */
async function assertKnowsDomain(gtids: string, database: MySql): Promise<void> {
  const domainsOf = (text: string): string[] => text.match(/\d+(?=-\d+-\d+)/g) ?? [];
  const [own] = await database.query("SELECT @@GLOBAL.gtid_binlog_pos, @@GLOBAL.gtid_slave_pos");
  const known = domainsOf(own.join());
  if (gtids !== "" && !domainsOf(gtids).some((domain) => known.includes(domain)))
    throw new Unreachable(
      `the server lacks the transactions ${quote(gtids)} that come before this job's place, so it lags or is of another cluster`,
    );
}

/** A file that has been purged proves nothing either way. */
export async function assertSameLog(
  read: ReadFile,
  database: MySql,
  { identity }: BinlogServer,
  dumps: Dumps,
): Promise<void> {
  if (read.server !== identity) return;
  const files = await queryAboutLog(database, "SHOW BINARY LOGS");
  if (logPositionOf(String(files[0][0]), 0) > logPositionOf(read.file, 0)) return;
  const size = files.find(([name]) => name === read.file)?.[1];
  let difference: string | undefined;
  if (size === undefined) difference = "the server has no such file";
  else if (Number(size) < read.position) difference = `the server's ends at ${size}`;
  else if ((await dumps.createdAt(read.file)) !== read.created) difference = "the server's was begun at another time";
  if (difference !== undefined)
    throw new CdcError(
      `this job has read ${read.file} up to position ${read.position}, and ${difference}, so the server was reset or restored, and the target may hold changes that it has lost; start a new job, into an empty target`,
    );
}
