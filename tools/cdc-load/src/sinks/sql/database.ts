import { CdcError, oneAtATime, quote, Timer, Unreachable } from "@cdc/base";
import type { Mark } from "@cdc/job";
import type { Part } from "../../batch/part.ts";
import type { Route } from "../../input/route.ts";
import { type Catalog, ddlOf } from "../../table/catalog.ts";
import { tableCollector } from "../../table/collector.ts";
import { type Column, sameNames, type TableSchema } from "../../table/schema.ts";
import type { Delivery, Load, Loaded, Sink, SinkContext } from "../sink.ts";
import { failureOf, Refusal, Transactions, type Transactor } from "../transaction.ts";

/** A table, with its name as statements spell it. */
export interface Described extends TableSchema {
  readonly quoted: string;
}

/** A part, and the table as it is now. */
export interface Placed {
  readonly part: Part;
  readonly table: Described;
  /** The part's. */
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  /** Whether the server holds the key unique. */
  readonly isUnique: boolean;
}

/** One connection to a server that speaks SQL. It connects when it must, and is used by one caller at a time. */
export interface Database extends Omit<Transactor, "apply">, Pick<Catalog, "typeFor"> {
  open(): Promise<void>;
  describe(table: string): Promise<Described | undefined>;
  createSql(table: string, schema: TableSchema): string[];
  addSql(table: Described, columns: readonly Column[]): string[];
  execute(sql: string): Promise<unknown>;
  apply(placed: Placed): Promise<void>;
  /** Drops the connection, which fails whatever waits on it. */
  disconnect(): Promise<void>;
}

/** The columns that a row loses to an upsert that does not list them. */
export function unlisted({ table, columns }: Placed): Column[] {
  return table.columns.filter((column) => !columns.includes(column) && !column.generated && !column.serial);
}

/** Whether the server would refuse the part's rows as new ones. */
export function lacksRequired(placed: Placed): boolean {
  return unlisted(placed).some((column) => !column.nullable && column.default === undefined);
}

export interface SqlOptions {
  readonly destination: string;
  readonly route: Route;
  readonly timeoutMs?: number;
}

/** All that sinks on SQL databases share. A batch is one transaction. */
export class SqlSink implements Sink {
  readonly destination: string;
  readonly collector: Sink["collector"];
  readonly memory: Sink["memory"];
  protected readonly transactions: Transactions;
  readonly #database: Database;
  readonly #timeoutMs: number | undefined;
  readonly #known = new Map<string, Described>();
  readonly #inTurn = oneAtATime();
  #timer: Timer | undefined;
  #hasTimedOut = false;

  constructor(context: SinkContext, database: Database, { destination, route, timeoutMs }: SqlOptions) {
    this.destination = destination;
    this.#database = database;
    this.#timeoutMs = timeoutMs;
    const qualified = route.qualified();
    this.collector = tableCollector(context, this.#catalog(), qualified);
    this.memory = qualified.memory;
    this.transactions = new Transactions({
      server: database.server,
      begin: (jobId) => database.begin(jobId),
      apply: async (part) => {
        // A batch may be of any size, so the time limit is on each part.
        this.#timer?.restart();
        await database.apply(await this.place(part));
      },
      mark: (...mark) => database.mark(...mark),
      commit: () => database.commit(),
      abandon: () => database.abandon(),
      explain: (thrown) => database.explain(thrown),
      readMark: (jobId) => database.readMark(jobId),
      isTooLarge: (load) => database.isTooLarge?.(load) ?? false,
      mayLack: (mark) => database.mayLack?.(mark) ?? false,
      get loadsPerBatch() {
        return database.loadsPerBatch;
      },
    });
  }

  get atomic(): boolean {
    return true;
  }

  open(): Promise<void> {
    return this.#ask(() => this.#database.open());
  }

  findMark(loaded: Loaded): Promise<Mark | undefined> {
    return this.#ask(() => this.transactions.findMark(loaded));
  }

  deliver(load: Load): Promise<Delivery> {
    return this.#use(async () => {
      const delivery = await this.attempt(load);
      return delivery.status === "unsure" ? { ...delivery, reason: this.#withTimeout(delivery.reason) } : delivery;
    });
  }

  close(): Promise<void> {
    return this.#inTurn(() => this.#database.disconnect());
  }

  protected attempt(load: Load): Promise<Delivery> {
    return this.transactions.deliver(load);
  }

  protected async place(part: Part): Promise<Placed> {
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

  async #describe(table: string): Promise<Described | undefined> {
    const described = await this.#database.describe(table);
    if (described !== undefined) this.#known.set(table, described);
    return described;
  }

  #use<T>(work: () => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      this.#hasTimedOut = false;
      const giveUp = (): void => {
        this.#hasTimedOut = true;
        this.#database.disconnect();
      };
      this.#timer = this.#timeoutMs ? new Timer(giveUp, this.#timeoutMs) : undefined;
      return work().finally(() => this.#timer?.cancel());
    });
  }

  /** A driver would only say that its connection has ended. */
  #withTimeout(reason: string): string {
    return this.#hasTimedOut ? `${this.#database.server} has not answered within --load-timeout` : reason;
  }

  /** For all but loads. */
  #ask<T>(work: () => Promise<T>): Promise<T> {
    return this.#use(() =>
      work().catch(async (cause) => {
        const { status, reason } = failureOf(cause, (thrown) => this.#database.explain(thrown));
        if (status === "refused") throw new CdcError(reason, { cause });
        await this.#database.disconnect();
        throw new Unreachable(this.#withTimeout(reason), { cause });
      }),
    );
  }
}
