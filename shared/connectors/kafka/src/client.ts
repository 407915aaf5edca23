// The one file that knows kafkajs. It uses its connections, TLS, SASL and request encoders, and not its consumer:
// that lets aborted rows through, jumps over lost offsets, and sends no heartbeat while a handler waits.
import { createRequire } from "node:module";
import type { ConnectionOptions } from "node:tls";
import { CdcError, codeOf, messageOf, Unreachable } from "@cdc/base";
import type { SASLOptions } from "kafkajs";
import { openSocket } from "./socket.ts";
import { BrokerTimeout, Watchdog } from "./watchdog.ts";

const CONNECT_TIMEOUT_MS = 5000;

/** The newest that kafkajs can encode. Every broker from 2.3 to 4 takes them. */
const VERSIONS = {
  Metadata: 6,
  ListOffsets: 3,
  Fetch: 11,
  GroupCoordinator: 2,
  JoinGroup: 5,
  SyncGroup: 3,
  Heartbeat: 3,
  LeaveGroup: 3,
  OffsetFetch: 4,
  OffsetCommit: 5,
  CreateTopics: 3,
  DescribeConfigs: 2,
  InitProducerId: 1,
  AddPartitionsToTxn: 1,
  AddOffsetsToTxn: 1,
  TxnOffsetCommit: 1,
  EndTxn: 1,
};

/** The tool that connects. Brokers see it as the client's id. */
export type Role = "cdc-read" | "cdc-load";

/** A request that kafkajs has no encoder for, or too slow a one. */
export interface RawRequest {
  readonly apiName: string;
  readonly apiKey: number;
  readonly apiVersion: number;
  readonly body: readonly Buffer[];
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Security {
  readonly ssl: ConnectionOptions | undefined;
  readonly sasl: SASLOptions | undefined;
}

export interface ClientOptions {
  readonly security: Security;
  readonly role: Role;
  /** How long a broker that owes a reply may send nothing. */
  readonly timeoutMs: number;
  readonly warn: (message: string) => void;
}

/** The fields of a request that let the broker hold it. */
interface Waits {
  readonly maxWaitTime?: number;
  readonly rebalanceTimeout?: number;
}

interface Exchange {
  readonly request: object;
  readonly response: { decode(payload: Buffer): Promise<unknown>; parse(decoded: unknown): Promise<unknown> };
}

interface Broker {
  readonly connectionPool: { getConnection(): Promise<{ send(exchange: Exchange): Promise<unknown> }> };
  /** The versions that the broker supports, by API key. */
  readonly versions: Record<number, { readonly minVersion: number; readonly maxVersion: number } | undefined>;
  connect(): Promise<void>;
}

/** One connection to a broker, and the watchdog that times its replies. */
interface BrokerLink {
  readonly broker: Promise<Broker>;
  readonly watchdog: Watchdog;
}

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests(): void;
}

interface Connection {
  readonly bytesBuffered: number;
  chunks: Buffer[];
  processData(data: Buffer): void;
}

interface Internals {
  readonly Broker: new (options: object) => Broker;
  readonly ConnectionPool: new (options: object) => object;
  readonly Encoder: new (bytes: number) => { writeBuffer(bytes: Buffer): unknown };
  readonly logger: unknown;
  readonly requests: Record<string, { protocol(options: { version: number }): (fields: object) => Exchange }>;
  readonly errorCodes: readonly { readonly code: number; readonly type: string; readonly retriable: boolean }[];
}

function loadInternals(): Internals {
  const load = (path: string): never => createRequire(import.meta.url)(`kafkajs/src/${path}`) as never;
  const { prototype } = load("network/requestQueue") as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  // Without this patch, each connection wakes every millisecond to look at an empty queue.
  prototype.scheduleCheckPendingRequests = function (this: RequestQueue): void {
    if (this.pending.length > 0) schedule.call(this);
  };
  const { prototype: connection } = load("network/connection") as { prototype: Connection };
  const { processData } = connection;
  // kafkajs keeps the empty remainder of each reply, and would copy the next reply to join the two.
  connection.processData = function (this: Connection, data: Buffer): void {
    if (this.bytesBuffered === 0) this.chunks = [];
    processData.call(this, data);
  };
  // Its own logger writes to stdout, among the rows.
  const { createLogger } = load("loggers") as { createLogger(options: object): unknown };
  return {
    Broker: load("broker"),
    ConnectionPool: load("network/connectionPool"),
    Encoder: load("protocol/encoder"),
    logger: createLogger({ level: 0, logCreator: () => () => {} }),
    requests: (load("protocol/requests") as Pick<Internals, "requests">).requests,
    errorCodes: (load("protocol/error") as Pick<Internals, "errorCodes">).errorCodes,
  };
}

async function exchange<Reply>(broker: Broker, request: object, decode: (payload: Buffer) => unknown): Promise<Reply> {
  const response = { decode: async (payload: Buffer) => decode(payload), parse: async (reply: unknown) => reply };
  const connection = await broker.connectionPool.getConnection();
  return (await connection.send({ request, response })) as Reply;
}

/** Connections to brokers. One that fails or falls silent is dropped, and made anew when it is next needed. */
export class Client {
  /** How many have ended so far, from either side. */
  closedConnections = 0;
  readonly #kafkajs = loadInternals();
  readonly #options: ClientOptions;
  readonly #links = new Map<string, BrokerLink>();
  #warnedMs = 0;
  #closedError: CdcError | undefined;

  constructor(options: ClientOptions) {
    this.#options = options;
  }

  /** Returns the reply with its error codes unchecked. `decode` replaces kafkajs's reading of it. */
  send<Reply>(
    address: Address,
    api: keyof typeof VERSIONS,
    fields: object,
    decode?: (payload: Buffer) => Reply,
  ): Promise<Reply> {
    const { request, response } = this.#kafkajs.requests[api].protocol({ version: VERSIONS[api] })(fields);
    // Version 4 is encoded as 3 is, and lets the broker choose the counts of partitions and replicas.
    if (api === "CreateTopics") Object.assign(request, { apiVersion: 4 });
    const { maxWaitTime, rebalanceTimeout }: Waits = fields;
    const use = { isFetch: api === "Fetch", waitMs: maxWaitTime ?? rebalanceTimeout ?? 0 };
    return this.#using(address, use, (broker) => exchange(broker, request, decode ?? response.decode));
  }

  sendRaw<Reply>(address: Address, { body, ...api }: RawRequest, decode: (payload: Buffer) => Reply): Promise<Reply> {
    const encoder = new this.#kafkajs.Encoder(body.reduce((sum, { length }) => sum + length, 0));
    for (const piece of body) encoder.writeBuffer(piece);
    return this.#using(address, {}, (broker) => exchange(broker, { ...api, encode: async () => encoder }, decode));
  }

  supports(address: Address, { apiKey, apiVersion }: Omit<RawRequest, "body">): Promise<boolean> {
    return this.#using(address, {}, async ({ versions }) => {
      const { minVersion = 0, maxVersion = -1 } = versions[apiKey] ?? {};
      return minVersion <= apiVersion && apiVersion <= maxVersion;
    });
  }

  /** Fetches have a connection of their own, since the broker holds each until there are messages. */
  async #using<T>(address: Address, { isFetch = false, waitMs = 0 }, use: (broker: Broker) => Promise<T>): Promise<T> {
    if (this.#closedError !== undefined) throw this.#closedError;
    const name = `${address.host}:${address.port}`;
    const key = isFetch ? `${name} fetches` : name;
    const link = this.#links.get(key) ?? this.#link(address, name);
    this.#links.set(key, link);
    try {
      return await link.watchdog.watch(link.broker.then(use), waitMs);
    } catch (cause) {
      if (this.#links.get(key) === link) this.#links.delete(key);
      link.watchdog.end(cause);
      throw this.#explain(cause, name);
    }
  }

  /** Ends every connection, and fails the requests that are under way and all later ones. */
  close(): void {
    this.#closedError = new CdcError("the connections to Kafka are closed");
    for (const { watchdog } of this.#links.values()) watchdog.end(this.#closedError);
    this.#links.clear();
  }

  /** Throws if `code` is an error: an Unreachable for one that is retriable. */
  check(code: number, subject: string): void {
    if (code === 0) return;
    const known = this.#kafkajs.errorCodes.find((error) => error.code === code);
    const problem = `Kafka says ${known?.type ?? `error ${code}`} about ${subject}`;
    if (known?.retriable) throw new Unreachable(problem);
    const right = this.#options.role === "cdc-read" || /GROUP/.test(problem) ? "READ" : "WRITE";
    throw new CdcError(`${problem}${/AUTHORIZATION/.test(problem) ? `; grant the user ${right} on it` : ""}`);
  }

  #link(address: Address, name: string): BrokerLink {
    const { timeoutMs, warn } = this.#options;
    const watchdog: Watchdog = new Watchdog(timeoutMs, () => {
      const problem = `Kafka at ${name} has given no sign of life for ${timeoutMs / 1000} s`;
      // All connections may fall silent at once, and not every request that fails is tried again.
      if (Date.now() - this.#warnedMs > 2 * timeoutMs) {
        this.#warnedMs = Date.now();
        warn(`${problem}; connecting again`);
      }
      watchdog.end(new BrokerTimeout(problem));
    });
    return { watchdog, broker: this.#connect(address, watchdog) };
  }

  async #connect({ host, port }: Address, watchdog: Watchdog): Promise<Broker> {
    const { Broker, ConnectionPool, logger } = this.#kafkajs;
    const socketFactory: typeof openSocket = (options) =>
      watchdog.attach(openSocket(options)).once("close", () => this.closedConnections++);
    const connectionPool = new ConnectionPool({
      host,
      port,
      logger,
      socketFactory,
      clientId: this.#options.role,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      enforceRequestTimeout: false,
      ...this.#options.security,
    });
    const broker = new Broker({ connectionPool, logger });
    await broker.connect();
    return broker;
  }

  #explain(cause: unknown, broker: string): CdcError {
    if (cause instanceof CdcError) return cause;
    const problem = `Kafka at ${broker}: ${messageOf(cause)}`;
    if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY|UnknownIssuer|certificate/.test(`${codeOf(cause)} ${problem}`)) {
      return new CdcError(`${problem}; check --tls-ca, --tls-cert and the broker's name`, { cause });
    }
    if (/SASL|authentication/i.test(problem) && !/connection/i.test(problem))
      return new CdcError(`${problem}; check --sasl and its credentials`, { cause });
    const { ssl, sasl } = this.#options.security;
    const isCutOff = /Closed connection|ECONNRESET|timed out/.test(problem) && !(ssl && sasl);
    return new Unreachable(isCutOff ? `${problem} (does it need --tls or --sasl?)` : problem, { cause });
  }
}
