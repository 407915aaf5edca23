import type { Account } from "@cdc/sql";
import type { Client } from "pg";
import { connectPostgres, dropPostgres, sqlStateOf } from "./connection.ts";
import { literal } from "./quoting.ts";

const TOO_MANY_CONNECTIONS = "53300";

/** What a connection waits for. Without `sql`, that is the stream of a replication slot. */
export interface Request {
  readonly client: Client;
  readonly sql?: string;
}

/** Whether the server is at work on the request, as another connection sees it. */
export async function isWorking(
  account: Account,
  tool: string,
  { client, sql }: Request,
  signal: AbortSignal,
): Promise<boolean> {
  const pid = Number((client as Client & { processID: number }).processID);
  // A pooler makes up the process id, so there the request is known by its text, of which the server keeps the start.
  const isSameText =
    sql === undefined
      ? "false"
      : `query <> '' AND strpos(${literal(sql)}, query) = 1
        AND NOT EXISTS (SELECT 1 FROM pg_stat_activity WHERE pid = ${pid})`;
  const waitsForUs =
    sql === undefined ? "wait_event_type IN ('Client', 'Activity')" : "wait_event IN ('ClientRead', 'ClientWrite')";
  let probe: Client | undefined;
  try {
    probe = await connectPostgres(account, tool);
    signal.throwIfAborted();
    signal.addEventListener("abort", () => dropPostgres(probe));
    const { rows } = await probe.query(`SELECT 1 FROM pg_stat_activity
      WHERE (pid = ${pid} OR ${isSameText}) AND usename = session_user AND datname = current_database()
        AND state NOT LIKE 'idle%' AND (${waitsForUs}) IS NOT TRUE AND pid <> pg_backend_pid()`);
    return rows.length > 0;
  } catch (thrown) {
    // The server is alive, and a connection that was given up could not be made again.
    if (sqlStateOf(thrown) === TOO_MANY_CONNECTIONS) return true;
    throw thrown;
  } finally {
    dropPostgres(probe);
  }
}
