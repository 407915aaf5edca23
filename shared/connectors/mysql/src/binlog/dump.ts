// A connection on which the server sends its binlog.
import { CdcError, messageOf, Unreachable } from "@cdc/base";
import { ReceiveBuffer } from "@cdc/sql";
import { dropMysql, errnoOf } from "../connection.ts";
import { coreOf, type MySql, socketOf } from "../database.ts";
import { EVENT_CODES } from "./events.ts";
import type { BinlogLibrary, DumpRequest } from "./library.ts";
import { GRANT_ADVICE } from "./server.ts";

const HEARTBEAT_NS = 500_000_000;
const CANNOT_READ_LOG = 1236;
const DENIED = [1045, 1227];
const FIRST_POSITION = 4;

export interface Dump {
  /** The events, with their checksums. It only ends by a failure. */
  readonly received: ReceiveBuffer<Buffer>;
  close(): void;
}

/** Makes a large server id from 32 random bits, to stay clear of the small ids that real replicas have. */
export function serverIdFrom(bits: number): number {
  return 2 ** 30 + (bits >>> 2);
}

export class Dumps {
  readonly #database: MySql;
  readonly #library: BinlogLibrary;
  readonly #place: () => string;

  /** `place` describes the current position, for error messages. */
  constructor(database: MySql, library: BinlogLibrary, place: () => string) {
    this.#database = database;
    this.#library = library;
    this.#place = place;
  }

  async open(request: DumpRequest): Promise<Dump> {
    const database = this.#database;
    // With NONE the server sends checksums only where its files have them, which each file's first event says.
    const settings = ["master", "source"].flatMap((name) => [
      `@${name}_binlog_checksum = 'NONE'`,
      `@${name}_heartbeat_period = ${HEARTBEAT_NS}`,
    ]);
    if (database.isMariaDb) settings.push("@mariadb_slave_capability = 4");
    if (database.isMariaDb && request.gtidSet !== undefined)
      settings.push(`@slave_connect_state = '${request.gtidSet}'`);
    const connection = await database.connect();
    try {
      await database.run(connection, `SET ${settings.join(", ")}`);
    } catch (thrown) {
      dropMysql(connection);
      throw thrown;
    }
    const received = new ReceiveBuffer<Buffer>(socketOf(connection));
    const unwatch = database.watch(connection, received);
    const end = (thrown?: unknown): void => {
      unwatch();
      received.end(this.#explain(thrown, request));
    };
    coreOf(connection).on("error", end);
    this.#library.dump(coreOf(connection), request, (bytes) => received.push(bytes, bytes.length), end);
    const close = (): void => {
      unwatch();
      dropMysql(connection);
    };
    return { received, close };
  }

  /** Reads beside the job's own stream, from that position on, until `visit` gives true. */
  async scan(filename: string, position: number, visit: (event: Buffer) => boolean): Promise<void> {
    const dump = await this.open({ serverId: serverIdFrom(Math.random() * 2 ** 32), filename, position });
    try {
      for await (const events of dump.received.batches()) if (events.some(visit)) return;
    } finally {
      dump.close();
    }
  }

  /** When the server began that file, in epoch seconds. */
  async createdAt(file: string): Promise<number> {
    let seconds = 0;
    await this.scan(file, FIRST_POSITION, (event) => {
      seconds = event.readUInt32LE(0);
      return event[4] === EVENT_CODES.format;
    });
    return seconds;
  }

  #explain(cause: unknown, { serverId }: DumpRequest): CdcError {
    if (cause === undefined) return new Unreachable("MySQL has ended the binlog's stream");
    const errno = errnoOf(cause) ?? 0;
    const message = messageOf(cause);
    if (DENIED.includes(errno)) return new CdcError(`MySQL says: ${message}; ${GRANT_ADVICE}`, { cause });
    if (/same server_uuid\/server_id/.test(message))
      return new CdcError(
        `another reader of the binlog has the server id ${serverId}; give each its own with --server-id`,
        { cause },
      );
    if (errno !== CANNOT_READ_LOG) return this.#database.explain(cause);
    const isPurged = /purged|first log file name|too old/i.test(message);
    return new CdcError(
      isPurged
        ? `the server has purged the binlog that comes next (${this.#place()}), so those changes are lost; raise binlog_expire_logs_seconds, and start a new job to copy the tables again`
        : `the server cannot give the binlog (${this.#place()}): ${message}; check the server and --from, or start a new job`,
      { cause },
    );
  }
}
