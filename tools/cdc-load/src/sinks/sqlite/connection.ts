import { CdcError, messageOf } from "@cdc/base";
import type Driver from "libsql";
import type { Parameter } from "./parameters.ts";

export type Row = Readonly<Record<string, unknown>>;

/** The driver blocks the process while it waits for a lock, so it gives up soon, and the loader tries again. */
const BUSY_TIMEOUT_MS = 500;

/** One open SQLite file. This is the only class that calls the driver. */
export class Connection {
  readonly #driver: Driver.Database;
  /** The driver frees a statement only when it is garbage collected, so each is prepared once. */
  readonly #statements = new Map<string, Driver.Statement<[readonly Parameter[]]>>();

  /** Creates the file if it is missing. It takes no lock. */
  static async open(path: string): Promise<Connection> {
    const { default: Database } = await import("libsql");
    try {
      return new Connection(new Database(path));
    } catch (cause) {
      throw new CdcError(`cannot open ${path}; check that its folder exists and may be written (${messageOf(cause)})`, {
        cause,
      });
    }
  }

  private constructor(driver: Driver.Database) {
    this.#driver = driver;
    this.execute(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  }

  execute(sql: string): void {
    this.#driver.exec(sql);
  }

  /** Gives the number of rows that the statement has changed. */
  run(sql: string, parameters: readonly Parameter[]): number {
    return this.#prepare(sql).run(parameters).changes;
  }

  query(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#prepare(sql).all(parameters) as Row[];
  }

  rollback(): void {
    if (this.#driver.inTransaction) this.execute("ROLLBACK");
  }

  /** The driver keeps the file open until its statements are freed, so the write-ahead log is emptied here. */
  close(): void {
    try {
      this.rollback();
      this.execute("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // Nothing is lost: whoever opens the file next rolls its journal back, or reads its write-ahead log.
    }
    this.#statements.clear();
    this.#driver.close();
  }

  #prepare(sql: string): Driver.Statement<[readonly Parameter[]]> {
    const statement = this.#statements.get(sql) ?? this.#driver.prepare<[readonly Parameter[]]>(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}
