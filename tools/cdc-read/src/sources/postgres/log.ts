import { CdcError, quote, sleep, Unreachable, UsageError } from "@cdc/base";
import {
  dropPostgres,
  identifier,
  literal,
  lsnOf,
  lsnText,
  type Postgres,
  type PostgresTable,
  Snapshot,
  statusMessage,
  Visibility,
} from "@cdc/postgres";
import { type LogPosition, ReceiveBuffer } from "@cdc/sql";
import type { Client } from "pg";
import type { Log, LogEvent } from "../../capture/log.ts";
import { type ListedTable, SnapshotProgress } from "../../capture/progress.ts";
import type { Positions } from "../../formats/message.ts";
import type { JobRun } from "../source.ts";
import { Decoder, KEEPALIVE } from "./decoder.ts";
import { Gaps } from "./gaps.ts";
import { History } from "./history.ts";
import { Publication, type PublicationOptions } from "./publication.ts";
import { assertHolds, checkServer, connectForReplication, createSlot, evict, slotNameOf, slotState } from "./slot.ts";

const DATA_HEADER_BYTES = 25;
const STATUS_MS = 1000;
const EAGER_MS = 3;
const CONFIRM_MS = 5000;
const PEEK_PREFIX = "cdc_peek_";

export interface WalOptions extends Pick<PublicationOptions, "chooses" | "names" | "givenKey" | "warn"> {
  readonly job: JobRun | undefined;
  readonly slot: string | undefined;
  readonly publication: string | undefined;
  readonly needsSlot: boolean;
  /** Thrown where no table is chosen, before a slot is made that would hold the log for nothing. */
  readonly noTable: Error;
  readonly onGap: "stop" | "warn";
}

type Replication = Client["connection"] & { sendCopyFromChunk(bytes: Buffer): void };

/** Logical replication through pgoutput. */
export class WalLog implements Log {
  logPosition: LogPosition;
  transaction: string | undefined;
  readonly #database: Postgres;
  readonly #options: WalOptions;
  readonly #visibility: Visibility;
  readonly #history: History;
  readonly #gaps: Gaps;
  #decoder: Decoder | undefined;
  #progress: SnapshotProgress | undefined;
  #client: Client | undefined;
  #received: ReceiveBuffer<Buffer> | undefined;
  #unwatch: (() => void) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #publication: Publication | undefined;
  /** The job's own, if it is to be moved. */
  #slot: string | undefined;
  #identity = "";
  #listed: ReadonlySet<string> | undefined;
  /**
   * It is true until the first connection of a job that will copy every table, and so needs nothing of the log that it
   * has read.
   */
  #startsOver: boolean;
  #saved: LogPosition;
  #confirmed = 0n;
  #statusMs = 0;

  constructor(database: Postgres, options: WalOptions) {
    this.#database = database;
    this.#options = options;
    this.#visibility = new Visibility(database);
    const { job, onGap, warn } = options;
    const positions = job?.positions ?? new Map();
    this.#gaps = new Gaps(database, { job: job?.name, positions, onGap, warn, log: this });
    this.#startsOver = new SnapshotProgress(positions).isBlank;
    this.#history = new History(this.#startsOver ? new Map() : positions, this.#gaps.copyAgain);
    this.logPosition = lsnOf(positions.get("lsn") ?? "0/0");
    this.#saved = this.#startsOver ? 0n : this.logPosition;
  }

  get place(): string {
    return `the log after ${lsnText(this.logPosition)}`;
  }

  get lastReceivedMs(): number | undefined {
    return this.#received?.lastReceivedMs;
  }

  get isUndecided(): boolean {
    return this.#gaps.isUndecided;
  }

  async open(wants: (table: string) => boolean): Promise<void> {
    const { job, chooses } = this.#options;
    const database = this.#database;
    const { id, version, isStandby } = await checkServer(database);
    const client = await connectForReplication(database);
    this.#client = client;
    const run = (sql: string) => database.run(client, sql);
    const ownName = `cdc-read ${job?.id ?? "peek"}`;
    await run(`SET application_name = ${literal(ownName)}`);
    const [[systemId, timeline, end]] = await run("IDENTIFY_SYSTEM");
    const identity = `${systemId}/${id}`;
    if ((this.#identity || (job?.positions.get("server") ?? identity)) !== identity)
      throw new CdcError("this job reads another server or database; check the settings, or name another --job");
    this.#identity = identity;
    const own = this.#options.slot ?? (job && (await slotNameOf(job.name)));
    const state = own === undefined ? undefined : await slotState(database, own);
    const isPeek = job === undefined || job.isDry;
    const temporary = `${PEEK_PREFIX}${(await run("SELECT pg_backend_pid()"))[0][0]}`;
    if (isPeek && this.#publication !== undefined && state === undefined)
      throw new CdcError("the connection was lost, and a peek's place in the log with it; run it again, or as a --job");
    if (this.logPosition > 0n) assertHolds(String(own), state, this.logPosition);
    const history = async (): Promise<string> => String((await run(`TIMELINE_HISTORY ${Number(timeline)}`))[0][1]);
    const server = { timeline: Number(timeline), end: lsnOf(String(end)), isStandby, history };
    if (this.#startsOver && this.logPosition > server.end) this.logPosition = 0n;
    await this.#history.checkTimeline(server, this.#startsOver ? 0n : this.logPosition, state?.confirmed ?? 0n);
    if (state === undefined && this.#options.needsSlot)
      throw new UsageError(
        "PostgreSQL keeps its log only for a slot; name one that exists with --slot, or use --from snapshot or latest",
      );
    if (state !== undefined && !isPeek) await evict(database, String(own), state, ownName);
    const slot = isPeek ? temporary : String(own);
    const owner = this.#options.publication !== undefined ? "user" : isPeek && state !== undefined ? "job" : "us";
    const name = this.#options.publication ?? (state === undefined ? slot : String(own));
    const publication = await this.#openPublication({ name, owner, version }, state === undefined);
    if (state !== undefined && isPeek)
      await run(`SELECT pg_copy_logical_replication_slot(${literal(String(own))}, '${temporary}', true)`);
    if (state === undefined) this.logPosition = await createSlot(database, client, slot, isPeek ? "TEMPORARY" : "");
    else this.logPosition ||= state.confirmed;
    this.#startsOver = false;
    this.#slot = isPeek ? undefined : slot;
    const parts = { database, publication, history: this.#history, visibility: this.#visibility, gaps: this.#gaps };
    const isFollowed = (table: ListedTable): boolean => this.#progress?.begun(table) !== undefined;
    this.#decoder = new Decoder({ ...parts, chooses, wants, isFollowed, log: this });
    this.#stream(client, slot, this.#history.start(this.logPosition, state?.confirmed ?? this.logPosition));
  }

  async tables(progress: SnapshotProgress): Promise<ListedTable[]> {
    const publication = this.#publication;
    if (publication === undefined) return [];
    this.#progress = progress;
    const tables = await publication.tables(this.#listed === undefined, (table) => progress.begun(table) !== undefined);
    const origins = await this.#gaps.check(tables, publication.catalog, (table) => progress.begun(table));
    const listed = tables.map(({ schema, bare, id }, at) => ({ schema, bare, id, origin: origins[at] }));
    if (listed.some(({ id }) => !this.#listed?.has(id))) this.#visibility.awaitOpenTransactions();
    this.#listed = new Set(listed.map(({ id }) => id));
    return listed;
  }

  next(): LogEvent | undefined {
    for (let bytes = this.#received?.shift(); bytes !== undefined; bytes = this.#received?.shift()) {
      const event = this.#decoder?.read(bytes);
      if (event !== undefined) return event;
    }
    return undefined;
  }

  async wait(ms: number, isEager: boolean): Promise<void> {
    // Only a keepalive says how far the server has read where it had nothing to send.
    if (isEager && Date.now() - this.#statusMs >= EAGER_MS) this.#sendStatus();
    await this.#received?.wait(isEager ? EAGER_MS : ms);
  }

  /** The server sends only what is on its disk, and a commit may show before it is. Writing a message flushes it. */
  async end(): Promise<LogPosition> {
    const [[lsn]] = await this.#database.query(`SET synchronous_commit = local; SELECT CASE
      WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn()
      WHEN pg_current_wal_insert_lsn() <= pg_current_wal_flush_lsn() THEN pg_current_wal_flush_lsn()
      ELSE pg_logical_emit_message(true, 'cdc-read', '') END`);
    return lsnOf(String(lsn));
  }

  isVisible(): Promise<boolean> {
    return this.#visibility.holds();
  }

  async openView({ target }: PostgresTable): Promise<() => boolean> {
    // A TRUNCATE would empty the table for older snapshots too. This is the lock that any query takes.
    await this.#database.query(`BEGIN ISOLATION LEVEL REPEATABLE READ; LOCK TABLE ${target} IN ACCESS SHARE MODE`);
    const snapshot = await Snapshot.take(this.#database);
    return () => snapshot.includes(Number(this.transaction));
  }

  takeChangedPositions(): Map<string, string | null> {
    const moved = new Map<string, string | null>(this.#gaps.takeChangedPositions());
    if (this.logPosition === this.#saved) return moved;
    this.#saved = this.logPosition;
    return new Map([
      ...moved,
      ["lsn", lsnText(this.logPosition)],
      ["server", this.#identity],
      ...this.#history.positions,
    ]);
  }

  async acknowledge(positions: Positions): Promise<void> {
    this.#confirmed = this.#slot === undefined ? 0n : lsnOf(positions.get("lsn") ?? "0/0");
    this.#sendStatus();
  }

  disconnect(): void {
    clearInterval(this.#timer);
    this.#unwatch?.();
    dropPostgres(this.#client);
    this.#client = undefined;
    this.#received = undefined;
    this.#timer = undefined;
    this.transaction = undefined;
  }

  /**
   * Waits until the server has confirmed the last position, or drops a peek's publication. If either fails, the next
   * run does it.
   */
  async close(): Promise<void> {
    const slot = this.#slot;
    const publication = this.#publication?.name;
    const isStreaming = this.#received?.isEnded === false;
    // A frozen connection must not hold up the end of the run.
    const timer = setTimeout(() => this.#database.disconnect(), CONFIRM_MS);
    try {
      const giveUpMs = Date.now() + CONFIRM_MS;
      while (
        slot &&
        isStreaming &&
        this.#history.isVerified &&
        Date.now() < giveUpMs &&
        ((await slotState(this.#database, slot))?.confirmed ?? 0n) < this.#confirmed
      )
        await sleep(EAGER_MS);
      this.disconnect();
      this.#database.disconnect();
      if (publication?.startsWith(PEEK_PREFIX) && this.#options.publication === undefined)
        await this.#database.query(`DROP PUBLICATION IF EXISTS ${identifier(publication)}`);
    } catch (thrown) {
      // Nothing is lost: the next run confirms the position, and drops the publications of dead peeks.
      if (!(thrown instanceof CdcError)) throw thrown;
    } finally {
      clearTimeout(timer);
    }
  }

  async #openPublication(
    options: Pick<PublicationOptions, "name" | "owner" | "version">,
    isNew: boolean,
  ): Promise<Publication> {
    if (options.owner === "us") {
      // A peek that was killed has left its publication.
      const left =
        await this.#database.query(`SELECT pubname FROM pg_publication WHERE pubname ~ '^${PEEK_PREFIX}[0-9]+$'
        AND pg_has_role(pubowner, 'USAGE') AND pubname NOT IN (SELECT '${PEEK_PREFIX}' || pid FROM pg_stat_activity)`);
      for (const [stale] of left) await this.#database.query(`DROP PUBLICATION IF EXISTS ${stale}`);
    }
    const publication =
      this.#publication ??
      (await Publication.open(this.#database, { ...this.#options, ...options, gaps: this.#gaps }, isNew));
    this.#publication = publication;
    this.#database.publishedView = (table) => publication.viewOf(table);
    if (isNew && (await publication.tables(true, () => false)).length === 0) throw this.#options.noTable;
    return publication;
  }

  #stream(client: Client, slot: string, start: LogPosition): void {
    const received = new ReceiveBuffer<Buffer>(client.connection.stream);
    const names = identifier(this.#publication?.name ?? "").replaceAll("'", "''");
    this.#received = received;
    this.#unwatch = this.#database.watch({ client }, received);
    client.connection.on("copyData", ({ chunk }: { chunk: Buffer }) => {
      // The driver reuses its buffer.
      received.push(Buffer.from(chunk[0] === KEEPALIVE ? chunk : chunk.subarray(DATA_HEADER_BYTES)), chunk.length);
    });
    // The server drops a reader that is silent, as one with a blocked pipe would be.
    client.connection.once("replicationStart", () => {
      if (this.#client === client) this.#timer = setInterval(() => this.#sendStatus(), STATUS_MS);
    });
    client
      .query(
        `START_REPLICATION SLOT ${identifier(slot)} LOGICAL ${lsnText(start)} (proto_version '1', publication_names '${names}')`,
      )
      .then(
        () => received.end(new Unreachable(`the server has ended the stream of the slot ${quote(slot)}`)),
        (thrown) => received.end(this.#database.explain(thrown)),
      );
  }

  #sendStatus(): void {
    if (this.#timer === undefined || this.#received?.isEnded !== false) return;
    this.#statusMs = Date.now();
    const confirmed = this.#history.isVerified ? this.#confirmed : 0n;
    (this.#client?.connection as Replication | undefined)?.sendCopyFromChunk(statusMessage(confirmed, true));
  }
}
