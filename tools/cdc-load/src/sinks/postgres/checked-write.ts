import { quote } from "@cdc/base";
import { doubleQuoted } from "../../table/catalog.ts";
import type { Column } from "../../table/schema.ts";
import type { BoundPart } from "../sql/database.ts";
import { namesOf, sameKeyOf } from "../sql/statements.ts";
import { Refusal } from "../transaction.ts";
import type { Connection } from "./connection.ts";
import type { Interference } from "./interference.ts";
import { GIVEN, stage, UNSTAGE } from "./staging.ts";

/** The rows that this connection has lately added to a table and to those that inherit from it. */
const INSERTED = `WITH RECURSIVE family AS (
    SELECT $1::regclass::oid AS member UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = member
  ) SELECT sum(pg_stat_get_xact_tuples_inserted(member)) AS count FROM family`;
/** Whether an INSERT from a temporary table can return the rows as they are stored. */
const MAY_RETURN = `SELECT has_table_privilege(oid, 'SELECT') AND has_database_privilege(current_database(), 'TEMP')
  AND (relkind = 'p' OR NOT relhassubclass) AND NOT row_security_active(oid) AS may FROM pg_class WHERE oid = $1::regclass`;

/** Some types have no equality, and all have a text. */
function textOf(row: string, { name }: Column): string {
  return `${row}.${doubleQuoted(name)}::text COLLATE "C"`;
}

/** Writes one part to a table that may skip or change a write, and throws a Refusal if it has. */
export class CheckedWrite {
  readonly #connection: Connection;
  readonly #bound: BoundPart;
  readonly #interference: Interference;

  constructor(connection: Connection, bound: BoundPart, interference: Interference) {
    this.#connection = connection;
    this.#bound = bound;
    this.#interference = interference;
  }

  /** COPY passes rules by, and the server refuses it under row-level security. So only triggers matter to it. */
  async append(copy: string, insert: string): Promise<void> {
    const { part, table } = this.#bound;
    const { hasTriggers, hasRules } = this.#interference;
    if (!hasTriggers) return void (await this.#connection.copy(copy, part.body));
    const [{ may }] = await this.#connection.query(MAY_RETURN, table.quoted);
    if (may && !hasRules) return this.#appendAndCompare(insert);
    // A trigger may move a row to a table that inherits from this one, and COPY then does not count it.
    const before = await this.#count(INSERTED, table.quoted);
    const copied = await this.#connection.copy(copy, part.body);
    if (copied < part.rows) this.#assertAllWritten((await this.#count(INSERTED, table.quoted)) - before);
  }

  async truncate(statement: string): Promise<void> {
    if (this.#interference.hidesRows) throw this.#hidden();
    await this.#connection.query(statement);
    await this.#assertGone(this.#bound.table.quoted);
  }

  /** For the actions that go by a key. */
  async change(statements: readonly string[]): Promise<void> {
    const { part, table, key, isUnique } = this.#bound;
    const { hidesRows, hasRules } = this.#interference;
    if (hidesRows && !isUnique) throw this.#hidden();
    await stage(this.#connection, this.#bound);
    let count = 0;
    for (const statement of statements) {
      const affected = await this.#connection.affect(statement);
      const deletes = statement.startsWith("DELETE");
      if (deletes) await this.#assertGone(`${table.quoted} AS stored JOIN ${GIVEN} ON ${sameKeyOf(key)}`);
      if (!deletes || part.action === "delete") count += affected;
    }
    // A rule's own statement gives the count.
    const reachedAll = !hasRules && count >= part.rows;
    // An insert would have clashed with a hidden row. Nothing else tells one from a row that is not there.
    const inserts = part.action === "upsert" || part.action === "partial";
    if (hidesRows && !reachedAll && !inserts) throw this.#hidden();
    if (part.action !== "delete") await this.#assertStored(reachedAll && isUnique, inserts);
    await this.#connection.query(UNSTAGE);
  }

  async #appendAndCompare(insert: string): Promise<void> {
    const { columns } = this.#bound;
    await stage(this.#connection, this.#bound);
    const changes = columns.map(
      (column) => `EXISTS (SELECT ${textOf("given", column)} FROM ${GIVEN} WHERE ${this.#isGiven(column)}
        EXCEPT ALL SELECT ${textOf("stored", column)} FROM stored)`,
    );
    const [{ count, changed }] = await this.#connection.query(
      `WITH stored AS (${insert} RETURNING ${namesOf(columns)})
      SELECT (SELECT count(*) FROM stored) AS count, ARRAY[${changes}] AS changed`,
    );
    this.#assertAllWritten(Number(count));
    this.#assertUnchanged(columns, changed);
    await this.#connection.query(UNSTAGE);
  }

  /** Where every row was written, a trigger may fill what a row left open. Else a difference may be a skipped write. */
  async #assertStored(reachedAll: boolean, inserts: boolean): Promise<void> {
    const { part, table, columns, key } = this.#bound;
    const compared = columns.filter((column) => !key.includes(column));
    const changes = compared.map((column) => {
      const differs = `${textOf("stored", column)} IS DISTINCT FROM ${textOf("given", column)}`;
      return `bool_or(stored.ctid IS NOT NULL AND ${differs} AND ${reachedAll ? this.#isGiven(column) : "true"})`;
    });
    const [{ missing, changed }] = await this.#connection.query(
      `SELECT count(*) - count(stored.ctid) AS missing, ARRAY[${changes}]::bool[] AS changed
      FROM ${GIVEN} LEFT JOIN ${table.quoted} AS stored ON ${sameKeyOf(key)}`,
    );
    if (inserts) this.#assertAllWritten(part.rows - Number(missing));
    this.#assertUnchanged(compared, changed);
  }

  /** The loader writes null or the column's default for a field that a row lacks. */
  #isGiven(column: Column): string {
    const isThere = `${textOf("given", column)} IS NOT NULL`;
    if (column.default?.kind !== "text") return isThere;
    const fallback = `CAST(E'${column.default.text.replace(/['\\]/g, "$&$&")}' AS ${column.typeName})::text`;
    return `${isThere} AND ${textOf("given", column)} <> ${fallback}`;
  }

  #assertAllWritten(count: number): void {
    const { part, table } = this.#bound;
    if (count < part.rows)
      throw this.#refusal(`${table.quoted} lacks ${part.rows - count} of ${part.rows} written rows`);
  }

  #assertUnchanged(columns: readonly Column[], changed: unknown): void {
    const column = columns[(changed as boolean[]).indexOf(true)];
    if (column !== undefined)
      throw this.#refusal(
        `${this.#bound.table.quoted} holds another value in ${quote(column.name)} than the one that was written`,
      );
  }

  async #assertGone(rows: string): Promise<void> {
    const left = await this.#count(`SELECT count(*) FROM ${rows}`);
    if (left > 0) throw this.#refusal(`${this.#bound.table.quoted} still has ${left} of the deleted rows`);
  }

  async #count(sql: string, ...values: unknown[]): Promise<number> {
    return Number((await this.#connection.query(sql, ...values))[0].count);
  }

  #refusal(problem: string): Refusal {
    const causes = this.#interference.causes.join(" or ");
    return new Refusal(`${problem}, because of ${causes} (if that is meant, pass --trust-table)`);
  }

  #hidden(): Refusal {
    return new Refusal(
      `row-level security may hide rows of ${this.#bound.table.quoted} that this batch must change (give the account BYPASSRLS or a policy USING (true), or pass --trust-table)`,
    );
  }
}
