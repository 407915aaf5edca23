import { finished } from "node:stream/promises";
import { classifyPostgresError, connectPostgres, dropPostgres, sqlStateOf } from "@cdc/postgres";
import type { Account } from "@cdc/sql";
import type { Client } from "pg";
import type { Failure } from "../transaction.ts";

/** The server parses a message only once it has all of it. */
const COPY_MESSAGE_BYTES = 256 * 1024;
/** Bad values, broken constraints, a trigger's exception, a value too large for its index. */
const OF_ROWS = /^(21|22|23|44|P0001|54000)/;

export type Row = Readonly<Record<string, unknown>>;

export function classifyError(thrown: unknown, server: string, account: Account): Failure {
  const { isRetryable, reason } = classifyPostgresError(thrown, server, account);
  return isRetryable
    ? { status: "unsure", reason }
    : { status: "refused", reason, ofRows: OF_ROWS.test(sqlStateOf(thrown) ?? "") };
}

/** Connects when it is first needed, and again after `drop`. */
export class Connection {
  readonly #account: Account;
  #client: Client | undefined;
  #connecting: AbortController | undefined;

  constructor(account: Account) {
    this.#account = account;
  }

  /** Without values, `sql` may hold several statements; the rows are those of the last. */
  async query(sql: string, ...values: unknown[]): Promise<Row[]> {
    const result = await (this.#client ?? (await this.#connect())).query(sql, values);
    return [result].flat().at(-1)?.rows ?? [];
  }

  /** Runs one statement, and gives the number of rows that it wrote or deleted. */
  async affect(sql: string): Promise<number> {
    return (await (this.#client ?? (await this.#connect())).query(sql)).rowCount ?? 0;
  }

  /** Gives the number of rows that the server has stored. */
  async copy(sql: string, body: Buffer): Promise<number> {
    const { from } = await import("pg-copy-streams");
    const client = this.#client ?? (await this.#connect());
    const stream = client.query(from(sql));
    // Without this, a connection that ends in the middle would leave the stream waiting.
    const onEnd = (): void => void stream.destroy(new Error("the connection was closed"));
    client.once("end", onEnd);
    for (let at = 0; at < body.length; at += COPY_MESSAGE_BYTES)
      stream.write(body.subarray(at, at + COPY_MESSAGE_BYTES));
    await finished(stream.end()).finally(() => client.off("end", onEnd));
    return stream.rowCount;
  }

  /** Ends any open transaction. Where that fails, the connection is dropped, which does so too. */
  async rollBack(): Promise<void> {
    await this.#client?.query("ROLLBACK").catch(() => this.drop());
  }

  drop(): void {
    this.#connecting?.abort();
    dropPostgres(this.#client);
    this.#client = undefined;
  }

  async #connect(): Promise<Client> {
    this.#connecting = new AbortController();
    this.#client = await connectPostgres(this.#account, "cdc-load", {}, this.#connecting.signal);
    return this.#client;
  }
}
