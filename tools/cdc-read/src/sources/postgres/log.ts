import { sleep } from "@cdc/cli";
import { CdcError, quote, UsageError } from "@cdc/errors";
import { identifier, literal, type Postgres } from "@cdc/postgres";
import { Unreachable } from "@cdc/retry";
import { type Described, dropPostgres, fullName, Inbox } from "@cdc/sql";
import type { Client } from "pg";
import type { JobRun, Positions } from "../../source.ts";
import { BOUNDARY, type Listed, type Log, type LogEvent, type Mark, NO_CHANGES } from "../sql/log.ts";
import type { TableChoice } from "../sql/source.ts";
import {
  EPOCH_MS,
  lsnOf,
  lsnText,
  type Relation,
  type RelationMessage,
  readChange,
  readRelation,
  statusMessage,
} from "./pgoutput.ts";
import { Publication } from "./publication.ts";
import { assertHolds, checkServer, connectForReplication, createSlot, evict, slotNameOf, slotState } from "./slot.ts";
import { Snapshot, Visibility } from "./visibility.ts";

const [KEEPALIVE, BEGIN, COMMIT, RELATION, INSERT, UPDATE, DELETE, TRUNCATE] = Buffer.from("kBCRIUDT");
const DATA_HEADER_BYTES = 25;
const STATUS_MS = 1000;
const EAGER_MS = 3;
const CONFIRM_MS = 5000;
const PEEK_PREFIX = "cdc_peek_";

export interface WalOptions {
  readonly job: JobRun | undefined;
  readonly slot: string | undefined;
  readonly publication: string | undefined;
  readonly needsSlot: boolean;
  /** Thrown where no table is chosen, before a slot is made that would hold the log for nothing. */
  readonly noTable: Error;
  readonly chooses: TableChoice;
  readonly warn: (message: string) => void;
}

type Replication = Client["connection"] & { sendCopyFromChunk(bytes: Buffer): void };

/** Logical replication through pgoutput. */
export class WalLog implements Log {
  mark: Mark;
  transaction: string | undefined;
  readonly #database: Postgres;
  readonly #options: WalOptions;
  readonly #visibility: Visibility;
  /** Null for one that is not chosen. */
  readonly #relations = new Map<number, Relation | null>();
  #wants: (table: string) => boolean = () => true;
  #client: Client | undefined;
  #inbox: Inbox<Buffer> | undefined;
  #unwatch: (() => void) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #publication: Publication | undefined;
  /** The job's own, if it is to be moved. */
  #slot: string | undefined;
  #identity = "";
  #listed: ReadonlySet<string> | undefined;
  #saved: Mark;
  #confirmed = 0n;
  #statusMs = 0;
  #ts = 0;

  constructor(database: Postgres, options: WalOptions) {
    this.#database = database;
    this.#options = options;
    this.#visibility = new Visibility(database);
    this.mark = lsnOf(options.job?.positions.get("lsn") ?? "0/0");
    this.#saved = this.mark;
  }

  get place(): string {
    return `the log after ${lsnText(this.mark)}`;
  }

  get heardMs(): number | undefined {
    return this.#inbox?.heardMs;
  }

  async open(wants: (table: string) => boolean): Promise<void> {
    const { job } = this.#options;
    const database = this.#database;
    this.#wants = wants;
    this.#identity = await checkServer(database);
    const client = await connectForReplication(database);
    this.#client = client;
    const run = (sql: string) => database.run(client, sql);
    const ownName = `cdc-read ${job?.id ?? "peek"}`;
    await run(`SET application_name = ${literal(ownName)}`);
    const [[systemid]] = await run("IDENTIFY_SYSTEM");
    this.#identity = `${systemid}/${this.#identity}`;
    if ((job?.positions.get("server") ?? this.#identity) !== this.#identity)
      throw new CdcError("this job reads another server or database; check the settings, or name another --job");
    const own = this.#options.slot ?? (job && (await slotNameOf(job.name)));
    const state = own === undefined ? undefined : await slotState(database, own);
    const isLooking = job === undefined || job.isDry;
    const temporary = `${PEEK_PREFIX}${(await run("SELECT pg_backend_pid()"))[0][0]}`;
    if (isLooking && this.#publication !== undefined && state === undefined)
      throw new CdcError("the connection was lost, and a peek's place in the log with it; run it again, or as a --job");
    if (this.mark > 0n) assertHolds(String(own), state, this.mark);
    if (state === undefined && this.#options.needsSlot)
      throw new UsageError(
        "PostgreSQL keeps its log only for a slot; name one that exists with --slot, or use --from snapshot or latest",
      );
    if (state !== undefined && !isLooking) await evict(database, String(own), state, ownName);
    const slot = isLooking ? temporary : String(own);
    await this.#openPublication(
      state === undefined ? slot : String(own),
      isLooking && state !== undefined,
      state === undefined,
    );
    if (state !== undefined && isLooking)
      await run(`SELECT pg_copy_logical_replication_slot(${literal(String(own))}, '${temporary}', true)`);
    if (state === undefined) this.mark = await createSlot(database, client, slot, isLooking ? "TEMPORARY" : "");
    else this.mark ||= state.confirmed;
    this.#slot = isLooking ? undefined : slot;
    this.#stream(client, slot);
  }

  async tables(): Promise<Listed[]> {
    const listed = (await this.#publication?.tables(this.#listed === undefined)) ?? [];
    if (listed.some(({ id }) => !this.#listed?.has(id))) this.#visibility.awaitOpenOnes();
    this.#listed = new Set(listed.map(({ id }) => id));
    return listed;
  }

  next(): LogEvent | undefined {
    for (let bytes = this.#inbox?.shift(); bytes !== undefined; bytes = this.#inbox?.shift()) {
      const event = this.#read(bytes);
      if (event !== undefined) return event;
    }
    return undefined;
  }

  async wait(ms: number, isEager: boolean): Promise<void> {
    // Only a keepalive says how far the server has read where it had nothing to send.
    if (isEager && Date.now() - this.#statusMs >= EAGER_MS) this.#sendStatus();
    await this.#inbox?.wait(isEager ? EAGER_MS : ms);
  }

  /** The server sends only what is on its disk, and a commit may show before it is. Writing a message flushes it. */
  async end(): Promise<Mark> {
    const [[lsn]] = await this.#database.ask(`SET synchronous_commit = local; SELECT CASE
      WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn()
      WHEN pg_current_wal_insert_lsn() <= pg_current_wal_flush_lsn() THEN pg_current_wal_flush_lsn()
      ELSE pg_logical_emit_message(true, 'cdc-read', '') END`);
    return lsnOf(String(lsn));
  }

  isVisible(): Promise<boolean> {
    return this.#visibility.holds();
  }

  async openView({ from }: Described): Promise<() => boolean> {
    // A TRUNCATE would empty the table for older snapshots too. This is the lock that any query takes.
    await this.#database.ask(`BEGIN ISOLATION LEVEL REPEATABLE READ; LOCK TABLE ${from} IN ACCESS SHARE MODE`);
    const snapshot = await Snapshot.take(this.#database);
    return () => snapshot.sees(Number(this.transaction));
  }

  takeMoved(): Map<string, string | null> {
    const moved = this.mark === this.#saved ? [] : Object.entries({ lsn: lsnText(this.mark), server: this.#identity });
    this.#saved = this.mark;
    return new Map(moved);
  }

  async committed(positions: Positions): Promise<void> {
    this.#confirmed = this.#slot === undefined ? 0n : lsnOf(positions.get("lsn") ?? "0/0");
    this.#sendStatus();
  }

  disconnect(): void {
    clearInterval(this.#timer);
    this.#unwatch?.();
    dropPostgres(this.#client);
    this.#client = undefined;
    this.#inbox = undefined;
    this.#timer = undefined;
    this.transaction = undefined;
  }

  /** Sees the last position arrive, or takes a peek's publication away. A failure leaves either to the next run. */
  async close(): Promise<void> {
    const [slot, publication, isStreaming] = [this.#slot, this.#publication?.name, this.#inbox?.isEnded === false];
    // A frozen connection must not hold up the end of the run.
    const timer = setTimeout(() => this.#database.disconnect(), CONFIRM_MS);
    try {
      const giveUpMs = Date.now() + CONFIRM_MS;
      while (
        slot &&
        isStreaming &&
        Date.now() < giveUpMs &&
        ((await slotState(this.#database, slot))?.confirmed ?? 0n) < this.#confirmed
      )
        await sleep(EAGER_MS);
      this.disconnect();
      this.#database.disconnect();
      if (publication?.startsWith(PEEK_PREFIX) && this.#options.publication === undefined)
        await this.#database.ask(`DROP PUBLICATION IF EXISTS ${identifier(publication)}`);
    } catch (thrown) {
      if (!(thrown instanceof CdcError)) throw thrown;
    } finally {
      clearTimeout(timer);
    }
  }

  async #openPublication(name: string, isBorrowed: boolean, isNew: boolean): Promise<void> {
    const { publication, chooses, warn } = this.#options;
    const isOurs = publication === undefined && !isBorrowed;
    if (isOurs) {
      // A peek that was killed has left its publication.
      const left = await this.#database.ask(`SELECT pubname FROM pg_publication WHERE pubname ~ '^${PEEK_PREFIX}[0-9]+$'
        AND pg_has_role(pubowner, 'USAGE') AND pubname NOT IN (SELECT '${PEEK_PREFIX}' || pid FROM pg_stat_activity)`);
      for (const [stale] of left) await this.#database.ask(`DROP PUBLICATION IF EXISTS ${stale}`);
    }
    this.#publication ??= new Publication(this.#database, publication ?? name, { isOurs, chooses, warn });
    await this.#publication.open(isNew);
    if (isNew && (await this.#publication.tables(true)).length === 0) throw this.#options.noTable;
  }

  #stream(client: Client, slot: string): void {
    const inbox = new Inbox<Buffer>(client.connection.stream);
    const names = identifier(this.#publication?.name ?? "").replaceAll("'", "''");
    this.#inbox = inbox;
    this.#unwatch = this.#database.watch({ client }, inbox);
    client.connection.on("copyData", ({ chunk }: { chunk: Buffer }) => {
      // The driver reuses its buffer.
      inbox.push(Buffer.from(chunk[0] === KEEPALIVE ? chunk : chunk.subarray(DATA_HEADER_BYTES)), chunk.length);
    });
    // The server drops a reader that is silent, as one with a blocked pipe would be.
    client.connection.once("replicationStart", () => {
      if (this.#client === client) this.#timer = setInterval(() => this.#sendStatus(), STATUS_MS);
    });
    client
      .query(
        `START_REPLICATION SLOT ${identifier(slot)} LOGICAL ${lsnText(this.mark)} (proto_version '1', publication_names '${names}')`,
      )
      .then(
        () => inbox.end(new Unreachable(`the server has ended the stream of the slot ${quote(slot)}`)),
        (thrown) => inbox.end(this.#database.explain(thrown)),
      );
  }

  #sendStatus(): void {
    if (this.#timer === undefined || this.#inbox?.isEnded !== false) return;
    this.#statusMs = Date.now();
    (this.#client?.connection as Replication | undefined)?.sendCopyFromChunk(statusMessage(this.#confirmed, true));
  }

  #read(bytes: Buffer): LogEvent | undefined {
    switch (bytes[0]) {
      case INSERT:
      case UPDATE:
      case DELETE: {
        const table = this.#relations.get(bytes.readUInt32BE(1));
        return table && this.#wants(table.name)
          ? { kind: "changes", changes: [readChange(bytes, table, this.#ts)] }
          : NO_CHANGES;
      }
      case BEGIN:
        this.#ts = EPOCH_MS + Number(bytes.readBigInt64BE(9) / 1000n);
        this.transaction = String(bytes.readUInt32BE(17));
        this.#visibility.note(bytes.readUInt32BE(17));
        return undefined;
      case COMMIT:
        this.transaction = undefined;
        this.mark = bytes.readBigUInt64BE(10);
        return BOUNDARY;
      case KEEPALIVE:
        if (this.transaction !== undefined || bytes.readBigUInt64BE(1) <= this.mark) return undefined;
        this.mark = bytes.readBigUInt64BE(1);
        return BOUNDARY;
      case RELATION:
        return { kind: "pause", until: this.#learn(readRelation(bytes)) };
      case TRUNCATE: {
        const oids = Array.from({ length: bytes.readUInt32BE(1) }, (_, at) => bytes.readUInt32BE(6 + 4 * at));
        return { kind: "truncate", tables: oids.flatMap((oid) => this.#relations.get(oid)?.name ?? []), ts: this.#ts };
      }
      default:
        return undefined;
    }
  }

  async #learn(message: RelationMessage): Promise<void> {
    this.#relations.set(message.oid, null);
    if (!this.#options.chooses(message)) return;
    const columns: Relation["columns"][number][] = [];
    for (const { name, oid, modifier } of message.columns)
      columns.push({ ...(await this.#database.typeOf(oid, modifier)), name });
    const flagged = message.columns.flatMap(({ name, isFlagged }) => (isFlagged ? [name] : []));
    // Only the catalog has the key's order, or the key at all if every column is flagged.
    const now = (await this.#database.describe(message))?.key ?? [];
    const isCurrent = now.every((name) => flagged.includes(name)) && (message.isFull || now.length === flagged.length);
    const key = isCurrent ? now : message.isFull ? [] : flagged;
    this.#relations.set(message.oid, {
      name: fullName(message),
      columns,
      key,
      identity: message.columns.map(({ isFlagged }) => isFlagged),
    });
  }
}
