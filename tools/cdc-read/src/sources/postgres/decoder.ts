import { CdcError } from "@cdc/base";
import {
  type CatalogTable,
  EPOCH_MS,
  type Postgres,
  type Relation,
  type RelationMessage,
  readChange,
  readRelation,
  relationOf,
  type Visibility,
} from "@cdc/postgres";
import { fullName, type LogPosition } from "@cdc/sql";
import { BOUNDARY, type LogEvent, NO_CHANGES } from "../../capture/log.ts";
import type { TableChoice } from "../../capture/table-choice.ts";
import type { Gaps } from "./gaps.ts";
import type { History } from "./history.ts";
import type { Publication } from "./publication.ts";

export const [KEEPALIVE, BEGIN, COMMIT, RELATION, INSERT, UPDATE, DELETE, TRUNCATE] = Buffer.from("kBCRIUDT");

export interface DecoderParts {
  readonly database: Postgres;
  readonly publication: Publication;
  readonly history: History;
  readonly visibility: Visibility;
  readonly gaps: Gaps;
  readonly chooses: TableChoice;
  readonly wants: (table: string) => boolean;
  /** Whether the output has rows of the table, under its present name. */
  readonly isFollowed: (table: CatalogTable) => boolean;
  /** Kept at the last boundary, and at the transaction that has begun since. */
  readonly log: { logPosition: LogPosition; transaction: string | undefined };
}

/** Turns the messages of one connection into events. */
export class Decoder {
  readonly #parts: DecoderParts;
  /** Null for one that is not chosen. */
  readonly #relations = new Map<number, Relation | null>();
  /** The last table that was described since a change. A partition is described after its parent, before its first change. */
  #described: number | undefined;
  /** The partitioned tables that have had a change in a partition that logs only the key of an old row. */
  readonly #keyedParents = new Set<number>();
  #transactionId = 0;
  #isRepeat = false;
  #ts = 0;

  constructor(parts: DecoderParts) {
    this.#parts = parts;
  }

  read(bytes: Buffer): LogEvent | undefined {
    const { history, visibility, log } = this.#parts;
    switch (bytes[0]) {
      case INSERT:
      case UPDATE:
      case DELETE:
        return this.#change(bytes);
      case BEGIN: {
        const micros = bytes.readBigInt64BE(9);
        this.#transactionId = bytes.readUInt32BE(17);
        this.#isRepeat = !history.isVerified && history.isRepeat(bytes.readBigUInt64BE(1), micros);
        if (this.#isRepeat) return undefined;
        this.#ts = EPOCH_MS + Number(micros / 1000n);
        log.transaction = String(this.#transactionId);
        visibility.record(this.#transactionId);
        return undefined;
      }
      case COMMIT:
        if (this.#isRepeat) {
          this.#isRepeat = false;
          history.reach(bytes.readBigUInt64BE(10));
          return undefined;
        }
        history.record(bytes.readBigUInt64BE(2), bytes.readBigInt64BE(18));
        log.transaction = undefined;
        log.logPosition = bytes.readBigUInt64BE(10);
        return BOUNDARY;
      case KEEPALIVE:
        if (this.#isRepeat || log.transaction !== undefined) return undefined;
        history.reach(bytes.readBigUInt64BE(1));
        if (bytes.readBigUInt64BE(1) <= log.logPosition) return undefined;
        log.logPosition = bytes.readBigUInt64BE(1);
        return BOUNDARY;
      case RELATION:
        return { kind: "pause", until: this.#addRelation(readRelation(bytes)) };
      case TRUNCATE:
        this.#described = undefined;
        return this.#isRepeat ? undefined : this.#truncate(bytes);
      default:
        return undefined;
    }
  }

  #change(bytes: Buffer): LogEvent | undefined {
    const oid = bytes.readUInt32BE(1);
    const table = this.#relations.get(oid);
    const described = this.#described;
    this.#described = undefined;
    if (this.#isRepeat) return undefined;
    if (!table || !this.#parts.wants(table.name)) return NO_CHANGES;
    const parent = described === undefined || described === oid ? undefined : this.#parentLacking(oid, described);
    if (parent !== undefined) this.#parts.gaps.reportRemoved(parent);
    if (table.problem !== undefined) return this.#unreadable(oid, table, table.problem);
    const change = readChange(bytes, table, this.#ts, table.isPartitioned && !this.#keyedParents.has(oid));
    if (table.key.length === 0 && change.before?.includes(undefined) && change.before.problem === undefined)
      return this.#unreadable(oid, table, "was logged with neither a key of the whole table nor its whole old row");
    return { kind: "changes", changes: [change] };
  }

  #truncate(bytes: Buffer): LogEvent {
    const tables: string[] = [];
    for (let at = 0; at < bytes.readUInt32BE(1); at++) {
      const oid = bytes.readUInt32BE(6 + 4 * at);
      const table = this.#relations.get(oid);
      if (table) tables.push(table.name);
      if (table?.isPartitioned) this.#parts.gaps.recordTruncate(String(oid), String(this.#transactionId));
    }
    return { kind: "truncate", tables, ts: this.#ts };
  }

  #unreadable(oid: number, { name }: Relation, problem: string): LogEvent {
    const { gaps, publication } = this.#parts;
    if (publication.catalog.get(String(oid)) !== undefined)
      throw new CdcError(`a change to ${name} ${problem}; mend the table's replica identity, then ${gaps.copyAgain}`);
    gaps.report(`a change to ${name}, which was since dropped, ${problem}`, "leave it out of --tables");
    return NO_CHANGES;
  }

  /** The first table, if it is partitioned and the second is not one of its partitions. */
  #parentLacking(oid: number, partitionOid: number): CatalogTable | undefined {
    const { catalog } = this.#parts.publication;
    const parent = catalog.get(String(oid));
    const partition = catalog.get(String(partitionOid));
    if (parent?.kind !== "p") return undefined;
    return partition && catalog.ancestorsOf(partition).includes(parent) ? undefined : parent;
  }

  async #addRelation(message: RelationMessage): Promise<void> {
    const { database, publication, visibility, gaps, chooses, isFollowed } = this.#parts;
    const { oid } = message;
    const isChosen = chooses(message);
    const isNew = isChosen && publication.catalog.get(String(oid)) === undefined;
    const isRenamed = (): boolean => {
      const table = publication.catalog.get(String(oid));
      return table !== undefined && fullName(table) !== fullName(message);
    };
    if (isNew || isRenamed() || (this.#described !== undefined && this.#parentLacking(this.#described, oid))) {
      await visibility.awaitTransaction(this.#transactionId);
      await publication.refresh();
    }
    const table = publication.catalog.get(String(oid));
    if (table !== undefined && isRenamed() && isFollowed(table) && !this.#isRepeat)
      gaps.report(`${fullName(table)} was changed while it was named ${fullName(message)}, so the target lacks that`);
    if (this.#described !== undefined && !message.isFull && table?.isPartition !== false)
      this.#keyedParents.add(this.#described);
    this.#described = oid;
    this.#relations.set(oid, isChosen ? await relationOf(message, database, publication.catalog) : null);
  }
}
