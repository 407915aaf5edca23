import type { MySql } from "@cdc/mysql";
import { fullName } from "@cdc/sql";
import type { TableChoice } from "../../capture/table-choice.ts";
import { type Cascade, findCascades } from "./cascades.ts";
import type { Catalog } from "./catalog.ts";
import { listTables, type StoredTable } from "./checks.ts";
import type { GapPolicy } from "./gap-policy.ts";

export interface ScopeParts {
  readonly database: MySql;
  readonly catalog: Catalog;
  readonly gaps: GapPolicy;
  readonly chooses: TableChoice;
  readonly wants: (table: string) => boolean;
}

/** The tables whose changes matter: the chosen ones, and those whose changes cascade to them. */
export class Scope {
  /** Whether a chosen table's changes count. They do not before its copy has begun, which will see their effect. */
  readonly wants: (table: string) => boolean;
  /** The cascades, by the table at which they start. It is undefined until `loadCascades` is called. */
  cascades: ReadonlyMap<string, readonly Cascade[]> | undefined;
  readonly #parts: ScopeParts;
  #listed: readonly StoredTable[] = [];

  constructor(parts: ScopeParts) {
    this.#parts = parts;
    this.wants = parts.wants;
  }

  async list(): Promise<readonly StoredTable[]> {
    const { database, chooses, gaps } = this.#parts;
    this.#listed = await listTables(database, chooses, gaps);
    return this.#listed;
  }

  engineOf(name: string): string | undefined {
    return this.#listed.find((table) => fullName(table) === name)?.engine;
  }

  /** Whether the changes of any table count, within those databases if they are given. */
  wantsAny(databases?: readonly string[]): boolean {
    const tables = [...this.#listed, ...this.#parts.catalog.chosen()];
    return tables.some((table) => (databases?.includes(table.schema) ?? true) && this.wants(fullName(table)));
  }

  async loadCascades(): Promise<ReadonlyMap<string, readonly Cascade[]>> {
    const { database, catalog, gaps } = this.#parts;
    if (this.cascades !== undefined) return this.cascades;
    this.cascades = await findCascades(database, catalog, await this.list());
    const children = new Set([...this.cascades.values()].flat().map(({ child }) => child));
    if (children.size > 0)
      gaps.warnOnce(
        `the binlog lacks the changes that foreign keys cascade to ${[...children].sort().join(", ")}, so ${gaps.stops ? "the job will stop at a change that may cascade; see --on-gap" : "the target will too"}`,
      );
    return this.cascades;
  }

  forgetCascades(): void {
    this.cascades = undefined;
  }
}
