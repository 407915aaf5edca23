import { codeOf, messageOf } from "@cdc/base";
import { type Account, CONNECT_TIMEOUT_MS, type ErrorClassification, isCertificateFault } from "@cdc/sql";
import type { Client, ClientConfig } from "pg";

const KEEPALIVE_MS = 30_000;
/** Lost connections, lost races, a server that is short of something or going down, and one that has become a standby. */
const RETRYABLE = /^(08|40|53|57|58|XX|55P03|25006|25P03)/;

/** The SQLSTATE, if the server itself has answered. */
export function sqlStateOf(thrown: unknown): string | undefined {
  return thrown instanceof Error && "severity" in thrown ? codeOf(thrown) : undefined;
}

export function classifyPostgresError(thrown: unknown, server: string, { host, port }: Account): ErrorClassification {
  const code = sqlStateOf(thrown);
  const detail = thrown instanceof Error && "detail" in thrown && thrown.detail ? ` (${thrown.detail})` : "";
  const problem = `${server} at ${host}:${port}: ${messageOf(thrown)}`;
  if (code === undefined && isCertificateFault(thrown))
    return { isRetryable: false, reason: `${problem}; check --tls and --tls-ca` };
  if (code?.startsWith("28") || /password must be/.test(problem))
    return { isRetryable: false, reason: `${problem}; check the user and the password` };
  if (code === undefined || RETRYABLE.test(code)) return { isRetryable: true, reason: problem };
  return { isRetryable: false, reason: `${server} says: ${messageOf(thrown)}${detail}` };
}

/** `tool` is the name that the server shows, unless the URL gives one. `signal` ends the attempt to connect. */
export async function connectPostgres(
  account: Account,
  tool: string,
  more: Pick<ClientConfig, "types"> & { readonly replication?: "database" } = {},
  signal?: AbortSignal,
): Promise<Client> {
  const { Client } = await import("pg");
  signal?.throwIfAborted();
  const { host, port, user, password, database, parameters, tls, tlsIsOptional } = account;
  const client = new Client({
    ...{ host, port, user, password, database },
    ssl: tls ?? false,
    options: parameters.get("options"),
    application_name: parameters.get("application_name") ?? tool,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEPALIVE_MS,
    ...more,
  });
  const onAbort = (): void => void client.connection.stream.destroy();
  signal?.addEventListener("abort", onAbort);
  try {
    // An idle connection's error would end the process. The next query on it fails, and reports the loss.
    await client.on("error", () => {}).connect();
    return client;
  } catch (thrown) {
    client.connection.stream.destroy();
    if (tls === undefined || !tlsIsOptional || !/does not support SSL/.test(messageOf(thrown))) throw thrown;
    return connectPostgres({ ...account, tls: undefined }, tool, more, signal);
  } finally {
    signal?.removeEventListener("abort", onAbort);
  }
}

/** A goodbye keeps the server's log quiet, and nothing waits for its answer. */
export function dropPostgres(client: Client | undefined): void {
  client?.connection.end();
  client?.connection.stream.destroy();
}
