import type { Connection } from "mysql2/promise";
import { connectMysql, dropMysql, errnoOf, type MysqlAccount } from "./connection.ts";

/** The errors for the connection limits of the server, of the account, and of the account within an hour. */
const TOO_MANY_CONNECTIONS = [1040, 1203, 1226];
/** The states of a thread that waits for its client, that only sends heartbeats, or that has not begun. */
const NOT_AT_WORK = /(to|from) (client|net)|has sent all|^starting$/i;
const NO_SUCH_THREAD = 1094;

/**
 * MariaDB starts a stream of its binlog only when the older one with that server id has ended. It marks that one as
 * killed, which does not end a write to a frozen connection. Returns whether there was such a stream.
 */
async function endReplacedStreams(probe: Connection): Promise<boolean> {
  const [rows] = await probe.query({
    sql: `SELECT ID FROM information_schema.PROCESSLIST
      WHERE COMMAND = 'Killed' AND STATE = 'Writing to net' AND INFO IS NULL AND USER = SUBSTRING_INDEX(USER(), '@', 1)`,
    rowsAsArray: true,
  });
  const ids = (rows as unknown[][]).map(([id]) => Number(id));
  for (const id of ids)
    await probe.query(`KILL ${id}`).catch((thrown) => {
      if (errnoOf(thrown) !== NO_SUCH_THREAD) throw thrown;
    });
  return ids.length > 0;
}

/** Whether the server is at work for the connection with that id, as another connection sees it. */
export async function isWorking(account: MysqlAccount, id: number, signal: AbortSignal): Promise<boolean> {
  let probe: Connection | undefined;
  try {
    probe = await connectMysql(account);
    signal.throwIfAborted();
    signal.addEventListener("abort", () => dropMysql(probe));
    const [rows] = await probe.query({
      sql: `SELECT COMMAND, STATE FROM information_schema.PROCESSLIST
        WHERE ID = ${id} AND ID <> CONNECTION_ID() AND COMMAND NOT IN ('Sleep', 'Killed')`,
      rowsAsArray: true,
    });
    const [[command, state] = []] = rows as unknown[][];
    if (command === "Binlog Dump" && state === "starting") return await endReplacedStreams(probe);
    return command !== undefined && !NOT_AT_WORK.test(String(state));
  } catch (thrown) {
    // The server is alive, and a connection that was given up could not be made again.
    if (TOO_MANY_CONNECTIONS.includes(errnoOf(thrown) ?? 0)) return true;
    throw thrown;
  } finally {
    dropMysql(probe);
  }
}
