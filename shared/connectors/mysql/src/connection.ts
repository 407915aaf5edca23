import { connect, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { codeOf, messageOf } from "@cdc/base";
import { type Account, CONNECT_TIMEOUT_MS, type ErrorClassification, isCertificateFault } from "@cdc/sql";
import type { Connection, ConnectionOptions } from "mysql2/promise";

/** Too many connections, a shutdown, a lock or a deadlock, a full disk, a standby, a session or a query that was killed. */
const RETRYABLE = new Set([
  1021, 1040, 1053, 1114, 1158, 1159, 1160, 1161, 1180, 1203, 1205, 1213, 1290, 1317, 1836, 1927, 4031,
]);

/** Assignments for a SET statement. The server's `init_connect` may have overridden the connection's character set. */
export const MYSQL_NAMES =
  "character_set_client = utf8mb4, character_set_results = utf8mb4, collation_connection = utf8mb4_general_ci";

export interface MysqlAccount extends Account {
  readonly trustsServerKey: boolean;
}

/** The error's number, if the server itself has answered. */
export function errnoOf(thrown: unknown): number | undefined {
  const isAnswer = thrown instanceof Error && "sqlState" in thrown && "errno" in thrown;
  return isAnswer && Number(thrown.errno) > 0 ? Number(thrown.errno) : undefined;
}

export function classifyMysqlError(thrown: unknown, { host, port }: Account): ErrorClassification {
  const errno = errnoOf(thrown);
  const server = `MySQL at ${host}:${port}`;
  const problem = `${server}: ${messageOf(thrown)}`;
  if (errno === undefined && /RSA public key/.test(problem))
    return {
      isRetryable: false,
      reason: `${server} takes this password only encrypted; use TLS, or add --get-server-public-key`,
    };
  if (errno === undefined && isCertificateFault(thrown))
    return { isRetryable: false, reason: `${problem}; check --tls and --tls-ca` };
  if (codeOf(thrown) === "ER_ACCESS_DENIED_ERROR")
    return { isRetryable: false, reason: `${problem}; check the user and the password` };
  if (errno === undefined || RETRYABLE.has(errno)) return { isRetryable: true, reason: problem };
  return { isRetryable: false, reason: `MySQL says: ${messageOf(thrown)}` };
}

/**
 * The driver gives TLS no name for a host that is an address, and Node then takes the socket's `_host`, or else checks
 * the certificate against "localhost".
 */
function socketNamed(host: string, port: number): Socket {
  return Object.assign(connect(port, host).setNoDelay().setKeepAlive(true), { _host: host });
}

/** `signal` ends the attempt to connect. */
export async function connectMysql(
  account: MysqlAccount,
  more: ConnectionOptions = {},
  signal?: AbortSignal,
): Promise<Connection> {
  const { createConnection } = await import("mysql2/promise");
  const { host, port, user, password, database, tls, tlsIsOptional, trustsServerKey } = account;
  const verifyIdentity = tls !== undefined && !tls.checkServerIdentity;
  signal?.throwIfAborted();
  let socket: Socket | undefined;
  const stream = (): Socket => {
    socket = host.startsWith("/") ? connect(host) : socketNamed(host, port);
    return socket;
  };
  const onAbort = (): void => void socket?.destroy(new Error("the connection was dropped"));
  signal?.addEventListener("abort", onAbort);
  const options = {
    ...(host.startsWith("/") ? { socketPath: host } : { host, port }),
    ...(verifyIdentity || signal ? { stream } : {}),
    ...{ user, password, database },
    ssl: tls && {
      ca: tls.ca as string,
      rejectUnauthorized: tls.rejectUnauthorized,
      verifyIdentity,
    },
    allowPublicKeyRetrieval: trustsServerKey,
    connectTimeout: CONNECT_TIMEOUT_MS,
    charset: "utf8mb4",
    flags: ["-LOCAL_FILES"],
    ...more,
  };
  try {
    // An idle connection's error would end the process. The next query on it fails, and reports the loss.
    return (await createConnection(options)).on("error", () => {});
  } catch (thrown) {
    if (!tlsIsOptional || codeOf(thrown) !== "HANDSHAKE_NO_SSL_SUPPORT") throw thrown;
    return connectMysql({ ...account, tls: undefined }, more, signal);
  } finally {
    signal?.removeEventListener("abort", onAbort);
  }
}

/** The driver's own `destroy` would leave a query waiting. */
export function dropMysql(connection: Connection | undefined): void {
  const inner = (connection as { connection?: { stream: Duplex } } | undefined)?.connection;
  inner?.stream.destroy(new Error("the connection was dropped"));
}
