import {
  applyAlterTable,
  checkChoices,
  type Definition,
  endOfLog,
  identifier,
  literal,
  type MySql,
  parseCreateTable,
  quotedName,
  type Tokens,
  Unparsed,
  uncheckedChoices,
} from "@cdc/mysql";
import { fullName, type LogPosition, type TableName, unquotedName } from "@cdc/sql";
import { joinTableName, splitTableName } from "@cdc/values";
import type { LogEvent } from "../../capture/log.ts";
import type { TableChoice } from "../../capture/table-choice.ts";
import { checkColumns } from "./checks.ts";
import type { BinlogState } from "./state.ts";

const PREFIX = "definition/";
/** The clauses of ALTER TABLE that add or remove rows. */
const MOVES_ROWS = [
  ...["drop", "truncate", "exchange", "convert", "import", "discard"].map((verb) => `${verb} partition`),
  ...["convert table", "import tablespace", "discard tablespace"],
];

export interface Statement {
  readonly tokens: Tokens;
  /** The session's database. */
  readonly schema: string;
  readonly ts: number;
  /** Called for a table whose rows the statement may have changed. */
  readonly onMoved: (table: TableName) => void;
}

export interface CatalogOptions {
  readonly chooses: TableChoice;
  readonly foldsCase: boolean;
}

/**
 * The tables' definitions at the log's position. Null is for a table that exists, but whose columns are unknown. What
 * the server describes is a guess for that position, until the log has reached the time of the question without meeting
 * DDL.
 */
export class Catalog {
  readonly #database: MySql;
  readonly #state: BinlogState;
  readonly #options: CatalogOptions;
  readonly #guesses = new Map<string, { readonly definition: Definition; readonly logPosition: LogPosition }>();
  /** The schemas that hold a chosen table. Their other tables are followed too, as one may be renamed to replace it. */
  readonly #schemas = new Set<string>();

  constructor(database: MySql, state: BinlogState, options: CatalogOptions) {
    this.#database = database;
    this.#state = state;
    this.#options = options;
  }

  known(table: TableName): Definition | undefined {
    return this.confirmed(table) ?? this.#guesses.get(fullName(table))?.definition;
  }

  confirmed(table: TableName): Definition | undefined {
    return this.#confirmed(fullName(table));
  }

  /** The chosen tables that exist at the log's position. */
  chosen(): TableName[] {
    return this.#names()
      .map(splitTableName)
      .map(([schema, bare]) => ({ schema, bare }))
      .filter(this.#options.chooses);
  }

  /** Reads the table's current definition from the server. */
  async guess(table: TableName): Promise<Definition | undefined> {
    const definition = (await this.#database.describe(table))?.definition;
    if (definition === undefined) return undefined;
    this.#set(fullName(table), null);
    this.#guesses.set(fullName(table), { definition, logPosition: (await endOfLog(this.#database)).logPosition });
    return definition;
  }

  /** Queries the exact spelling of those ENUM and SET choices that the server's catalog may have mangled. */
  async checkChoices(table: TableName): Promise<void> {
    const known = this.known(table);
    const now = known && (await this.#database.describe(table));
    if (known === undefined || now === undefined) return;
    const columns = [...known.columns];
    for (const [at, column] of columns.entries()) {
      const exists = now.definition.columns.some(({ name, base }) => name === column.name && base === column.base);
      if (exists && uncheckedChoices(column).length > 0)
        columns[at] = await checkChoices(this.#database, quotedName(table), identifier(column.name), column);
    }
    const guess = this.#guesses.get(fullName(table));
    if (guess === undefined) this.#set(fullName(table), { ...known, columns });
    else this.#guesses.set(fullName(table), { ...guess, definition: { ...known, columns } });
  }

  async load(tables: readonly TableName[]): Promise<void> {
    for (const table of tables) this.#schemas.add(table.schema);
    this.#adoptUnquoted();
    for (const table of tables) {
      const definition = this.known(table) ?? (await this.guess(table));
      if (definition === undefined) continue;
      checkColumns(table, definition);
      // The rows that show a choice now may be gone when their delete is read.
      if (definition.columns.some((column) => !column.checked && uncheckedChoices(column).length > 0))
        await this.checkChoices(table);
    }
  }

  confirm(reached: LogPosition): void {
    for (const [name, { definition, logPosition }] of this.#guesses)
      if (logPosition <= reached) this.#set(name, definition);
  }

  /** The positions of the guesses are valid for one connection only, so call this when it ends. */
  forgetGuesses(): void {
    this.#guesses.clear();
  }

  async apply({ tokens, schema, ts, onMoved }: Statement): Promise<LogEvent | undefined> {
    const { chooses } = this.#options;
    const name = (): TableName => this.nameIn(tokens, schema);
    const nameOf = (item: Tokens): TableName => this.nameIn(item, schema);
    const verb = tokens.take(
      "create or replace",
      "create",
      "alter online ignore",
      "alter online",
      "alter ignore",
      "alter",
      "drop",
      "rename",
      "truncate",
    );
    if (verb === "drop" && tokens.take("database", "schema")) {
      tokens.take("if exists");
      const start = `${joinTableName(tokens.text())}.`;
      return this.#drop(this.#names().filter((known) => known.startsWith(start)));
    }
    if (verb === undefined || (tokens.take("tables", "table") === undefined && verb !== "truncate")) return undefined;
    const isOptional = tokens.take("if not exists", "if exists") !== undefined;
    if (verb === "truncate") return { kind: "truncate", tables: [name()].filter(chooses).map(fullName), ts };
    if (verb === "drop") return this.#drop(tokens.items().map(nameOf).map(fullName));
    if (verb === "rename") {
      return this.#rename(
        tokens.items().map((item) => {
          const from = nameOf(item);
          while (!item.isAtEnd && !item.take("to")) item.skip();
          return [from, nameOf(item)];
        }),
      );
    }
    const table = name();
    if (verb.startsWith("create")) return this.#create(table, tokens, schema, isOptional);
    if (tokens.take("wait")) tokens.skip();
    tokens.take("nowait");
    const items = tokens.items();
    const move = items.find((item) => item.peek(...MOVES_ROWS));
    const partner = move?.copy();
    // IGNORE drops the rows that a new unique index does not allow.
    if (
      move !== undefined ||
      (verb.endsWith("ignore") &&
        items.some((item) => item.has("unique", "primary", "check", "modify", "change", "partition")))
    )
      onMoved(table);
    if (partner?.has("table")) {
      partner.skipPast("table");
      onMoved(nameOf(partner));
    }
    const renaming = items.find(
      (item) => item.peek("rename") && !item.peek("rename index", "rename key", "rename column"),
    );
    renaming?.take("rename to", "rename as", "rename =", "rename");
    return this.#alter(table, move ? [] : items.filter((item) => item !== renaming), renaming && nameOf(renaming));
  }

  nameIn(tokens: Tokens, home: string): TableName {
    const text = (): string => (this.#options.foldsCase ? tokens.text().toLowerCase() : tokens.text());
    const first = text();
    return tokens.take(".") ? { schema: first, bare: text() } : { schema: home, bare: first };
  }

  /** The server logs CREATE TABLE IF NOT EXISTS also when it did nothing. */
  async #create(table: TableName, tokens: Tokens, home: string, isOptional: boolean): Promise<LogEvent | undefined> {
    const name = fullName(table);
    const existed = this.#state.get(PREFIX + name) !== undefined;
    if (!this.#follows(table) || (isOptional && this.#confirmed(name))) return undefined;
    const [[charset] = []] = await this.#database.query(
      `SELECT DEFAULT_CHARACTER_SET_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = ${literal(table.schema)}`,
    );
    const isLike = tokens.take("like", "( like") !== undefined;
    this.#set(
      name,
      unlessUnparsed(() =>
        isLike ? this.#confirmed(fullName(this.nameIn(tokens, home))) : parseCreateTable(tokens, charset ?? "utf8mb4"),
      ),
    );
    return this.#options.chooses(table) && !(isOptional && existed)
      ? { kind: "tables", created: [name], dropped: [] }
      : undefined;
  }

  #alter(table: TableName, items: readonly Tokens[], newName: TableName | undefined): LogEvent | undefined {
    const old = this.#confirmed(fullName(table));
    if (this.#state.get(PREFIX + fullName(table)) !== undefined)
      this.#set(
        fullName(table),
        unlessUnparsed(() => old && applyAlterTable(old, items)),
      );
    return newName && this.#rename([[table, newName]]);
  }

  /** A name that another table takes within the statement goes on, as when a tool swaps in an altered copy. */
  #rename(pairs: readonly (readonly [TableName, TableName])[]): LogEvent {
    const gone = new Set<string>();
    for (const [from, to] of pairs) {
      const definition = this.#confirmed(fullName(from)) ?? null;
      this.#set(fullName(from), undefined);
      gone.add(fullName(from)).delete(fullName(to));
      if (this.#follows(to)) this.#set(fullName(to), definition);
    }
    return { kind: "tables", created: [], dropped: [...gone] };
  }

  #drop(names: readonly string[]): LogEvent {
    for (const name of names) this.#set(name, undefined);
    return { kind: "tables", created: [], dropped: names };
  }

  #names(): string[] {
    return [...this.#state.names()].flatMap((key) => (key.startsWith(PREFIX) ? [key.slice(PREFIX.length)] : []));
  }

  /** An older job has stored the names that hold dots without quotes. */
  #adoptUnquoted(): void {
    for (const name of this.#names()) {
      const [schema, ...others] = [...this.#schemas].filter((known) => name.startsWith(`${known}.`));
      if (schema === undefined || others.length > 0) continue;
      const quoted = fullName({ schema, bare: name.slice(schema.length + 1) });
      if (quoted === name || unquotedName(name) !== name) continue;
      this.#state.rename(PREFIX + name, PREFIX + quoted);
    }
  }

  #follows(table: TableName): boolean {
    return this.#schemas.has(table.schema) || this.#options.chooses(table);
  }

  #confirmed(name: string): Definition | undefined {
    return JSON.parse(this.#state.get(PREFIX + name) ?? "null") ?? undefined;
  }

  #set(name: string, definition: Definition | null | undefined): void {
    this.#guesses.delete(name);
    this.#state.set(PREFIX + name, JSON.stringify(definition));
  }
}

function unlessUnparsed(parse: () => Definition | undefined): Definition | null {
  try {
    return parse() ?? null;
  } catch (thrown) {
    if (thrown instanceof Unparsed) return null;
    throw thrown;
  }
}
