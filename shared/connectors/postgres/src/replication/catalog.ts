// What the server's catalog says about its tables and one publication, as of one moment. It takes no lock on a table.

import type { TableName } from "@cdc/sql";
import type { Postgres } from "../database.ts";
import { literal } from "../quoting.ts";

export interface CatalogTable extends TableName {
  readonly id: string;
  /** `relkind`: r for a plain table, and p for a partitioned one. */
  readonly kind: string;
  readonly isLogged: boolean;
  readonly isPartition: boolean;
  readonly parentIds: readonly string[];
  /** The transaction that made it a partition or a child table. */
  readonly attachedBy: string | null;
  /** `relreplident`, or n where the index that it means is missing. */
  readonly identity: string;
  /** The columns of the replica identity's index, or else of the primary key. A deferrable key does not count. */
  readonly key: readonly string[];
  readonly hasDeferrableKey: boolean;
  readonly storedColumns: readonly string[];
  readonly virtualColumns: readonly string[];
  readonly hasMoney: boolean;
  /** Null stands for an expression. */
  readonly partitionKey: readonly (string | null)[];
  /** `relfilenode`, which a TRUNCATE or a rewrite changes. */
  readonly file: string;
  /** The transaction that last changed its row in `pg_class`. */
  readonly alteredBy: string;
  /** As of the last VACUUM or ANALYZE. */
  readonly seemsEmpty: boolean;
  /** Whether the log has changes under this name. */
  readonly isPublished: boolean;
  /** The ids of the publication's entries for the table itself and for its schema. */
  readonly entries: readonly string[];
  readonly rowFilter: string | null;
  readonly columnList: readonly string[] | null;
}

export interface CatalogPublication {
  readonly id: string;
  /** The transaction that last changed its options. */
  readonly alteredBy: string;
  readonly hasAllTables: boolean;
  readonly hasAllChanges: boolean;
  readonly hasTruncates: boolean;
  readonly hasStoredColumns: boolean;
}

interface Contents {
  readonly tables: readonly CatalogTable[];
  readonly publication: CatalogPublication | null;
  readonly moneyScale: number;
  /** Every transaction before this one had ended. */
  readonly horizon: string;
}

/** From this version on, a publication can have a row filter, a column list and whole schemas. */
const FILTERS_VERSION = 150_000;
/** From this version on, it can have stored generated columns, and must where they are in a replica identity. */
export const GENERATED_VERSION = 180_000;

function columnsWhere(condition: string): string {
  return `ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND ${condition})`;
}

function namesOf(numbers: string): string {
  return `ARRAY(SELECT a.attname FROM unnest(${numbers}) WITH ORDINALITY k (number, place)
    LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = k.number ORDER BY k.place)`;
}

function query(name: string, version: number): string {
  const hasFilters = version >= FILTERS_VERSION;
  const schemaEntry = "(SELECT oid FROM pg_publication_namespace WHERE pnpubid = pub.oid AND pnnspid = n.oid)";
  return `SET LOCAL jit = off;
  WITH RECURSIVE money (oid) AS (SELECT 'pg_catalog.money'::regtype::oid
    UNION SELECT t.oid FROM pg_type t, money WHERE money.oid IN (t.typbasetype, t.typelem)),
  published AS MATERIALIZED (SELECT * FROM pg_publication_tables WHERE pubname = ${literal(name)}),
  tables AS (SELECT c.oid::text AS id, n.nspname AS schema, c.relname AS bare, c.relkind AS kind,
      c.relpersistence = 'p' AS "isLogged", c.relispartition AS "isPartition",
      ARRAY(SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid) AS "parentIds",
      (SELECT min(xmin::text) FROM pg_inherits WHERE inhrelid = c.oid) AS "attachedBy",
      CASE WHEN c.relreplident = 'f' OR i.indisreplident OR i.indisprimary AND c.relreplident = 'd'
        THEN c.relreplident ELSE 'n' END AS identity,
      ${namesOf("(i.indkey::int2[])[0:i.indnkeyatts - 1]")} AS key,
      EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary AND NOT indimmediate) AS "hasDeferrableKey",
      ${columnsWhere("attgenerated = 's'")} AS "storedColumns",
      ${columnsWhere("attgenerated NOT IN ('', 's')")} AS "virtualColumns",
      cardinality(${columnsWhere("atttypid = ANY (ARRAY(SELECT oid FROM money))")}) > 0 AS "hasMoney",
      ${namesOf("(SELECT partattrs::int2[] FROM pg_partitioned_table WHERE partrelid = c.oid)")} AS "partitionKey",
      c.relfilenode::text AS file, c.xmin::text AS "alteredBy", c.relpages = 0 AS "seemsEmpty",
      p.pubname IS NOT NULL AS "isPublished",
      array_remove(ARRAY[r.oid, ${hasFilters ? schemaEntry : "NULL"}]::text[], NULL) AS entries,
      ${hasFilters ? "p.rowfilter" : "NULL"} AS "rowFilter",
      ${hasFilters ? "CASE WHEN r.prattrs IS NOT NULL THEN p.attnames END" : "NULL"} AS "columnList"
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN LATERAL (SELECT * FROM pg_index WHERE indrelid = c.oid AND indimmediate AND indisvalid
      AND (indisprimary OR indisreplident) ORDER BY indisreplident DESC LIMIT 1) i ON true
    LEFT JOIN pg_publication pub ON pub.pubname = ${literal(name)}
    LEFT JOIN pg_publication_rel r ON r.prpubid = pub.oid AND r.prrelid = c.oid
    LEFT JOIN published p ON p.schemaname = n.nspname AND p.tablename = c.relname
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND c.relpersistence <> 't' AND c.oid >= 16384)
  SELECT json_build_object(
    'tables', (SELECT coalesce(json_agg(tables ORDER BY schema, bare), '[]') FROM tables),
    'publication', (SELECT json_build_object('id', oid::text, 'alteredBy', xmin::text, 'hasAllTables', puballtables,
        'hasAllChanges', pubinsert AND pubupdate AND pubdelete, 'hasTruncates', pubtruncate,
        'hasStoredColumns', ${version >= GENERATED_VERSION ? "pubgencols = 's'" : "false"})
      FROM pg_publication WHERE pubname = ${literal(name)}),
    'moneyScale', scale(0::money::numeric),
    'horizon', (txid_snapshot_xmin(txid_current_snapshot()) % 4294967296)::text)`;
}

export class Catalog implements Contents {
  readonly version: number;
  readonly tables: readonly CatalogTable[];
  readonly publication: CatalogPublication | null;
  readonly moneyScale: number;
  readonly horizon: string;
  readonly #byId: ReadonlyMap<string, CatalogTable>;
  readonly #children = new Map<string, CatalogTable[]>();

  static async read(database: Postgres, publication: string, version: number): Promise<Catalog> {
    const [[contents]] = await database.query(query(publication, version));
    return new Catalog(JSON.parse(String(contents)), version);
  }

  private constructor({ tables, publication, moneyScale, horizon }: Contents, version: number) {
    this.version = version;
    this.tables = tables;
    this.publication = publication;
    this.moneyScale = moneyScale;
    this.horizon = horizon;
    this.#byId = new Map(tables.map((table) => [table.id, table]));
    for (const table of tables) this.#children.set(table.id, []);
    for (const table of tables) for (const id of table.parentIds) this.#children.get(id)?.push(table);
  }

  get(id: string): CatalogTable | undefined {
    return this.#byId.get(id);
  }

  ancestorsOf(table: CatalogTable): CatalogTable[] {
    return table.parentIds.flatMap((id) => this.get(id) ?? []).flatMap((up) => [up, ...this.ancestorsOf(up)]);
  }

  /** Its partitions, or the tables that inherit from it, at any depth. */
  descendantsOf(table: CatalogTable): CatalogTable[] {
    return (this.#children.get(table.id) ?? []).flatMap((child) => [child, ...this.descendantsOf(child)]);
  }

  /** The tables that hold its rows: the last level of its partitions, or itself. */
  leavesOf(table: CatalogTable): CatalogTable[] {
    return table.kind === "p" ? this.descendantsOf(table).filter(({ kind }) => kind !== "p") : [table];
  }
}
