// What a statement in the binlog means. One that is not known to be harmless counts as a change without its rows.
import { BadRecord, quote } from "@cdc/base";
import {
  endOfLog,
  type MySql,
  type QueryEvent,
  sideEffectOf,
  Tokens,
  targetsOf,
  Unparsed,
  unknownCall,
} from "@cdc/mysql";
import { fullName, type LogPosition, type TableName } from "@cdc/sql";
import { type LogEvent, NO_CHANGES } from "../../capture/log.ts";
import type { TableChoice } from "../../capture/table-choice.ts";
import type { Catalog } from "./catalog.ts";
import { isSystemSchema } from "./checks.ts";
import type { GapPolicy } from "./gap-policy.ts";
import type { Scope } from "./scope.ts";
import type { BinlogState } from "./state.ts";

const DEFINITIONS = ["create", "alter", "drop", "rename", "truncate"];
const WRITES = ["insert", "replace", "update", "delete", "load"];
const HARMLESS = [
  ...["grant", "revoke", "set password", "set default role", "flush", "install", "uninstall", "optimize", "repair"],
  ...["analyze table", "analyze tables", "release savepoint"],
];
const CREATE_TABLE = ["create", "create or replace"].flatMap((verb) => [`${verb} table`, `${verb} temporary table`]);
/** A statement without these words leaves the foreign keys as they are. */
const OF_FOREIGN_KEYS = ["references", "foreign", "constraint", "rename", "change", "drop table"];
const SHOWN_CHARACTERS = 24;

export interface StatementParts {
  readonly database: MySql;
  readonly catalog: Catalog;
  readonly state: BinlogState;
  readonly scope: Scope;
  readonly gaps: GapPolicy;
  readonly chooses: TableChoice;
}

export interface Located {
  readonly ts: number;
  readonly logPosition: LogPosition;
  /** It is used in error messages. */
  readonly place: string;
}

export class Statements {
  readonly #parts: StatementParts;
  /** A write was passed because the catalog, as of this position, showed no trigger. */
  #trustedUntil: LogPosition = 0n;

  constructor(parts: StatementParts) {
    this.#parts = parts;
  }

  async read(query: QueryEvent, located: Located): Promise<LogEvent | undefined> {
    const tokens = Tokens.of(await this.#textOf(query), query.hasEscapes);
    const verb = tokens.word.toUpperCase().slice(0, SHOWN_CHARACTERS);
    try {
      if (tokens.take("set statement")) tokens.skipPast("for");
      if (tokens.isAtEnd || tokens.peek(...HARMLESS)) return undefined;
      if (tokens.peek(...DEFINITIONS)) return await this.#define(tokens, query, located);
      if (!tokens.peek(...WRITES)) throw new Unparsed();
      const call = unknownCall(tokens);
      const targets = targetsOf(tokens, (rest) => this.#parts.catalog.nameIn(rest, query.schema));
      return await this.#write(targets, call, query);
    } catch (thrown) {
      if (!(thrown instanceof Unparsed)) throw thrown;
      // The rest of a statement may hold a secret.
      return this.#refuse(
        this.#mayReachChosen(query)
          ? `a statement that starts with ${quote(verb)} was logged without its rows, and may have changed captured tables`
          : undefined,
      );
    }
  }

  async #textOf({ sql, collation }: QueryEvent): Promise<string> {
    const { charsets } = this.#parts.database;
    const charset = sql.every((byte) => byte < 0x80) ? "utf8mb4" : await charsets.ofCollation(collation);
    try {
      return (await charsets.reader(charset === "binary" ? "utf8mb4" : charset))(sql, 0, sql.length);
    } catch (thrown) {
      // A binary literal may hold anything.
      if (!(thrown instanceof BadRecord)) throw thrown;
      return sql.toString();
    }
  }

  async #define(tokens: Tokens, query: QueryEvent, { ts, logPosition, place }: Located): Promise<LogEvent | undefined> {
    const { catalog, state, scope, gaps, chooses } = this.#parts;
    const rest = tokens.copy();
    const nameIn = (item: Tokens): TableName => catalog.nameIn(item, query.schema);
    const verb = rest.take(...CREATE_TABLE, "drop temporary table", "truncate table", "truncate", "alter table");
    rest.take("if not exists", "if exists");
    if (verb === "drop temporary table") {
      for (const item of rest.items()) state.set(temporaryKey(query, nameIn(item)), undefined);
      return undefined;
    }
    if (verb !== undefined) {
      const table = nameIn(rest);
      const isTemporary = verb.includes("temporary");
      if (isTemporary) state.set(temporaryKey(query, table), "");
      if (verb.startsWith("create") && rest.has("select", "table", "values row")) {
        while (!rest.isAtEnd && !rest.peek("select", "( select")) rest.skip();
        const result = this.#refuse(
          !isTemporary && chooses(table) ? changeWithoutRows(table) : this.#whyCall(unknownCall(rest), query),
        );
        if (result !== NO_CHANGES) return result;
      }
      if (isTemporary || (!verb.startsWith("create") && this.#isTemporary(query, table))) return undefined;
    }
    if (tokens.has("drop trigger") && logPosition < this.#trustedUntil)
      gaps.report(
        "a trigger was dropped that an earlier write, logged as a statement, may have fired",
        "start a new job",
        place,
      );
    if (tokens.has(...OF_FOREIGN_KEYS)) scope.forgetCascades();
    const onMoved = (table: TableName): void => {
      if (!chooses(table) || !scope.wants(fullName(table))) return;
      const problem = `an ALTER TABLE may have added or removed rows of ${fullName(table)} without logging them`;
      gaps.report(problem, "start a new job to copy it again", place);
    };
    return catalog.apply({ tokens, schema: query.schema, ts, onMoved });
  }

  async #write(named: readonly TableName[], call: string | undefined, query: QueryEvent): Promise<LogEvent> {
    const { database, catalog, scope, chooses } = this.#parts;
    const targets = named.filter((table) => !isSystemSchema(table.schema) && !this.#isTemporary(query, table));
    const chosen = targets.find((table) => chooses(table) && catalog.known(table) && scope.wants(fullName(table)));
    if (chosen !== undefined) return this.#refuse(changeWithoutRows(chosen));
    for (const table of targets) {
      const cascade = (await scope.loadCascades()).get(fullName(table))?.find(({ child }) => scope.wants(child));
      if (cascade !== undefined) return this.#refuse(indirect(`a foreign key cascades to ${cascade.child}`));
      if (!this.#mayReachChosen(query)) continue;
      const why = await sideEffectOf(database, table);
      if (why !== undefined) return this.#refuse(indirect(why));
      this.#trustedUntil = (await endOfLog(database)).logPosition;
    }
    return this.#refuse(this.#whyCall(call, query));
  }

  #whyCall(call: string | undefined, query: QueryEvent): string | undefined {
    return call !== undefined && this.#mayReachChosen(query)
      ? indirect(`${quote(call)} may be a stored function`)
      : undefined;
  }

  #mayReachChosen({ databases }: QueryEvent): boolean {
    return this.#parts.scope.wantsAny(databases);
  }

  #isTemporary(query: QueryEvent, table: TableName): boolean {
    return query.session !== undefined && this.#parts.state.get(temporaryKey(query, table)) !== undefined;
  }

  /**
   * Applies `--on-gap` to the problem. It returns an event even if there is none, so that a transaction's events can be
   * counted.
   */
  #refuse(problem: string | undefined): LogEvent {
    const { gaps } = this.#parts;
    if (problem === undefined) return NO_CHANGES;
    if (gaps.stops)
      return {
        kind: "bad",
        problem: `${problem}; set binlog_format = ROW for the writer, and start a new job or pass --on-gap warn`,
      };
    gaps.warnOnce(`${problem}, so the target may differ`);
    return NO_CHANGES;
  }
}

/** A temporary table hides a real one of the same name from its session. */
function temporaryKey({ session }: QueryEvent, table: TableName): string {
  return `temporary/${session}/${fullName(table)}`;
}

function changeWithoutRows(table: TableName): string {
  return `a change to ${fullName(table)} was logged as a statement, without its rows`;
}

function indirect(why: string): string {
  return `a write was logged as a statement, without its rows, and may have changed captured tables, as ${why}`;
}
