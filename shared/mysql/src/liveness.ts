import { connectMysql, dropMysql, errnoOf, type MysqlAccount } from "@cdc/sql";
import type { Connection } from "mysql2/promise";

/** Of the server, of the account, and of the account within an hour. */
const TOO_MANY_CONNECTIONS = [1040, 1203, 1226];
/** The states of a thread that waits for its client, or that only sends heartbeats. */
const WAITS_FOR_US = /(to|from) (client|net)|has sent all/i;

/** Whether the server is at work for the connection with that id, as another connection sees it. */
export async function isWorking(account: MysqlAccount, id: number, signal: AbortSignal): Promise<boolean> {
  let probe: Connection | undefined;
  try {
    probe = await connectMysql(account);
    signal.throwIfAborted();
    signal.addEventListener("abort", () => dropMysql(probe));
    const [rows] = await probe.query({
      sql: `SELECT STATE FROM information_schema.PROCESSLIST
        WHERE ID = ${id} AND ID <> CONNECTION_ID() AND COMMAND NOT IN ('Sleep', 'Killed')`,
      rowsAsArray: true,
    });
    return (rows as unknown[][]).some(([state]) => !WAITS_FOR_US.test(String(state)));
  } catch (thrown) {
    // The server is alive, and a connection that was given up could not be made again.
    if (TOO_MANY_CONNECTIONS.includes(errnoOf(thrown) ?? 0)) return true;
    throw thrown;
  } finally {
    dropMysql(probe);
  }
}
