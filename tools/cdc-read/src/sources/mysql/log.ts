import type { MySql } from "@cdc/mysql";
import type { Described } from "@cdc/sql";
import type { Log, LogEvent, Mark } from "../../capture/log.ts";
import type { Listed } from "../../capture/progress.ts";
import type { TableChoice } from "../../capture/source.ts";
import type { JobRun } from "../source.ts";
import { Catalog } from "./catalog.ts";
import { checkReplica, isSystemSchema } from "./checks.ts";
import { type Dump, Dumps, serverIdFrom } from "./dump.ts";
import { Library } from "./library.ts";
import { Notes } from "./notes.ts";
import { BinlogParser } from "./parser.ts";
import { Rollbacks } from "./rollbacks.ts";
import { Scope } from "./scope.ts";
import { checkServer, endOfLog, haveCommitted, lockTable, openView } from "./server.ts";
import { assertHas, assertSameLog, firstPlace, type Place, type ReadFile } from "./start.ts";
import { Statements } from "./statements.ts";
import { Content } from "./transactions.ts";
import type { Unlogged } from "./unlogged.ts";

export interface BinlogOptions {
  readonly job: JobRun | undefined;
  readonly from: string;
  /** The server ends an older connection that has the same one. */
  readonly serverId: number | undefined;
  readonly chooses: TableChoice;
  readonly unlogged: Unlogged;
}

/** A job keeps its id, so that a new run ends an older one's connection. */
function serverIdOf(job: JobRun | undefined): number {
  return serverIdFrom(job === undefined || job.isDry ? Math.random() * 2 ** 32 : Number.parseInt(job.id.slice(-8), 16));
}

/** The binlog, read as a replica reads it. */
export class Binlog implements Log {
  readonly #database: MySql;
  readonly #options: BinlogOptions;
  readonly #notes: Notes;
  #catalog: Catalog | undefined;
  readonly #serverId: number;
  #scope: Scope | undefined;
  #dump: Dump | undefined;
  #parser: BinlogParser | undefined;
  /** Asks again what may change while the server runs. */
  #recheck: (() => Promise<void>) | undefined;
  #holdsLock = false;

  constructor(database: MySql, options: BinlogOptions) {
    this.#database = database;
    this.#options = options;
    this.#serverId = options.serverId ?? serverIdOf(options.job);
    this.#notes = new Notes(options.job?.positions);
  }

  get mark(): Mark {
    return this.#parser?.mark ?? 0n;
  }

  get transaction(): string | undefined {
    return this.#parser?.transaction;
  }

  get heardMs(): number | undefined {
    return this.#dump?.inbox.heardMs;
  }

  get place(): string {
    return this.#parser?.placeText ?? "the binlog";
  }

  async open(wants: (table: string) => boolean): Promise<void> {
    const { from, unlogged } = this.#options;
    const chooses: TableChoice = (table) => !isSystemSchema(table.schema) && this.#options.chooses(table);
    const database = this.#database;
    const notes = this.#notes;
    const server = await checkServer(database);
    const library = await Library.load(database.isMariaDb);
    const placeText = (): string => this.place;
    const dumps = new Dumps(database, library, placeText);
    const place: Place =
      JSON.parse(notes.get("binlog") ?? "null") ?? (await firstPlace(from, database, library, server));
    notes.keep("binlog", JSON.stringify(place));
    const read: ReadFile | null = JSON.parse(notes.get("file") ?? "null");
    if (read !== null) await assertSameLog(read, database, server, dumps);
    await assertHas(place, database, server);
    this.#recheck = () => checkReplica(database, server, notes, unlogged);
    this.#catalog ??= new Catalog(database, notes, { chooses, foldsCase: server.foldsCase });
    const catalog = this.#catalog;
    const scope = new Scope({ database, catalog, unlogged, chooses, wants });
    const dump = await dumps.open({
      serverId: this.#serverId,
      ...("gtids" in place
        ? { gtidSet: library.parseGtids(place.gtids).toString() }
        : { filename: place.file, position: place.position }),
    });
    const parts = { database, library, catalog, notes, scope, server, unlogged, chooses };
    this.#scope = scope;
    this.#dump = dump;
    this.#parser = new BinlogParser(place, {
      ...parts,
      content: new Content({ ...parts, place: placeText }),
      statements: new Statements(parts),
      events: new Rollbacks(library, dumps, () => dump.inbox.shift()),
    });
  }

  async tables(): Promise<Listed[]> {
    await this.#recheck?.();
    const listed = (await this.#scope?.list()) ?? [];
    await this.#catalog?.learn(listed);
    await this.#scope?.loadCascades();
    return listed.map(({ schema, bare }) => ({ schema, bare, id: "" }));
  }

  next(): LogEvent | undefined {
    return this.#parser?.next();
  }

  async wait(ms: number): Promise<void> {
    await this.#dump?.inbox.wait(ms);
  }

  async end(): Promise<Mark> {
    // This is the first call after the read of a whole table.
    if (this.#holdsLock) await this.#database.ask("UNLOCK TABLES");
    this.#holdsLock = false;
    return (await endOfLog(this.#database)).mark;
  }

  isVisible(): Promise<boolean> {
    return haveCommitted(this.#database);
  }

  async openView(table: Described): Promise<() => boolean> {
    this.#holdsLock = this.#scope?.engineOf(table.name) !== "InnoDB";
    const seen = await (this.#holdsLock ? lockTable : openView)(this.#database, table);
    return () => this.mark < seen;
  }

  takeMoved(): Map<string, string | null> {
    this.#parser?.save();
    return this.#notes.takeMoved();
  }

  disconnect(): void {
    this.#notes.rollBack();
    this.#catalog?.forgetGuesses();
    this.#parser?.save();
    this.#dump?.close();
    this.#dump = undefined;
    this.#parser = undefined;
  }
}
