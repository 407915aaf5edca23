// Finds what has changed a table's rows without the log's saying so, by comparing the catalog with what the job has kept.
import { CdcError } from "@cdc/base";
import { type Catalog, type CatalogTable, literal, type Postgres, quotedName } from "@cdc/postgres";
import { fullName, type LogPosition } from "@cdc/sql";
import type { Positions } from "../../formats/message.ts";

const TRUNCATED = "truncated/";
/** Jobs that kept no origin read every amount with this many decimal places. */
const OLD_MONEY_SCALE = 2;

type StoredLeaf = readonly [file: string, seemsEmpty: boolean, attachedBy: string];

/** What a table's changes came through when it was last checked. It is stored with the table's progress. */
interface Origin {
  readonly entries: readonly string[];
  readonly options: string;
  readonly moneyScale?: number;
  /** The partitions, by their id. */
  readonly leaves?: Readonly<Record<string, StoredLeaf>>;
  readonly horizon?: string;
}

export interface GapOptions {
  readonly job: string | undefined;
  readonly positions: Positions;
  readonly onGap: "stop" | "warn";
  readonly warn: (message: string) => void;
  readonly log: { readonly logPosition: LogPosition; end(): Promise<LogPosition> };
}

/** The transactions that made the links between a partition and the table. */
function linksOf(leaf: CatalogTable, table: CatalogTable, catalog: Catalog): string {
  const levels = [leaf, ...catalog.ancestorsOf(leaf)];
  return levels
    .slice(0, levels.indexOf(table))
    .map(({ attachedBy }) => attachedBy)
    .join();
}

function originOf(table: CatalogTable, catalog: Catalog): Origin {
  const { publication } = catalog;
  const entries = [table, ...(table.isPartition ? catalog.ancestorsOf(table) : [])].flatMap((level) => level.entries);
  const leaves = catalog
    .leavesOf(table)
    .map((leaf) => [leaf.id, [leaf.file, leaf.seemsEmpty, linksOf(leaf, table, catalog)]]);
  return {
    entries: publication?.hasAllTables ? [publication.id] : entries,
    options: publication?.alteredBy ?? "",
    moneyScale: table.hasMoney ? catalog.moneyScale : undefined,
    ...(table.kind === "p" && { leaves: Object.fromEntries(leaves), horizon: catalog.horizon }),
  };
}

export class Gaps {
  readonly #database: Postgres;
  readonly #options: GapOptions;
  readonly #warned = new Set<string>();
  /** For each partitioned table, the last transaction in which the log has had a truncate of all of it. */
  readonly #truncatedBy = new Map<string, string>();
  /** For a change to a partition's file, where the log will have shown whether the whole table was truncated. */
  #awaited = new Map<string, Map<string, LogPosition>>();
  #moved = new Map<string, string>();

  constructor(database: Postgres, options: GapOptions) {
    this.#database = database;
    this.#options = options;
    for (const [name, value] of options.positions)
      if (name.startsWith(TRUNCATED)) this.#truncatedBy.set(name.slice(TRUNCATED.length), value);
  }

  /** Whether a check must be made again, once the log has gone on. */
  get isUndecided(): boolean {
    return this.#awaited.size > 0;
  }

  /** Stops the job, or warns once. `wayOut` is for a gap that can be closed at the server; else the table must be copied again. */
  report(problem: string, wayOut = this.copyAgain): void {
    if (this.#options.onGap === "stop") throw new CdcError(`${problem}; ${wayOut}, or accept that with --on-gap warn`);
    if (!this.#warned.has(problem)) this.#options.warn(problem);
    this.#warned.add(problem);
  }

  reportRemoved(table: CatalogTable): void {
    this.report(
      `a partition of ${fullName(table)} was dropped or detached, so the target keeps rows that the table has lost`,
    );
  }

  recordTruncate(id: string, transaction: string): void {
    this.#truncatedBy.set(id, transaction);
    this.#moved.set(TRUNCATED + id, transaction);
  }

  takeChangedPositions(): Map<string, string> {
    const moved = this.#moved;
    this.#moved = new Map();
    return moved;
  }

  /** Returns the origins to store. `storedOf` is undefined for a table of which nothing has been written yet. */
  async check(
    tables: readonly CatalogTable[],
    catalog: Catalog,
    storedOf: (table: CatalogTable) => { readonly origin?: unknown } | undefined,
  ): Promise<unknown[]> {
    const awaited = new Map<string, Map<string, LogPosition>>();
    const origins: Origin[] = [];
    for (const table of tables) {
      const now = originOf(table, catalog);
      const stored = storedOf(table);
      const before = stored?.origin as Origin | undefined;
      if (stored !== undefined) this.#checkMoney(table, before ? before.moneyScale : OLD_MONEY_SCALE, now);
      if (before !== undefined) this.#checkPublication(table, before, now);
      const awaitedPositions = before?.leaves && (await this.#checkPartitions(table, before, catalog));
      if (awaitedPositions?.size) awaited.set(table.id, awaitedPositions);
      origins.push(before && awaitedPositions?.size ? before : now);
    }
    this.#awaited = awaited;
    return origins;
  }

  /** The way out where the target can no longer be brought up to date. */
  get copyAgain(): string {
    const { job } = this.#options;
    return job === undefined ? "run it again" : `empty the target and run cdc-job reset ${job} --to earliest`;
  }

  #checkMoney(table: CatalogTable, before: number | undefined, { moneyScale }: Origin): void {
    if (before === undefined || moneyScale === undefined || before === moneyScale) return;
    throw new CdcError(
      `this job has read the money in ${fullName(table)} with ${before} decimal places, and the server's lc_monetary gives ${moneyScale}; ${this.copyAgain}`,
    );
  }

  #checkPublication(table: CatalogTable, before: Origin, now: Origin): void {
    if (!now.entries.some((entry) => before.entries.includes(entry)))
      this.report(
        `${fullName(table)} was taken out of the publication and put back, or given another filter, so the log may lack some of its changes`,
      );
    else if (now.options !== before.options)
      this.report("the publication's options were altered, so the log may lack the changes of some time");
  }

  /** Returns the positions that the log must reach before the check can be decided. */
  async #checkPartitions(table: CatalogTable, before: Origin, catalog: Catalog): Promise<Map<string, LogPosition>> {
    const { log } = this.#options;
    const leaves = catalog.leavesOf(table);
    const ids = new Set(leaves.map(({ id }) => id));
    if (Object.keys(before.leaves ?? {}).some((id) => !ids.has(id))) this.reportRemoved(table);
    const awaitedPositions = new Map<string, LogPosition>();
    for (const leaf of leaves) {
      const stored = before.leaves?.[leaf.id];
      if (stored !== undefined && stored[2] !== linksOf(leaf, table, catalog))
        this.report(`${fullName(leaf)} was detached from ${fullName(table)} for a time, whose changes the log lacks`);
      if (stored === undefined && (await this.#wasAttached(leaf))) {
        if (await this.#hasRowsFromBeforeAttach(table, leaf))
          this.report(`${fullName(leaf)} was attached to ${fullName(table)} with rows in it, which the log lacks`);
        continue;
      }
      // A table's first file has the table's own id.
      const [file, seemedEmpty] = stored ?? [leaf.id, true];
      if (leaf.file === file || leaf.alteredBy === this.#truncatedBy.get(table.id)) continue;
      const awaited = this.#awaited.get(table.id)?.get(leaf.file);
      if (awaited === undefined) {
        if (seemedEmpty && (await this.#wasRewrittenEmpty(leaf))) continue;
        // VACUUM FULL and CLUSTER make a new file too, but they keep the rows' transaction ids.
        if (await this.#hasRow(table, leaf, `age(xmin) > age(${literal(String(before.horizon))}::xid)`)) continue;
      }
      const logPosition = awaited ?? (await log.end());
      if (log.logPosition < logPosition) awaitedPositions.set(leaf.file, logPosition);
      else
        this.report(
          `the partition ${fullName(leaf)} of ${fullName(table)} was truncated or rewritten, which the log does not show, so the target may keep rows that are gone`,
        );
    }
    return awaitedPositions;
  }

  /** ATTACH PARTITION writes the entry of each column anew, apart from those of the system columns. */
  #wasAttached({ id }: CatalogTable): Promise<boolean> {
    return this.#holds(`NOT EXISTS (SELECT FROM pg_attribute own, pg_attribute system
      WHERE own.attrelid = ${id} AND own.attnum > 0 AND NOT own.attisdropped AND system.attrelid = ${id} AND system.attname = 'ctid'
        AND own.xmin = system.xmin AND own.cmin = system.cmin)`);
  }

  async #hasRowsFromBeforeAttach(table: CatalogTable, leaf: CatalogTable): Promise<boolean> {
    // The last of the links between the partition and the table is the one that published it.
    const [link] = await this.#database.query(`SELECT xmin, cmin FROM pg_inherits
      WHERE inhrelid IN (SELECT relid FROM pg_partition_ancestors(${leaf.id}))
        AND inhparent IN (SELECT relid FROM pg_partition_tree(${table.id}))
      ORDER BY age(xmin), cmin::text::bigint DESC LIMIT 1`);
    if (link === undefined) return false;
    const attachedBy = `${literal(String(link[0]))}::xid`;
    const isEarlier = `age(xmin) > age(${attachedBy}) OR xmin = ${attachedBy} AND cmin::text::bigint < ${Number(link[1])}`;
    return this.#hasRow(table, leaf, isEarlier);
  }

  /** A TRUNCATE leaves the count of rows unknown, and a rewrite sets it. */
  #wasRewrittenEmpty({ id }: CatalogTable): Promise<boolean> {
    return this.#holds(`EXISTS (SELECT FROM pg_class WHERE oid = ${id} AND reltuples = 0)
      AND pg_stat_get_tuples_inserted(${id}) = 0 AND current_setting('track_counts')::boolean AND NOT pg_is_in_recovery()`);
  }

  /** The account may have SELECT only on the parent. The partition's bounds keep the query away from the others. */
  async #hasRow(table: CatalogTable, leaf: CatalogTable, condition: string): Promise<boolean> {
    const [[bounds]] = await this.#database.query(`SELECT pg_get_partition_constraintdef(${leaf.id})`);
    return this.#holds(
      `EXISTS (SELECT FROM ${quotedName(table)} WHERE (${bounds ?? "true"}) AND tableoid = ${leaf.id} AND (${condition}))`,
    );
  }

  async #holds(condition: string): Promise<boolean> {
    return (await this.#database.query(`SELECT ${condition}`))[0][0] === "t";
  }
}
