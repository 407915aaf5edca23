// Turns the table maps and row events of the binlog into changes to the chosen tables.
import { CdcError } from "@cdc/base";
import {
  type BinlogLibrary,
  changesIn,
  EVENT_CODES,
  HEADER_BYTES,
  kindOf,
  type LoggedTable,
  type MySql,
  type TableMap,
  UNCHECKED_CHOICE,
} from "@cdc/mysql";
import { type Change, fullName } from "@cdc/sql";
import { type LogEvent, NO_CHANGES } from "../../capture/log.ts";
import type { TableChoice } from "../../capture/table-choice.ts";
import type { Catalog } from "./catalog.ts";
import type { GapPolicy } from "./gap-policy.ts";
import type { Scope } from "./scope.ts";
import { tableOf } from "./tables.ts";

const MAX_MAPS = 10_000;
/** Among the flags of an event of rows. */
const NO_FOREIGN_KEY_CHECKS = 0x02;
/** The types of the one row in which MariaDB keeps a sequence. */
const SEQUENCE_CODES = "8,8,8,8,8,8,1,8";

interface Mapped {
  readonly bytes: Buffer;
  readonly map: TableMap;
  readonly name: string;
  readonly isChosen: boolean;
  /** The table, or why it cannot be read. Undefined until its rows are wanted. */
  table?: LoggedTable | string;
}

export interface RowEventsParts {
  readonly database: MySql;
  readonly library: BinlogLibrary;
  readonly catalog: Catalog;
  readonly chooses: TableChoice;
  readonly scope: Scope;
  readonly gaps: GapPolicy;
  /** It is used in error messages. */
  readonly place: () => string;
}

/** An event, or a promise of one where the server must be asked first. */
export type ParseResult = LogEvent | Promise<LogEvent | undefined> | undefined;

const tableIdOf = (event: Buffer): number => event.readUIntLE(HEADER_BYTES, 6);
const hasUncheckedChoice = ({ before, after }: Change): boolean =>
  Boolean(before?.problem?.endsWith(UNCHECKED_CHOICE) || after?.problem?.endsWith(UNCHECKED_CHOICE));

export class RowEvents {
  readonly #parts: RowEventsParts;
  readonly #maps = new Map<number, Mapped>();

  constructor(parts: RowEventsParts) {
    this.#parts = parts;
  }

  /** Each transaction repeats the maps of its tables. */
  addTableMap(event: Buffer): void {
    if (this.#maps.get(tableIdOf(event))?.bytes.compare(event, HEADER_BYTES + 8) === 0) return;
    const map = this.#parts.library.tableMap(event);
    const bytes = Buffer.from(event.subarray(HEADER_BYTES + 8));
    this.#maps.set(tableIdOf(event), {
      bytes,
      map,
      name: fullName(map),
      isChosen: this.#parts.chooses(map) && !this.#isSequence(map),
    });
  }

  /** Call it between transactions. */
  trimCache(): void {
    if (this.#maps.size > MAX_MAPS) this.#maps.clear();
  }

  /** Call it after a statement, which may have altered any table. */
  forgetTables(): void {
    for (const mapped of this.#maps.values()) mapped.table = undefined;
  }

  /** Whether a table map or a row event belongs to a chosen table. */
  isChosen(event: Buffer): boolean {
    return this.#mapOf(event).isChosen;
  }

  rows(event: Buffer, mayQuery = true): ParseResult {
    const { library, catalog, scope } = this.#parts;
    const mapped = this.#mapOf(event);
    const { table, name } = mapped;
    if (!mapped.isChosen || !scope.wants(name)) return NO_CHANGES;
    if (event[4] === EVENT_CODES.partialJson)
      return {
        kind: "bad",
        problem: `an update of ${name} was logged with parts of its JSON; set binlog_row_value_options = '' for the writer`,
      };
    if (typeof table === "string") return { kind: "bad", problem: table };
    if (table === undefined) return this.#describe(mapped).then(() => this.rows(event));
    const changes = changesIn(event, table, library);
    if (!mayQuery || !changes.some(hasUncheckedChoice)) return { kind: "changes", changes };
    return catalog
      .checkChoices(mapped.map)
      .then(() => this.#describe(mapped))
      .then(() => this.rows(event, false));
  }

  /** Reports rows whose change a foreign key may have carried on to a chosen table. It may have to ask the server. */
  checkCascades(event: Buffer): Promise<void> | undefined {
    const { library, scope, gaps, place } = this.#parts;
    if (scope.cascades?.size === 0) return undefined;
    const kind = kindOf(event);
    if (kind === "insert" || event[HEADER_BYTES + 6] & NO_FOREIGN_KEY_CHECKS) return undefined;
    if (scope.cascades === undefined) return scope.loadCascades().then(() => this.checkCascades(event));
    const mapped = this.#mapOf(event);
    const { table, name } = mapped;
    for (const { child, deletes, columns } of scope.cascades.get(name) ?? []) {
      if (!scope.wants(child) || (kind === "delete" ? !deletes : columns.size === 0)) continue;
      if (kind === "update" && table === undefined) return this.#describe(mapped).then(() => this.checkCascades(event));
      if (kind === "update" && typeof table === "object" && event[4] !== EVENT_CODES.partialJson) {
        const indexes = table.columns.flatMap((column, at) => (columns.has(column.name.toLowerCase()) ? [at] : []));
        const changesKey = ({ before, after }: Change): boolean => indexes.some((at) => before?.[at] !== after?.[at]);
        if (indexes.length === columns.size && !changesIn(event, table, library).some(changesKey)) continue;
      }
      gaps.report(
        `${kind === "delete" ? "a delete from" : "an update of"} ${name} may have cascaded to ${child} by a foreign key, which the binlog does not show`,
        "make that key RESTRICT and start a new job",
        place(),
      );
    }
    return undefined;
  }

  async #describe(mapped: Mapped): Promise<void> {
    mapped.table = await tableOf(mapped.map, this.#parts.catalog, this.#parts.database);
  }

  /** The catalog follows tables only. */
  #isSequence(map: TableMap): boolean {
    const { database, catalog, scope } = this.#parts;
    if (!database.isMariaDb || map.codes.join() !== SEQUENCE_CODES) return false;
    const first = (map.columns ?? catalog.known(map)?.columns)?.[0].name;
    return first === undefined ? scope.engineOf(fullName(map)) === undefined : first === "next_not_cached_value";
  }

  #mapOf(event: Buffer): Mapped {
    const mapped = this.#maps.get(tableIdOf(event));
    if (mapped === undefined) throw new CdcError("the position is within a transaction; start at the beginning of one");
    return mapped;
  }
}
