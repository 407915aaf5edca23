import type { ColumnType } from "@cdc/schema";

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** The type as the server spells it, for messages. */
  readonly typeName: string;
  readonly nullable: boolean;
  /**
   * What a row without this field gets; null if absent here.
   * - `text`: a constant as the server shows it. The loader writes it, which keeps the batch in one part.
   * - `server`: only the server can compute it, so such rows go in a part that does not list the column.
   */
  readonly default?: { readonly kind: "text"; readonly text: string } | { readonly kind: "server" };
  /** Computed from other columns: never listed in a part, and no row may have it. */
  readonly generated?: boolean;
  /** Numbered by the server. A row that is replaced keeps its number. */
  readonly serial?: boolean;
}

export interface TableSchema {
  readonly columns: readonly Column[];
  /** The columns that identify a row. None: the table is append-only. */
  readonly key: readonly string[];
  /** Set if this keyed table cannot take deletes and partial rows; it then gets `append` parts. */
  readonly replaceOnly?: boolean;
  /** Set if it takes deletes, and no partial rows. */
  readonly wholeOnly?: boolean;
  /** The columns outside the key that it is sorted by. A partial row must have them. */
  readonly sortedBy?: readonly string[];
  /** The one name that the server has for it, where several names may lead to it. */
  readonly identity?: string;
  /** What messages call it, if not by its name. */
  readonly title?: string;
  /** Other sets of columns that identify a row. */
  readonly uniques?: readonly (readonly string[])[];
  /** The server keeps, for each key, the row that has the highest value in this column. */
  readonly sequence?: string;
  /** Set if it refuses a row that lacks that value. */
  readonly needsSequence?: boolean;
  /** The tables that its foreign keys point to, without their schemas. */
  readonly parents?: readonly string[];
}

export function sameNames(these: readonly string[], those: readonly string[]): boolean {
  const folded = (names: readonly string[]): string => JSON.stringify(names.map((name) => name.toLowerCase()).sort());
  return folded(these) === folded(those);
}
