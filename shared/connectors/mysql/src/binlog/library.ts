// The only file that knows zongji. It requests the binlog, and reads its GTIDs and table maps. Rows are read by us, since
// it gives a wrong ENUM with commas, YEAR 0000 or negative TIME. This uses its inner modules, so its version is pinned.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { Connection } from "mysql2";
import type { ColumnDefinition } from "../definition.ts";

/** The launcher's `import`, which a cached script lacks. */
declare const importModule: <T>(url: string) => Promise<T>;

export const HEADER_BYTES = 19;
const GEOMETRY = 255;
const BLOB = 252;

export interface ColumnMetadata {
  readonly precision?: number;
  readonly decimals?: number;
  readonly bits?: number;
  readonly size?: number;
  readonly max_length?: number;
  readonly length_size?: number;
}

export interface MappedColumn extends Pick<ColumnDefinition, "name" | "base" | "unsigned"> {
  /** The collation's number. Only columns of text and bytes have one. */
  readonly collation: number | undefined;
  /** The choices of an ENUM or a SET, encoded in the column's character set. */
  readonly choices: readonly Buffer[] | undefined;
}

export interface TableMap {
  readonly schema: string;
  readonly bare: string;
  readonly codes: readonly number[];
  readonly metadata: readonly ColumnMetadata[];
  /** The server sends the columns and the key only with binlog_row_metadata = FULL. */
  readonly columns?: readonly MappedColumn[];
  readonly key?: readonly string[];
}

/** MySQL's set of GTIDs, or MariaDB's last one of each domain. */
export interface Gtids {
  add(gtid: unknown): void;
  toString(): string;
}

export interface DumpRequest {
  readonly serverId: number;
  readonly filename?: string;
  readonly position?: number;
  readonly gtidSet?: string;
}

interface Event {
  readonly gtid: string;
  readonly standalone?: boolean;
  readonly preparedXa?: boolean;
  readonly gtidSet?: string;
  readonly gtids?: unknown[];
  readonly onePhase: boolean;
  readonly xidFormatId: number;
  readonly xidGtrid: Buffer;
  readonly xidBqual: Buffer;
}

interface MapEvent {
  readonly schemaName: string;
  readonly tableName: string;
  readonly columnTypes: number[];
  readonly columnsMetadata: ((ColumnMetadata & { type?: number }) | undefined)[];
  readonly primaryKey?: number[];
  readonly _columnCharsetIds?: (number | undefined)[];
  readonly _enumSetValues?: (Buffer[] | undefined)[];
  hasSelfDescribingMetadata(): boolean;
  _effectiveColumnType(index: number): number;
  buildColumnSchemas(): {
    COLUMN_NAME: string;
    COLUMN_TYPE: string;
    UNSIGNED?: boolean;
  }[];
}

type EventClass<T> = new (parser: unknown, header: unknown, owner: unknown) => T;

interface Packet {
  readonly buffer: Buffer;
  readonly offset: number;
  readonly end: number;
  isEOF(): boolean;
}

interface Modules {
  Parser: new () => { append(bytes: Buffer): void };
  getEventClass<T>(code: number): EventClass<T>;
  GtidSet: { parse(text: string): Gtids };
  MariadbGtidPosition: { parse(text: string): Gtids; fromGtidList(list: unknown): Gtids };
  uncompressBinlogEventPayload(bytes: Buffer): Buffer;
  default(owner: unknown): { new (): NodeJS.EventEmitter; prototype: { binlogData(packet: Packet): unknown } };
}

/** Events are given whole, without their checksums. */
export class BinlogLibrary {
  readonly inflate: Modules["uncompressBinlogEventPayload"];
  readonly #modules: Modules;
  readonly #isMariaDb: boolean;
  readonly #TableMap: EventClass<MapEvent>;

  static async load(isMariaDb: boolean): Promise<BinlogLibrary> {
    const entry = pathToFileURL(createRequire(import.meta.url).resolve("@vlasky/zongji"));
    const names = ["reader", "code_map", "gtid_set", "mariadb_gtid", "common", "sequence/binlog"];
    const loaded = await Promise.all(names.map((name) => importModule(new URL(`lib/${name}.js`, entry).href)));
    return new BinlogLibrary(Object.assign({}, ...loaded), isMariaDb);
  }

  private constructor(modules: Modules, isMariaDb: boolean) {
    this.#modules = modules;
    this.#isMariaDb = isMariaDb;
    this.inflate = modules.uncompressBinlogEventPayload;
    // MariaDB lists a character set for each geometry too.
    this.#TableMap = class extends modules.getEventClass<MapEvent>(19) {
      override _effectiveColumnType(index: number): number {
        const code = super._effectiveColumnType(index);
        return isMariaDb && code === GEOMETRY ? BLOB : code;
      }

      /** Its own decoding of choices prints to the console where it lacks the character set. */
      override buildColumnSchemas(): ReturnType<MapEvent["buildColumnSchemas"]> {
        return super.buildColumnSchemas.call(Object.create(this, { _enumSetValues: { value: undefined } }));
      }
    };
  }

  /** Turns the connection into a stream of events, which here still have their checksums. */
  dump(
    connection: Connection,
    request: DumpRequest,
    onEvent: (bytes: Buffer) => void,
    onEnd: (thrown?: unknown) => void,
  ): void {
    const Dump = this.#modules.default({ get: () => request, isMariaDb: this.#isMariaDb });
    Dump.prototype.binlogData = (packet) => {
      if (packet.isEOF()) return null;
      onEvent(packet.buffer.subarray(packet.offset + 1, packet.end));
      return Dump.prototype.binlogData;
    };
    (connection as Connection & { addCommand(command: unknown): void }).addCommand(
      new Dump().on("error", onEnd).on("end", onEnd),
    );
  }

  parseGtids(text: string): Gtids {
    return (this.#isMariaDb ? this.#modules.MariadbGtidPosition : this.#modules.GtidSet).parse(text.replace(/\s/g, ""));
  }

  /** Reads the event at the start of a file that lists the GTIDs of all earlier files. */
  earlierGtids(bytes: Buffer): Gtids {
    const { gtids, gtidSet = "" } = this.event(bytes);
    return this.#isMariaDb ? this.#modules.MariadbGtidPosition.fromGtidList(gtids) : this.parseGtids(gtidSet);
  }

  addGtid(gtids: Gtids, event: Event): void {
    gtids.add(this.#isMariaDb ? event : event.gtid);
  }

  event(bytes: Buffer): Event {
    return this.#parse(this.#modules.getEventClass<Event>(bytes[4]), bytes);
  }

  tableMap(bytes: Buffer): TableMap {
    const event = this.#parse(this.#TableMap, bytes);
    const metadata = event.columnsMetadata.map((given) => given ?? {});
    const codes = event.columnTypes.map((code, at) => metadata[at].type ?? code);
    const plain = { schema: event.schemaName, bare: event.tableName, codes, metadata };
    if (!event.hasSelfDescribingMetadata()) return plain;
    const columns = event.buildColumnSchemas().map((column, at) => ({
      name: column.COLUMN_NAME,
      base: codes[at] === GEOMETRY ? "geometry" : column.COLUMN_TYPE.replace(/\W.*/s, ""),
      unsigned: column.UNSIGNED,
      collation: event._columnCharsetIds?.[at],
      choices: event._enumSetValues?.[at],
    }));
    return { ...plain, columns, key: event.primaryKey?.map((at) => columns[at].name) ?? [] };
  }

  #parse<T>(Kind: EventClass<T>, bytes: Buffer): T {
    const parser = new this.#modules.Parser();
    parser.append(bytes.subarray(HEADER_BYTES));
    const header = { eventType: bytes[4], serverId: bytes.readUInt32LE(5), size: bytes.length - HEADER_BYTES };
    return new Kind(parser, header, { tableMap: {}, _skipSchema: () => false, isMariaDb: this.#isMariaDb });
  }
}

export type GtidEvent = Event;
