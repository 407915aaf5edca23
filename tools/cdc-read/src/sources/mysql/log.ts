import {
  BinlogLibrary,
  checkServer,
  type Dump,
  Dumps,
  endOfLog,
  haveCommitted,
  lockTable,
  type MySql,
  openView,
  RollbackFilter,
  serverIdFrom,
} from "@cdc/mysql";
import type { DescribedTable, LogPosition } from "@cdc/sql";
import type { Log, LogEvent } from "../../capture/log.ts";
import type { ListedTable } from "../../capture/progress.ts";
import type { TableChoice } from "../../capture/table-choice.ts";
import type { JobRun } from "../source.ts";
import { Catalog } from "./catalog.ts";
import { checkReplica, isSystemSchema } from "./checks.ts";
import type { GapPolicy } from "./gap-policy.ts";
import { BinlogParser } from "./parser.ts";
import { RowEvents } from "./row-events.ts";
import { Scope } from "./scope.ts";
import { assertHas, assertSameLog, type ReadFile, type StoredPosition, startPosition } from "./start.ts";
import { BinlogState } from "./state.ts";
import { Statements } from "./statements.ts";

export interface BinlogOptions {
  readonly job: JobRun | undefined;
  readonly from: string;
  /** The server ends an older connection that has the same one. */
  readonly serverId: number | undefined;
  readonly chooses: TableChoice;
  readonly gaps: GapPolicy;
}

/** A job keeps its id, so that a new run ends an older one's connection. */
function serverIdOf(job: JobRun | undefined): number {
  return serverIdFrom(job === undefined || job.isDry ? Math.random() * 2 ** 32 : Number.parseInt(job.id.slice(-8), 16));
}

/** The binlog, read as a replica reads it. */
export class Binlog implements Log {
  readonly #database: MySql;
  readonly #options: BinlogOptions;
  readonly #state: BinlogState;
  #catalog: Catalog | undefined;
  readonly #serverId: number;
  #scope: Scope | undefined;
  #dump: Dump | undefined;
  #parser: BinlogParser | undefined;
  /** Repeats the checks whose result may change while the server runs. */
  #recheck: (() => Promise<void>) | undefined;
  #holdsLock = false;

  constructor(database: MySql, options: BinlogOptions) {
    this.#database = database;
    this.#options = options;
    this.#serverId = options.serverId ?? serverIdOf(options.job);
    this.#state = new BinlogState(options.job?.positions);
  }

  get logPosition(): LogPosition {
    return this.#parser?.logPosition ?? 0n;
  }

  get transaction(): string | undefined {
    return this.#parser?.transaction;
  }

  get lastReceivedMs(): number | undefined {
    return this.#dump?.received.lastReceivedMs;
  }

  get place(): string {
    return this.#parser?.placeText ?? "the binlog";
  }

  async open(wants: (table: string) => boolean): Promise<void> {
    const { from, gaps } = this.#options;
    const chooses: TableChoice = (table) => !isSystemSchema(table.schema) && this.#options.chooses(table);
    const database = this.#database;
    const state = this.#state;
    const server = await checkServer(database);
    const library = await BinlogLibrary.load(database.isMariaDb);
    const placeText = (): string => this.place;
    const dumps = new Dumps(database, library, placeText);
    const start: StoredPosition =
      JSON.parse(state.get("binlog") ?? "null") ?? (await startPosition(from, database, library, server));
    state.setCommitted("binlog", JSON.stringify(start));
    const read: ReadFile | null = JSON.parse(state.get("file") ?? "null");
    if (read !== null) await assertSameLog(read, database, server, dumps);
    await assertHas(start, database, server);
    this.#recheck = () => checkReplica(database, server, state, gaps);
    this.#catalog ??= new Catalog(database, state, { chooses, foldsCase: server.foldsCase });
    const catalog = this.#catalog;
    const scope = new Scope({ database, catalog, gaps, chooses, wants });
    const dump = await dumps.open({
      serverId: this.#serverId,
      ...("gtids" in start
        ? { gtidSet: library.parseGtids(start.gtids).toString() }
        : { filename: start.file, position: start.position }),
    });
    const parts = { database, library, catalog, state, scope, server, gaps, chooses };
    this.#scope = scope;
    this.#dump = dump;
    this.#parser = new BinlogParser(start, {
      ...parts,
      rowEvents: new RowEvents({ ...parts, place: placeText }),
      statements: new Statements(parts),
      events: new RollbackFilter(library, dumps, () => dump.received.shift()),
    });
  }

  async tables(): Promise<ListedTable[]> {
    await this.#recheck?.();
    const listed = (await this.#scope?.list()) ?? [];
    await this.#catalog?.load(listed);
    await this.#scope?.loadCascades();
    return listed.map(({ schema, bare }) => ({ schema, bare, id: "" }));
  }

  next(): LogEvent | undefined {
    return this.#parser?.next();
  }

  async wait(ms: number): Promise<void> {
    await this.#dump?.received.wait(ms);
  }

  async end(): Promise<LogPosition> {
    // This is the first call after the read of a whole table.
    if (this.#holdsLock) await this.#database.query("UNLOCK TABLES");
    this.#holdsLock = false;
    return (await endOfLog(this.#database)).logPosition;
  }

  isVisible(): Promise<boolean> {
    return haveCommitted(this.#database);
  }

  async openView(table: DescribedTable): Promise<() => boolean> {
    this.#holdsLock = this.#scope?.engineOf(table.name) !== "InnoDB";
    const seen = await (this.#holdsLock ? lockTable : openView)(this.#database, table);
    return () => this.logPosition < seen;
  }

  takeChangedPositions(): Map<string, string | null> {
    this.#parser?.save();
    return this.#state.takeChangedPositions();
  }

  disconnect(): void {
    this.#state.rollBack();
    this.#catalog?.forgetGuesses();
    this.#parser?.save();
    this.#dump?.close();
    this.#dump = undefined;
    this.#parser = undefined;
  }
}
