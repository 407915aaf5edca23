import { CdcError, oneAtATime, quote, Timer, Unreachable } from "@cdc/base";
import type { Mark } from "@cdc/job";
import type { Part } from "../../batch/part.ts";
import type { Route } from "../../input/route.ts";
import { type Catalog, ddlOf } from "../../table/catalog.ts";
import { tableCollector } from "../../table/collector.ts";
import type { TableOptions } from "../../table/options.ts";
import { type Column, sameNames } from "../../table/schema.ts";
import { abortable } from "../abort.ts";
import type { AtomicBatches, LoadHistory, MarkLookup, RememberedValues } from "../capabilities.ts";
import type { FullLoad } from "../load.ts";
import type { Sink, SinkContext, WriteResult } from "../sink.ts";
import { failureOf, Refusal, Transactions } from "../transaction.ts";
import type { BoundPart, Database, DescribedTable } from "./database.ts";

export interface SqlOptions {
  /** See `Sink.destination`. */
  readonly destination: string;
  /** Names each row's table. */
  readonly route: Route;
  readonly tables: TableOptions;
  /** How long one request, or one part of a load, may take. By default there is no limit. */
  readonly timeoutMs?: number;
}

/** Makes a sink of a `Database`. Each batch is one transaction, which also stores the job's mark. */
export class SqlSink implements Sink, AtomicBatches, MarkLookup, RememberedValues {
  readonly destination: string;
  readonly collector: Sink["collector"];
  readonly remembered: Map<string, string>;
  protected readonly transactions: Transactions;
  readonly #database: Database;
  readonly #timeoutMs: number | undefined;
  readonly #known = new Map<string, DescribedTable>();
  readonly #serially = oneAtATime();
  #timer: Timer | undefined;
  #hasTimedOut = false;
  /** Ends the request or the load that is under way. */
  #attempt: AbortController | undefined;
  /** Set once the sink was aborted or closed. */
  #endedBy: unknown;

  constructor(context: SinkContext, database: Database, { destination, route, tables, timeoutMs }: SqlOptions) {
    this.destination = destination;
    this.#database = database;
    this.#timeoutMs = timeoutMs;
    const qualified = route.qualified();
    this.collector = tableCollector(context, this.#catalog(), qualified, tables);
    this.remembered = qualified.memory;
    this.transactions = new Transactions({
      server: database.server,
      begin: (jobId) => database.begin(jobId),
      apply: async (part) => {
        // A batch may be of any size, so the time limit is on each part.
        this.#timer?.restart();
        await database.apply(await this.bind(part));
      },
      writeMark: (...mark) => database.writeMark(...mark),
      commit: () => database.commit(),
      rollback: () => database.rollback(),
      classifyError: (thrown) => database.classifyError(thrown),
      readMark: (jobId) => database.readMark(jobId),
      isTooLarge: (load) => database.isTooLarge?.(load) ?? false,
      mayLack: (mark) => database.mayLack?.(mark) ?? false,
      get loadsPerBatch() {
        return database.loadsPerBatch;
      },
    });
  }

  get isAtomic(): boolean {
    return true;
  }

  connect(signal: AbortSignal): Promise<void> {
    return this.#abortable(signal, () => this.#ask(() => this.#database.connect()));
  }

  findMark(history: LoadHistory, signal: AbortSignal): Promise<Mark | undefined> {
    return this.#abortable(signal, () => this.#ask(() => this.transactions.findMark(history)));
  }

  write(load: FullLoad, signal: AbortSignal): Promise<WriteResult> {
    return this.#abortable(signal, () =>
      this.#use(async (attemptSignal) => {
        const result = await this.attempt(load, attemptSignal);
        return result.status === "unsure" ? { ...result, reason: this.#withTimeout(result.reason) } : result;
      }),
    );
  }

  /** The collector may still be waiting for the description of a table, which nobody needs any more. */
  close(signal: AbortSignal): Promise<void> {
    this.#cancel(new CdcError(`the connection to ${this.#database.server} is closed`));
    return this.#abortable(signal, () => this.#serially(() => this.#database.disconnect()));
  }

  protected attempt(load: FullLoad, signal: AbortSignal): Promise<WriteResult> {
    return this.transactions.write(load, signal);
  }

  protected async bind(part: Part): Promise<BoundPart> {
    const table = this.#known.get(part.table) ?? (await this.#describe(part.table));
    if (table === undefined) throw new Refusal(this.#lacks(part.table));
    if (part.format !== "text") throw new Refusal("the spooled batch is in a form that this sink does not take");
    const named = (name: string): Column => {
      const column = table.columns.find((candidate) => candidate.name === name);
      if (column === undefined) throw new Refusal(`${part.table} has no column ${quote(name)} any more`);
      return column;
    };
    const isUnique = [table.key, ...(table.uniques ?? [])].some((names) => sameNames(names, part.key));
    return { part, table, columns: part.columns.map(named), key: part.key.map(named), isUnique };
  }

  #catalog(): Catalog {
    const database = this.#database;
    const execute = (sql: string): Promise<unknown> => this.#ask(() => database.execute(sql));
    return {
      dialect: { format: "text", jsonAsText: true },
      describe: (table) => this.#ask(() => this.#describe(table)),
      lacks: (table) => this.#lacks(table),
      typeFor: (type, isKey) => database.typeFor(type, isKey),
      create: (table, schema) => ddlOf(database.createSql(table, schema), execute),
      add: (table, columns) => {
        const described = this.#known.get(table) ?? { quoted: table, columns: [], key: [] };
        return ddlOf(database.addSql(described, columns), execute);
      },
    };
  }

  #lacks(table: string): string {
    return `${this.#database.server} has no table ${table}`;
  }

  async #describe(table: string): Promise<DescribedTable | undefined> {
    const described = await this.#database.describe(table);
    if (described !== undefined) this.#known.set(table, described);
    return described;
  }

  #abortable<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    return abortable(signal, work, () => this.#cancel(signal.reason));
  }

  #cancel(reason: unknown): void {
    this.#endedBy ??= reason;
    this.#interrupt(reason);
  }

  #interrupt(reason: unknown): void {
    if (this.#attempt === undefined) return;
    this.#attempt.abort(reason);
    if (this.#database.interrupt) this.#database.interrupt();
    else this.#database.disconnect();
  }

  /** Runs `work` once the connection is free, and within the time limit. */
  #use<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return this.#serially(async () => {
      if (this.#endedBy !== undefined) throw this.#endedBy;
      this.#hasTimedOut = false;
      this.#attempt = new AbortController();
      const giveUp = (): void => {
        this.#hasTimedOut = true;
        this.#interrupt(new Unreachable("the time limit has passed"));
      };
      this.#timer = this.#timeoutMs ? new Timer(giveUp, this.#timeoutMs) : undefined;
      return work(this.#attempt.signal).finally(() => {
        this.#timer?.cancel();
        this.#attempt = undefined;
      });
    });
  }

  /** A driver would only say that its connection has ended. */
  #withTimeout(reason: string): string {
    return this.#hasTimedOut ? `${this.#database.server} has not answered within --load-timeout` : reason;
  }

  /** Runs a request that is not a load, and turns the driver's error into one that the loader understands. */
  #ask<T>(work: () => Promise<T>): Promise<T> {
    return this.#use(() =>
      work().catch(async (cause) => {
        const { status, reason } = failureOf(cause, (thrown) => this.#database.classifyError(thrown));
        if (status === "refused") throw new CdcError(reason, { cause });
        await this.#database.disconnect();
        throw new Unreachable(this.#withTimeout(reason), { cause });
      }),
    );
  }
}
