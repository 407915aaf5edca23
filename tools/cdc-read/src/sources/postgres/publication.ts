import { CdcError, quote } from "@cdc/base";
import {
  Catalog,
  type CatalogTable,
  GENERATED_VERSION,
  identifier,
  type Postgres,
  type PublishedView,
  quotedName,
  sqlStateOf,
} from "@cdc/postgres";
import { fullName, type TableName } from "@cdc/sql";
import type { TableChoice } from "../../capture/table-choice.ts";
import type { Gaps } from "./gaps.ts";
import { partitionedKey, problemOf, unloggedKind } from "./requirements.ts";

export interface PublicationOptions {
  readonly name: string;
  /** The user's is only read. Ours follows `--tables`, unless a dry run has borrowed it from the job. */
  readonly owner: "user" | "us" | "job";
  readonly version: number;
  readonly chooses: TableChoice;
  /** Whether the user has written the table's very name, and not only a pattern that matches it. */
  readonly names: TableChoice;
  readonly givenKey: readonly string[];
  readonly gaps: Gaps;
  readonly warn: (message: string) => void;
}

/** The tables whose changes the server sends. */
export class Publication {
  readonly name: string;
  readonly #database: Postgres;
  readonly #options: PublicationOptions;
  readonly #warned = new Set<string>();
  #catalog: Catalog;

  /** It must be older than the slot's position, so only a job that has not begun may make it. */
  static async open(database: Postgres, options: PublicationOptions, isNew: boolean): Promise<Publication> {
    const { name, owner, version } = options;
    const catalog = await Catalog.read(database, name, version);
    const publication = new Publication(database, options, catalog);
    if (catalog.publication === null && owner === "us" && isNew)
      await publication.#change(`CREATE PUBLICATION ${identifier(name)} WITH (publish_via_partition_root = true)`);
    else if (catalog.publication === null)
      throw new CdcError(
        `there is no publication ${quote(name)}; ${isNew ? "check --publication" : "name the slot's own with --publication, or if it was dropped, drop the slot and start a new job"}`,
      );
    if (owner === "us" && version >= GENERATED_VERSION && !catalog.publication?.hasStoredColumns)
      await publication.#change(`ALTER PUBLICATION ${identifier(name)} SET (publish_generated_columns = stored)`);
    return publication;
  }

  private constructor(database: Postgres, options: PublicationOptions, catalog: Catalog) {
    this.name = options.name;
    this.#database = database;
    this.#options = options;
    this.#catalog = catalog;
  }

  /** The catalog as it was last read. */
  get catalog(): Catalog {
    return this.#catalog;
  }

  async refresh(): Promise<Catalog> {
    this.#catalog = await Catalog.read(this.#database, this.name, this.#options.version);
    return this.#catalog;
  }

  /** What a copy of the table must hold, to agree with the log. */
  viewOf({ schema, bare }: TableName): PublishedView {
    const catalog = this.#catalog;
    const table = catalog.tables.find((other) => other.bare === bare && other.schema === schema);
    const { owner, version, givenKey } = this.#options;
    const hasStored = version >= GENERATED_VERSION && (catalog.publication?.hasStoredColumns || table?.columnList);
    return {
      rowFilter: table?.rowFilter ?? undefined,
      columnList: table?.columnList ?? undefined,
      storedColumns: hasStored ? (owner === "user" ? "all" : "key") : "none",
      key: table?.kind === "p" ? (partitionedKey(table, catalog, givenKey) ?? []) : undefined,
    };
  }

  /**
   * The chosen tables, each published and checked. With `isStrict` one that cannot be published is an error; later on
   * it may just be half made. `isFollowed` says whether the output has rows of a table.
   */
  async tables(isStrict: boolean, isFollowed: (table: CatalogTable) => boolean): Promise<CatalogTable[]> {
    const { owner, chooses, givenKey } = this.#options;
    const catalog = await this.refresh();
    this.#checkOptions(catalog);
    const chosen = catalog.tables.filter(chooses);
    const isAdded = (table: CatalogTable): boolean =>
      owner === "us" && !table.isPartition && unloggedKind(table) === undefined;
    const wanted = new Set(chosen.filter((table) => table.isPublished || isAdded(table)));
    const capturable = new Set<CatalogTable>();
    for (const table of wanted) {
      const problem = problemOf(table, catalog, givenKey);
      if (problem === undefined) capturable.add(table);
      else if (isFollowed(table))
        throw new CdcError(`${problem}; its rows in the target may be wrong, so then ${this.#options.gaps.copyAgain}`);
      else if (isStrict || table.isPublished) throw new CdcError(problem);
      else this.#warnOnce(problem);
    }
    for (const table of chosen) {
      if (wanted.has(table)) this.#checkChildren(table, wanted);
      else this.#checkLeftOut(table, wanted, isFollowed(table));
    }
    if (owner !== "us") return [...capturable];
    const added = [...capturable].filter(({ isPublished }) => !isPublished);
    await this.#alter("ADD", added);
    if (isStrict)
      await this.#alter(
        "DROP",
        catalog.tables.filter((table) => table.isPublished && !capturable.has(table)),
      );
    if (added.length === 0) return [...capturable];
    const after = await this.refresh();
    return [...capturable].flatMap(({ id }) => after.get(id) ?? []);
  }

  #checkOptions({ publication }: Catalog): void {
    const title = `the publication ${quote(this.name)}`;
    const wayOut = `run ALTER PUBLICATION ${identifier(this.name)} SET (publish = 'insert, update, delete, truncate')`;
    if (publication === null) throw new CdcError(`${title} was dropped; drop the slot, and start a new job`);
    if (!publication.hasAllChanges) throw new CdcError(`${title} leaves some kinds of change out; ${wayOut}`);
    if (!publication.hasTruncates)
      this.#options.gaps.report(`${title} leaves truncates out, so their rows would stay in the target`, wayOut);
  }

  /** A query of a table gives the rows of those that inherit from it, and the log has each under its own name. */
  #checkChildren(table: CatalogTable, wanted: ReadonlySet<CatalogTable>): void {
    const inheritor = table.kind === "r" && this.#catalog.descendantsOf(table).find((child) => !wanted.has(child));
    if (inheritor)
      this.#options.gaps.report(
        `${fullName(inheritor)} inherits from ${fullName(table)} and is not captured, so its rows are left out`,
        `add it to --tables${this.#options.owner === "user" ? " and to the publication" : ""}`,
      );
  }

  /** Reports a chosen table whose changes the log does not give under its own name. */
  #checkLeftOut(table: CatalogTable, wanted: ReadonlySet<CatalogTable>, isFollowed: boolean): void {
    const { owner, names, gaps } = this.#options;
    const name = fullName(table);
    const publication = `the publication ${quote(this.name)}`;
    const kind = unloggedKind(table);
    if (isFollowed)
      return gaps.report(
        `${name} is ${kind === undefined ? `no longer in ${publication}` : `now ${kind}`}, so its rows in the target go stale`,
        "leave it out of --tables",
      );
    const ancestors = table.isPartition ? this.#catalog.ancestorsOf(table) : [];
    const leaves = this.#catalog.leavesOf(table);
    if (ancestors.some((parent) => wanted.has(parent))) return;
    if (leaves.length > 0 && leaves.every((leaf) => wanted.has(leaf))) return;
    const isCovered = table.entries.length > 0 || this.#catalog.publication?.hasAllTables;
    if (table.kind === "p" && isCovered && leaves.some((leaf) => leaf.isPublished && !wanted.has(leaf)))
      throw new CdcError(
        `${publication} gives the changes of ${name} under its partitions' names; run ALTER PUBLICATION ${identifier(this.name)} SET (publish_via_partition_root = true), or add the partitions to --tables`,
      );
    if (kind !== undefined) {
      const problem = `${name} is ${kind}, whose changes the log lacks`;
      if (names(table)) throw new CdcError(`${problem}; read it with --query or --cursor`);
      if (table.kind === "r") this.#warnOnce(`${problem}, so it is left out`);
    } else if (names(table) && ancestors.length > 0 && (owner !== "user" || ancestors.some((up) => up.isPublished)))
      throw new CdcError(`${name} is a partition, whose changes come under its parent's name; name that in --tables`);
    else if (names(table) && owner === "user")
      throw new CdcError(`${name} is not in ${publication}; add it there, or leave it out of --tables`);
  }

  #warnOnce(problem: string): void {
    if (!this.#warned.has(problem)) this.#options.warn(problem);
    this.#warned.add(problem);
  }

  async #alter(verb: "ADD" | "DROP", tables: readonly CatalogTable[]): Promise<void> {
    const list = tables.map((table) => `ONLY ${quotedName(table)}`).join(", ");
    if (tables.length > 0) await this.#change(`ALTER PUBLICATION ${identifier(this.name)} ${verb} TABLE ${list}`);
  }

  async #change(sql: string): Promise<void> {
    await this.#database.query(sql).catch((thrown: CdcError) => {
      if (!/^(42501|25006)$/.test(sqlStateOf(thrown.cause) ?? "")) throw thrown;
      const wayOut = "have the tables' owner run CREATE PUBLICATION for them, and name it with --publication";
      throw new CdcError(`${thrown.message}; ${wayOut}`, { cause: thrown });
    });
  }
}
